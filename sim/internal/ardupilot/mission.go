package ardupilot

import (
	"math"
	"strconv"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/autopilot"
	"sprayd/sim/internal/item"
	"sprayd/sim/internal/motion"
	"sprayd/sim/internal/truth"
	"sprayd/sim/internal/wire"
)

// missionState runs the mission. One NAV item is current, and beside it the DO and CONDITION items
// that came before it run one after another.
type missionState struct {
	state      mav.MISSION_STATE // ACTIVE or COMPLETE; anything else is stopped
	waiting    bool              // AUTO was just selected
	changed    bool              // an upload touched the items being flown
	nav, do    int               // the current items; 0 is none
	navItem    item.Item         // as it was when it started
	navSince   time.Duration
	arrived    time.Duration // when the hold began; 0 before
	doSince    time.Duration
	lastOfList bool
}

func isNav(it *item.Item) bool { return it.Command <= mav.MAV_CMD_NAV_LAST }

// nextNav returns the first NAV item at or after from, or 0.
func (a *arduPilot) nextNav(from int) int {
	items := a.lists[item.MissionList]
	for i := max(from, 1); i < len(items); i++ {
		if isNav(&items[i]) {
			return i
		}
	}
	return 0
}

func (a *arduPilot) takeoffIsNext() bool {
	from := a.mission.nav
	if a.value("MIS_RESTART") != 0 {
		from = 0
	}
	for i := a.nextNav(from); i != 0; i = a.nextNav(i + 1) {
		if id := a.lists[item.MissionList][i].Command; id != mav.MAV_CMD_NAV_DELAY {
			return id == mav.MAV_CMD_NAV_TAKEOFF
		}
	}
	return false
}

func (a *arduPilot) missionFollowsTerrain() bool {
	for i := range a.lists[item.MissionList] {
		if followsTerrain(&a.lists[item.MissionList][i]) {
			return true
		}
	}
	return false
}

func (a *arduPilot) runMission() {
	m := &a.mission
	if m.waiting {
		a.startOrResume()
	}
	if m.state != mav.MISSION_STATE_ACTIVE {
		return
	}
	if m.changed {
		a.restartChanged()
	}
	if m.nav == 0 { // disarming has reset it
		a.advance(1)
	} else if a.navDone() {
		a.Send(&mav.MessageMissionItemReached{Seq: uint16(m.nav)})
		a.NoteOnRoute()
		a.advance(m.nav + 1)
	}
	a.runDoItems()
}

func (a *arduPilot) startOrResume() {
	m, from := &a.mission, 1
	if a.value("MIS_RESTART") == 0 && m.state != mav.MISSION_STATE_COMPLETE && m.nav != 0 &&
		m.nav < len(a.lists[item.MissionList]) {
		from = m.nav
		if m.do != 0 {
			from = m.do
		}
	}
	m.waiting, m.changed, m.state = false, false, mav.MISSION_STATE_ACTIVE
	a.advance(from)
}

// restartChanged flies the current index of the new mission, whatever is there now.
func (a *arduPilot) restartChanged() {
	m, items := &a.mission, a.lists[item.MissionList]
	m.changed = false
	if a.nav.phase != autopilot.PhaseWaypoint {
		return
	}
	if m.nav >= len(items) || !isNav(&items[m.nav]) {
		a.Say(mav.MAV_SEVERITY_CRITICAL, "Auto mission changed but failed to restart command")
		return
	}
	a.Say(mav.MAV_SEVERITY_CRITICAL, "Auto mission changed, restarted command")
	a.startNav(m.nav)
}

// advance starts the next NAV item and the first DO item before it. Earlier DO items that had not run are dropped.
func (a *arduPilot) advance(from int) bool {
	m, items := &a.mission, a.lists[item.MissionList]
	m.do = 0
	if a.Config.Release45 {
		a.nav.turning = false
	}
	if from < len(items) && !isNav(&items[from]) {
		a.startDo(from)
	}
	if next := a.nextNav(from); next != 0 {
		a.startNav(next)
		return true
	}
	m.state, m.nav, m.do = mav.MISSION_STATE_COMPLETE, 0, 0
	if a.landed {
		a.stopMotors(truth.Cause{})
	} else if a.nav.phase != autopilot.PhaseDescend {
		a.hold(a.Body.StoppingPoint(&a.Tuning))
	}
	return false
}

