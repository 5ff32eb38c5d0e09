package protocol

import (
	"maps"
	"math"
	"slices"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"sprayd/mavlink/internal/wire"
	"sprayd/mavlink/internal/wiretest"
)

// autopilot is a test peer with the protocol quirks and time-outs of ArduPilot or of PX4, and no flight.
type autopilot struct {
	kind     mav.MAV_AUTOPILOT
	system   uint8
	capacity int
	signer   *wire.Signer
	status   mav.MAV_STATE
	send     func(raw []byte)

	uptime    time.Duration
	seq       uint8
	intervals map[uint32]time.Duration
	params    map[string]float64
	commands  []mav.MessageCommandLong // all but those that set rates
	verdict   mav.MAV_RESULT
	mission   []mav.MessageMissionItemInt
	refuse    func(item *mav.MessageMissionItemInt) mav.MAV_MISSION_RESULT

	card *testCard // nil: it serves no files

	receiving, sending bool
	partner            wire.Address
	staged             []mav.MessageMissionItemInt
	next, count        int
	heardAt, askedAt   time.Duration
}

const (
	idPosition = 33
	idServos   = 36
	ardupilot  = mav.MAV_AUTOPILOT_ARDUPILOTMEGA
	pixhawk    = mav.MAV_AUTOPILOT_PX4
)

var bothFirmwares = map[string]mav.MAV_AUTOPILOT{"ArduPilot": ardupilot, "PX4": pixhawk}

func (a *autopilot) say(m message.Message) {
	a.seq++
	if a.signer == nil {
		a.send(wire.Encode(m, a.seq, a.system, 1))
		return
	}
	a.send(a.signer.Encode(wiretest.Epoch, m, a.seq, wire.Address{System: a.system, Component: 1}, false))
}

func (a *autopilot) reboot() {
	a.uptime, a.seq, a.receiving, a.sending = 0, 0, false, false
	clear(a.intervals)
}

func (a *autopilot) step(dt time.Duration) {
	a.uptime += dt
	due := func(every time.Duration) bool { return every > 0 && a.uptime%every < dt }
	if due(time.Second) {
		a.say(&mav.MessageHeartbeat{Type: mav.MAV_TYPE_QUADROTOR, Autopilot: a.kind, SystemStatus: a.status})
	}
	if due(a.intervals[idPosition]) {
		a.say(&mav.MessageGlobalPositionInt{TimeBootMs: uint32(a.uptime.Milliseconds())})
	}
	if due(a.intervals[idServos]) {
		a.say(&mav.MessageServoOutputRaw{TimeUsec: uint32(a.uptime.Microseconds())})
	}
	patience, repeat := 8*time.Second, time.Second
	if a.kind == pixhawk {
		patience, repeat = 5*time.Second, 250*time.Millisecond
	}
	switch {
	case (a.receiving || a.sending) && a.uptime-a.heardAt > patience:
		if a.kind == ardupilot {
			a.ack(a.partner, mav.MAV_MISSION_OPERATION_CANCELLED)
		}
		a.receiving, a.sending = false, false
	case a.receiving && a.uptime-a.askedAt > repeat:
		a.requestItem()
	}
}

func (a *autopilot) hear(f wire.Frame) {
	if a.signer != nil && a.signer.Check(wiretest.Epoch, f) != "" {
		return
	}
	from := wire.SenderOf(f)
	switch m := f.Message.(type) {
	case *mav.MessageCommandLong:
		result := mav.MAV_RESULT_ACCEPTED
		if mav.MAV_CMD(m.Command) == mav.MAV_CMD_SET_MESSAGE_INTERVAL {
			a.intervals[uint32(m.Param1)] = time.Duration(m.Param2) * time.Microsecond
		} else {
			a.commands, result = append(a.commands, *m), a.verdict
		}
		a.say(&mav.MessageCommandAck{
			Command: m.Command, Result: result, TargetSystem: f.System, TargetComponent: f.Component,
		})
	case *mav.MessageParamRequestRead:
		if m.ParamIndex >= 0 {
			a.sayParam(slices.Sorted(maps.Keys(a.params))[m.ParamIndex])
		} else {
			a.sayParam(m.ParamId)
		}
	case *mav.MessageFileTransferProtocol:
		if a.card != nil {
			a.say(a.card.serve(a.uptime, from, m))
		}
	case *mav.MessageParamSet:
		a.setParam(m)
	case *mav.MessageMissionCount:
		a.hearCount(from, int(m.Count))
	case *mav.MessageMissionItemInt:
		a.hearItem(from, m)
	case *mav.MessageMissionRequestList:
		a.hearList(from)
	case *mav.MessageMissionRequestInt:
		a.hearRequest(from, int(m.Seq))
	case *mav.MessageMissionAck:
		if a.kind == pixhawk && from == a.partner {
			a.receiving, a.sending = a.receiving && m.Type != mav.MAV_MISSION_OPERATION_CANCELLED, false
		}
	}
}

