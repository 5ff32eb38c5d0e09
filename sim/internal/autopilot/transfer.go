package autopilot

import (
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/item"
	"sprayd/sim/internal/truth"
	"sprayd/sim/internal/wire"
)

// Transfer is an upload or a download in progress.
type Transfer struct {
	Active       bool
	List         mav.MAV_MISSION_TYPE
	Partner      wire.Address
	Count, Next  int
	Items        []item.Item // for a list that is replaced only when complete
	Heard, Asked time.Duration
}

// SendMissionAck sends MISSION_ACK.
func (b *Base) SendMissionAck(to wire.Address, list mav.MAV_MISSION_TYPE, result mav.MAV_MISSION_RESULT, id uint32) {
	b.Send(&mav.MessageMissionAck{
		TargetSystem: to.System, TargetComponent: to.Component, Type: result, MissionType: list, OpaqueId: id,
	})
}

// SendMissionCount sends MISSION_COUNT.
func (b *Base) SendMissionCount(to wire.Address, list mav.MAV_MISSION_TYPE, count int, id uint32) {
	b.Send(&mav.MessageMissionCount{
		TargetSystem: to.System, TargetComponent: to.Component, Count: uint16(count), MissionType: list, OpaqueId: id,
	})
}

// SendItem answers a request, in the old floating-point form if it was asked for that way.
func (b *Base) SendItem(to wire.Address, it item.Item, integer bool) {
	it.TargetSystem, it.TargetComponent = to.System, to.Component
	if integer {
		b.Send(&it)
		return
	}
	scale := item.CoordinateScale(it.Frame)
	b.Send(&mav.MessageMissionItem{
		TargetSystem: to.System, TargetComponent: to.Component, Seq: it.Seq, Frame: it.Frame, Command: it.Command,
		Current: it.Current, Autocontinue: it.Autocontinue,
		Param1: it.Param1, Param2: it.Param2, Param3: it.Param3, Param4: it.Param4,
		X: float32(float64(it.X) / scale), Y: float32(float64(it.Y) / scale), Z: it.Z, MissionType: it.MissionType,
	})
}

// listNames names the lists in events.
var listNames = [3]string{"mission", "fence", "rally"}

// NoteUpload records that a list was uploaded.
func (b *Base) NoteUpload(from wire.Address, list mav.MAV_MISSION_TYPE) {
	b.Note(truth.Event{Kind: truth.EventUpload, Cause: CommandFrom(from), Detail: listNames[list]})
}

// ShiftWaypoints moves a mission's waypoints north, leaving its length and all else as they were.
func (b *Base) ShiftWaypoints(items []item.Item, metres float64) {
	for i := range items {
		if c := items[i].Command; c == mav.MAV_CMD_NAV_WAYPOINT || c == mav.MAV_CMD_CONDITION_GATE {
			items[i].X += wire.Round(metres / b.Earth.PerLat * 1e7)
		}
	}
	b.NoteMissionWritten(StationSystem)
	b.NoteUpload(Station, item.MissionList)
}
