package mavlink

import (
	"io"
	"iter"

	"sprayd/mavlink/internal/transport"
	"sprayd/mavlink/internal/wire"
)

// Frame is one MAVLink frame. Raw is exactly what came off the wire, and must not be changed.
type Frame = wire.Frame

// Outgoing is one whole frame for the aircraft's link.
type Outgoing = wire.Outgoing

// Splitter cuts a stream of bytes into MAVLink 1 and 2 frames with Push, and skips whatever lies between them. The zero
// value is ready for use.
type Splitter = wire.Splitter

// LogEntry is one record of a telemetry log.
type LogEntry = wire.LogEntry

// ReadLog reads a telemetry log (.tlog), skipping damaged records. If the log does not end on a whole record, as after
// a power cut, the last thing yielded is an error that wraps io.ErrUnexpectedEOF.
func ReadLog(r io.Reader) iter.Seq2[LogEntry, error] { return wire.ReadLog(r) }

// Endpoint says where a link is. Make one with ParseEndpoint or StreamEndpoint.
type Endpoint = transport.Endpoint

// LinkNotice tells that a link came up or went down, and why.
type LinkNotice = transport.LinkNotice

// ParseEndpoint reads serial:DEVICE:BAUD, udpin:HOST:PORT, udpout:HOST:PORT, tcp:HOST:PORT or tcpin:HOST:PORT.
// The baud rate may be left out for 57,600.
func ParseEndpoint(url string) (Endpoint, error) { return transport.ParseEndpoint(url) }

// StreamEndpoint makes an endpoint of a connection that is already open, such as one end of a net.Pipe. The link closes
// it, and does not reconnect.
func StreamEndpoint(name string, conn io.ReadWriteCloser) Endpoint {
	return transport.StreamEndpoint(name, conn)
}

// OpenLink opens an endpoint as a stream of bytes that reconnects by itself. Read waits through an outage. Write never
// blocks, and drops what cannot be sent promptly, as a radio would. notice may be nil, and must not block.
func OpenLink(e Endpoint, notice func(LinkNotice)) (io.ReadWriteCloser, error) {
	return transport.OpenLink(e, notice)
}

// Router owns the aircraft's link and shares it with ground stations. Frames delivers what a Client needs to see, Send
// queues a frame for the aircraft, and Close stops the links. It is safe for concurrent use.
type Router = transport.Router

// RouterConfig says which links a Router joins.
type RouterConfig = transport.RouterConfig

// OpenRouter starts the links. It fails only if a port cannot be listened on; a link that cannot connect yet is
// reported through Notice and tried again.
func OpenRouter(cfg RouterConfig) (*Router, error) { return transport.OpenRouter(cfg) }
