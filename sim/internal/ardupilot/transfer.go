package ardupilot

import (
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"sprayd/sim/internal/autopilot"
	"sprayd/sim/internal/item"
	"sprayd/sim/internal/wire"
)

// The timing and the room for a fence were measured on SITL. The room for rally points was chosen.
const (
	askAgainAfter = time.Second
	giveUpAfter   = 8 * time.Second
	maxFenceItems = 70
	maxFenceBytes = 560
	maxRallyItems = 10
)

func (a *arduPilot) Hear(from wire.Address, m message.Message) {
	switch m := m.(type) {
	case *mav.MessageHeartbeat:
		if from.System == a.settings.stationID {
			a.failsafe.stationHeard = a.Now + 1
		}
	case *mav.MessageSetMode:
		ok := m.BaseMode&mav.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED != 0 &&
			a.setMode(flightMode(m.CustomMode), autopilot.CommandFrom(from))
		a.Acknowledge(from, mav.MAV_CMD(m.GetID()), autopilot.ResultOf(ok, mav.MAV_RESULT_FAILED))
	case *mav.MessageRequestDataStream:
		a.Streams.SetGroupRate(m.ReqStreamId, float64(m.ReqMessageRate)*wire.Flag(m.StartStop != 0), a.Now)
	case *mav.MessageFileTransferProtocol:
		a.serveFile(from, m)
	case *mav.MessageTerrainCheck:
		a.reportTerrain(m.Lat, m.Lon)
	case *mav.MessageMissionSetCurrent:
		if a.jump(int(m.Seq), autopilot.CommandFrom(from)) {
			a.reportItem(int(m.Seq))
		}
	case *mav.MessageMissionCount:
		a.beginUpload(from, m.MissionType, int(m.Count))
	case *item.Item:
		if result, reply := a.takeItem(from, m); reply {
			a.SendMissionAck(from, m.MissionType, result, 0)
		}
	case *mav.MessageMissionRequestList:
		if a.listFree(from, m.MissionType) {
			a.SendMissionCount(from, m.MissionType, len(a.lists[m.MissionType]), 0)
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
	case list > item.RallyList:
		a.SendMissionAck(from, list, mav.MAV_MISSION_UNSUPPORTED, 0)
	case a.upload.Active && a.upload.List == list:
		a.SendMissionAck(from, list, mav.MAV_MISSION_DENIED, 0)
	default:
		return true
	}
	return false
}

func (a *arduPilot) clearList(from wire.Address, list mav.MAV_MISSION_TYPE) {
	switch {
	case !a.listFree(from, list):
	case list == item.MissionList && a.Armed && a.mission.state == mav.MISSION_STATE_ACTIVE:
		a.SendMissionAck(from, list, mav.MAV_MISSION_ERROR, 0)
	default:
		if list == item.MissionList {
			a.mission = missionState{}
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
	case list == item.MissionList && seq == 0: // home stands in for item 0
		lat, lon, alt := a.Earth.ToE7(a.Home)
		a.SendItem(to, item.Item{
			Command: mav.MAV_CMD_NAV_WAYPOINT, Autocontinue: 1, X: lat, Y: lon, Z: float32(alt/10) / 100,
		}, integer)
	case seq >= len(items):
		a.SendMissionCount(to, list, len(items), 0)
		a.SendMissionAck(to, list, mav.MAV_MISSION_INVALID_SEQUENCE, 0)
	default:
		it := items[seq]
		it.Current = uint8(wire.Flag(list == item.MissionList && seq == a.mission.nav))
		a.SendItem(to, it, integer)
	}
}

func (a *arduPilot) beginUpload(from wire.Address, list mav.MAV_MISSION_TYPE, count int) {
	switch {
	case list > item.RallyList:
		a.SendMissionAck(from, list, mav.MAV_MISSION_UNSUPPORTED, 0)
		return
	case a.upload.Active && a.upload.Partner != from:
		a.SendMissionAck(from, list, mav.MAV_MISSION_DENIED, 0)
		return
	case count > [...]int{a.Config.MaxItems, maxFenceItems, maxRallyItems}[list]:
		a.upload.Active = false
		a.SendMissionAck(from, list, mav.MAV_MISSION_NO_SPACE, 0)
		return
	}
	a.upload = autopilot.Transfer{Active: true, List: list, Partner: from, Count: count, Heard: a.Now}
	if list == item.MissionList && count < len(a.lists[list]) {
		a.lists[list] = a.lists[list][:count]
		a.missionEdited(from, a.mission.nav >= count)
	}
	if count == 0 {
		a.SendMissionAck(from, list, a.finishUpload(), 0)
	} else {
		a.askForItem()
	}
}

func (a *arduPilot) missionEdited(by wire.Address, beingFlown bool) {
	a.mission.changed = a.mission.changed || beingFlown
	a.NoteMissionWritten(by.System)
	a.Params.Put("MIS_TOTAL", float64(len(a.lists[item.MissionList])))
}

// askForItem uses the old MISSION_REQUEST, although it wants MISSION_ITEM_INT back.
func (a *arduPilot) askForItem() {
	u := &a.upload
	u.Asked = a.Now
	a.Send(&mav.MessageMissionRequest{
		TargetSystem: u.Partner.System, TargetComponent: u.Partner.Component, Seq: uint16(u.Next), MissionType: u.List,
	})
}

func (a *arduPilot) watchUpload() {
	switch u := &a.upload; {
	case !u.Active:
	case a.Now-u.Heard > giveUpAfter:
		u.Active = false
		a.SendMissionAck(u.Partner, u.List, mav.MAV_MISSION_OPERATION_CANCELLED, 0)
	case a.Now-u.Asked > askAgainAfter+a.Streams.Slowdown:
		a.askForItem()
	}
}

// takeItem stores an item at once: an upload that stops half-way leaves new items followed by old ones.
func (a *arduPilot) takeItem(from wire.Address, sent *item.Item) (result mav.MAV_MISSION_RESULT, reply bool) {
	u := &a.upload
	switch {
	case isGuidedItem(sent): // it is answered like a whole mission; flying to it is not simulated
		return mav.MAV_MISSION_ACCEPTED, true
	case !u.Active || u.List != sent.MissionType:
		return mav.MAV_MISSION_ERROR, true
	case int(sent.Seq) != u.Next:
		return mav.MAV_MISSION_INVALID_SEQUENCE, true
	case from != u.Partner:
		return mav.MAV_MISSION_DENIED, true
	}
	it, result := asStored(*sent)
	if result != mav.MAV_MISSION_ACCEPTED {
		u.Active = false
		return result, true
	}
	switch items := a.lists[item.MissionList]; {
	case u.List != item.MissionList:
		u.Items = append(u.Items, it)
	case u.Next < len(items):
		differs := items[u.Next] != it
		items[u.Next] = it
		nav := a.mission.nav
		a.missionEdited(from, differs && (u.Next == nav || u.Next >= nav && u.Next <= a.nextNav(nav+1)))
	default:
		a.lists[item.MissionList] = append(items, it)
		a.missionEdited(from, false)
	}
	u.Next, u.Heard = u.Next+1, a.Now
	if u.Next == u.Count {
		return a.finishUpload(), true
	}
	a.askForItem()
	return result, false
}

func (a *arduPilot) finishUpload() mav.MAV_MISSION_RESULT {
	u := &a.upload
	u.Active = false
	switch u.List {
	case item.MissionList:
		a.Say(mav.MAV_SEVERITY_INFO, "Flight plan received")
	case item.FenceList:
		f, ok := item.NewFence(&a.Earth, u.Items)
		if !ok || storedSize(f) > maxFenceBytes {
			a.Say(mav.MAV_SEVERITY_WARNING, "Fence validation failed")
			return mav.MAV_MISSION_ERROR
		}
		a.fence, a.lists[item.FenceList] = f, u.Items
		a.Params.Put("FENCE_TOTAL", float64(len(u.Items)))
	default:
		a.lists[item.RallyList] = u.Items
		a.Params.Put("RALLY_TOTAL", float64(len(u.Items)))
	}
	a.NoteUpload(u.Partner, u.List)
	return mav.MAV_MISSION_ACCEPTED
}
