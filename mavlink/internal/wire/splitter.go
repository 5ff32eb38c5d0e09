package wire

import (
	"bytes"
	"encoding/binary"

	"github.com/bluenviron/gomavlib/v3/pkg/message"
)

// Splitter cuts a stream of bytes into MAVLink 1 and 2 frames, and skips whatever lies between them. A damaged frame
// costs only itself. The zero value is ready for use.
type Splitter struct {
	held []byte // the start of a frame, always shorter than maxFrameLen
	decoder
}

// Push returns the frames that data completes. They share no memory with data.
func (s *Splitter) Push(data []byte) []Frame {
	if len(s.held) > 0 {
		s.held = append(s.held, data...)
		data = s.held
	}
	var frames []Frame
	for len(data) > 0 {
		c := examine(data)
		switch {
		case c.found == junk:
			data = data[1:]
		case c.found == whole && (c.codec != nil || !provenFrameWithin(data, c.frameLen())):
			frames = append(frames, s.decode(c, data))
			data = data[c.frameLen():]
		case c.found == whole:
			data = data[1:]
		case (c.codec == nil || !c.codec.tunnels) && provenFrameWithin(data, len(data)):
			// The frame was cut short. Waiting for its stated length would hold up the good one behind it.
			data = data[1:]
		default:
			s.held = append(s.held[:0], data...)
			return frames
		}
	}
	s.held = s.held[:0]
	return frames
}

// candidate is what may be a frame. If it is whole, a codec means that its checksum is proven.
type candidate struct {
	header
	found scanResult
	codec *codec
}

func examine(b []byte) candidate {
	h, found := readHeader(b)
	if found != whole {
		return candidate{found: found}
	}
	c := codecs()[h.id]
	if c != nil && h.size == headerV1 && h.payloadLen != c.lenV1 {
		return candidate{found: junk}
	}
	if len(b) < h.frameLen() {
		return candidate{h, partial, c}
	}
	crc, stated := crcOf(b[1:h.payloadEnd()]), binary.LittleEndian.Uint16(b[h.payloadEnd():])
	if c != nil && crcAdd(crc, c.CRCExtra()) == stated {
		return candidate{h, whole, c}
	}
	// The checksum ends on one byte that depends on the message's definition. Without the definition, only 256 of the
	// 65,536 checksums are possible, which still rejects nearly all noise.
	for extra := range 256 {
		if crcAdd(crc, byte(extra)) == stated {
			return candidate{h, whole, nil}
		}
	}
	return candidate{found: junk}
}

// provenFrameWithin tells whether a whole frame of a known message starts after the first byte of b and before end.
func provenFrameWithin(b []byte, end int) bool {
	for i := 1; i < end; i++ {
		if b[i] != magicV1 && b[i] != magicV2 {
			continue
		}
		if c := examine(b[i:]); c.found == whole && c.codec != nil {
			return true
		}
	}
	return false
}

// decoder decodes from a padded copy: given a short payload, gomavlib appends zeros to it, over the frame's checksum.
type decoder struct{ padded [maxPayload]byte }

func (d *decoder) decode(c candidate, data []byte) Frame {
	f := Frame{Raw: bytes.Clone(data[:c.frameLen()]), System: c.system, Component: c.component, ID: c.id}
	if c.codec == nil {
		return f
	}
	payload, isV2 := d.padded[:], c.size == headerV2
	clear(payload[copy(payload, data[c.size:c.payloadEnd()]):])
	if !isV2 {
		payload = payload[:c.payloadLen]
	}
	// Read fails only on a MAVLink 1 length, which examine has checked.
	f.Message, _ = c.codec.Read(&message.MessageRaw{ID: c.id, Payload: payload}, isV2)
	return f
}
