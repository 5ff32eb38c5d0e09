package mavlink

import (
	"encoding/binary"
	"reflect"
	"sync"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
)

// Frame is one MAVLink frame. Raw is exactly what came off the wire, and must not be changed.
type Frame struct {
	Raw               []byte
	System, Component uint8
	ID                uint32
	Message           message.Message // an ardupilotmega type; nil when the dialect lacks the ID or defines it otherwise
}

const (
	magicV1, magicV2   = 0xFE, 0xFD
	headerV1, headerV2 = 6, 10
	checksumLen        = 2
	signatureLen       = 13
	maxPayload         = 255
	maxFrameLen        = headerV2 + maxPayload + checksumLen + signatureLen
	flagSigned         = 0x01

	autopilotComponent = 1
)

func (f Frame) isV1() bool { return len(f.Raw) >= headerV1 && f.Raw[0] == magicV1 }
func (f Frame) isV2() bool { return len(f.Raw) >= headerV2 && f.Raw[0] == magicV2 }

func (f Frame) isSigned() bool {
	return f.isV2() && f.Raw[2]&flagSigned != 0 && len(f.Raw) > headerV2+signatureLen
}

// fingerprint returns the sender's sequence number and the checksum, which together tell a copy from a new frame.
func (f Frame) fingerprint() (seq uint8, checksum uint16, ok bool) {
	h, found := readHeader(f.Raw)
	if found != whole || len(f.Raw) < h.frameLen() {
		return 0, 0, false
	}
	return h.seq, binary.LittleEndian.Uint16(f.Raw[h.payloadEnd():]), true
}

// finding is what a stretch of bytes turned out to begin with.
type finding uint8

const (
	junk    finding = iota
	partial         // too short to tell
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

func readHeader(b []byte) (header, finding) {
	switch {
	case len(b) == 0, b[0] == magicV1 && len(b) < headerV1, b[0] == magicV2 && len(b) < headerV2:
		return header{}, partial
	case b[0] == magicV1:
		return header{size: headerV1, payloadLen: int(b[1]), seq: b[2], system: b[3], component: b[4], id: uint32(b[5])}, whole
	case b[0] == magicV2 && b[2]&^flagSigned == 0:
		return header{
			size: headerV2, payloadLen: int(b[1]), signed: b[2] == flagSigned, seq: b[4], system: b[5], component: b[6],
			id: uint32(b[7]) | uint32(b[8])<<8 | uint32(b[9])<<16,
		}, whole
	}
	return header{}, junk
}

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

// encodeFrame makes a MAVLink 2 frame. One that is flagged as signed still lacks its signature.
func encodeFrame(m message.Message, seq, system, component, flags uint8) []byte {
	id := m.GetID()
	c := codecs()[id]
	payload := c.Write(m, true).Payload
	raw := make([]byte, 0, headerV2+len(payload)+checksumLen+signatureLen)
	raw = append(raw, magicV2, byte(len(payload)), flags, 0, seq, system, component, byte(id), byte(id>>8), byte(id>>16))
	raw = append(raw, payload...)
	return binary.LittleEndian.AppendUint16(raw, crcAdd(crcOf(raw[1:]), c.CRCExtra()))
}

// aircraftHeartbeat returns the frame's heartbeat if it is that of a flying vehicle's autopilot.
func aircraftHeartbeat(f Frame) (*ardupilotmega.MessageHeartbeat, bool) {
	beat, ok := f.Message.(*ardupilotmega.MessageHeartbeat)
	if !ok || f.System == 0 || f.Component != autopilotComponent || beat.Autopilot == ardupilotmega.MAV_AUTOPILOT_INVALID {
		return nil, false
	}
	switch beat.Type {
	case ardupilotmega.MAV_TYPE_GCS, ardupilotmega.MAV_TYPE_ONBOARD_CONTROLLER, ardupilotmega.MAV_TYPE_ANTENNA_TRACKER,
		ardupilotmega.MAV_TYPE_GIMBAL, ardupilotmega.MAV_TYPE_CAMERA, ardupilotmega.MAV_TYPE_ADSB,
		ardupilotmega.MAV_TYPE_GROUND_ROVER, ardupilotmega.MAV_TYPE_SURFACE_BOAT, ardupilotmega.MAV_TYPE_SUBMARINE:
		return nil, false
	}
	return beat, true
}

// address names a sender or receiver. As a receiver, zero means all.
type address struct{ system, component uint8 }

func (a address) reaches(b address) bool {
	return (a.system == 0 || a.system == b.system) && (a.component == 0 || a.component == b.component)
}

// missionEnvelope returns the receiver and the list of any message of the mission protocol.
func missionEnvelope(msg message.Message) (to address, list ardupilotmega.MAV_MISSION_TYPE, ok bool) {
	switch m := msg.(type) {
	case *ardupilotmega.MessageMissionCount:
		return address{m.TargetSystem, m.TargetComponent}, m.MissionType, true
	case *ardupilotmega.MessageMissionRequest:
		return address{m.TargetSystem, m.TargetComponent}, m.MissionType, true
	case *ardupilotmega.MessageMissionRequestInt:
		return address{m.TargetSystem, m.TargetComponent}, m.MissionType, true
	case *ardupilotmega.MessageMissionRequestList:
		return address{m.TargetSystem, m.TargetComponent}, m.MissionType, true
	case *ardupilotmega.MessageMissionItem:
		return address{m.TargetSystem, m.TargetComponent}, m.MissionType, true
	case *ardupilotmega.MessageMissionItemInt:
		return address{m.TargetSystem, m.TargetComponent}, m.MissionType, true
	case *ardupilotmega.MessageMissionAck:
		return address{m.TargetSystem, m.TargetComponent}, m.MissionType, true
	case *ardupilotmega.MessageMissionClearAll:
		return address{m.TargetSystem, m.TargetComponent}, m.MissionType, true
	case *ardupilotmega.MessageMissionWritePartialList:
		return address{m.TargetSystem, m.TargetComponent}, m.MissionType, true
	}
	return address{}, 0, false
}
