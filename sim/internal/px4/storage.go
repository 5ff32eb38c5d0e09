package px4

import (
	"hash/crc32"
	"math"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/item"
	"sprayd/sim/internal/wire"
)

func checksum(items []item.Item) uint32 {
	var sum uint32
	var b wire.Packed
	for _, it := range items {
		b = b[:0].U8(uint8(it.Frame)).U16(uint16(it.Command)).I32(it.X).I32(it.Y)
		for _, f := range [...]float32{it.Param1, it.Param2, it.Param3, it.Param4, it.Z} {
			b = b.U32(math.Float32bits(f))
		}
		sum = crc32.Update(sum, crc32.IEEETable, b)
	}
	return sum
}

// asStored returns an item as PX4 keeps it, which is how it reads back.
func asStored(it item.Item) (item.Item, mav.MAV_MISSION_RESULT) {
	it.TargetSystem, it.TargetComponent, it.Current = 0, 0, 0
	switch it.Frame {
	case mav.MAV_FRAME_MISSION:
		switch it.Command {
		case mav.MAV_CMD_DO_SET_ACTUATOR, mav.MAV_CMD_DO_CHANGE_SPEED, mav.MAV_CMD_DO_LAND_START,
			mav.MAV_CMD_NAV_RETURN_TO_LAUNCH, mav.MAV_CMD_NAV_DELAY,
			mav.MAV_CMD_CONDITION_DELAY, mav.MAV_CMD_CONDITION_DISTANCE:
			if it.MissionType == item.MissionList {
				return it, mav.MAV_MISSION_ACCEPTED
			}
		}
		return it, mav.MAV_MISSION_UNSUPPORTED
	case mav.MAV_FRAME_GLOBAL, mav.MAV_FRAME_GLOBAL_INT:
		it.Frame = mav.MAV_FRAME_GLOBAL_INT
	case mav.MAV_FRAME_GLOBAL_RELATIVE_ALT, mav.MAV_FRAME_GLOBAL_RELATIVE_ALT_INT:
		it.Frame = mav.MAV_FRAME_GLOBAL_RELATIVE_ALT_INT
	default:
		return it, mav.MAV_MISSION_UNSUPPORTED_FRAME
	}
	switch {
	case !item.OnEarth(&it) || !wire.Finite(float64(it.Z)):
		return it, mav.MAV_MISSION_INVALID
	case it.MissionType == item.FenceList && item.IsFencePart(&it),
		it.MissionType == item.RallyList && it.Command == mav.MAV_CMD_NAV_RALLY_POINT:
		it.Param2, it.Param3, it.Param4 = 0, 0, 0
	case it.MissionType != item.MissionList:
		return it, mav.MAV_MISSION_UNSUPPORTED
	case it.Command == mav.MAV_CMD_CONDITION_GATE:
		it.Param1, it.Param2, it.Param3, it.Param4 = 0, 0, 0, 0
	case hasPosition(&it):
		if it.Command == mav.MAV_CMD_NAV_TAKEOFF || it.Command == mav.MAV_CMD_NAV_LAND {
			it.Param1, it.Param2 = 0, 0
		}
		it.Param3 = 0
		if it.Param4 < 0 || it.Param4 >= 360 {
			it.Param4 = float32(math.Mod(math.Mod(float64(it.Param4), 360)+360, 360))
		}
	default:
		return it, mav.MAV_MISSION_UNSUPPORTED
	}
	return it, mav.MAV_MISSION_ACCEPTED
}
