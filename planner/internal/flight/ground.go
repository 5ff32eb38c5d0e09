package flight

import (
	"fmt"
	"sync/atomic"

	"sprayd/internal/flightpath"
	"sprayd/planner/field"
)

// Ground is a model with its runs. It is safe for concurrent use.
type Ground struct {
	*Model
	Runs []Run
	Home Stop

	facts []runFacts
	// Finding the corners in sight is slow, so nearby stops on a run share those
	// of a viewpoint. Viewpoint 0 only marks the depot.
	viewpoints []viewpoint
}

type runFacts struct {
	length                     float64
	zone, corners              int32
	firstViewpoint, viewpoints int32
}

type viewpoint struct {
	at      field.Point
	corners atomic.Pointer[[]int32]
}

// viewpointSpacingM is chosen. Closer viewpoints take longer to prepare, and farther ones miss more detours.
const viewpointSpacingM = 25

// Stop is a place where a transfer starts or ends.
type Stop struct {
	field.Point
	Zone      int32 // the connected part of the low zone; stops in different ones need a climb
	viewpoint int32
}

// NewGround prepares runs for planning.
func NewGround(m *Model, runs []Run) *Ground {
	g := &Ground{Model: m, Runs: runs, Home: Stop{Point: m.Depot}, facts: make([]runFacts, len(runs))}
	count := int32(1)
	for i, run := range runs {
		f := runFacts{length: run.Length(), corners: int32(len(run.Path) - 2), firstViewpoint: count}
		f.viewpoints = int32(f.length/viewpointSpacingM) + 2
		g.facts[i], count = f, count+f.viewpoints
	}
	if m.Detours == nil {
		return g
	}
	g.viewpoints = make([]viewpoint, count)
	for i, run := range runs {
		f := &g.facts[i]
		f.zone = m.Detours.zoneOf(run)
		for k := range f.viewpoints {
			g.viewpoints[f.firstViewpoint+k].at = run.At(f.length * float64(k) / float64(f.viewpoints-1))
		}
	}
	return g
}

// Whole returns all of a run as a stretch.
func (g *Ground) Whole(run int) Stretch { return Stretch{run, 0, g.facts[run].length} }

// All returns every run as a stretch.
func (g *Ground) All() []Stretch {
	all := make([]Stretch, len(g.Runs))
	for i := range all {
		all[i] = g.Whole(i)
	}
	return all
}

// Leg is what it takes to spray a stretch without a break.
type Leg struct {
	Metres float64
	Litres float64 // with the waste at its ends
	Items  int     // as if it had all the corners of its run
}

// Leg returns the spray leg over a stretch.
func (g *Ground) Leg(s Stretch) Leg {
	return Leg{s.Length(), g.Litres(s) + g.WasteLitres, ItemsPerLeg + int(g.facts[s.Run].corners)}
}

// Stop returns the stop so many metres along a run.
func (g *Ground) Stop(run int, metres float64) Stop {
	f := &g.facts[run]
	nearest := int32(metres/f.length*float64(f.viewpoints-1) + 0.5)
	return Stop{g.Runs[run].At(metres), f.zone, f.firstViewpoint + min(nearest, f.viewpoints-1)}
}

// Hop is a transfer between two stops. It is the same in both directions.
type Hop struct {
	// Cost includes starting and stopping once on a spray leg beside it.
	Cost, Metres float32
	Vertices     int16 // besides the ends of spray legs
	High         bool
}

// WayHomeFrom is the way from a stop to the ground at the depot.
func (g *Ground) WayHomeFrom(s Stop) flightpath.WayHome { return g.WayHome(s.Point, g.WorkHeight) }

// Hop returns the cheapest safe transfer. One to or from the depot is the way home.
func (g *Ground) Hop(a, b Stop) Hop {
	switch {
	case a.viewpoint == 0:
		return g.hopHome(b)
	case b.viewpoint == 0:
		return g.hopHome(a)
	}
	hop, _ := g.transfer(a, b)
	return hop
}

func (g *Ground) hopHome(from Stop) Hop {
	way := g.WayHomeFrom(from)
	cost := g.Prices.Segment(way.LevelM()) + g.Prices.Climb + g.Prices.Ramp/2
	return Hop{Cost: float32(cost), Metres: float32(way.Metres()), Vertices: int16(2 + len(way.Turns)), High: true}
}

