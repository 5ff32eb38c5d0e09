package mavlink

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"iter"
	"sync"
	"time"
)

// A tlog is a series of frames, each after its Unix time in microseconds, big-endian.
const (
	logStampLen   = 8
	logFlushEvery = 100 * time.Millisecond
	maxLogBacklog = 4 << 20
)

// LogEntry is one record of a telemetry log.
type LogEntry struct {
	Time  time.Time
	Frame Frame
}

// ReadLog reads a telemetry log (.tlog), skipping damaged records. If the log does not end on a whole record, as after
// a power cut, the last thing yielded is an error that wraps io.ErrUnexpectedEOF.
func ReadLog(r io.Reader) iter.Seq2[LogEntry, error] {
	return func(yield func(LogEntry, error) bool) {
		var d decoder
		in, skipped := bufio.NewReaderSize(r, 1<<16), 0
		for {
			b, err := in.Peek(logStampLen + maxFrameLen)
			if len(b) == 0 {
				if !errors.Is(err, io.EOF) {
					yield(LogEntry{}, fmt.Errorf("reading the telemetry log: %w", err))
				} else if skipped > 0 {
					yield(LogEntry{}, fmt.Errorf("the telemetry log ends in %d bytes that are no record: %w", skipped, io.ErrUnexpectedEOF))
				}
				return
			}
			// After damage, only a proven checksum shows where the records start again.
			c := examine(b[min(len(b), logStampLen):])
			if c.found != whole || skipped > 0 && c.codec == nil {
				skipped++
				_, _ = in.Discard(1) // peeked bytes can always be discarded
				continue
			}
			skipped = 0
			if !yield(LogEntry{time.UnixMicro(int64(binary.BigEndian.Uint64(b))), d.decode(c, b[logStampLen:])}, nil) {
				return
			}
			_, _ = in.Discard(logStampLen + c.frameLen())
		}
	}
}

// recorder writes a tlog on its own goroutine, so that a slow or full disk never holds up a link. A nil recorder
// records nothing.
type recorder struct {
	to     io.Writer
	notice func(LinkNotice)
	wake   chan struct{}
	spare  []byte
	err    error // of the latest write

	mu      sync.Mutex
	backlog []byte
}

func (r *recorder) record(raw []byte) {
	if r == nil {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.backlog) == 0 {
		select {
		case r.wake <- struct{}{}:
		default:
		}
	}
	if len(r.backlog) < maxLogBacklog {
		r.backlog = append(binary.BigEndian.AppendUint64(r.backlog, uint64(time.Now().UnixMicro())), raw...)
	}
}

func (r *recorder) run(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-r.wake:
			r.flush()
			pause(ctx, logFlushEvery)
		}
	}
}

func (r *recorder) flush() {
	r.mu.Lock()
	r.backlog, r.spare = r.spare[:0], r.backlog
	r.mu.Unlock()
	if len(r.spare) == 0 {
		return
	}
	_, err := r.to.Write(r.spare)
	if err != nil {
		err = fmt.Errorf("the telemetry log is not being written: %w", err)
	}
	switch {
	case err != nil && r.err == nil:
		r.notice(LinkNotice{Link: "log", Text: err.Error()})
	case err == nil && r.err != nil:
		r.notice(LinkNotice{Link: "log", Up: true, Text: "the telemetry log is being written again"})
	}
	r.err = err
}
