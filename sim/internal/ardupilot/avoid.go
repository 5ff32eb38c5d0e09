package ardupilot

import (
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/config"
	"sprayd/sim/internal/motion"
	"sprayd/sim/internal/param"
)

// The path planner steers AUTO and RTL round the fence. These are the firmware's.
const (
	plannerPeriod      = time.Second // it answers no more often
	plannerErrorPeriod = 5 * time.Second
	turnReachedM       = 2

	typeDijkstra, typeBoth = 2, 3 // values of OA_TYPE
	fastWaypoints          = 4    // the bit of OA_OPTIONS without which it stops at every waypoint
)

// detour is what the path planner makes of the current leg.
type detour struct {
	stage      detourStage
	from, goal motion.Vec   // over the leg's datum
	next       *motion.Vec  // the waypoint after the goal, if its corner may be rounded
	turns      []motion.Vec // those still to pass, after the one that it came from
}

type detourStage uint8

const (
	noDetour detourStage = iota
	asked                // it flies on until the planner answers
	halted               // it stands until the planner finds a way
	rounding
)

func plannerParams(c *config.Config) []param.Param {
	if c.NoPathPlanner {
		return nil
	}
	return append([]param.Param{param.Int8("OA_TYPE", 0)},
		param.EnabledBy("OA_TYPE", param.Real("OA_MARGIN_MAX", 5), param.Int16("OA_OPTIONS", 1))...)
}

// plannerProblem is why the aircraft may not arm: only a boot starts a path planner.
func (a *arduPilot) plannerProblem() string {
	switch kind := a.settings.planner; {
	case kind == 0 || kind == a.bootPlanner || a.bootPlanner == typeBoth:
		return ""
	case kind == typeDijkstra:
		return "Dijkstra OA requires reboot"
	}
	return "OA requires reboot"
}

// askPlanner submits the leg that has just begun. GUIDED does not use the planner.
func (a *arduPilot) askPlanner(from, goal motion.Vec) {
	if kind := a.settings.planner; kind >= typeDijkstra && a.bootPlanner >= typeDijkstra && a.mode != modeGuided {
		a.nav.detour = detour{stage: asked, from: from, goal: goal}
	}
}

// legFlown says whether the aircraft has reached the end of its leg, and not just a turning point.
func (a *arduPilot) legFlown() bool { return a.nav.track.Reached() && a.nav.detour.stage <= asked }

func (a *arduPilot) steerRoundFence() {
	d := &a.nav.detour
	if d.stage == asked && !a.settings.fastWaypoints {
		a.halt()
	}
	switch {
	case d.stage == noDetour || !a.Every(plannerPeriod):
	case d.stage != rounding:
		a.planDetour()
	default:
		last, turn := d.turns[0], d.turns[1]
		if left := turn.Sub(a.Body.Pos).Flat(); left.Len() <= turnReachedM || left.Dot(turn.Sub(last)) <= 0 {
			d.turns = d.turns[1:]
			a.flyDetour()
		}
	}
}

func (a *arduPilot) halt() {
	if a.nav.detour.stage != halted {
		a.nav.detour.stage = halted
		a.stopTrack()
	}
}

// stopTrack abandons the leg for the place where the aircraft can stop.
func (a *arduPilot) stopTrack() {
	stop, paused := a.Body.StoppingPoint(&a.Tuning), a.nav.track.Paused
	a.nav.track.Reset(stop.AtZ(stop.Z - a.nav.datum.z))
	a.nav.track.Paused = paused
}

func (a *arduPilot) planDetour() {
	d, fence := &a.nav.detour, a.fence
	if a.settings.fences&fencePolygon == 0 {
		fence = nil
	}
	turns, found := fence.WayRound(a.Body.Pos, d.goal, a.value("OA_MARGIN_MAX"))
	if !found {
		if d.stage == asked || a.Every(plannerErrorPeriod) {
			a.Say(mav.MAV_SEVERITY_CRITICAL, "Dijkstra: could not find path")
		}
		a.halt()
		return
	}
	if d.next != nil && (!a.settings.fastWaypoints || fence.Blocks(d.goal, *d.next)) {
		d.next = nil
		a.nav.track.StopAtDest()
	}
	if d.stage == asked && len(turns) == 0 {
		d.stage = noDetour
		return
	}
	d.turns = []motion.Vec{a.Body.Pos}
	span := d.goal.Sub(d.from).Flat()
	for _, turn := range turns { // each is as high as the leg is abeam of it
		share := motion.Clamp(turn.Sub(d.from).Dot(span)/max(span.Dot(span), 1e-9), 0, 1)
		d.turns = append(d.turns, turn.AtZ(d.from.Z+share*(d.goal.Z-d.from.Z)))
	}
	a.flyDetour()
}

// flyDetour heads for the next turning point, or for the goal once there is none.
func (a *arduPilot) flyDetour() {
	d, track := &a.nav.detour, &a.nav.track
	if !track.Reached() {
		a.stopTrack()
	}
	if len(d.turns) > 1 {
		d.stage = rounding
		track.Go(d.turns[1])
		return
	}
	d.stage = noDetour
	track.Go(d.goal)
	if d.next != nil {
		track.Then(*d.next)
	}
}