// Via returns a transfer between two runs, and the points at which it turns, from a's side.
func (g *Ground) Via(a, b Stop) (Hop, []field.Point) {
	hop, way := g.transfer(a, b)
	if way.vertices == 0 {
		return hop, nil
	}
	return hop, g.Detours.points(way, !inOrder(a, b))
}

func inOrder(a, b Stop) bool { return a.X < b.X || a.X == b.X && a.Y <= b.Y }

func (g *Ground) transfer(a, b Stop) (Hop, detour) {
	if !inOrder(a, b) {
		a, b = b, a
	}
	metres := a.Dist(b.Point)
	cost, climb := g.Prices.Segment(metres), 2*(g.SafeHeight-g.WorkHeight)
	var hop Hop
	var way detour
	if climb > 0 && (a.Zone != b.Zone || !g.Site.LowLeg(a.Point, b.Point)) {
		if g.Detours != nil && a.Zone == b.Zone && a.Zone != noZone {
			way = g.Detours.find(a.Point, b.Point, g.cornersInSight(a), g.cornersInSight(b), cost+g.Prices.Climb)
		}
		if way.vertices > 0 {
			metres, cost, hop.Vertices = way.metres, way.cost, way.vertices
		} else {
			metres, cost, hop.Vertices, hop.High = metres+climb, cost+g.Prices.Climb, 2, true
		}
	}
	cost += g.Prices.Ramp
	hop.Cost, hop.Metres = float32(cost), float32(metres)
	return hop, way
}

func (g *Ground) cornersInSight(s Stop) []int32 {
	v := &g.viewpoints[s.viewpoint]
	if known := v.corners.Load(); known != nil {
		return *known
	}
	corners := g.Detours.inSight(v.at, s.Zone)
	v.corners.Store(&corners)
	return corners
}

// Tally sums up the sortie that sprays the stretches in order.
func (g *Ground) Tally(stretches []Stretch) Tally {
	var t Tally
	at := g.Home
	for _, s := range stretches {
		t.Fly(g.Hop(at, g.Stop(s.Run, s.From)))
		t.Spray(g.Leg(s))
		at = g.Stop(s.Run, s.To)
	}
	t.Fly(g.Hop(at, g.Home))
	return t
}

// Reach returns how many metres of s a sortie can spray and still come home,
// given its tally on arriving at the start of s. It leaves no stub on either side.
func (g *Ground) Reach(arrived Tally, s Stretch, supply Supply) float64 {
	const precisionM = 1e-3
	fits := func(metres float64) bool {
		head, _ := s.Cut(metres)
		t := arrived
		t.Spray(g.Leg(head))
		t.Fly(g.Hop(g.Stop(s.Run, head.To), g.Home))
		return g.Fits(&t, supply)
	}
	if fits(s.Length()) {
		return s.Length()
	}
	tankM := g.MetresSprayed(s, supply.Litres-arrived.Litres-g.WasteLitres)
	good, bad := g.MinRun, min(s.Length()-g.MinRun, tankM)
	switch {
	case bad < good:
		return 0
	case fits(bad):
		return bad
	case !fits(good):
		return 0
	}
	for bad-good > precisionM {
		if middle := (good + bad) / 2; fits(middle) {
			good = middle
		} else {
			bad = middle
		}
	}
	return good
}

// StuckError says that a sortie could not spray any of a stretch.
type StuckError struct {
	Field int
	At    field.Point
	NeedM float64
	First bool // it was the first sortie, with less than a full supply
}

func (e *StuckError) Error() string { return fmt.Sprintf("no sortie can spray at %v", e.At) }

// Stuck describes the failure to start on s with a supply.
func (g *Ground) Stuck(s Stretch, supply Supply) *StuckError {
	if s.Length() >= 2*g.MinRun {
		s, _ = s.Cut(g.MinRun)
	}
	run := g.Runs[s.Run]
	return &StuckError{run.Field, run.At(s.From), g.Tally([]Stretch{s}).Metres, supply != g.Full}
}

// CheckRange returns the farthest end of the work that a full supply cannot serve, or nil.
func (g *Ground) CheckRange(work []Stretch) error {
	var worst *StuckError
	for _, whole := range work {
		for _, s := range [...]Stretch{whole, whole.Reversed()} {
			var t Tally
			t.Fly(g.Hop(g.Home, g.Stop(s.Run, s.From)))
			if g.Reach(t, s, g.Full) > 0 {
				continue
			}
			if stuck := g.Stuck(s, g.Full); worst == nil || stuck.NeedM > worst.NeedM {
				worst = stuck
			}
		}
	}
	if worst == nil {
		return nil
	}
	return worst
}
