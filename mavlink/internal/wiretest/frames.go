package wiretest

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/bluenviron/gomavlib/v3/pkg/x25"

	"sprayd/mavlink/internal/wire"
)

// Epoch is where virtual time starts.
var Epoch = time.Date(2026, 5, 1, 6, 0, 0, 0, time.UTC)

// CopterBeat is the heartbeat of an ArduCopter on the ground.
var CopterBeat = &mav.MessageHeartbeat{
	Type: mav.MAV_TYPE_QUADROTOR, Autopilot: mav.MAV_AUTOPILOT_ARDUPILOTMEGA, SystemStatus: mav.MAV_STATE_STANDBY,
}

// The heartbeats of the three parties.
var (
	OurBeat     = wire.Encode(&mav.MessageHeartbeat{Type: mav.MAV_TYPE_ONBOARD_CONTROLLER}, 0, 254, 191)
	StationBeat = StationFrame(&mav.MessageHeartbeat{Type: mav.MAV_TYPE_GCS})
	VehicleBeat = wire.Encode(CopterBeat, 0, 1, 1)
)

// StationFrame encodes a message as a ground station's.
func StationFrame(m message.Message) []byte { return wire.Encode(m, 0, 255, 190) }

// The bytes that start a frame.
const MarkV1, MarkV2 = 0xFE, 0xFD

func sealed(raw []byte, crcExtra byte) []byte {
	sum := x25.New()
	sum.Write(append(slices.Clone(raw[1:]), crcExtra))
	return binary.LittleEndian.AppendUint16(raw, sum.Sum16())
}

// Version1Frame encodes a message in MAVLink 1.
func Version1Frame(m message.Message, seq uint8) []byte {
	c := message.ReadWriter{Message: m}
	if err := c.Initialize(); err != nil {
		panic(err)
	}
	payload := c.Write(m, false).Payload
	return sealed(append([]byte{MarkV1, byte(len(payload)), seq, 1, 1, byte(m.GetID())}, payload...), c.CRCExtra())
}

// UnknownFrame is a sound frame of a message that the dialect lacks.
func UnknownFrame(system, seq uint8) []byte {
	return sealed([]byte{MarkV2, 3, 0, 0, seq, system, 1, 0x60, 0xEA, 0x01, 7, 0, 0}, 0x5A)
}

// Assortment has a frame of every shape.
func Assortment(system uint8) [][]byte {
	s := wire.NewSigner(wire.SigningKey("barley"))
	return [][]byte{
		// A payload cut short of its zeros.
		wire.Encode(&mav.MessageGlobalPositionInt{TimeBootMs: 0xFDFE}, 1, system, 1),
		UnknownFrame(system, 2),
		s.Encode(Epoch, &mav.MessageStatustext{Text: "signed"}, 3, wire.Address{System: system, Component: 1}, false),
	}
}

// FrameOf decodes one whole frame.
func FrameOf(raw []byte) wire.Frame { return new(wire.Splitter).Push(raw)[0] }

// Raws returns the bytes of each frame.
func Raws(frames []wire.Frame) (all [][]byte) {
	for _, f := range frames {
		all = append(all, f.Raw)
	}
	return all
}

// RecordStampLen is the length of the time before each frame of a log.
const RecordStampLen = 8

// ReadAll returns the frames of a telemetry log, and the error that it ends in.
func ReadAll(log []byte) (frames [][]byte, last error) {
	for entry, err := range wire.ReadLog(bytes.NewReader(log)) {
		last = err
		if err == nil {
			frames = append(frames, entry.Frame.Raw)
		}
	}
	return frames, last
}

// NewRandom returns repeatable random numbers.
func NewRandom(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 1)) }
