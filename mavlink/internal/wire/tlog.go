package wire

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"iter"
	"time"
)

// A tlog is a series of frames, each after its Unix time in microseconds, big-endian.
const logStampLen = 8

// LogEntry is one record of a telemetry log.
type LogEntry struct {
	Time  time.Time
	Frame Frame
}

// AppendLogRecord adds one frame to a telemetry log.
func AppendLogRecord(log []byte, at time.Time, raw []byte) []byte {
	return append(binary.BigEndian.AppendUint64(log, uint64(at.UnixMicro())), raw...)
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
					yield(LogEntry{}, fmt.Errorf("the telemetry log ends in %d bytes that are no record: %w",
						skipped, io.ErrUnexpectedEOF))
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
			at := time.UnixMicro(int64(binary.BigEndian.Uint64(b)))
			if !yield(LogEntry{at, d.decode(c, b[logStampLen:])}, nil) {
				return
			}
			_, _ = in.Discard(logStampLen + c.frameLen())
		}
	}
}
