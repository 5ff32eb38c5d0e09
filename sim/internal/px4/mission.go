package px4

import (
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/autopilot"
	"sprayd/sim/internal/item"
	"sprayd/sim/internal/motion"
	"sprayd/sim/internal/truth"
	"sprayd/sim/internal/wire"
)

type missionState struct {
	checkAt  time.Duration // when the pending check is due
	checked  bool
	valid    bool
	finished bool
	reached  int  // the last item done; −1 for none
	climbing bool // straight up, before it heads for the item
	since    time.Duration
	arrived  time.Duration // when the hold began; 0 before
}

// echo is a mission's DO item, which PX4 broadcasts four times as a command.
type echo struct {
	command mav.MessageCommandLong
	due     time.Duration
}

func hasPosition(it *item.Item) bool {
	return item.FliesToPlace(it) || it.Command == mav.MAV_CMD_NAV_TAKEOFF || it.Command == mav.MAV_CMD_NAV_LAND
}

// nextPosition returns the first item with a position at or after from, or −1.
func (p *px4) nextPosition(from int) int {
	items := p.lists[item.MissionList]
	for i := from; i < len(items); i++ {
		if hasPosition(&items[i]) {
			return i
		}
	}
	return -1
}

// place is where an item points. Unlike ArduPilot, PX4 takes 0, 0 literally.
func (p *px4) place(it *item.Item) motion.Vec {
	if it.Frame == mav.MAV_FRAME_GLOBAL_RELATIVE_ALT_INT {
		return p.Earth.FromE7(it.X, it.Y).AtZ(p.homeZ() + float64(it.Z))
	}
	return p.Earth.FromE7(it.X, it.Y).AtZ(float64(it.Z) - p.Config.Alt)
}

// resumeMission replays the last change of speed, but never an actuator, and first climbs to the item's height.
func (p *px4) resumeMission() {
	items := p.lists[item.MissionList]
	if p.mission.finished && !p.Flying {
		p.current, p.mission.finished, p.mission.reached = 0, false, -1
	}
	if !p.mission.valid || p.mission.finished {
		return
	}
	for i := range min(p.current, len(items)) {
		if items[i].Command == mav.MAV_CMD_DO_CHANGE_SPEED {
			p.changeSpeed(float64(items[i].Param2))
		}
	}
	p.Say(mav.MAV_SEVERITY_INFO, "Executing Mission")
	p.startItem()
	if p.nav.course.Target.Z > p.Body.Pos.Z+p.settings.heightRadius && p.nav.phase == autopilot.PhaseWaypoint {
		p.climbFirst(autopilot.PhaseWaypoint)
	}
}

func (p *px4) climbFirst(phase autopilot.Phase) {
	above := p.Body.Pos.AtZ(p.nav.course.Target.Z)
	p.mission.climbing = true
	p.steer(above, above, phase)
}

// startItem steers for the current item. DO items are done on the spot.
func (p *px4) startItem() {
	m, items := &p.mission, p.lists[item.MissionList]
	m.climbing, m.since, m.arrived = false, p.Now, 0
	for ; p.current < len(items); p.current++ {
		switch it := &items[p.current]; it.Command {
		case mav.MAV_CMD_NAV_DELAY:
			return
		case mav.MAV_CMD_NAV_RETURN_TO_LAUNCH:
			p.finishMission()
			p.choose(modeReturn, p.Record.Commander)
			return
		case mav.MAV_CMD_DO_SET_ACTUATOR, mav.MAV_CMD_DO_CHANGE_SPEED, mav.MAV_CMD_DO_LAND_START:
			p.doItem(it)
			m.reached = p.current
		default:
			p.aim()
			if it.Command == mav.MAV_CMD_NAV_TAKEOFF && !p.Flying {
				p.climbFirst(autopilot.PhaseTakeoff)
			}
			return
		}
	}
	p.current = len(items) - 1
	p.finishMission()
}

// aim steers for the current item, or through a gate for the position after it.
func (p *px4) aim() {
	items, seq := p.lists[item.MissionList], p.nextPosition(p.current)
	if seq < 0 {
		return
	}
	it, n := &items[seq], &p.nav
	target := p.place(it)
	n.course.Radius = p.settings.limits.Radius
	if it.Command == mav.MAV_CMD_NAV_WAYPOINT && it.Param2 > 0 {
		n.course.Radius = float64(it.Param2)
	}
	n.bearing = float64(it.Param4)
	if it.Command == mav.MAV_CMD_NAV_LAND {
		target.Z = p.Body.Pos.Z
		p.steer(target, target, autopilot.PhaseLandApproach)
		return
	}
	next := target
	if after := p.nextPosition(seq + 1); after >= 0 && (seq != p.current || !(it.Param1 > 0)) {
		next = p.place(&items[after])
	}
	p.steer(target, next, autopilot.PhaseWaypoint)
}

