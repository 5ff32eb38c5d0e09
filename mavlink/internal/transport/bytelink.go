package transport

import (
	"bytes"
	"context"
	"io"
	"sync"
)

// OpenLink opens an endpoint as a stream of bytes that reconnects by itself. Read waits through an outage. Write never
// blocks, and drops what cannot be sent promptly, as a radio would. notice may be nil, and must not block.
func OpenLink(e Endpoint, notice func(LinkNotice)) (io.ReadWriteCloser, error) {
	run, err := e.prepare()
	if err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	b := &byteLink{stop: stop, closed: ctx.Done()}
	b.reader, b.arrivals = io.Pipe()
	b.link = &link{Endpoint: e, notice: notice, receive: func(_ *peer, data []byte) {
		_, _ = b.arrivals.Write(data) // fails only after Close
	}}
	b.running.Go(func() { run(ctx, b.link) })
	return b, nil
}

type byteLink struct {
	link     *link
	reader   *io.PipeReader
	arrivals *io.PipeWriter
	stop     context.CancelFunc
	closed   <-chan struct{}
	running  sync.WaitGroup
}

func (b *byteLink) Read(p []byte) (int, error) { return b.reader.Read(p) }

func (b *byteLink) Write(p []byte) (int, error) {
	select {
	case <-b.closed:
		return 0, io.ErrClosedPipe
	default:
		b.link.send(bytes.Clone(p), ownTraffic)
		return len(p), nil
	}
}

func (b *byteLink) Close() error {
	b.stop()
	b.arrivals.Close()
	b.running.Wait()
	return nil
}
