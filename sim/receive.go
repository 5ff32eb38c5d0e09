package sim

import (
	"math"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"sprayd/sim/internal/wire"
)

// Commands of the ardupilotmega dialect.
const (
	cmdSprayer      mav.MAV_CMD = 216
	cmdBatteryReset mav.MAV_CMD = 42651
)

// forceMagic in the second parameter makes arming or disarming skip its checks.
const forceMagic = 21196

const noFrame mav.MAV_FRAME = math.MaxUint16

// command is a COMMAND_LONG or a COMMAND_INT.
type command struct {
	id    mav.MAV_CMD
	frame mav.MAV_FRAME // noFrame for a COMMAND_LONG
	p     [8]float64    // numbered from 1; 5 and 6 are degrees where they hold a place
}

func commandFrom(from wire.Address) Cause { return Cause{ByCommand, from.System} }

// station is a ground station on another link, whose traffic is not seen on this one.
var station = wire.Address{System: stationSystem, Component: uint8(mav.MAV_COMP_ID_MISSIONPLANNER)}

// addressee returns whom a message is for; zeros are everybody.
func addressee(m message.Message) (system, component uint8) {
	switch m := m.(type) {
	case *mav.MessageCommandLong:
		return m.TargetSystem, m.TargetComponent
	case *mav.MessageCommandInt:
		return m.TargetSystem, m.TargetComponent
	case *mav.MessageSetMode:
		return m.TargetSystem, 0
	case *mav.MessageRequestDataStream:
		return m.TargetSystem, m.TargetComponent
	case *mav.MessageParamRequestRead:
		return m.TargetSystem, m.TargetComponent
	case *mav.MessageParamRequestList:
		return m.TargetSystem, m.TargetComponent
	case *mav.MessageParamSet:
		return m.TargetSystem, m.TargetComponent
	case *mav.MessageMissionCount:
		return m.TargetSystem, m.TargetComponent
	case *mav.MessageMissionItem:
		return m.TargetSystem, m.TargetComponent
	case *mav.MessageMissionItemInt:
		return m.TargetSystem, m.TargetComponent
	case *mav.MessageMissionRequest:
		return m.TargetSystem, m.TargetComponent
	case *mav.MessageMissionRequestInt:
		return m.TargetSystem, m.TargetComponent
	case *mav.MessageMissionRequestList:
		return m.TargetSystem, m.TargetComponent
	case *mav.MessageMissionAck:
		return m.TargetSystem, m.TargetComponent
	case *mav.MessageMissionClearAll:
		return m.TargetSystem, m.TargetComponent
	case *mav.MessageMissionSetCurrent:
		return m.TargetSystem, m.TargetComponent
	}
	return 0, 0
}

// handle does what both firmwares do alike, and passes on the rest.
func (v *Vehicle) handle(from wire.Address, m message.Message) {
	system, component := addressee(m)
	if !v.powered || system != 0 && system != v.cfg.System || component != 0 && component != autopilotComponent {
		return
	}
	paramsUp := v.uptime() >= v.streams.paramsFrom
	switch m := m.(type) {
	case *mav.MessageCommandLong:
		v.obey(from, command{m.Command, noFrame, [8]float64{
			0, float64(m.Param1), float64(m.Param2), float64(m.Param3), float64(m.Param4), float64(m.Param5), float64(m.Param6), float64(m.Param7),
		}})
	case *mav.MessageCommandInt:
		v.obey(from, command{m.Command, m.Frame, [8]float64{
			0, float64(m.Param1), float64(m.Param2), float64(m.Param3), float64(m.Param4), degrees(m.X), degrees(m.Y), float64(m.Z),
		}})
	case *mav.MessageParamRequestRead:
		if paramsUp {
			v.readParam(m)
		}
	case *mav.MessageParamRequestList:
		if paramsUp {
			v.params.listing = v.params.all
		}
	case *mav.MessageParamSet:
		if paramsUp {
			v.setParam(from, m)
		}
	case *mav.MessageTimesync:
		if m.Tc1 == 0 {
			v.send(&mav.MessageTimesync{Tc1: int64(v.uptime()), Ts1: m.Ts1})
		}
	case *mav.MessageMissionItem:
		v.fw.receive(from, integerItem(m))
	default:
		v.fw.receive(from, m)
	}
}

func degrees(e7 int32) float64 {
	if e7 == math.MaxInt32 {
		return math.NaN()
	}
	return float64(e7) / 1e7
}

func (v *Vehicle) obey(from wire.Address, c command) {
	switch c.id {
	case mav.MAV_CMD_SET_MESSAGE_INTERVAL:
		v.acknowledge(from, c.id, v.setInterval(c.p[1], c.p[2]))
	case mav.MAV_CMD_REQUEST_MESSAGE:
		v.sendOnce(from, c.id, c.p[1])
	case mav.MAV_CMD_REQUEST_AUTOPILOT_CAPABILITIES:
		v.sendOnce(from, c.id, idVersion)
	case mav.MAV_CMD_GET_HOME_POSITION:
		v.sendOnce(from, c.id, idHome)
	default:
		v.acknowledge(from, c.id, v.fw.command(from, c))
	}
}

func (v *Vehicle) acknowledge(to wire.Address, id mav.MAV_CMD, result mav.MAV_RESULT) {
	v.send(&mav.MessageCommandAck{Command: id, Result: result, TargetSystem: to.System, TargetComponent: to.Component})
}

// resultOf is ACCEPTED, or else the refusal.
func resultOf(ok bool, refusal mav.MAV_RESULT) mav.MAV_RESULT {
	if ok {
		return mav.MAV_RESULT_ACCEPTED
	}
	return refusal
}

// seconds turns a number from the link into a duration, whatever it holds.
func seconds(s float64) time.Duration {
	if !(s > 0) {
		return 0
	}
	return time.Duration(min(s, 1e6) * float64(time.Second))
}

// number turns a parameter from the link into an index or id; what cannot be one becomes −1.
func number(p float64) int {
	if p >= 0 && p <= math.MaxInt32 {
		return int(p)
	}
	return -1
}
