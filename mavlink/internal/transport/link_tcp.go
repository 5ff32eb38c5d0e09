package transport

import (
	"context"
	"fmt"
	"io"
	"net"
	"sync"
	"time"
)

// TCP would deliver a command minutes late, once a broken network is mended. So a connection is dropped, with all that
// it holds, when data has gone unacknowledged for this long.
const unackedLimit = 3 * time.Second

func dialTCP(e Endpoint) (connector, error) {
	return redial(func(ctx context.Context) (io.ReadWriteCloser, error) {
		conn, err := (&net.Dialer{Timeout: unackedLimit}).DialContext(ctx, "tcp", e.address)
		if err != nil {
			return nil, err
		}
		if conn.LocalAddr().String() == conn.RemoteAddr().String() {
			// Dialling a closed local port often enough ends in a connection to oneself, which would hold the port.
			neverLate(conn).Close()
			return nil, fmt.Errorf("nothing listens on %s", e.address)
		}
		return neverLate(conn), nil
	}), nil
}

func listenTCP(e Endpoint) (connector, error) {
	listener, err := net.Listen("tcp", e.address)
	if err != nil {
		return nil, listenError(e, err)
	}
	return func(ctx context.Context, l *link) {
		var running sync.WaitGroup
		defer running.Wait()
		running.Go(func() { <-ctx.Done(); listener.Close() })
		for ctx.Err() == nil {
			conn, err := listener.Accept()
			switch {
			case err != nil:
				pause(ctx, reconnectEvery)
			case l.peerCount() >= maxPeers:
				conn.Close()
			default:
				running.Go(func() {
					l.report(true, "connected to "+conn.RemoteAddr().String())
					err := l.carry(ctx, neverLate(conn))
					if ctx.Err() == nil && l.peerCount() == 0 {
						l.report(false, rootCause(err).Error()+"; listening")
					}
				})
			}
		}
	}, nil
}

func listenError(e Endpoint, err error) error {
	return fmt.Errorf("link %s: %w; close the program that uses this port, or choose another port or address",
		e, rootCause(err))
}

// neverLate makes a connection discard unsent data when it fails or is closed. Where the system refuses an option, the
// link still works.
func neverLate(conn net.Conn) net.Conn {
	if tcp, ok := conn.(*net.TCPConn); ok {
		_ = tcp.SetLinger(0)
		if raw, err := tcp.SyscallConn(); err == nil {
			_ = raw.Control(func(fd uintptr) { _ = limitUnacked(fd) })
		}
	}
	return conn
}
