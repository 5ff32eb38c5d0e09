package ardupilot

import (
	"math"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/item"
	"sprayd/sim/internal/wire"
)

// itemName is how ArduCopter announces an item; it is empty for one that is not supported.
func itemName(id mav.MAV_CMD) string {
	switch id {
	case mav.MAV_CMD_NAV_WAYPOINT:
		return "WP"
	case mav.MAV_CMD_NAV_TAKEOFF:
		return "Takeoff"
	case mav.MAV_CMD_NAV_LAND:
		return "Land"
	case mav.MAV_CMD_NAV_RETURN_TO_LAUNCH:
		return "RTL"
	case mav.MAV_CMD_NAV_LOITER_TIME:
		return "LoitTime"
	case mav.MAV_CMD_NAV_LOITER_UNLIM:
		return "LoitUnlim"
	case mav.MAV_CMD_NAV_DELAY:
		return "Delay"
	case mav.MAV_CMD_CONDITION_DELAY:
		return "CondDelay"
	case mav.MAV_CMD_CONDITION_DISTANCE:
		return "CondDist"
	case mav.MAV_CMD_CONDITION_YAW:
		return "CondYaw"
	case mav.MAV_CMD_DO_CHANGE_SPEED:
		return "ChangeSpeed"
	case mav.MAV_CMD_DO_SET_SERVO:
		return "SetServo"
	case mav.MAV_CMD_DO_SET_RELAY:
		return "SetRelay"
	case mav.MAV_CMD_DO_LAND_START:
		return "LandStart"
	case mav.MAV_CMD_DO_FENCE_ENABLE:
		return "FenceEnable"
	case cmdSprayer:
		return "Sprayer"
	}
	return ""
}

// storedSize is the bytes that a fence takes, which run out just before the item limit does.
func storedSize(f item.Fence) int {
	size := 5
	for _, z := range f {
		size += 2 + 8*len(z.Corners)
		if z.Radius > 0 {
			size += 3
		}
	}
	return size
}

// asStored returns an item as ArduPilot keeps it, which is how it reads back.
func asStored(sent item.Item) (item.Item, mav.MAV_MISSION_RESULT) {
	it := item.Item{Seq: sent.Seq, Command: sent.Command, MissionType: sent.MissionType, Autocontinue: 1}
	p := [4]float32{sent.Param1, sent.Param2, sent.Param3, sent.Param4}
	hasPlace := item.FliesToPlace(&it) || it.Command == mav.MAV_CMD_NAV_TAKEOFF || it.Command == mav.MAV_CMD_NAV_LAND
	for i, value := range p {
		yawLeftOpen := i == 3 && hasPlace && it.Command != mav.MAV_CMD_NAV_LOITER_TIME && value != value
		if !wire.Finite(float64(value)) && !yawLeftOpen {
			return it, mav.MAV_MISSION_INVALID_PARAM1 + mav.MAV_MISSION_RESULT(i)
		}
	}
	switch {
	case sent.MissionType == item.FenceList && item.IsFencePart(&it) && item.OnEarth(&sent):
		it.Param1, it.X, it.Y, it.Autocontinue = p[0], sent.X, sent.Y, 0
		return it, mav.MAV_MISSION_ACCEPTED
	case sent.MissionType == item.RallyList && it.Command == mav.MAV_CMD_NAV_RALLY_POINT:
		return storePlace(it, &sent)
	case sent.MissionType != item.MissionList || itemName(it.Command) == "":
		return it, mav.MAV_MISSION_UNSUPPORTED
	}
	whole := func(v float32) float32 { return float32(math.Trunc(float64(v))) }
	switch it.Command {
	case mav.MAV_CMD_NAV_WAYPOINT, mav.MAV_CMD_NAV_LOITER_TIME, mav.MAV_CMD_NAV_TAKEOFF, cmdSprayer,
		mav.MAV_CMD_DO_FENCE_ENABLE:
		it.Param1 = max(0, whole(p[0]))
	case mav.MAV_CMD_NAV_LAND:
		it.Param1, it.Param2, it.Param4 = whole(p[0]), whole(p[1]), float32(1-2*wire.Flag(p[3] < 0))
	case mav.MAV_CMD_DO_SET_SERVO, mav.MAV_CMD_DO_SET_RELAY:
		it.Param1, it.Param2 = whole(p[0]), whole(p[1])
	case mav.MAV_CMD_DO_CHANGE_SPEED:
		it.Param1, it.Param2, it.Param3 = whole(p[0]), p[1], p[2]
	case mav.MAV_CMD_CONDITION_YAW:
		it.Param1, it.Param2, it.Param3, it.Param4 = p[0], p[1], whole(p[2]), whole(p[3])
	case mav.MAV_CMD_NAV_DELAY:
		it.Param1, it.Param2, it.Param3, it.Param4 = p[0], whole(p[1]), whole(p[2]), whole(p[3])
	case mav.MAV_CMD_CONDITION_DELAY, mav.MAV_CMD_CONDITION_DISTANCE:
		it.Param1 = p[0]
	}
	if hasPlace || it.Command == mav.MAV_CMD_DO_LAND_START {
		return storePlace(it, &sent)
	}
	return it, mav.MAV_MISSION_ACCEPTED
}

func storePlace(it item.Item, sent *item.Item) (item.Item, mav.MAV_MISSION_RESULT) {
	const highestM = 83000
	switch {
	case !item.OnEarth(sent):
		return it, mav.MAV_MISSION_INVALID_PARAM5_X
	case !(math.Abs(float64(sent.Z)) < highestM):
		return it, mav.MAV_MISSION_INVALID_PARAM7
	}
	it.X, it.Y, it.Z = sent.X, sent.Y, float32(int32(sent.Z*100))*0.01
	switch sent.Frame {
	case mav.MAV_FRAME_GLOBAL, mav.MAV_FRAME_GLOBAL_INT, mav.MAV_FRAME_MISSION:
	case mav.MAV_FRAME_GLOBAL_RELATIVE_ALT, mav.MAV_FRAME_GLOBAL_RELATIVE_ALT_INT:
		it.Frame = mav.MAV_FRAME_GLOBAL_RELATIVE_ALT
	case mav.MAV_FRAME_GLOBAL_TERRAIN_ALT, mav.MAV_FRAME_GLOBAL_TERRAIN_ALT_INT:
		it.Frame = mav.MAV_FRAME_GLOBAL_TERRAIN_ALT
	default:
		return it, mav.MAV_MISSION_UNSUPPORTED_FRAME
	}
	return it, mav.MAV_MISSION_ACCEPTED
}