// Names that start with I are integers, and LOCKED cannot be set.
func (a *autopilot) sayParam(name string) {
	value, exists := a.params[name]
	if !exists {
		return
	}
	m := &mav.MessageParamValue{ParamId: name, ParamValue: float32(value), ParamType: mav.MAV_PARAM_TYPE_REAL32}
	m.ParamIndex = uint16(slices.Index(slices.Sorted(maps.Keys(a.params)), name))
	if name[0] == 'I' {
		m.ParamType = mav.MAV_PARAM_TYPE_INT32
		if a.kind == pixhawk {
			m.ParamValue = math.Float32frombits(uint32(int32(value)))
		}
	}
	a.say(m)
}

func (a *autopilot) setParam(m *mav.MessageParamSet) {
	switch integer := m.ParamId[0] == 'I'; {
	case a.kind == pixhawk && integer != (m.ParamType == mav.MAV_PARAM_TYPE_INT32):
		return
	case a.kind == pixhawk && integer:
		a.params[m.ParamId] = float64(int32(math.Float32bits(m.ParamValue)))
	case m.ParamId != "LOCKED":
		a.params[m.ParamId] = float64(m.ParamValue)
	}
	a.sayParam(m.ParamId)
}

func (a *autopilot) ack(to wire.Address, result mav.MAV_MISSION_RESULT) {
	a.say(&mav.MessageMissionAck{TargetSystem: to.System, TargetComponent: to.Component, Type: result})
}

func (a *autopilot) requestItem() {
	request := mav.MessageMissionRequest{
		TargetSystem: a.partner.System, TargetComponent: a.partner.Component, Seq: uint16(a.next),
	}
	a.askedAt = a.uptime
	if a.kind == ardupilot {
		a.say(&request)
	} else {
		a.say((*mav.MessageMissionRequestInt)(&request))
	}
}

func (a *autopilot) hearCount(from wire.Address, count int) {
	if a.kind == pixhawk && a.receiving {
		a.heardAt = a.uptime
	}
	switch {
	case a.kind == ardupilot && a.receiving && from != a.partner:
		a.ack(from, mav.MAV_MISSION_DENIED)
	case a.kind == pixhawk && (a.sending || a.receiving && (from != a.partner || a.next > 0)):
		a.ack(from, mav.MAV_MISSION_ERROR)
	case count > a.capacity:
		a.ack(from, mav.MAV_MISSION_NO_SPACE)
	case count == 0:
		a.mission = nil
		a.ack(from, mav.MAV_MISSION_ACCEPTED)
	case a.kind == pixhawk && a.receiving: // it keeps the first count
		a.requestItem()
	default:
		a.receiving, a.partner, a.next, a.count, a.staged, a.heardAt = true, from, 0, count, nil, a.uptime
		a.requestItem()
	}
}

func (a *autopilot) hearItem(from wire.Address, m *mav.MessageMissionItemInt) {
	if a.kind == pixhawk {
		a.heardAt = a.uptime
	}
	switch seq := int(m.Seq); {
	case a.kind == pixhawk && (from != a.partner || a.receiving && seq != a.next):
	case a.kind == pixhawk && !a.receiving && !a.sending && seq+1 == a.next:
		a.ack(from, mav.MAV_MISSION_ACCEPTED)
	case !a.receiving:
		a.ack(from, mav.MAV_MISSION_ERROR)
	case seq != a.next:
		a.ack(a.partner, mav.MAV_MISSION_INVALID_SEQUENCE)
	case a.refuse != nil && a.refuse(m) != mav.MAV_MISSION_ACCEPTED:
		a.receiving = false
		a.ack(from, a.refuse(m))
	default:
		a.staged, a.next, a.heardAt = append(a.staged, *m), seq+1, a.uptime
		if a.kind == ardupilot { // not atomic: new items, then the old
			a.mission = slices.Concat(a.staged, a.mission[min(a.next, len(a.mission)):])
		}
		if a.next < a.count {
			a.requestItem()
			return
		}
		a.mission, a.receiving = a.staged, false
		a.ack(from, mav.MAV_MISSION_ACCEPTED)
	}
}

func (a *autopilot) hearList(from wire.Address) {
	switch {
	case a.kind == ardupilot && a.receiving:
		a.ack(from, mav.MAV_MISSION_DENIED)
		return
	case a.kind == pixhawk && (a.receiving || a.sending && from != a.partner):
		return
	case a.kind == pixhawk:
		a.sending, a.partner, a.next, a.heardAt = true, from, 0, a.uptime
	}
	a.say(&mav.MessageMissionCount{
		TargetSystem: from.System, TargetComponent: from.Component, Count: uint16(len(a.mission)),
	})
}

func (a *autopilot) hearRequest(from wire.Address, seq int) {
	switch {
	case a.kind == ardupilot && a.receiving:
		a.ack(from, mav.MAV_MISSION_DENIED)
	case a.kind == pixhawk && (!a.sending || from != a.partner):
	case seq >= len(a.mission) || a.kind == pixhawk && seq != a.next && seq != a.next-1:
		a.sending = false
		a.ack(from, mav.MAV_MISSION_ERROR)
	default:
		a.next, a.heardAt = seq+1, a.uptime
		item := a.mission[seq]
		item.Seq, item.TargetSystem, item.TargetComponent = uint16(seq), from.System, from.Component
		a.say(&item)
	}
}
