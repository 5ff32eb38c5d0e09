package mavlink

import "github.com/bluenviron/gomavlib/v3/pkg/message"

// Frame is one MAVLink frame. Raw is exactly what came off the wire, and must not be changed.
type Frame struct {
	Raw               []byte
	System, Component uint8
	ID                uint32
	Message           message.Message // an ardupilotmega type; nil when the dialect lacks the ID
}
