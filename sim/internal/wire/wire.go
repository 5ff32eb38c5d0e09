// Package wire turns the simulator's messages into MAVLink frames and back.
//
// It shares no code with the daemon's link, so that a framing mistake in one shows against the other.
package wire

import (
	"crypto/sha256"
	"encoding/binary"
	"math"
	"sync"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/bluenviron/gomavlib/v3/pkg/x25"
)

const (
	magicV1, magicV2   = 0xFE, 0xFD
	headerV1, headerV2 = 6, 10
	checksumLen        = 2
	signatureLen       = 13
	flagSigned         = 1
	idLimit            = 512 // every message that the simulator knows has a lower id
	blockSize          = 16 << 10
)

// codecs holds only the messages in use: preparing a whole dialect takes tens of milliseconds.
var codecs = sync.OnceValue(func() *[idLimit]*message.ReadWriter {
	var table [idLimit]*message.ReadWriter
	for _, m := range []message.Message{
		&mav.MessageHeartbeat{}, &mav.MessageSysStatus{}, &mav.MessageSystemTime{}, &mav.MessageSetMode{},
		&mav.MessageParamRequestRead{}, &mav.MessageParamRequestList{}, &mav.MessageParamValue{},
		&mav.MessageParamSet{}, &mav.MessageGpsRawInt{},
		&mav.MessageGps2Raw{}, &mav.MessageAttitude{}, &mav.MessageGlobalPositionInt{},
		&mav.MessageServoOutputRaw{}, &mav.MessageMissionItem{}, &mav.MessageMissionRequest{},
		&mav.MessageMissionSetCurrent{}, &mav.MessageMissionCurrent{}, &mav.MessageMissionRequestList{},
		&mav.MessageMissionCount{}, &mav.MessageMissionClearAll{}, &mav.MessageMissionItemReached{},
		&mav.MessageMissionAck{}, &mav.MessageMissionRequestInt{}, &mav.MessageMissionItemInt{},
		&mav.MessageRequestDataStream{}, &mav.MessageVfrHud{}, &mav.MessageCommandInt{}, &mav.MessageCommandLong{},
		&mav.MessageCommandAck{}, &mav.MessageRadioStatus{}, &mav.MessageTimesync{}, &mav.MessageDistanceSensor{},
		&mav.MessageBatteryStatus{}, &mav.MessageAutopilotVersion{}, &mav.MessageFenceStatus{},
		&mav.MessageHomePosition{}, &mav.MessageExtendedSysState{}, &mav.MessageStatustext{},
		&mav.MessageButtonChange{}, &mav.MessageFuelStatus{}, &mav.MessageRelayStatus{}, &mav.MessageEvent{},
		&mav.MessageCurrentMode{}, &ardupilotmega.MessageRangefinder{}, &ardupilotmega.MessageEkfStatusReport{},
		&mav.MessageTerrainCheck{}, &mav.MessageTerrainReport{},
		&mav.MessageFileTransferProtocol{}, &mav.MessageNamedValueFloat{},
	} {
		codec := &message.ReadWriter{Message: m}
		if err := codec.Initialize(); err != nil {
			panic(err) // the list is fixed, so any test finds this
		}
		table[m.GetID()] = codec
	}
	return &table
})

// Address is a MAVLink system and component.
type Address struct{ System, Component uint8 }

// Writer frames the messages of one component as MAVLink 2, unless told otherwise.
type Writer struct {
	From Address
	// Version1 leaves out each message's extension. A message with an id above 255 then has no frame, and gives nil.
	Version1 bool
	Key      []byte // signs when set
	stamp    uint64 // of the last signature
	seq      uint8
	block    []byte // frames are cut from blocks that are never reused, so callers may keep them
}

// Restart numbers frames from zero again, as after a reboot.
func (w *Writer) Restart() { w.seq = 0 }

// Message frames m.
func (w *Writer) Message(m message.Message) []byte {
	return w.Payload(m.GetID(), codecs()[m.GetID()].Write(m, true).Payload)
}

// Payload frames a message that is already packed.
func (w *Writer) Payload(id uint32, payload []byte) []byte {
	if w.Version1 {
		return w.version1(id, payload)
	}
	for len(payload) > 1 && payload[len(payload)-1] == 0 {
		payload = payload[:len(payload)-1]
	}
	if cap(w.block) < headerV2+len(payload)+checksumLen+signatureLen {
		w.block = make([]byte, 0, blockSize)
	}
	var flags byte
	if w.Key != nil {
		flags = flagSigned
	}
	f := append(w.block, magicV2, byte(len(payload)), flags, 0, w.seq, w.From.System, w.From.Component)
	f = append(f, byte(id), byte(id>>8), 0)
	f = append(f, payload...)
	f = binary.LittleEndian.AppendUint16(f, checksum(f[1:], codecs()[id]))
	if w.Key != nil {
		w.stamp++
		f = binary.LittleEndian.AppendUint64(f, w.stamp<<8)[:len(f)+7] // link 0, then 48 bits of time
		signature := sign(w.Key, f)
		f = append(f, signature[:]...)
	}
	w.seq++
	w.block = f[len(f):]
	return f[:len(f):len(f)]
}

