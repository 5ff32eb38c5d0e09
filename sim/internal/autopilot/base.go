package autopilot

import (
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"sprayd/sim/internal/aircraft"
	"sprayd/sim/internal/param"
	"sprayd/sim/internal/stream"
	"sprayd/sim/internal/wire"
)

// componentID is the component id of every autopilot.
const componentID = 1

// Firmware is one autopilot's own ways, built on a Base.
type Firmware interface {
	aircraft.Autopilot

	// Hear takes a message that the Base does not deal with itself.
	Hear(from wire.Address, m message.Message)
	// Command carries out a command that the Base does not deal with itself.
	Command(from wire.Address, c Command) mav.MAV_RESULT
	ParamsChanged()
	// NoteSpeedup tells how much faster than real time the simulation runs.
	NoteSpeedup(speedup float64)

	// Provoke has something fail until a time.
	Provoke(kind Failure, until time.Duration)
	// AwaitsPilot says whether it is in a mode in which a failsafe only holds, and leaves the rest to the pilot.
	AwaitsPilot() bool
	// StationJump moves the mission on by some waypoints, or to its landing when that is 0.
	StationJump(waypoints int)
	// StationOverwrite replaces the mission with one that lies further north.
	StationOverwrite(shiftM float64)
}

// Quirks are a firmware's differences in what the Base does for it.
type Quirks struct {
	LinkUp     time.Duration // the uptime at which the link comes up
	ParamsUp   time.Duration // the uptime from which parameters are served
	TextSuffix string        // ends every STATUSTEXT
	// The answers to SET_MESSAGE_INTERVAL and to REQUEST_MESSAGE for a message that it cannot send.
	UnknownInterval, UnknownRequest mav.MAV_RESULT
	// What BATTERY_STATUS says of every battery.
	BatteryFunction mav.MAV_BATTERY_FUNCTION
	BatteryType     mav.MAV_BATTERY_TYPE
	// ListensTo, if set, is false for a sender whose messages are dropped.
	ListensTo func(wire.Address) bool
}

// Base is the part of an autopilot that all firmwares share: its link, its parameters and its streams.
type Base struct {
	*aircraft.Aircraft
	Firmware Firmware
	Params   param.Table
	Streams  stream.Table
	// StationElsewhere is true when a ground station is connected on another link.
	StationElsewhere bool

	quirks    Quirks
	listing   []string // the parameters that a PARAM_REQUEST_LIST is still owed
	longTexts uint16

	reader     wire.Reader
	writer     wire.Writer
	peripheral wire.Writer // a tank sensor that speaks for itself
	scratch    wire.Packed
	out        wire.Queue
}

// NewBase returns the Base of an aircraft's autopilot. A firmware must then call Install.
func NewBase(a *aircraft.Aircraft) *Base {
	writer := func(id uint8) wire.Writer {
		return wire.Writer{From: wire.Address{System: a.Config.System, Component: id}, Key: a.Config.SigningKey}
	}
	return &Base{
		Aircraft: a, reader: wire.Reader{Key: a.Config.SigningKey},
		writer: writer(componentID), peripheral: writer(uint8(mav.MAV_COMP_ID_PERIPHERAL)),
		scratch: make(wire.Packed, 0, 64),
	}
}

// Install puts a firmware in charge of the aircraft.
func (b *Base) Install(f Firmware, q Quirks) { b.Firmware, b.Autopilot, b.quirks = f, f, q }

// RestartLink forgets the frame count and all that was asked for, as a reboot does.
func (b *Base) RestartLink() {
	b.listing = nil
	b.writer.Restart()
	b.Streams.Restart(b.Now)
}

// SpeakVersion1 says whether the autopilot sends MAVLink 1. It understands both versions either way.
func (b *Base) SpeakVersion1(v1 bool) { b.writer.Version1 = v1 }

// Receive takes bytes from the link: any part of a frame, or many frames.
func (b *Base) Receive(data []byte) {
	if b.Powered && b.Uptime() >= b.quirks.LinkUp {
		b.reader.Push(data, b.handle)
	}
}

// Drain returns the whole frames sent since the last call.
func (b *Base) Drain() [][]byte { return b.out.Take() }

// SendAsPeripheral sends a message from a sensor that has a component id of its own.
func (b *Base) SendAsPeripheral(m message.Message) { b.out = append(b.out, b.peripheral.Message(m)) }

// Send queues a message for Drain.
func (b *Base) Send(m message.Message) { b.queue(b.writer.Message(m)) }

func (b *Base) sendPacked(id uint32, p wire.Packed) { b.queue(b.writer.Payload(id, p)) }

func (b *Base) queue(frame []byte) {
	if frame != nil {
		b.out = append(b.out, frame)
	}
}

// Say sends a STATUSTEXT, or a numbered series of them that a short one ends.
func (b *Base) Say(severity mav.MAV_SEVERITY, text string) {
	text += b.quirks.TextSuffix
	const chunk = 50
	if len(text) <= chunk {
		b.Send(&mav.MessageStatustext{Severity: severity, Text: text})
		return
	}
	b.longTexts++
	for at := 0; at <= len(text); at += chunk {
		b.Send(&mav.MessageStatustext{
			Severity: severity, Text: text[at:min(len(text), at+chunk)], Id: b.longTexts, ChunkSeq: uint8(at / chunk),
		})
	}
}

// SendDue sends the parameters and streamed messages of this tick.
func (b *Base) SendDue() {
	b.listParams()
	if b.Uptime() >= b.quirks.LinkUp {
		b.Streams.SendDue(b.Now)
	}
}
