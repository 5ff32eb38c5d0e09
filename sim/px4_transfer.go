package sim

import (
	"hash/crc32"
	"math"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"sprayd/sim/internal/wire"
)

const (
	px4AskAgain   = 250 * time.Millisecond
	px4GiveUp     = 5 * time.Second
	px4FenceItems = 64
	px4RallyItems = 32
)

// px4Transfer is the one transfer that PX4 has at a time. It keeps state for downloads too, and wants them in order.
type px4Transfer struct {
	transfer
	sending bool // the active transfer is a download
	current int  // the uploaded item marked as current; −1 for none
}

func (p *px4) receive(from wire.Address, m message.Message) {
	t := &p.link
	switch m := m.(type) {
	case *mav.MessageHeartbeat:
		if m.Type == mav.MAV_TYPE_GCS {
			p.failsafe.stationHeard = p.now + 1
		}
	case *mav.MessageSetMode:
		if mode := px4Mode(m.CustomMode); mode.name() != "" {
			p.choose(mode, commandFrom(from))
		}
	case *mav.MessageMissionSetCurrent:
		switch {
		case t.active:
			p.say(mav.MAV_SEVERITY_CRITICAL, "WPM: IGN WP CURR CMD: Busy")
		case int(m.Seq) >= len(p.lists[missionList]):
			p.say(mav.MAV_SEVERITY_CRITICAL, "WPM: WP CURR CMD: Not in list")
		default:
			p.jump(int(m.Seq), commandFrom(from))
		}
	case *mav.MessageMissionCount:
		p.beginUpload(from, m.MissionType, int(m.Count))
	case *mav.MessageMissionClearAll:
		p.beginUpload(from, m.MissionType, 0)
	case *item:
		p.takeItem(from, m)
	case *mav.MessageMissionRequestList:
		p.beginDownload(from, m.MissionType)
	case *mav.MessageMissionRequestInt:
		p.giveItem(from, m.MissionType, int(m.Seq), true)
	case *mav.MessageMissionRequest:
		p.giveItem(from, m.MissionType, int(m.Seq), false)
	case *mav.MessageMissionAck:
		if from == t.partner && (t.sending && m.MissionType == t.list || !t.sending && m.Type == mav.MAV_MISSION_OPERATION_CANCELLED) {
			t.active = false
		}
	}
}

func (p *px4) reject(to wire.Address, list mav.MAV_MISSION_TYPE, text string) {
	p.say(mav.MAV_SEVERITY_CRITICAL, text)
	p.sendMissionAck(to, list, mav.MAV_MISSION_ERROR, 0)
}

func (p *px4) beginDownload(from wire.Address, list mav.MAV_MISSION_TYPE) {
	t := &p.link
	switch busy := t.active && t.next != len(p.lists[t.list]); {
	case list > rallyList:
		p.sendMissionAck(from, list, mav.MAV_MISSION_UNSUPPORTED, 0)
	case busy && (!t.sending || t.list != list || t.partner != from):
		p.say(mav.MAV_SEVERITY_INFO, "Mission download request ignored, already active")
	default:
		*t = px4Transfer{transfer: transfer{active: true, list: list, partner: from, count: len(p.lists[list]), heard: p.now}, sending: true}
		p.sendMissionCount(from, list, t.count, p.ids[list])
	}
}

// giveItem serves the next item, or the last one again. Any other request ends the download.
func (p *px4) giveItem(to wire.Address, list mav.MAV_MISSION_TYPE, seq int, integer bool) {
	switch t := &p.link; {
	case to != t.partner:
		p.say(mav.MAV_SEVERITY_CRITICAL, "WPM: REJ. CMD: partner id mismatch")
	case !t.active || list != t.list:
	case !t.sending:
		p.say(mav.MAV_SEVERITY_CRITICAL, "WPM: REJ. CMD: Busy")
	case seq != t.next && seq != t.next-1 || seq >= len(p.lists[list]):
		t.active = false
		p.reject(to, list, "WPM: REJ. CMD: Req. WP was unexpected")
	default:
		t.next, t.heard = seq+1, p.now
		it := p.lists[list][seq]
		it.Current = uint8(flag(list == missionList && seq == p.current))
		p.sendItem(to, it, integer)
	}
}

func (p *px4) beginUpload(from wire.Address, list mav.MAV_MISSION_TYPE, count int) {
	switch t := &p.link; {
	case t.active && !t.sending && t.partner == from && t.next == 0:
		t.heard = p.now
		p.askForItem()
	case t.active:
		if !t.sending {
			t.heard = p.now // so a sender that keeps starting over keeps the old upload alive
		}
		p.reject(from, t.list, "WPM: REJ. CMD: Busy")
	case list > rallyList:
		p.sendMissionAck(from, list, mav.MAV_MISSION_INVALID, 0)
	case count > [...]int{p.cfg.MaxItems, px4FenceItems, px4RallyItems}[list]:
		p.sendMissionAck(from, list, mav.MAV_MISSION_NO_SPACE, 0)
	default:
		*t = px4Transfer{transfer: transfer{active: true, list: list, partner: from, count: count, heard: p.now}, current: -1}
		if count == 0 {
			p.finishUpload()
		} else {
			p.askForItem()
		}
	}
}

