package item

import (
	"math"
	"slices"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/wire"
)

// Item is a stored item of a mission, a fence or a list of rally points.
type Item = mav.MessageMissionItemInt

// Lists holds the mission, the fence and the rally points, by MAV_MISSION_TYPE. They survive a reboot.
type Lists [3][]Item

// The lists.
const (
	MissionList = mav.MAV_MISSION_TYPE_MISSION
	FenceList   = mav.MAV_MISSION_TYPE_FENCE
	RallyList   = mav.MAV_MISSION_TYPE_RALLY
)

// FromFloat converts an item in the old floating-point form.
func FromFloat(m *mav.MessageMissionItem) *Item {
	scale := CoordinateScale(m.Frame)
	return &Item{
		Seq: m.Seq, Frame: m.Frame, Command: m.Command, Current: m.Current, Autocontinue: m.Autocontinue,
		Param1: m.Param1, Param2: m.Param2, Param3: m.Param3, Param4: m.Param4,
		X: wire.Round(float64(m.X) * scale), Y: wire.Round(float64(m.Y) * scale), Z: m.Z, MissionType: m.MissionType,
	}
}

// CoordinateScale is what the integer form multiplies X and Y by.
func CoordinateScale(frame mav.MAV_FRAME) float64 {
	if frame == mav.MAV_FRAME_MISSION {
		return 1
	}
	return 1e7
}

// OnEarth says whether an item's coordinates are possible.
func OnEarth(it *Item) bool {
	return math.Abs(float64(it.X)) <= 90e7 && math.Abs(float64(it.Y)) <= 180e7
}

// JumpTarget finds the item some waypoints on from the current one, or the mission's landing when that is 0 or too
// many.
// It returns −1 when the mission has no landing.
func JumpTarget(items []Item, current, waypoints int) int {
	for i := current + 1; waypoints > 0 && i < len(items); i++ {
		if items[i].Command == mav.MAV_CMD_NAV_WAYPOINT {
			waypoints--
			if waypoints == 0 {
				return i
			}
		}
	}
	start := slices.IndexFunc(items, func(it Item) bool { return it.Command == mav.MAV_CMD_DO_LAND_START })
	if start >= 0 {
		return start
	}
	return slices.IndexFunc(items, func(it Item) bool {
		return it.Command == mav.MAV_CMD_NAV_RETURN_TO_LAUNCH || it.Command == mav.MAV_CMD_NAV_LAND
	})
}

// FliesToPlace says whether an item is a waypoint or a loiter.
func FliesToPlace(it *Item) bool {
	return it.Command == mav.MAV_CMD_NAV_WAYPOINT || it.Command == mav.MAV_CMD_NAV_LOITER_TIME ||
		it.Command == mav.MAV_CMD_NAV_LOITER_UNLIM
}