// setCurrent jumps to an item. It never changes the mode, and does not replay the DO items that it passes.
func (a *arduPilot) setCurrent(seq int) bool {
	m, items := &a.mission, a.lists[item.MissionList]
	seq = max(seq, 1)
	if seq >= len(items) {
		return false
	}
	if m.state == mav.MISSION_STATE_ACTIVE {
		ok := a.advance(seq)
		a.runDoItems()
		return ok
	}
	m.nav, m.do = a.nextNav(seq), seq
	if m.nav == seq || m.nav == 0 {
		m.do = 0
	}
	if m.nav != 0 {
		m.state = mav.MISSION_STATE_NOT_STARTED
	}
	return m.nav != 0
}

func (a *arduPilot) jump(seq int, cause truth.Cause) bool {
	flown := a.mission.state == mav.MISSION_STATE_ACTIVE
	ok := a.setCurrent(seq)
	if ok || flown {
		a.NoteJump(cause, flown)
	}
	return ok
}

// flyLandingSequence jumps to the nearest DO_LAND_START and flies on from there.
func (a *arduPilot) flyLandingSequence(cause truth.Cause) bool {
	start, nearest := 0, math.Inf(1)
	for i, it := range a.lists[item.MissionList] {
		d := a.Earth.FromE7(it.X, it.Y).Sub(a.Body.Pos).Len()
		if it.Command == mav.MAV_CMD_DO_LAND_START && d < nearest {
			start, nearest = i, d
		}
	}
	if start == 0 || a.nextNav(start) == 0 {
		a.Say(mav.MAV_SEVERITY_WARNING, "Unable to start landing sequence")
		return false
	}
	if a.mode.auto() {
		a.mode = modeAutoRTL
		a.NoteMode(cause, true)
		a.heartbeat()
	} else {
		a.enterMode(modeAutoRTL, cause)
	}
	a.mission.waiting, a.mission.state = false, mav.MISSION_STATE_ACTIVE
	a.Say(mav.MAV_SEVERITY_INFO, "Landing sequence start")
	return a.setCurrent(start)
}

// place is where an item points. Zeros stand for the coordinates or the height of the given place.
func (a *arduPilot) place(it *item.Item, otherwise motion.Vec) target {
	p, terrain := otherwise, followsTerrain(it)
	if it.X != 0 || it.Y != 0 {
		p = a.Earth.FromE7(it.X, it.Y)
	}
	switch z := float64(it.Z); {
	case z == 0:
		p.Z = otherwise.Z - a.datumZ(terrain)
	case terrain:
		p.Z = z
	case it.Frame == mav.MAV_FRAME_GLOBAL_RELATIVE_ALT:
		p.Z = a.Home.Z + z
	default:
		p.Z = z - a.Config.Alt
	}
	return target{p, terrain}
}

func (a *arduPilot) announce(seq int) {
	a.Say(mav.MAV_SEVERITY_INFO, "Mission: "+strconv.Itoa(seq)+" "+itemName(a.lists[item.MissionList][seq].Command))
}

