package sim

import (
	"math"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/motion"
	"sprayd/sim/internal/wire"
)

// item is a stored item of a mission, a fence or a list of rally points.
type item = mav.MessageMissionItemInt

// lists holds the mission, the fence and the rally points, by MAV_MISSION_TYPE. They survive a reboot.
type lists [3][]item

const (
	missionList = mav.MAV_MISSION_TYPE_MISSION
	fenceList   = mav.MAV_MISSION_TYPE_FENCE
	rallyList   = mav.MAV_MISSION_TYPE_RALLY
)

var listNames = [3]string{"mission", "fence", "rally"}

// transfer is an upload or a download in progress.
type transfer struct {
	active       bool
	list         mav.MAV_MISSION_TYPE
	partner      wire.Address
	count, next  int
	items        []item // for a list that is replaced only when complete
	heard, asked time.Duration
}

func (v *Vehicle) sendMissionAck(to wire.Address, list mav.MAV_MISSION_TYPE, result mav.MAV_MISSION_RESULT, id uint32) {
	v.send(&mav.MessageMissionAck{TargetSystem: to.System, TargetComponent: to.Component, Type: result, MissionType: list, OpaqueId: id})
}

func (v *Vehicle) sendMissionCount(to wire.Address, list mav.MAV_MISSION_TYPE, count int, id uint32) {
	v.send(&mav.MessageMissionCount{TargetSystem: to.System, TargetComponent: to.Component, Count: uint16(count), MissionType: list, OpaqueId: id})
}

// sendItem answers a request, in the old floating-point form if it was asked for that way.
func (v *Vehicle) sendItem(to wire.Address, it item, integer bool) {
	it.TargetSystem, it.TargetComponent = to.System, to.Component
	if integer {
		v.send(&it)
		return
	}
	scale := coordinateScale(it.Frame)
	v.send(&mav.MessageMissionItem{
		TargetSystem: to.System, TargetComponent: to.Component, Seq: it.Seq, Frame: it.Frame, Command: it.Command, Current: it.Current,
		Autocontinue: it.Autocontinue, Param1: it.Param1, Param2: it.Param2, Param3: it.Param3, Param4: it.Param4,
		X: float32(float64(it.X) / scale), Y: float32(float64(it.Y) / scale), Z: it.Z, MissionType: it.MissionType,
	})
}

func integerItem(m *mav.MessageMissionItem) *item {
	scale := coordinateScale(m.Frame)
	return &item{
		Seq: m.Seq, Frame: m.Frame, Command: m.Command, Current: m.Current, Autocontinue: m.Autocontinue,
		Param1: m.Param1, Param2: m.Param2, Param3: m.Param3, Param4: m.Param4,
		X: rounded(float64(m.X) * scale), Y: rounded(float64(m.Y) * scale), Z: m.Z, MissionType: m.MissionType,
	}
}

func coordinateScale(frame mav.MAV_FRAME) float64 {
	if frame == mav.MAV_FRAME_MISSION {
		return 1
	}
	return 1e7
}

func onEarth(it *item) bool {
	return math.Abs(float64(it.X)) <= 90e7 && math.Abs(float64(it.Y)) <= 180e7
}

func (v *Vehicle) noteUpload(from wire.Address, list mav.MAV_MISSION_TYPE) {
	v.note(Event{Kind: EventUpload, Cause: commandFrom(from), Detail: listNames[list]})
}

// shiftWaypoints moves a mission's waypoints north, leaving its length and all else as they were.
func (v *Vehicle) shiftWaypoints(items []item, metres float64) {
	for i := range items {
		if c := items[i].Command; c == mav.MAV_CMD_NAV_WAYPOINT || c == mav.MAV_CMD_CONDITION_GATE {
			items[i].X += rounded(metres / v.earth.perLat * 1e7)
		}
	}
	v.missionWritten(stationSystem)
	v.noteUpload(station, missionList)
}

// jumpTarget finds the item some waypoints on from the current one, or the mission's landing when that is 0 or too many.
// It returns −1 when the mission has no landing.
func jumpTarget(items []item, current, waypoints int) int {
	for i := current + 1; waypoints > 0 && i < len(items); i++ {
		if items[i].Command == mav.MAV_CMD_NAV_WAYPOINT {
			if waypoints--; waypoints == 0 {
				return i
			}
		}
	}
	for i := range items {
		if c := items[i].Command; c == mav.MAV_CMD_DO_LAND_START || c == mav.MAV_CMD_NAV_RETURN_TO_LAUNCH || c == mav.MAV_CMD_NAV_LAND {
			return i
		}
	}
	return -1
}

// returnPoint is home, or a rally point that is nearer.
func (v *Vehicle) returnPoint(rally []item) (at motion.Vec, point *item) {
	at = v.home
	for i := range rally {
		if p := v.earth.fromE7(rally[i].X, rally[i].Y); p.Sub(v.body.Pos).Flat().Len() < at.Sub(v.body.Pos).Flat().Len() {
			at, point = p, &rally[i]
		}
	}
	return at, point
}

// zone is a polygon or a circle of a fence.
type zone struct {
	keepIn  bool
	corners []motion.Vec // a circle has one
	radius  float64
}

type fence []zone

// newFence reads a fence's items, and says whether they are well formed.
func newFence(e *earth, items []item) (fence, bool) {
	var f fence
	for len(items) > 0 {
		first, n := items[0], 1
		z := zone{keepIn: first.Command == mav.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION || first.Command == mav.MAV_CMD_NAV_FENCE_CIRCLE_INCLUSION}
		switch first.Command {
		case mav.MAV_CMD_NAV_FENCE_RETURN_POINT:
			items = items[1:]
			continue
		case mav.MAV_CMD_NAV_FENCE_CIRCLE_INCLUSION, mav.MAV_CMD_NAV_FENCE_CIRCLE_EXCLUSION:
			if z.radius = float64(first.Param1); !(z.radius > 0) {
				return nil, false
			}
		default:
			if n = number(float64(first.Param1)); n < 3 || n > len(items) {
				return nil, false
			}
		}
		for _, it := range items[:n] {
			if it.Command != first.Command || it.Param1 != first.Param1 {
				return nil, false
			}
			z.corners = append(z.corners, e.fromE7(it.X, it.Y))
		}
		f, items = append(f, z), items[n:]
	}
	return f, true
}

func isFenceItem(it *item) bool {
	return it.Command >= mav.MAV_CMD_NAV_FENCE_RETURN_POINT && it.Command <= mav.MAV_CMD_NAV_FENCE_CIRCLE_EXCLUSION
}

func (f fence) allows(p motion.Vec) bool {
	for i := range f {
		if f[i].contains(p) != f[i].keepIn {
			return false
		}
	}
	return true
}

func (z *zone) contains(p motion.Vec) bool {
	if z.radius > 0 {
		return p.Sub(z.corners[0]).Flat().Len() <= z.radius
	}
	inside, a := false, z.corners[len(z.corners)-1]
	for _, b := range z.corners {
		if (a.Y > p.Y) != (b.Y > p.Y) && p.X < a.X+(b.X-a.X)*(p.Y-a.Y)/(b.Y-a.Y) {
			inside = !inside
		}
		a = b
	}
	return inside
}
