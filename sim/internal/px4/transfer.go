package px4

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
	askAgainAfter = 250 * time.Millisecond
	giveUpAfter   = 5 * time.Second
	maxFenceItems = 64
	maxRallyItems = 32
)

// transferState is the one transfer that PX4 has at a time. It keeps state for downloads too, and wants them in order.
type transferState struct {
	autopilot.Transfer
	sending bool // the active transfer is a download
	current int  // the uploaded item marked as current; −1 for none
}

func (p *px4) Hear(from wire.Address, m message.Message) {
	t := &p.transfer
	switch m := m.(type) {
	case *mav.MessageHeartbeat:
		if m.Type == mav.MAV_TYPE_GCS {
			p.failsafe.stationHeard = p.Now + 1
		}
	case *mav.MessageSetMode:
		if mode := flightMode(m.CustomMode); mode.name() != "" {
			p.choose(mode, autopilot.CommandFrom(from))
		}
	case *mav.MessageMissionSetCurrent:
		switch {
		case t.Active:
			p.Say(mav.MAV_SEVERITY_CRITICAL, "WPM: IGN WP CURR CMD: Busy")
		case int(m.Seq) >= len(p.lists[item.MissionList]):
			p.Say(mav.MAV_SEVERITY_CRITICAL, "WPM: WP CURR CMD: Not in list")
		default:
			p.jump(int(m.Seq), autopilot.CommandFrom(from))
		}
	case *mav.MessageMissionCount:
		p.beginUpload(from, m.MissionType, int(m.Count))
	case *mav.MessageMissionClearAll:
		p.beginUpload(from, m.MissionType, 0)
	case *item.Item:
		p.takeItem(from, m)
	case *mav.MessageMissionRequestList:
		p.beginDownload(from, m.MissionType)
	case *mav.MessageMissionRequestInt:
		p.giveItem(from, m.MissionType, int(m.Seq), true)
	case *mav.MessageMissionRequest:
		p.giveItem(from, m.MissionType, int(m.Seq), false)
	case *mav.MessageMissionAck:
		endsDownload := t.sending && m.MissionType == t.List
		cancelsUpload := !t.sending && m.Type == mav.MAV_MISSION_OPERATION_CANCELLED
		if from == t.Partner && (endsDownload || cancelsUpload) {
			t.Active = false
		}
	}
}

func (p *px4) reject(to wire.Address, list mav.MAV_MISSION_TYPE, text string) {
	p.Say(mav.MAV_SEVERITY_CRITICAL, text)
	p.SendMissionAck(to, list, mav.MAV_MISSION_ERROR, 0)
}

func (p *px4) beginDownload(from wire.Address, list mav.MAV_MISSION_TYPE) {
	t := &p.transfer
	switch busy := t.Active && t.Next != len(p.lists[t.List]); {
	case list > item.RallyList:
		p.SendMissionAck(from, list, mav.MAV_MISSION_UNSUPPORTED, 0)
	case busy && (!t.sending || t.List != list || t.Partner != from):
		p.Say(mav.MAV_SEVERITY_INFO, "Mission download request ignored, already active")
	default:
		download := autopilot.Transfer{Active: true, List: list, Partner: from, Count: len(p.lists[list]), Heard: p.Now}
		*t = transferState{Transfer: download, sending: true}
		p.SendMissionCount(from, list, t.Count, p.ids[list])
	}
}

// giveItem serves the next item, or the last one again. Any other request ends the download.
func (p *px4) giveItem(to wire.Address, list mav.MAV_MISSION_TYPE, seq int, integer bool) {
	switch t := &p.transfer; {
	case to != t.Partner:
		p.Say(mav.MAV_SEVERITY_CRITICAL, "WPM: REJ. CMD: partner id mismatch")
	case !t.Active || list != t.List:
	case !t.sending:
		p.Say(mav.MAV_SEVERITY_CRITICAL, "WPM: REJ. CMD: Busy")
	case seq != t.Next && seq != t.Next-1 || seq >= len(p.lists[list]):
		t.Active = false
		p.reject(to, list, "WPM: REJ. CMD: Req. WP was unexpected")
	default:
		t.Next, t.Heard = seq+1, p.Now
		it := p.lists[list][seq]
		it.Current = uint8(wire.Flag(list == item.MissionList && seq == p.current))
		p.SendItem(to, it, integer)
	}
}

