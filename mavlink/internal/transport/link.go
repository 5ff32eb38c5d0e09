package transport

import (
	"context"
	"errors"
	"io"
	"net"
	"os"
	"slices"
	"sync"
	"time"

	"sprayd/mavlink/internal/wire"
)

const (
	reconnectEvery = 500 * time.Millisecond
	maxDatagram    = 1 << 16
	maxPeers       = 16
)

// link is an endpoint at work. A listening one may have several peers at once; any other has at most one.
type link struct {
	Endpoint
	receive func(from *peer, data []byte) // called on the peer's goroutine; data is valid until it returns
	notice  func(LinkNotice)

	mu       sync.Mutex
	peers    []*peer
	reported LinkNotice
}

// peer is one connection. It starts with nothing queued and nothing half read.
type peer struct {
	outbox   *outbox
	splitter wire.Splitter
}

// send queues a frame for every peer, and tells whether there was one. Nothing is kept for a later connection.
func (l *link) send(raw []byte, class trafficClass) bool {
	now := time.Now()
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, p := range l.peers {
		p.outbox.put(now, raw, class)
	}
	return len(l.peers) > 0
}

// report gives notice of a change. An attempt that fails as the last one did is no change.
func (l *link) report(up bool, text string) {
	n := LinkNotice{Link: l.name, Up: up, Text: text}
	l.mu.Lock()
	changed := n != l.reported
	l.reported = n
	l.mu.Unlock()
	if changed && l.notice != nil {
		l.notice(n)
	}
}

func (l *link) peerCount() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.peers)
}

// carry reads and writes a connection until it fails or ctx ends, closes it, and returns the cause.
func (l *link) carry(ctx context.Context, conn io.ReadWriteCloser) error {
	p := &peer{outbox: newOutbox(l.baud)}
	l.mu.Lock()
	l.peers = append(l.peers, p)
	l.mu.Unlock()

	ctx, fail := context.WithCancelCause(ctx)
	var running sync.WaitGroup
	running.Go(func() { fail(l.writeAll(ctx, p, conn)) })
	running.Go(func() { fail(l.readAll(p, conn)) })
	<-ctx.Done()

	l.mu.Lock()
	l.peers = slices.DeleteFunc(l.peers, func(q *peer) bool { return q == p })
	l.mu.Unlock()
	conn.Close()
	running.Wait()
	return context.Cause(ctx)
}

func (l *link) readAll(p *peer, conn io.Reader) error {
	buf := make([]byte, maxDatagram)
	for {
		n, err := conn.Read(buf)
		if n > 0 {
			l.receive(p, buf[:n])
		}
		if errors.Is(err, io.EOF) {
			return errors.New("the other end hung up")
		} else if err != nil {
			return err
		}
	}
}

// writeAll writes one frame at a time, since some stations read only the first frame of a datagram.
func (l *link) writeAll(ctx context.Context, p *peer, conn io.Writer) error {
	timed, _ := conn.(interface{ SetWriteDeadline(time.Time) error })
	for {
		raw, err := p.outbox.take(ctx)
		if err != nil {
			return err
		}
		if timed != nil {
			_ = timed.SetWriteDeadline(time.Now().Add(staleAfter)) // if the connection is broken, Write says so
		}
		_, err = conn.Write(raw)
		if err != nil && (l.stream == nil || !errors.Is(err, os.ErrDeadlineExceeded)) { // a stream cannot be reopened
			return err
		}
	}
}

// redial is the connector of an endpoint that we connect to.
func redial(connect func(context.Context) (io.ReadWriteCloser, error)) connector {
	return func(ctx context.Context, l *link) {
		for {
			conn, err := connect(ctx)
			if err == nil {
				l.report(true, "open")
				err = l.carry(ctx, conn)
			}
			if ctx.Err() != nil {
				return
			}
			l.report(false, rootCause(err).Error()+"; trying again")
			if !pause(ctx, reconnectEvery) {
				return
			}
		}
	}
}

// rootCause leaves out a network error's addresses, which differ from one attempt to the next.
func rootCause(err error) error {
	if op, ok := errors.AsType[*net.OpError](err); ok {
		return op.Err
	}
	return err
}

func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}

// LinkNotice tells that a link came up or went down, and why.
type LinkNotice struct {
	Link string
	Up   bool
	Text string
}