func (p *px4) runMission() {
	m, items := &p.mission, p.lists[item.MissionList]
	switch {
	case m.finished || !m.valid || p.current >= len(items):
	case m.climbing:
		if p.arrived() {
			m.climbing = false
			p.aim()
		}
	case p.itemDone(&items[p.current]):
		done := p.current
		m.reached = done
		p.current++
		p.NoteOnRoute()
		p.startItem()
		// Items done in one go show only as the last of them, and the new index then waits for the next regular report.
		p.Send(&mav.MessageMissionItemReached{Seq: uint16(m.reached)})
		if m.reached == done {
			p.missionCurrent()
		}
	}
}

func (p *px4) itemDone(it *item.Item) bool {
	m, wait := &p.mission, wire.Seconds(float64(it.Param1))
	switch it.Command {
	case mav.MAV_CMD_NAV_DELAY:
		return p.Now-m.since >= wait
	case mav.MAV_CMD_CONDITION_GATE:
		gate := p.place(it)
		return p.Body.Pos.Sub(gate).Flat().Dot(p.nav.course.Target.Sub(gate)) >= 0
	case mav.MAV_CMD_NAV_TAKEOFF:
		return p.arrived()
	case mav.MAV_CMD_NAV_WAYPOINT, mav.MAV_CMD_NAV_LOITER_TIME:
		if m.arrived == 0 && p.arrived() {
			m.arrived = p.Now
		}
		return m.arrived != 0 && p.Now-m.arrived >= wait
	}
	return false
}

func (p *px4) finishMission() {
	p.mission.finished, p.mission.reached = true, p.current
	if p.landed {
		p.Say(mav.MAV_SEVERITY_INFO, "Mission finished, landed")
	} else {
		p.Say(mav.MAV_SEVERITY_INFO, "Mission finished, loitering")
	}
}

func (p *px4) doItem(it *item.Item) {
	c := mav.MessageCommandLong{
		TargetSystem: p.Config.System, Command: it.Command,
		Param1: it.Param1, Param2: it.Param2, Param3: it.Param3, Param4: it.Param4,
		Param5: float32(it.X), Param6: float32(it.Y), Param7: it.Z,
	}
	switch it.Command {
	case mav.MAV_CMD_DO_SET_ACTUATOR:
		p.setActuators([8]float64{
			0, float64(c.Param1), float64(c.Param2), float64(c.Param3), float64(c.Param4),
			float64(it.X), float64(it.Y), float64(it.Z),
		})
	case mav.MAV_CMD_DO_CHANGE_SPEED:
		p.changeSpeed(float64(it.Param2))
	default:
		return
	}
	p.echoes = append(p.echoes, echo{c, p.Now})
}

func (p *px4) repeatEchoes() {
	const times, apart = 4, 500 * time.Millisecond // the count was measured on SITL, and the gap was chosen
	for i := range p.echoes {
		if e := &p.echoes[i]; p.Now >= e.due && e.command.Confirmation < times {
			p.Send(&e.command)
			e.command.Confirmation++
			e.due = p.Now + apart
		}
	}
	for len(p.echoes) > 0 && p.echoes[0].command.Confirmation == times {
		p.echoes = p.echoes[1:]
	}
}

// jump makes an item the current one. In flight the aircraft heads straight for it, on a ramp.
func (p *px4) jump(seq int, cause truth.Cause) {
	flown := p.Armed && p.mode == modeMission
	p.current, p.mission.finished = seq, false
	if seq == 0 {
		p.mission.reached = -1
	}
	p.NoteJump(cause, flown)
	if flown {
		p.hover()
		p.startItem()
	}
	p.missionCurrent()
}

func (p *px4) StationJump(waypoints int) {
	if to := item.JumpTarget(p.lists[item.MissionList], p.current, waypoints); to >= 0 {
		p.jump(to, autopilot.CommandFrom(autopilot.Station))
	}
}

func (p *px4) StationOverwrite(shiftM float64) {
	if items := p.lists[item.MissionList]; len(items) > 0 {
		p.ShiftWaypoints(items, shiftM)
		p.ids[item.MissionList] = checksum(items)
		p.missionChanged()
	}
}
