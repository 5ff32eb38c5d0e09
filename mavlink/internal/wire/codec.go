package wire

import (
	"encoding/binary"
	"reflect"
	"sync"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
)

// codec reads and writes one kind of message.
type codec struct {
	message.ReadWriter
	lenV1   int
	tunnels bool // it carries bytes that may themselves look like frames, as a file transfer does
}

var codecs = sync.OnceValue(func() map[uint32]*codec {
	byID := make(map[uint32]*codec, len(ardupilotmega.Dialect.Messages))
	for _, m := range ardupilotmega.Dialect.Messages {
		c := &codec{ReadWriter: message.ReadWriter{Message: m}}
		if err := c.Initialize(); err != nil {
			panic(err) // the dialect is compiled in
		}
		c.lenV1 = len(c.Write(m, false).Payload)
		for field := range reflect.TypeOf(m).Elem().Fields() {
			t := field.Type
			c.tunnels = c.tunnels || t.Kind() == reflect.Array && t.Elem().Size() == 1 && t.Len() > headerV2
		}
		byID[m.GetID()] = c
	}
	return byID
})

// crcSteps is CRC-16/MCRF4XX a byte at a time. The library's bitwise hash takes twice as long.
var crcSteps = func() (steps [256]uint16) {
	for i := range steps {
		t := uint16(byte(i) ^ byte(i)<<4)
		steps[i] = t<<8 ^ t<<3 ^ t>>4
	}
	return steps
}()

func crcAdd(crc uint16, b byte) uint16 { return crc>>8 ^ crcSteps[byte(crc)^b] }

func crcOf(data []byte) uint16 {
	crc := uint16(0xFFFF)
	for _, b := range data {
		crc = crcAdd(crc, b)
	}
	return crc
}

// Encode makes an unsigned MAVLink 2 frame.
func Encode(m message.Message, seq, system, component uint8) []byte {
	return encodeFrame(m, seq, system, component, 0)
}

// encodeFrame makes a MAVLink 2 frame. One that is flagged as signed still lacks its signature.
func encodeFrame(m message.Message, seq, system, component, flags uint8) []byte {
	id := m.GetID()
	c := codecs()[id]
	payload := c.Write(m, true).Payload
	raw := make([]byte, 0, headerV2+len(payload)+checksumLen+signatureLen)
	raw = append(raw, magicV2, byte(len(payload)), flags, 0, seq, system, component)
	raw = append(raw, byte(id), byte(id>>8), byte(id>>16))
	raw = append(raw, payload...)
	return binary.LittleEndian.AppendUint16(raw, crcAdd(crcOf(raw[1:]), c.CRCExtra()))
}