func (w *Writer) version1(id uint32, payload []byte) []byte {
	if id > math.MaxUint8 {
		return nil
	}
	codec := codecs()[id]
	base := codec.Write(codec.Message, false).Payload // all zeros
	copy(base, payload)
	f := append([]byte{magicV1, byte(len(base)), w.seq, w.From.System, w.From.Component, byte(id)}, base...)
	w.seq++
	return binary.LittleEndian.AppendUint16(f, checksum(f[1:], codec))
}

func checksum(body []byte, codec *message.ReadWriter) uint16 {
	var sum x25.X25
	sum.Reset()
	sum.Write(body)
	sum.Write([]byte{codec.CRCExtra()})
	return sum.Sum16()
}

func sign(key, frame []byte) [6]byte {
	sum := sha256.Sum256(append(key[:len(key):len(key)], frame...))
	return [6]byte(sum[:6])
}

// Reader finds the known messages in a byte stream, and skips all else.
type Reader struct {
	Key     []byte // when set, frames that are unsigned, wrongly signed or replayed are dropped
	pending []byte
	stamps  map[[3]byte]uint64 // the newest timestamp by system, component and link
}

// Push takes the next bytes and calls handle for each message that they complete.
func (r *Reader) Push(data []byte, handle func(Address, message.Message)) {
	r.pending = append(r.pending, data...)
	rest := r.pending
	for len(rest) > 0 {
		used := r.next(rest, handle)
		if used == 0 {
			break
		}
		rest = rest[used:]
	}
	r.pending = r.pending[:copy(r.pending, rest)]
}

// next reads from the start of b and says how many bytes are done with; 0 means that it needs more.
func (r *Reader) next(b []byte, handle func(Address, message.Message)) int {
	v2 := b[0] == magicV2
	header := headerV1
	switch {
	case v2:
		header = headerV2
	case b[0] != magicV1:
		return 1
	}
	if len(b) < header {
		return 0
	}
	from, id, signed := Address{b[3], b[4]}, uint32(b[5]), false
	if v2 {
		from, id, signed = Address{b[5], b[6]}, uint32(b[7])|uint32(b[8])<<8|uint32(b[9])<<16, b[2] == flagSigned
	}
	if id >= idLimit || codecs()[id] == nil || v2 && b[2] > flagSigned {
		return 1
	}
	codec, end := codecs()[id], header+int(b[1])
	size := end + checksumLen
	if signed {
		size += signatureLen
	}
	if len(b) < size {
		return 0
	}
	if checksum(b[1:end], codec) != binary.LittleEndian.Uint16(b[end:]) {
		return size // an autopilot does not look back, so a damaged length costs it the frames behind
	}
	if r.Key != nil && (!signed || !r.authentic(b[:size], from)) {
		return size
	}
	// The capacity is capped because the decoder appends to a truncated payload.
	if m, err := codec.Read(&message.MessageRaw{ID: id, Payload: b[header:end:end]}, v2); err == nil {
		handle(from, m)
	}
	return size
}

func (r *Reader) authentic(frame []byte, from Address) bool {
	tail := frame[len(frame)-signatureLen:]
	if sign(r.Key, frame[:len(frame)-6]) != [6]byte(tail[7:]) {
		return false
	}
	stream, stamp := [3]byte{from.System, from.Component, tail[0]}, binary.LittleEndian.Uint64(tail)<<8>>16
	if newest, seen := r.stamps[stream]; seen && stamp <= newest {
		return false
	}
	if r.stamps == nil {
		r.stamps = map[[3]byte]uint64{}
	}
	r.stamps[stream] = stamp
	return true
}

// Packed builds a payload by hand, for the messages that are sent too often to go through reflection.
// Fields go in wire order: the widest first, extensions last.
type Packed []byte

// U8 appends a byte.
func (p Packed) U8(v uint8) Packed { return append(p, v) }

// U16 appends 16 bits.
func (p Packed) U16(v uint16) Packed { return binary.LittleEndian.AppendUint16(p, v) }

// I16 appends 16 signed bits.
func (p Packed) I16(v int16) Packed { return p.U16(uint16(v)) }

// U32 appends 32 bits.
func (p Packed) U32(v uint32) Packed { return binary.LittleEndian.AppendUint32(p, v) }

// I32 appends 32 signed bits.
func (p Packed) I32(v int32) Packed { return p.U32(uint32(v)) }
