package sim

import (
	"math"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/motion"
)

// The events by which PX4 rejects a mission that it has accepted.
const (
	eventTakeoffNotFirst = 33440290
	eventUnsupported     = 25552931
	eventOutsideFence    = 19608877
)

// px4CheckDelay is how long a new mission waits for its check, during which it cannot be started.
const px4CheckDelay = 200 * time.Millisecond

type px4MissionState struct {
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

func hasPosition(it *item) bool {
	return fliesToPlace(it) || it.Command == mav.MAV_CMD_NAV_TAKEOFF || it.Command == mav.MAV_CMD_NAV_LAND
}

// nextPosition returns the first item with a position at or after from, or −1.
func (p *px4) nextPosition(from int) int {
	items := p.lists[missionList]
	for i := from; i < len(items); i++ {
		if hasPosition(&items[i]) {
			return i
		}
	}
	return -1
}

// place is where an item points. Unlike ArduPilot, PX4 takes 0, 0 at its word.
func (p *px4) place(it *item) motion.Vec {
	if it.Frame == mav.MAV_FRAME_GLOBAL_RELATIVE_ALT_INT {
		return p.earth.fromE7(it.X, it.Y).AtZ(p.homeZ() + float64(it.Z))
	}
	return p.earth.fromE7(it.X, it.Y).AtZ(float64(it.Z) - p.cfg.Alt)
}

// missionChanged has the mission checked again.
func (p *px4) missionChanged() {
	m := &p.mission
	m.checked, m.checkAt = false, max(p.now+px4CheckDelay, p.bootedAt+px4Ready)
	if p.armed {
		m.checkAt = p.now
		p.checkMission()
	} else {
		m.valid = false
	}
}

func (p *px4) checkMission() {
	m := &p.mission
	if m.checked || p.now < m.checkAt {
		return
	}
	event := p.missionFault()
	if m.checked, m.valid = true, event == 0 && len(p.lists[missionList]) > 0; event != 0 {
		p.events++
		p.send(&mav.MessageEvent{Id: event, EventTimeBootMs: p.bootMs(), Sequence: p.events, LogLevels: 99})
	}
	if event == eventOutsideFence {
		p.say(mav.MAV_SEVERITY_CRITICAL, "Geofence violation for waypoint")
	}
	switch {
	case !p.armed || p.mode != px4Mission:
	case m.valid:
		p.startItem()
	default:
		p.choose(px4Hold, Cause{By: ByFailsafe})
	}
	p.missionCurrent()
}

// missionFault returns the event that rejects the mission, or 0.
func (p *px4) missionFault() uint32 {
	items, begun := p.lists[missionList], false
	for i := range items {
		switch it := &items[i]; it.Command {
		case mav.MAV_CMD_CONDITION_DELAY, mav.MAV_CMD_CONDITION_DISTANCE:
			return eventUnsupported
		case mav.MAV_CMD_NAV_TAKEOFF:
			if begun && p.nextPosition(0) == i || p.nextPosition(0) < i && items[p.nextPosition(0)].Command != mav.MAV_CMD_NAV_TAKEOFF {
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

// resumeMission replays the last change of speed, but never an actuator, and first climbs to the item's height.
func (p *px4) resumeMission() {
	items := p.lists[missionList]
	if p.mission.finished && !p.flying {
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
	p.say(mav.MAV_SEVERITY_INFO, "Executing Mission")
	if p.startItem(); p.nav.course.Target.Z > p.body.Pos.Z+p.set.heightRadius && p.nav.phase == phaseWaypoint {
		p.climbFirst(phaseWaypoint)
	}
}

func (p *px4) climbFirst(phase navPhase) {
	above := p.body.Pos.AtZ(p.nav.course.Target.Z)
	p.mission.climbing = true
	p.steer(above, above, phase)
}

// startItem steers for the current item. DO items are done on the spot.
func (p *px4) startItem() {
	m, items := &p.mission, p.lists[missionList]
	m.climbing, m.since, m.arrived = false, p.now, 0
	for ; p.current < len(items); p.current++ {
		switch it := &items[p.current]; it.Command {
		case mav.MAV_CMD_NAV_DELAY:
			return
		case mav.MAV_CMD_NAV_RETURN_TO_LAUNCH:
			p.finishMission()
			p.choose(px4Return, p.record.command)
			return
		case mav.MAV_CMD_DO_SET_ACTUATOR, mav.MAV_CMD_DO_CHANGE_SPEED, mav.MAV_CMD_DO_LAND_START:
			p.doItem(it)
			m.reached = p.current
		default:
			if p.aim(); it.Command == mav.MAV_CMD_NAV_TAKEOFF && !p.flying {
				p.climbFirst(phaseTakeoff)
			}
			return
		}
	}
	p.current = len(items) - 1
	p.finishMission()
}

// aim steers for the current item, or through a gate for the position after it.
func (p *px4) aim() {
	items, seq := p.lists[missionList], p.nextPosition(p.current)
	if seq < 0 {
		return
	}
	it, n := &items[seq], &p.nav
	target := p.place(it)
	if n.course.Radius = p.set.limits.Radius; it.Command == mav.MAV_CMD_NAV_WAYPOINT && it.Param2 > 0 {
		n.course.Radius = float64(it.Param2)
	}
	n.bearing = float64(it.Param4)
	if it.Command == mav.MAV_CMD_NAV_LAND {
		target.Z = p.body.Pos.Z
		p.steer(target, target, phaseLandApproach)
		return
	}
	next := target
	if after := p.nextPosition(seq + 1); after >= 0 && (seq != p.current || !(it.Param1 > 0)) {
		next = p.place(&items[after])
	}
	p.steer(target, next, phaseWaypoint)
}

// homeMoved works the current item's height out again. A delay has none, and its z is then taken for one above sea level.
func (p *px4) homeMoved() {
	items, m := p.lists[missionList], &p.mission
	if p.mode != px4Mission || m.finished || m.climbing || p.nav.phase != phaseWaypoint || p.current >= len(items) {
		return
	}
	if it := &items[p.current]; it.Command == mav.MAV_CMD_NAV_DELAY {
		down := p.nav.course.Target.AtZ(float64(it.Z) - p.cfg.Alt)
		p.steer(down, down, phaseWaypoint)
	} else {
		p.aim()
	}
}

func (p *px4) runMission() {
	m, items := &p.mission, p.lists[missionList]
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
		p.onRoute()
		p.startItem()
		// Items done in one go show only as the last of them, and the new index then waits for the next regular report.
		if p.send(&mav.MessageMissionItemReached{Seq: uint16(m.reached)}); m.reached == done {
			p.missionCurrent()
		}
	}
}

func (p *px4) itemDone(it *item) bool {
	m, wait := &p.mission, seconds(float64(it.Param1))
	switch it.Command {
	case mav.MAV_CMD_NAV_DELAY:
		return p.now-m.since >= wait
	case mav.MAV_CMD_CONDITION_GATE:
		gate := p.place(it)
		return p.body.Pos.Sub(gate).Flat().Dot(p.nav.course.Target.Sub(gate)) >= 0
	case mav.MAV_CMD_NAV_TAKEOFF:
		return p.arrived()
	case mav.MAV_CMD_NAV_WAYPOINT, mav.MAV_CMD_NAV_LOITER_TIME:
		if m.arrived == 0 && p.arrived() {
			m.arrived = p.now
		}
		return m.arrived != 0 && p.now-m.arrived >= wait
	}
	return false
}

func (p *px4) finishMission() {
	p.mission.finished, p.mission.reached = true, p.current
	if p.landed {
		p.say(mav.MAV_SEVERITY_INFO, "Mission finished, landed")
	} else {
		p.say(mav.MAV_SEVERITY_INFO, "Mission finished, loitering")
	}
}

func (p *px4) doItem(it *item) {
	c := mav.MessageCommandLong{
		TargetSystem: p.cfg.System, Command: it.Command, Param1: it.Param1, Param2: it.Param2, Param3: it.Param3, Param4: it.Param4,
		Param5: float32(it.X), Param6: float32(it.Y), Param7: it.Z,
	}
	switch it.Command {
	case mav.MAV_CMD_DO_SET_ACTUATOR:
		p.setActuators([8]float64{0, float64(c.Param1), float64(c.Param2), float64(c.Param3), float64(c.Param4), float64(it.X), float64(it.Y), float64(it.Z)})
	case mav.MAV_CMD_DO_CHANGE_SPEED:
		p.changeSpeed(float64(it.Param2))
	default:
		return
	}
	p.echoes = append(p.echoes, echo{c, p.now})
}

func (p *px4) repeatEchoes() {
	const times, apart = 4, 500 * time.Millisecond
	for i := range p.echoes {
		if e := &p.echoes[i]; p.now >= e.due && e.command.Confirmation < times {
			p.send(&e.command)
			e.command.Confirmation++
			e.due = p.now + apart
		}
	}
	for len(p.echoes) > 0 && p.echoes[0].command.Confirmation == times {
		p.echoes = p.echoes[1:]
	}
}

// jump makes an item the current one. In flight the aircraft heads straight for it, on a ramp.
func (p *px4) jump(seq int, cause Cause) {
	flown := p.armed && p.mode == px4Mission
	p.current, p.mission.finished = seq, false
	if seq == 0 {
		p.mission.reached = -1
	}
	if p.noteJump(cause, flown); flown {
		p.hover()
		p.startItem()
	}
	p.missionCurrent()
}

func (p *px4) missionCurrent() {
	const inMission, suspended = 1, 2
	m, total := &p.mission, len(p.lists[missionList])
	state, mode := mav.MISSION_STATE_NOT_STARTED, uint8(suspended)
	if p.mode == px4Mission {
		mode = inMission
	}
	switch {
	case !m.valid:
		state = mav.MISSION_STATE_NO_MISSION
	case m.finished:
		state = mav.MISSION_STATE_COMPLETE
	case mode == inMission:
		state = mav.MISSION_STATE_ACTIVE
	case m.reached >= 0:
		state = mav.MISSION_STATE_PAUSED
	}
	if total == 0 {
		total = math.MaxUint16
	}
	p.sendMissionCurrent(p.current, total, state, mode, p.ids)
}

func (p *px4) stationJump(waypoints int) {
	if to := jumpTarget(p.lists[missionList], p.current, waypoints); to >= 0 {
		p.jump(to, commandFrom(station))
	}
}

func (p *px4) stationOverwrite(shiftM float64) {
	if items := p.lists[missionList]; len(items) > 0 {
		p.shiftWaypoints(items, shiftM)
		p.ids[missionList] = checksum(items)
		p.missionChanged()
	}
}
