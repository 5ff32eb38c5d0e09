package sim

import (
	"math"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"sprayd/sim/internal/wire"
)

const (
	copterAskAgain   = time.Second
	copterGiveUp     = 8 * time.Second
	copterFenceItems = 70
	copterFenceBytes = 560
	copterRallyItems = 10
)

func (a *arduPilot) receive(from wire.Address, m message.Message) {
	switch m := m.(type) {
	case *mav.MessageHeartbeat:
		if from.System == a.set.stationID {
			a.failsafe.stationHeard = a.now + 1
		}
	case *mav.MessageSetMode:
		ok := m.BaseMode&mav.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED != 0 && a.setMode(copterMode(m.CustomMode), commandFrom(from))
		a.acknowledge(from, mav.MAV_CMD(m.GetID()), resultOf(ok, mav.MAV_RESULT_FAILED))
	case *mav.MessageRequestDataStream:
		a.setGroupRate(m.ReqStreamId, float64(m.ReqMessageRate)*flag(m.StartStop != 0))
	case *mav.MessageMissionSetCurrent:
		if a.jump(int(m.Seq), commandFrom(from)) {
			a.reportItem(int(m.Seq))
		}
	case *mav.MessageMissionCount:
		a.beginUpload(from, m.MissionType, int(m.Count))
	case *item:
		if result, reply := a.takeItem(from, m); reply {
			a.sendMissionAck(from, m.MissionType, result, 0)
		}
	case *mav.MessageMissionRequestList:
		if a.listFree(from, m.MissionType) {
			a.sendMissionCount(from, m.MissionType, len(a.lists[m.MissionType]), 0)
		}
	case *mav.MessageMissionRequestInt:
		a.giveItem(from, m.MissionType, int(m.Seq), true)
	case *mav.MessageMissionRequest:
		a.giveItem(from, m.MissionType, int(m.Seq), false)
	case *mav.MessageMissionClearAll:
		a.clearList(from, m.MissionType)
	}
}

// listFree says whether a list may be read or cleared, and refuses the sender if not.
func (a *arduPilot) listFree(from wire.Address, list mav.MAV_MISSION_TYPE) bool {
	switch {
	case list > rallyList:
		a.sendMissionAck(from, list, mav.MAV_MISSION_UNSUPPORTED, 0)
	case a.upload.active && a.upload.list == list:
		a.sendMissionAck(from, list, mav.MAV_MISSION_DENIED, 0)
	default:
		return true
	}
	return false
}

func (a *arduPilot) clearList(from wire.Address, list mav.MAV_MISSION_TYPE) {
	switch {
	case !a.listFree(from, list):
	case list == missionList && a.armed && a.mission.state == mav.MISSION_STATE_ACTIVE:
		a.sendMissionAck(from, list, mav.MAV_MISSION_ERROR, 0)
	default:
		if list == missionList {
			a.mission = copterMission{}
		}
		a.beginUpload(from, list, 0)
	}
}

func (a *arduPilot) giveItem(to wire.Address, list mav.MAV_MISSION_TYPE, seq int, integer bool) {
	if !a.listFree(to, list) {
		return
	}
	items := a.lists[list]
	switch {
	case list == missionList && seq == 0: // home stands in for item 0
		lat, lon, alt := a.earth.toE7(a.home)
		a.sendItem(to, item{Command: mav.MAV_CMD_NAV_WAYPOINT, Autocontinue: 1, X: lat, Y: lon, Z: float32(alt/10) / 100}, integer)
	case seq >= len(items):
		a.sendMissionCount(to, list, len(items), 0)
		a.sendMissionAck(to, list, mav.MAV_MISSION_INVALID_SEQUENCE, 0)
	default:
		it := items[seq]
		it.Current = uint8(flag(list == missionList && seq == a.mission.nav))
		a.sendItem(to, it, integer)
	}
}

func (a *arduPilot) beginUpload(from wire.Address, list mav.MAV_MISSION_TYPE, count int) {
	switch {
	case list > rallyList:
		a.sendMissionAck(from, list, mav.MAV_MISSION_UNSUPPORTED, 0)
		return
	case a.upload.active && a.upload.partner != from:
		a.sendMissionAck(from, list, mav.MAV_MISSION_DENIED, 0)
		return
	case count > [...]int{a.cfg.MaxItems, copterFenceItems, copterRallyItems}[list]:
		a.upload.active = false
		a.sendMissionAck(from, list, mav.MAV_MISSION_NO_SPACE, 0)
		return
	}
	a.upload = transfer{active: true, list: list, partner: from, count: count, heard: a.now}
	if list == missionList && count < len(a.lists[list]) {
		a.lists[list] = a.lists[list][:count]
		a.missionEdited(from, a.mission.nav >= count)
	}
	if count == 0 {
		a.sendMissionAck(from, list, a.finishUpload(), 0)
	} else {
		a.askForItem()
	}
}

func (a *arduPilot) missionEdited(by wire.Address, beingFlown bool) {
	a.mission.changed = a.mission.changed || beingFlown
	a.missionWritten(by.System)
	a.params.put("MIS_TOTAL", float64(len(a.lists[missionList])))
}

