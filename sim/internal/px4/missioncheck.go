package px4

import (
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/item"
	"sprayd/sim/internal/truth"
)

// The events by which PX4 rejects a mission that it has accepted.
const (
	eventTakeoffNotFirst = 33440290
	eventUnsupported     = 25552931
	eventOutsideFence    = 19608877
)

// checkDelay is how long a new mission waits for its check, during which it cannot be started. It was chosen.
const checkDelay = 200 * time.Millisecond

// missionChanged has the mission checked again.
func (p *px4) missionChanged() {
	m := &p.mission
	m.checked, m.checkAt = false, max(p.Now+checkDelay, p.BootedAt+readyAt)
	if p.Armed {
		m.checkAt = p.Now
		p.checkMission()
	} else {
		m.valid = false
	}
}

func (p *px4) checkMission() {
	m := &p.mission
	if m.checked || p.Now < m.checkAt {
		return
	}
	event := p.missionFault()
	m.checked, m.valid = true, event == 0 && len(p.lists[item.MissionList]) > 0
	if event != 0 {
		p.events++
		p.Send(&mav.MessageEvent{Id: event, EventTimeBootMs: p.BootMs(), Sequence: p.events, LogLevels: 99})
	}
	if event == eventOutsideFence {
		p.Say(mav.MAV_SEVERITY_CRITICAL, "Geofence violation for waypoint")
	}
	switch {
	case !p.Armed || p.mode != modeMission:
	case m.valid:
		p.startItem()
	default:
		p.choose(modeHold, truth.Cause{By: truth.ByFailsafe})
	}
	p.missionCurrent()
}

// missionFault returns the event that rejects the mission, or 0.
func (p *px4) missionFault() uint32 {
	items, begun := p.lists[item.MissionList], false
	for i := range items {
		switch it := &items[i]; it.Command {
		case mav.MAV_CMD_CONDITION_DELAY, mav.MAV_CMD_CONDITION_DISTANCE:
			return eventUnsupported
		case mav.MAV_CMD_NAV_TAKEOFF:
			first := p.nextPosition(0)
			if begun && first == i || first < i && items[first].Command != mav.MAV_CMD_NAV_TAKEOFF {
				return eventTakeoffNotFirst
			}
		case mav.MAV_CMD_DO_CHANGE_SPEED, mav.MAV_CMD_NAV_DELAY, mav.MAV_CMD_DO_LAND_START:
		default:
			begun = true
		}
		if hasPosition(&items[i]) && !p.insideFence(p.place(&items[i])) {
			return eventOutsideFence
		}
	}
	return 0
}