func (a *arduPilot) startNav(seq int) {
	m, items := &a.mission, a.lists[item.MissionList]
	m.nav, m.navItem, m.navSince, m.arrived, m.lastOfList = seq, items[seq], a.Now, 0, a.nextNav(seq+1) == 0
	a.announce(seq)
	it, here := &m.navItem, a.Body.Pos
	if a.legFlown() && a.nav.phase == autopilot.PhaseWaypoint {
		here = a.absolute(target{a.nav.track.Dest(), a.nav.datum.terrain})
	}
	switch it.Command {
	case mav.MAV_CMD_NAV_TAKEOFF:
		straightUp := *it
		straightUp.X, straightUp.Y = 0, 0
		a.startTakeoff(a.absolute(a.place(&straightUp, here)).Z)
	case mav.MAV_CMD_NAV_RETURN_TO_LAUNCH:
		a.startReturn()
	case mav.MAV_CMD_NAV_LAND:
		if it.X == 0 && it.Y == 0 {
			a.startDescent(a.Body.StoppingPoint(&a.Tuning))
		} else {
			level := item.Item{X: it.X, Y: it.Y} // its own height is ignored
			if a.terrainKnown() {
				level.Frame = it.Frame
			}
			a.flyTo(a.place(&level, a.Body.Pos), autopilot.PhaseLandApproach)
		}
	case mav.MAV_CMD_NAV_DELAY:
	default:
		dest := a.place(it, here)
		a.flyTo(dest, autopilot.PhaseWaypoint)
		next := a.nextNav(seq + 1)
		if it.Command == mav.MAV_CMD_NAV_WAYPOINT && it.Param1 == 0 && next != 0 && item.FliesToPlace(&items[next]) {
			a.flyOnTo(a.place(&items[next], a.absolute(dest)))
		}
	}
}

func (a *arduPilot) navDone() bool {
	m := &a.mission
	wait := wire.Seconds(float64(m.navItem.Param1))
	switch m.navItem.Command {
	case mav.MAV_CMD_NAV_DELAY:
		return a.Now-m.navSince >= wait
	case mav.MAV_CMD_NAV_TAKEOFF:
		return a.Flying && a.nav.track.Reached()
	case mav.MAV_CMD_NAV_WAYPOINT, mav.MAV_CMD_NAV_LOITER_TIME:
		if !a.legFlown() {
			return false
		}
		if m.arrived == 0 {
			m.arrived = a.Now
		}
		if a.Now-m.arrived < wait {
			return false
		}
		a.Say(mav.MAV_SEVERITY_INFO, "Reached command #"+strconv.Itoa(m.nav))
		return true
	}
	return false
}

// landedInMission completes a mission that ends in RTL. After a LAND item the disarming comes first,
// so that mission never completes: it starts over, and shows its take-off as active.
func (a *arduPilot) landedInMission() {
	m := &a.mission
	if m.state == mav.MISSION_STATE_ACTIVE && m.navItem.Command == mav.MAV_CMD_NAV_RETURN_TO_LAUNCH && m.lastOfList {
		a.Send(&mav.MessageMissionItemReached{Seq: uint16(m.nav)})
		m.state = mav.MISSION_STATE_COMPLETE
	}
}

func (a *arduPilot) startDo(seq int) {
	a.mission.do, a.mission.doSince = seq, a.Now
	a.announce(seq)
	it := &a.lists[item.MissionList][seq]
	params := [8]float64{0, float64(it.Param1), float64(it.Param2), float64(it.Param3), float64(it.Param4)}
	a.act(autopilot.Command{ID: it.Command, Params: params})
}

func (a *arduPilot) runDoItems() {
	m, items := &a.mission, a.lists[item.MissionList]
	for m.do != 0 && (m.do >= len(items) || a.doDone(&items[m.do])) {
		if next := m.do + 1; next < len(items) && !isNav(&items[next]) {
			a.startDo(next)
		} else {
			m.do = 0
		}
	}
}

func (a *arduPilot) doDone(it *item.Item) bool {
	switch it.Command {
	case mav.MAV_CMD_CONDITION_DELAY:
		return a.Now-a.mission.doSince >= wire.Seconds(float64(it.Param1))
	case mav.MAV_CMD_CONDITION_DISTANCE:
		return a.nav.track.Dest().Sub(a.Body.Pos).Flat().Len() < float64(it.Param1)
	case mav.MAV_CMD_CONDITION_YAW:
		return !a.nav.turning
	}
	return true
}

func (a *arduPilot) StationJump(waypoints int) {
	if to := item.JumpTarget(a.lists[item.MissionList], a.mission.nav, waypoints); to > 0 {
		a.jump(to, autopilot.CommandFrom(autopilot.Station))
	}
}

func (a *arduPilot) StationOverwrite(shiftM float64) {
	if items := a.lists[item.MissionList]; len(items) > 1 {
		a.ShiftWaypoints(items[1:], shiftM)
		a.mission.changed = true
	}
}
