package transport

import (
	"context"
	"fmt"
	"io"
	"sync"
	"time"

	"sprayd/mavlink/internal/wire"
)

const (
	logFlushEvery = 100 * time.Millisecond
	maxLogBacklog = 4 << 20
)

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
		r.backlog = wire.AppendLogRecord(r.backlog, time.Now(), raw)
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