// askForItem uses the old MISSION_REQUEST, although it wants MISSION_ITEM_INT back.
func (a *arduPilot) askForItem() {
	u := &a.upload
	u.asked = a.now
	a.send(&mav.MessageMissionRequest{TargetSystem: u.partner.System, TargetComponent: u.partner.Component, Seq: uint16(u.next), MissionType: u.list})
}

func (a *arduPilot) watchUpload() {
	switch u := &a.upload; {
	case !u.active:
	case a.now-u.heard > copterGiveUp:
		u.active = false
		a.sendMissionAck(u.partner, u.list, mav.MAV_MISSION_OPERATION_CANCELLED, 0)
	case a.now-u.asked > copterAskAgain+a.streams.slowdown:
		a.askForItem()
	}
}

// takeItem stores an item at once: an upload that stops half-way leaves new items followed by old ones.
func (a *arduPilot) takeItem(from wire.Address, sent *item) (result mav.MAV_MISSION_RESULT, reply bool) {
	u := &a.upload
	switch {
	case !u.active || u.list != sent.MissionType:
		return mav.MAV_MISSION_ERROR, true
	case int(sent.Seq) != u.next:
		return mav.MAV_MISSION_INVALID_SEQUENCE, true
	case from != u.partner:
		return mav.MAV_MISSION_DENIED, true
	}
	it, result := copterStores(*sent)
	if result != mav.MAV_MISSION_ACCEPTED {
		u.active = false
		return result, true
	}
	switch items := a.lists[missionList]; {
	case u.list != missionList:
		u.items = append(u.items, it)
	case u.next < len(items):
		differs := items[u.next] != it
		items[u.next] = it
		a.missionEdited(from, differs && u.next >= a.mission.nav && u.next <= a.nextNav(a.mission.nav+1) || differs && u.next == a.mission.nav)
	default:
		a.lists[missionList] = append(items, it)
		a.missionEdited(from, false)
	}
	if u.next, u.heard = u.next+1, a.now; u.next == u.count {
		return a.finishUpload(), true
	}
	a.askForItem()
	return result, false
}

func (a *arduPilot) finishUpload() mav.MAV_MISSION_RESULT {
	u := &a.upload
	switch u.active = false; u.list {
	case missionList:
		a.say(mav.MAV_SEVERITY_INFO, "Flight plan received")
	case fenceList:
		f, ok := newFence(&a.earth, u.items)
		if !ok || storedSize(f) > copterFenceBytes {
			a.say(mav.MAV_SEVERITY_WARNING, "Fence validation failed")
			return mav.MAV_MISSION_ERROR
		}
		a.fence, a.lists[fenceList] = f, u.items
		a.params.put("FENCE_TOTAL", float64(len(u.items)))
	default:
		a.lists[rallyList] = u.items
		a.params.put("RALLY_TOTAL", float64(len(u.items)))
	}
	a.noteUpload(u.partner, u.list)
	return mav.MAV_MISSION_ACCEPTED
}

// storedSize is the bytes that a fence takes, which run out just before the item limit does.
func storedSize(f fence) int {
	size := 5
	for _, z := range f {
		if size += 2 + 8*len(z.corners); z.radius > 0 {
			size += 3
		}
	}
	return size
}

// copterStores returns an item as ArduPilot keeps it, which is how it reads back.
func copterStores(sent item) (item, mav.MAV_MISSION_RESULT) {
	it := item{Seq: sent.Seq, Command: sent.Command, MissionType: sent.MissionType, Autocontinue: 1}
	p := [4]float32{sent.Param1, sent.Param2, sent.Param3, sent.Param4}
	hasPlace := fliesToPlace(&it) || it.Command == mav.MAV_CMD_NAV_TAKEOFF || it.Command == mav.MAV_CMD_NAV_LAND
	for i, value := range p {
		yawLeftOpen := i == 3 && hasPlace && it.Command != mav.MAV_CMD_NAV_LOITER_TIME && value != value
		if !finite(float64(value)) && !yawLeftOpen {
			return it, mav.MAV_MISSION_INVALID_PARAM1 + mav.MAV_MISSION_RESULT(i)
		}
	}
	switch {
	case sent.MissionType == fenceList && isFenceItem(&it) && onEarth(&sent):
		it.Param1, it.X, it.Y, it.Autocontinue = p[0], sent.X, sent.Y, 0
		return it, mav.MAV_MISSION_ACCEPTED
	case sent.MissionType == rallyList && it.Command == mav.MAV_CMD_NAV_RALLY_POINT:
		return storePlace(it, &sent)
	case sent.MissionType != missionList || copterItemName(it.Command) == "":
		return it, mav.MAV_MISSION_UNSUPPORTED
	}
	whole := func(v float32) float32 { return float32(math.Trunc(float64(v))) }
	switch it.Command {
	case mav.MAV_CMD_NAV_WAYPOINT, mav.MAV_CMD_NAV_LOITER_TIME, mav.MAV_CMD_NAV_TAKEOFF, cmdSprayer, mav.MAV_CMD_DO_FENCE_ENABLE:
		it.Param1 = max(0, whole(p[0]))
	case mav.MAV_CMD_NAV_LAND:
		it.Param1, it.Param2, it.Param4 = whole(p[0]), whole(p[1]), float32(1-2*flag(p[3] < 0))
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

func storePlace(it item, sent *item) (item, mav.MAV_MISSION_RESULT) {
	const highestM = 83000
	switch {
	case !onEarth(sent):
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
