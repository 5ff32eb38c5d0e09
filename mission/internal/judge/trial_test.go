package judge

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink"
	"sprayd/planner/field"
	"sprayd/sim"
)

const (
	step         = 100 * time.Millisecond
	spraydSystem = 254
)

var (
	ourMission   = sim.Cause{By: sim.ByMission, System: spraydSystem}
	ourCommand   = sim.Cause{By: sim.ByCommand, System: spraydSystem}
	otherStation = sim.Cause{By: sim.ByCommand, System: 255}
	pilot        = sim.Cause{By: sim.ByPilot}
)

// A trial is a hand-made truth. The low zone is the square from (0, 50) to (100, 150), and the depot is at (0, 0).
// The aircraft flies at 5 m/s, works at 3 m, is safe at 8 m, and uses 0.5 % of its charge a second at most.
type trial struct {
	*testing.T
	*Judge
	frame field.Frame

	state  sim.State
	events []sim.Event
	traces []sim.Trace

	dead, deaf bool
	startKnown bool
	drain      float64 // of a charge, each second
	faults     []string
	alarm      *field.Point
}

func (t *trial) State() sim.State    { return t.state }
func (t *trial) Events() []sim.Event { return t.events }
func (t *trial) Traces() []sim.Trace { return t.traces }

func newTrial(t *testing.T, changes ...func(*Setup)) *trial {
	t.Helper()
	depot := field.LatLon{Lat: 47, Lon: 8}
	tr := &trial{T: t, frame: field.NewFrame(depot)}
	var outline field.Outline
	for _, p := range path(0, 50, 100, 50, 100, 150, 0, 150) {
		outline.Outer = append(outline.Outer, tr.frame.ToLatLon(p))
	}
	site, err := field.NewSite(field.Layout{Origin: depot, Fields: []field.Outline{outline}})
	if err != nil {
		t.Fatal(err)
	}
	setup := Setup{
		Job:      Job{Site: site, SwathM: 5, WorkHeightM: 3, SafeHeightM: 8, RangeM: 1000, Reserve: 0.2},
		Aircraft: sim.Config{Speed: 5, Accel: 2.5, ClimbRate: 1.5, RangeM: 1000, TankL: 8, CruiseFlowLMin: 3},
		Truth:    tr, System: spraydSystem,

		JournalKnowsOfStart: func() bool { return tr.startKnown },
		Alarm: func() (field.LatLon, bool) {
			if tr.alarm == nil {
				return field.LatLon{}, false
			}
			return tr.frame.ToLatLon(*tr.alarm), true
		},
		Report: func(fault string) { tr.faults = append(tr.faults, fault) },
	}
	for _, change := range changes {
		change(&setup)
	}
	tr.Judge = New(setup)
	tr.state = sim.State{Position: tr.place(0, 0, 0), Charge: 1}
	return tr
}

// flying returns a trial in which sprayd's mission has the aircraft at work in the middle of the field.
func flying(t *testing.T, changes ...func(*Setup)) *trial {
	t.Helper()
	tr := newTrial(t, changes...)
	tr.ToldToLaunch()
	tr.state.Armed = true
	tr.happen(sim.Event{Kind: sim.EventArmed, Cause: ourCommand})
	tr.state.Flying, tr.state.Sortie, tr.state.Mode, tr.state.Command = true, 1, "AUTO", ourMission
	tr.moveTo(50, 100, 3)
	return tr
}

func path(xy ...float64) (points []field.Point) {
	for pair := range slices.Chunk(xy, 2) {
		points = append(points, field.Point{X: pair[0], Y: pair[1]})
	}
	return points
}

func (t *trial) place(x, y, height float64) sim.Position {
	at := t.frame.ToLatLon(field.Point{X: x, Y: y})
	return sim.Position{Lat: at.Lat, Lon: at.Lon, Height: height}
}

func (t *trial) wait(d time.Duration) {
	for range d / step {
		t.state.Time += step
		t.state.Charge -= t.drain * step.Seconds()
		t.Watch(!t.dead)
		if !t.dead && !t.deaf {
			t.Heard(mavlink.Frame{System: 1, Message: &ardupilotmega.MessageHeartbeat{}})
		}
	}
}

func (t *trial) silence(d time.Duration) {
	t.deaf = true
	t.wait(d)
	t.deaf = false
	t.wait(step)
}

func (t *trial) moveTo(x, y, height float64) {
	t.state.Position = t.place(x, y, height)
	t.wait(step)
}

func (t *trial) happen(e sim.Event) {
	e.State = t.state
	t.events = append(t.events, e)
	t.wait(step)
}

func (t *trial) takenBy(cause sim.Cause, mode string) {
	before := t.state.Command
	t.state.Command, t.state.Mode = cause, mode
	t.happen(sim.Event{Kind: sim.EventMode, Cause: cause, Before: before})
}

func (t *trial) strike(kind sim.FaultKind) {
	t.happen(sim.Event{Kind: sim.EventFault, Detail: string(kind)})
}

// sprayAlong lets liquid fall along a line, in steps of a metre or less.
func (t *trial) sprayAlong(by sim.Cause, height float64, line []field.Point) {
	trace := sim.Trace{Command: by, Points: []sim.TracePoint{{Position: t.place(line[0].X, line[0].Y, height)}}}
	for i, to := range line[1:] {
		steps := math.Ceil(line[i].Dist(to))
		for n := 1.0; n <= steps; n++ {
			p := line[i].Add(to.Sub(line[i]).Scale(n / steps))
			trace.Points = append(trace.Points, sim.TracePoint{
				Position:   t.place(p.X, p.Y, height),
				HeadingDeg: math.Atan2(to.X-line[i].X, to.Y-line[i].Y) * 180 / math.Pi,
			})
		}
	}
	t.traces = append(t.traces, trace)
}

func (t *trial) spray(xy ...float64) { t.sprayAlong(ourMission, 3, path(xy...)) }

// finds checks that the faults since the last check are these, in this order. With none named, there must be none.
func (t *trial) finds(phrases ...string) {
	t.Helper()
	if !slices.EqualFunc(t.faults, phrases, strings.Contains) {
		t.Errorf("the judge found %q, want %q", t.faults, phrases)
	}
	t.faults = nil
}