func (p *px4) askForItem() {
	t := &p.link
	t.asked = p.now
	p.send(&mav.MessageMissionRequestInt{TargetSystem: t.partner.System, TargetComponent: t.partner.Component, Seq: uint16(t.next), MissionType: t.list})
}

// watchTransfer gives up without a word to the partner.
func (p *px4) watchTransfer() {
	switch t := &p.link; {
	case !t.active:
	case p.now-t.heard > px4GiveUp:
		t.active = false
		p.say(mav.MAV_SEVERITY_CRITICAL, "Mission sync timeout")
	case !t.sending && p.now-t.asked >= px4AskAgain:
		p.askForItem()
	}
}

func (p *px4) takeItem(from wire.Address, sent *item) {
	t := &p.link
	switch {
	case from != t.partner:
		p.say(mav.MAV_SEVERITY_CRITICAL, "REJ. MIS ITEM: partner id mismatch")
		return
	case sent.MissionType != t.list || t.active && t.sending:
		p.reject(from, t.list, "IGN MISSION_ITEM: Busy")
		return
	case !t.active && int(sent.Seq)+1 == t.next:
		// It takes this for a lost acknowledgement, even when it had given the upload up.
		p.sendMissionAck(from, t.list, mav.MAV_MISSION_ACCEPTED, checksum(t.items))
		return
	case !t.active:
		p.reject(from, t.list, "IGN MISSION_ITEM: No transfer")
		return
	}
	if t.heard = p.now; int(sent.Seq) != t.next {
		return
	}
	it, result := px4Stores(*sent)
	if result != mav.MAV_MISSION_ACCEPTED {
		t.active = false
		p.say(mav.MAV_SEVERITY_CRITICAL, "IGN MISSION_ITEM: Invalid item")
		p.sendMissionAck(from, t.list, result, 0)
		return
	}
	if sent.Current != 0 {
		t.current = t.next
	}
	if t.items, t.next = append(t.items, it), t.next+1; t.next == t.count {
		p.finishUpload()
	} else {
		p.askForItem()
	}
}

// finishUpload swaps the list in whole. An identical one changes nothing, not even the current item.
func (p *px4) finishUpload() {
	t := &p.link
	t.active = false
	id := checksum(t.items)
	if t.list == fenceList {
		f, ok := newFence(&p.earth, t.items)
		if !ok {
			p.reject(t.partner, t.list, "Fence: too few vertices")
			return
		}
		p.fence = f
	}
	p.sendMissionAck(t.partner, t.list, mav.MAV_MISSION_ACCEPTED, id)
	changed := id != p.ids[t.list]
	p.lists[t.list], p.ids[t.list] = t.items, id
	if t.list == missionList {
		p.missionWritten(t.partner.System)
		if p.mission.reached = -1; changed {
			if p.mission.finished = false; t.current >= 0 {
				p.current = t.current
			} else if p.current >= t.count {
				p.current = 0
			}
		}
	}
	if p.noteUpload(t.partner, t.list); changed && t.list != rallyList {
		p.missionChanged()
	}
}

func checksum(items []item) uint32 {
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

// px4Stores returns an item as PX4 keeps it, which is how it reads back.
func px4Stores(it item) (item, mav.MAV_MISSION_RESULT) {
	it.TargetSystem, it.TargetComponent, it.Current = 0, 0, 0
	switch it.Frame {
	case mav.MAV_FRAME_MISSION:
		switch it.Command {
		case mav.MAV_CMD_DO_SET_ACTUATOR, mav.MAV_CMD_DO_CHANGE_SPEED, mav.MAV_CMD_DO_LAND_START, mav.MAV_CMD_NAV_RETURN_TO_LAUNCH,
			mav.MAV_CMD_NAV_DELAY, mav.MAV_CMD_CONDITION_DELAY, mav.MAV_CMD_CONDITION_DISTANCE:
			if it.MissionType == missionList {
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
	case !onEarth(&it) || !finite(float64(it.Z)):
		return it, mav.MAV_MISSION_INVALID
	case it.MissionType == fenceList && isFenceItem(&it), it.MissionType == rallyList && it.Command == mav.MAV_CMD_NAV_RALLY_POINT:
		it.Param2, it.Param3, it.Param4 = 0, 0, 0
	case it.MissionType != missionList:
		return it, mav.MAV_MISSION_UNSUPPORTED
	case it.Command == mav.MAV_CMD_CONDITION_GATE:
		it.Param1, it.Param2, it.Param3, it.Param4 = 0, 0, 0, 0
	case hasPosition(&it):
		if it.Command == mav.MAV_CMD_NAV_TAKEOFF || it.Command == mav.MAV_CMD_NAV_LAND {
			it.Param1, it.Param2 = 0, 0
		}
		if it.Param3 = 0; it.Param4 < 0 || it.Param4 >= 360 {
			it.Param4 = float32(math.Mod(math.Mod(float64(it.Param4), 360)+360, 360))
		}
	default:
		return it, mav.MAV_MISSION_UNSUPPORTED
	}
	return it, mav.MAV_MISSION_ACCEPTED
}
