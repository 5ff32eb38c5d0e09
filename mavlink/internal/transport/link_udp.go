package transport

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"
)

const (
	// A listener stops sending to a peer that has been silent this long, once a new one turns up.
	udpPeerLife   = 10 * time.Second
	udpReadBuffer = 1 << 20
)

func dialUDP(e Endpoint) (connector, error) {
	return redial(func(context.Context) (io.ReadWriteCloser, error) {
		to, err := net.ResolveUDPAddr("udp", e.address)
		if err != nil {
			return nil, err
		}
		if to.IP.IsUnspecified() {
			to.IP = net.IPv4(127, 0, 0, 1)
		}
		// The socket stays unconnected, so that a broadcast address works. It faces the network only if it must.
		from := &net.UDPAddr{}
		if to.IP.IsLoopback() {
			from.IP = to.IP
		}
		socket, err := net.ListenUDP("udp", from)
		if err != nil {
			return nil, err
		}
		_ = socket.SetReadBuffer(udpReadBuffer) // a smaller one only loses more of a burst
		return udpSender{socket, to}, nil
	}), nil
}

type udpSender struct {
	socket *net.UDPConn
	to     *net.UDPAddr
}

func (s udpSender) Read(p []byte) (int, error) { return s.socket.Read(p) }
func (s udpSender) Close() error               { return s.socket.Close() }

// Write treats a network that is down as loss. A new socket would have a new port, and PX4 keeps to its first peer.
func (s udpSender) Write(p []byte) (int, error) {
	_, _ = s.socket.WriteToUDP(p, s.to)
	return len(p), nil
}

func listenUDP(e Endpoint) (connector, error) {
	at, err := net.ResolveUDPAddr("udp", e.address)
	if err != nil {
		return nil, listenError(e, err)
	}
	socket, err := net.ListenUDP("udp", at)
	if err != nil {
		return nil, listenError(e, err)
	}
	_ = socket.SetReadBuffer(udpReadBuffer) // a smaller one only loses more of a burst
	return func(ctx context.Context, l *link) { serveUDP(ctx, l, socket) }, nil
}

// serveUDP makes a connection of each address that sends to the socket.
func serveUDP(ctx context.Context, l *link, socket *net.UDPConn) {
	var running sync.WaitGroup
	defer running.Wait()
	running.Go(func() { <-ctx.Done(); socket.Close() })
	var peers []*udpPeer
	buf := make([]byte, maxDatagram)
	for ctx.Err() == nil {
		n, from, err := socket.ReadFromUDPAddrPort(buf)
		if errors.Is(err, net.ErrClosed) {
			return
		} else if err != nil { // Windows reports here that an earlier datagram was not delivered
			pause(ctx, time.Millisecond)
			continue
		}
		at := slices.IndexFunc(peers, func(p *udpPeer) bool { return p.address == from })
		if at < 0 {
			peerCtx, stop := context.WithCancel(ctx)
			p := &udpPeer{
				socket: socket, address: from, arrivals: make(chan []byte, 64), done: peerCtx.Done(), stop: stop,
			}
			peers = append(makeRoom(peers), p)
			at = len(peers) - 1
			running.Go(func() { _ = l.carry(peerCtx, p) }) // ends only when stopped
			if at == 0 {
				l.report(true, "hearing "+net.UDPAddrFromAddrPort(from).String())
			}
		}
		p := peers[at]
		p.heardAt = time.Now()
		select {
		case p.arrivals <- bytes.Clone(buf[:n]):
		case <-p.done:
		}
	}
}

// makeRoom lets go of peers that have left, and of the one silent longest if there is still no place.
func makeRoom(peers []*udpPeer) []*udpPeer {
	slices.SortFunc(peers, func(a, b *udpPeer) int { return a.heardAt.Compare(b.heardAt) })
	for len(peers) >= maxPeers || len(peers) > 0 && time.Since(peers[0].heardAt) > udpPeerLife {
		peers[0].stop()
		peers = peers[1:]
	}
	return peers
}

type udpPeer struct {
	socket   *net.UDPConn
	address  netip.AddrPort
	arrivals chan []byte
	done     <-chan struct{}
	stop     context.CancelFunc
	heardAt  time.Time
}

func (p *udpPeer) Read(buf []byte) (int, error) {
	select {
	case datagram := <-p.arrivals:
		return copy(buf, datagram), nil
	case <-p.done:
		return 0, net.ErrClosed
	}
}

// Write treats a network that is down as loss.
func (p *udpPeer) Write(buf []byte) (int, error) {
	_, _ = p.socket.WriteToUDPAddrPort(buf, p.address)
	return len(buf), nil
}

func (p *udpPeer) Close() error {
	p.stop()
	return nil
}
