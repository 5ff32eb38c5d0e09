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

	open     bool // level, with nothing to go round or over
	facts    []runFacts
	profiles []profile // of each run; nil without a relief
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
	Height    float64 // above the depot
	Zone      int32   // the connected part of the low zone; stops in different ones need a climb
	viewpoint int32
}

func (s Stop) waypoint() flightpath.Waypoint {
	return flightpath.Waypoint{Point: s.Point, Height: s.Height, Layer: flightpath.Work}
}

// NewGround prepares runs for planning.
func NewGround(m *Model, runs []Run) *Ground {
	g := &Ground{Model: m, Runs: runs, Home: Stop{Point: m.Depot}, facts: make([]runFacts, len(runs))}
	g.open = m.Open()
	if !g.open && m.Site.Relief != nil {
		g.profiles = make([]profile, len(runs))
		for i, run := range runs {
			g.profiles[i] = newProfile(m.Airspace, run)
		}
	}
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
	Items  int     // on level ground, as if it had all the corners of its run
}

// Leg returns the spray leg over a stretch.
func (g *Ground) Leg(s Stretch) Leg {
	metres, corners := s.Length(), int(g.facts[s.Run].corners)
	if g.profiles != nil {
		metres, corners = g.profiles[s.Run].measure(s)
	}
	return Leg{metres, g.Litres(s) + g.WasteLitres, ItemsPerLeg + corners}
}

// Stop returns the stop so many metres along a run.
func (g *Ground) Stop(run int, metres float64) Stop {
	f := &g.facts[run]
	nearest := int32(metres/f.length*float64(f.viewpoints-1) + 0.5)
	s := Stop{g.Runs[run].At(metres), g.WorkHeight, f.zone, f.firstViewpoint + min(nearest, f.viewpoints-1)}
	if g.profiles != nil {
		s.Height, _, _ = g.profiles[run].at(metres)
	}
	return s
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
	// NeedItems is the mission items that it would take, if those are too many; otherwise 0.
	NeedItems int
	First     bool // it was the first sortie, with less than a full supply
}

func (e *StuckError) Error() string { return fmt.Sprintf("no sortie can spray at %v", e.At) }

// Stuck describes the failure to start on s with a supply.
func (g *Ground) Stuck(s Stretch, supply Supply) *StuckError {
	if s.Length() >= 2*g.MinRun {
		s, _ = s.Cut(g.MinRun)
	}
	run := g.Runs[s.Run]
	tally := g.Tally([]Stretch{s})
	stuck := &StuckError{Field: run.Field, At: run.At(s.From), NeedM: tally.Metres, First: supply != g.Full}
	if g.ExcessItems(tally.Items) > 0 {
		stuck.NeedItems = ItemsPerSortie + tally.Items
	}
	return stuck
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