func (p *px4) beginUpload(from wire.Address, list mav.MAV_MISSION_TYPE, count int) {
	switch t := &p.transfer; {
	case t.Active && !t.sending && t.Partner == from && t.Next == 0:
		t.Heard = p.Now
		p.askForItem()
	case t.Active:
		if !t.sending {
			t.Heard = p.Now // so a sender that keeps starting over keeps the old upload alive
		}
		p.reject(from, t.List, "WPM: REJ. CMD: Busy")
	case list > item.RallyList:
		p.SendMissionAck(from, list, mav.MAV_MISSION_INVALID, 0)
	case count > [...]int{p.Config.MaxItems, maxFenceItems, maxRallyItems}[list]:
		p.SendMissionAck(from, list, mav.MAV_MISSION_NO_SPACE, 0)
	default:
		upload := autopilot.Transfer{Active: true, List: list, Partner: from, Count: count, Heard: p.Now}
		*t = transferState{Transfer: upload, current: -1}
		if count == 0 {
			p.finishUpload()
		} else {
			p.askForItem()
		}
	}
}

func (p *px4) askForItem() {
	t := &p.transfer
	t.Asked = p.Now
	p.Send(&mav.MessageMissionRequestInt{
		TargetSystem: t.Partner.System, TargetComponent: t.Partner.Component, Seq: uint16(t.Next), MissionType: t.List,
	})
}

// watchTransfer gives up without telling the partner.
func (p *px4) watchTransfer() {
	switch t := &p.transfer; {
	case !t.Active:
	case p.Now-t.Heard > giveUpAfter:
		t.Active = false
		p.Say(mav.MAV_SEVERITY_CRITICAL, "Mission sync timeout")
	case !t.sending && p.Now-t.Asked >= askAgainAfter:
		p.askForItem()
	}
}

func (p *px4) takeItem(from wire.Address, sent *item.Item) {
	t := &p.transfer
	switch {
	case from != t.Partner:
		p.Say(mav.MAV_SEVERITY_CRITICAL, "REJ. MIS ITEM: partner id mismatch")
		return
	case sent.MissionType != t.List || t.Active && t.sending:
		p.reject(from, t.List, "IGN MISSION_ITEM: Busy")
		return
	case !t.Active && int(sent.Seq)+1 == t.Next:
		// It takes this for a lost acknowledgement, even when it had given the upload up.
		p.SendMissionAck(from, t.List, mav.MAV_MISSION_ACCEPTED, checksum(t.Items))
		return
	case !t.Active:
		p.reject(from, t.List, "IGN MISSION_ITEM: No transfer")
		return
	}
	t.Heard = p.Now
	if int(sent.Seq) != t.Next {
		return
	}
	it, result := asStored(*sent)
	if result != mav.MAV_MISSION_ACCEPTED {
		t.Active = false
		p.Say(mav.MAV_SEVERITY_CRITICAL, "IGN MISSION_ITEM: Invalid item")
		p.SendMissionAck(from, t.List, result, 0)
		return
	}
	if sent.Current != 0 {
		t.current = t.Next
	}
	t.Items, t.Next = append(t.Items, it), t.Next+1
	if t.Next == t.Count {
		p.finishUpload()
	} else {
		p.askForItem()
	}
}

// finishUpload swaps the list in whole. An identical one changes nothing, not even the current item.
func (p *px4) finishUpload() {
	t := &p.transfer
	t.Active = false
	id := checksum(t.Items)
	if t.List == item.FenceList {
		f, ok := item.NewFence(&p.Earth, t.Items)
		if !ok {
			p.reject(t.Partner, t.List, "Fence: too few vertices")
			return
		}
		p.fence = f
	}
	p.SendMissionAck(t.Partner, t.List, mav.MAV_MISSION_ACCEPTED, id)
	changed := id != p.ids[t.List]
	p.lists[t.List], p.ids[t.List] = t.Items, id
	if t.List == item.MissionList {
		p.NoteMissionWritten(t.Partner.System)
		p.mission.reached = -1
		if changed {
			p.mission.finished = false
			if t.current >= 0 {
				p.current = t.current
			} else if p.current >= t.Count {
				p.current = 0
			}
		}
	}
	p.NoteUpload(t.Partner, t.List)
	if changed && t.List != item.RallyList {
		p.missionChanged()
	}
}
