package mavlink

import "github.com/bluenviron/gomavlib/v3/pkg/message"

// StationFrame encodes a message as a ground station's.
func StationFrame(m message.Message) []byte { return encodeFrame(m, 0, 255, 190, 0) }
