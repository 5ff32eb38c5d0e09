package autopilot

import (
	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"sprayd/sim/internal/item"
	"sprayd/sim/internal/wire"
)

// StationSystem is the system id of a ground station.
const StationSystem = 255

// Station is a ground station on another link, whose traffic is not seen on this one.
var Station = wire.Address{System: StationSystem, Component: uint8(mav.MAV_COMP_ID_MISSIONPLANNER)}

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
	case *mav.MessageFileTransferProtocol:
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
func (b *Base) handle(from wire.Address, m message.Message) {
	system, component := addressee(m)
	if !b.Powered || system != 0 && system != b.Config.System || component != 0 && component != componentID {
		return
	}
	if listensTo := b.quirks.ListensTo; listensTo != nil && !listensTo(from) {
		return
	}
	paramsUp := b.Uptime() >= b.quirks.ParamsUp
	switch m := m.(type) {
	case *mav.MessageCommandLong:
		b.runCommand(from, Command{m.Command, NoFrame, [8]float64{
			0, float64(m.Param1), float64(m.Param2), float64(m.Param3), float64(m.Param4),
			float64(m.Param5), float64(m.Param6), float64(m.Param7),
		}})
	case *mav.MessageCommandInt:
		b.runCommand(from, Command{m.Command, m.Frame, [8]float64{
			0, float64(m.Param1), float64(m.Param2), float64(m.Param3), float64(m.Param4),
			degrees(m.X), degrees(m.Y), float64(m.Z),
		}})
	case *mav.MessageParamRequestRead:
		if paramsUp {
			b.readParam(m)
		}
	case *mav.MessageParamRequestList:
		if paramsUp {
			b.listing = b.Params.Names()
		}
	case *mav.MessageParamSet:
		if paramsUp {
			b.setParam(from, m)
		}
	case *mav.MessageTimesync:
		if m.Tc1 == 0 {
			b.Send(&mav.MessageTimesync{Tc1: int64(b.Uptime()), Ts1: m.Ts1})
		}
	case *mav.MessageMissionItem:
		b.Firmware.Hear(from, item.FromFloat(m))
	default:
		b.Firmware.Hear(from, m)
	}
}
