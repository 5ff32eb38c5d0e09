package wire

import (
	"encoding/binary"

	"github.com/bluenviron/gomavlib/v3/pkg/message"
)

// Frame is one MAVLink frame. Raw is exactly what came off the wire, and must not be changed.
type Frame struct {
	Raw               []byte
	System, Component uint8
	ID                uint32
	// An ardupilotmega type; nil when the dialect lacks the ID or defines it otherwise.
	Message message.Message
	// Routed is true for a station's frame that a Router has passed on to the aircraft.
	Routed bool
}

// Outgoing is one whole frame for the aircraft's link, or padding.
type Outgoing struct {
	Raw    []byte
	Urgent bool
}

// Padding ends any damaged frame that a receiver is still waiting out. Without it, one can stay out of step for
// seconds: it takes a system id of 254 for the start of a MAVLink 1 frame, again and again.
func Padding() Outgoing { return Outgoing{Raw: make([]byte, maxFrameLen), Urgent: true} }

const (
	magicV1, magicV2   = 0xFE, 0xFD
	headerV1, headerV2 = 6, 10
	checksumLen        = 2
	signatureLen       = 13
	maxPayload         = 255
	maxFrameLen        = headerV2 + maxPayload + checksumLen + signatureLen
	flagSigned         = 0x01
)

// IsV1 tells whether a frame is MAVLink 1.
func IsV1(f Frame) bool { return len(f.Raw) >= headerV1 && f.Raw[0] == magicV1 }

func isV2(f Frame) bool { return len(f.Raw) >= headerV2 && f.Raw[0] == magicV2 }

// IsSigned tells whether a frame carries a signature, right or wrong.
func IsSigned(f Frame) bool {
	return isV2(f) && f.Raw[2]&flagSigned != 0 && len(f.Raw) > headerV2+signatureLen
}

// Fingerprint returns the sender's sequence number and the checksum, which together tell a copy from a new frame.
func Fingerprint(f Frame) (seq uint8, checksum uint16, ok bool) {
	h, found := readHeader(f.Raw)
	if found != whole || len(f.Raw) < h.frameLen() {
		return 0, 0, false
	}
	return h.seq, binary.LittleEndian.Uint16(f.Raw[h.payloadEnd():]), true
}

// scanResult is what a stretch of bytes turned out to begin with.
type scanResult uint8

const (
	junk    scanResult = iota
	partial            // too short to tell
	whole
)

type header struct {
	size, payloadLen       int
	signed                 bool
	seq, system, component uint8
	id                     uint32
}

func (h header) payloadEnd() int { return h.size + h.payloadLen }

func (h header) frameLen() int {
	if h.signed {
		return h.payloadEnd() + checksumLen + signatureLen
	}
	return h.payloadEnd() + checksumLen
}

func readHeader(b []byte) (header, scanResult) {
	switch {
	case len(b) == 0, b[0] == magicV1 && len(b) < headerV1, b[0] == magicV2 && len(b) < headerV2:
		return header{}, partial
	case b[0] == magicV1:
		return header{
			size: headerV1, payloadLen: int(b[1]), seq: b[2], system: b[3], component: b[4], id: uint32(b[5]),
		}, whole
	case b[0] == magicV2 && b[2]&^flagSigned == 0:
		return header{
			size: headerV2, payloadLen: int(b[1]), signed: b[2] == flagSigned, seq: b[4], system: b[5], component: b[6],
			id: uint32(b[7]) | uint32(b[8])<<8 | uint32(b[9])<<16,
		}, whole
	}
	return header{}, junk
}
