package transport

import (
	"context"
	"fmt"
	"io"
	"net"
	"strconv"
	"strings"
)

// Endpoint says where a link is. Make one with ParseEndpoint or StreamEndpoint.
type Endpoint struct {
	name    string
	scheme  string
	address string // HOST:PORT, or a serial device
	baud    int
	stream  io.ReadWriteCloser
}

// A connector keeps an endpoint connected until ctx ends, and hands each connection to the link.
type connector func(ctx context.Context, l *link)

// schemes prepares each kind of endpoint. Listening starts there and then, so that a port in use is an error at once.
var schemes = map[string]func(Endpoint) (connector, error){
	"serial": openSerial,
	"udpin":  listenUDP,
	"udpout": dialUDP,
	"tcp":    dialTCP,
	"tcpin":  listenTCP,
}

const (
	endpointForms = "serial:DEVICE:BAUD, udpin:HOST:PORT, udpout:HOST:PORT, tcp:HOST:PORT or tcpin:HOST:PORT"
	defaultBaud   = 57600
	minBaud       = 1200
)

// ParseEndpoint reads serial:DEVICE:BAUD, udpin:HOST:PORT, udpout:HOST:PORT, tcp:HOST:PORT or tcpin:HOST:PORT.
// The baud rate may be left out for 57,600.
func ParseEndpoint(url string) (Endpoint, error) {
	name := strings.TrimSpace(url)
	scheme, rest, _ := strings.Cut(name, ":")
	e := Endpoint{name: name, scheme: strings.ToLower(scheme), address: strings.TrimPrefix(rest, "//")}
	var err error
	switch {
	case e.scheme == "udp":
		err = fmt.Errorf("write udpin:%s to listen there, or udpout:%[1]s to send there", e.address)
	case rest == "" && (strings.HasPrefix(e.scheme, "/dev/") || strings.HasPrefix(e.scheme, "com")):
		err = fmt.Errorf("write serial:%s:%d", scheme, defaultBaud)
	case schemes[e.scheme] == nil:
		err = fmt.Errorf("write one of %s", endpointForms)
	case e.scheme == "serial":
		err = e.parseSerial()
	default:
		err = e.checkHostPort()
	}
	if err != nil {
		return Endpoint{}, fmt.Errorf("link %q: %w", url, err)
	}
	return e, nil
}

func (e *Endpoint) parseSerial() error {
	e.baud = defaultBaud
	// Names under /dev/serial/by-path hold colons themselves, and end in a part that is no number.
	if at := strings.LastIndexAny(e.address, ":,"); at >= 0 {
		baud, err := strconv.Atoi(e.address[at+1:])
		switch {
		case err == nil && baud >= minBaud:
			e.address, e.baud = e.address[:at], baud
		case err == nil || !strings.Contains(e.address[at:], "-"):
			return fmt.Errorf("%q is no baud rate: most radios use %d", e.address[at+1:], defaultBaud)
		}
	}
	if e.address == "" {
		return fmt.Errorf("name the port, as in serial:COM3:%d or serial:/dev/ttyUSB0:%[1]d", defaultBaud)
	}
	return nil
}

func (e *Endpoint) checkHostPort() error {
	host, port, err := net.SplitHostPort(e.address)
	if err != nil {
		return fmt.Errorf("write %s:HOST:PORT, as in %[1]s:127.0.0.1:14550", e.scheme)
	}
	if n, err := strconv.ParseUint(port, 10, 16); err != nil || n == 0 {
		return fmt.Errorf("the port must be a number from 1 to 65535, not %q", port)
	}
	if host == "" && !strings.HasSuffix(e.scheme, "in") {
		return fmt.Errorf("name the host to reach, as in %s:127.0.0.1:%s", e.scheme, port)
	}
	return nil
}

// StreamEndpoint makes an endpoint of a connection that is already open, such as one end of a net.Pipe. The link closes
// it, and does not reconnect.
func StreamEndpoint(name string, conn io.ReadWriteCloser) Endpoint {
	return Endpoint{name: name, stream: conn}
}

// String returns the URL or name that the endpoint was made from.
func (e Endpoint) String() string { return e.name }

func (e Endpoint) prepare() (connector, error) {
	if e.stream != nil {
		return func(ctx context.Context, l *link) {
			l.report(true, "connected")
			err := l.carry(ctx, e.stream)
			if ctx.Err() == nil {
				l.report(false, "closed: "+err.Error())
			}
		}, nil
	}
	open := schemes[e.scheme]
	if open == nil {
		return nil, fmt.Errorf("no link is given: write one of %s", endpointForms)
	}
	return open(e)
}

// sendsTo tells whether what is sent on e would arrive at our own listener on other.
func (e Endpoint) sendsTo(other Endpoint) bool {
	paired := e.scheme == "udpout" && other.scheme == "udpin" || e.scheme == "tcp" && other.scheme == "tcpin"
	host, port, _ := net.SplitHostPort(e.address)
	otherHost, otherPort, _ := net.SplitHostPort(other.address)
	isLocal := func(h string) bool {
		return h == "" || h == "localhost" || h == "127.0.0.1" || h == "::1" || net.ParseIP(h).IsUnspecified()
	}
	return paired && port == otherPort && (host == otherHost || isLocal(host) && isLocal(otherHost))
}
