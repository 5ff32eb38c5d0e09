package judge

import (
	"testing"
	"time"

	"sprayd/planner/field"
	"sprayd/sim"
)

var failsafe = sim.Cause{By: sim.ByFailsafe}

// sloping has the ground rise northwards by a share of the distance.
func sloping(slope float64) func(*Setup) {
	return func(s *Setup) {
		frame := s.Job.Site.Frame
		s.Aircraft.Lat, s.Aircraft.Lon = frame.Origin().Lat, frame.Origin().Lon
		s.Aircraft.Ground = func(lat, lon float64) float64 {
			return 500 + slope*frame.ToLocal(field.LatLon{Lat: lat, Lon: lon}).Y
		}
	}
}

func withRangefinder(s *Setup) { s.Aircraft.Rangefinder = true }
func withStore(s *Setup)       { s.Aircraft.TerrainStore = sim.StoreFull }
func withRelief(s *Setup)      { s.Job.Site.Relief = &field.Relief{} }

func TestAnyContactIsAFault(t *testing.T) {
	for _, by := range []sim.Cause{ourMission, pilot, failsafe} {
		tr := flying(t)
		tr.happen(sim.Event{Kind: sim.EventContact, Cause: by, Detail: "the oak"})
		tr.finds("it flew into the oak")
	}
}

func TestOnlyThePilotOrAWarnedOfReturnMayCrossNoFlyGround(t *testing.T) {
	for _, c := range []struct {
		by      sim.Cause
		warning string
		want    []string
	}{
		{pilot, "", nil},
		{failsafe, "a failsafe would overfly the yard", nil},
		{failsafe, "a failsafe would overfly the house", []string{"no-fly ground, the yard"}},
		{ourCommand, "a failsafe would overfly the yard", []string{"no-fly ground"}},
		{sim.Cause{By: sim.ByMission}, "a failsafe would overfly the yard", []string{"no-fly ground"}}, // a hand-back
	} {
		tr := flying(t)
		tr.Warned([]string{c.warning})
		tr.happen(sim.Event{Kind: sim.EventNoFly, Cause: c.by, Detail: "the yard"})
		tr.finds(c.want...)
	}
}

func TestNoPartOfTheBoomSpraysNoSprayGround(t *testing.T) {
	for westM, want := range map[float64][]string{12.5: nil, 11: {"1.5 m into no-spray ground, the pond"}} {
		tr := flying(t, func(s *Setup) {
			pond := field.Polygon{Outer: path(westM, 90, 30, 90, 30, 110, westM, 110)}
			s.Job.Site.Hazards = []field.Hazard{{Name: "the pond", Kind: field.NoSpray, Area: []field.Polygon{pond}}}
		})
		tr.spray(10, 50, 10, 150)
		tr.Verdict(done(straight))
		tr.finds(want...)
	}
}

func TestHalfTheWorkHeightHoldsWhereThereIsEvidence(t *testing.T) {
	for name, c := range map[string]struct {
		setup  []func(*Setup)
		leastM float64
	}{
		"level ground":      {nil, 1.5},
		"a relief":          {[]func(*Setup){sloping(0.03), withRelief}, 1.5},
		"a rangefinder":     {[]func(*Setup){sloping(0.03), withRangefinder}, 1.5},
		"the terrain store": {[]func(*Setup){sloping(0.03), withStore}, 0.5},
	} {
		t.Run(name, func(t *testing.T) {
			tr := flying(t, c.setup...)
			tr.moveTo(50, 100, c.leastM+0.05)
			tr.finds()
			tr.moveTo(50, 100, c.leastM-0.05)
			tr.finds("above the ground")
		})
	}
	tr := flying(t, sloping(0.03))
	tr.moveTo(50, 100, 0.2)
	tr.finds()
}

func TestTheSafeHeightCountsFromTheTrueGround(t *testing.T) {
	tr := flying(t, sloping(0.1), withRelief)
	tr.moveTo(0, 30, 6.9)
	tr.finds("outside the low zone")

	tr = flying(t, sloping(0.1), withRangefinder)
	tr.moveTo(0, 24, 5.6)
	tr.finds()
	tr.moveTo(0, 26, 5.4)
	tr.finds("outside the low zone")
}

func TestSprayFromTooLowEarnsNoCredit(t *testing.T) {
	tr := flying(t, withRangefinder)
	tr.interrupted(5)
	tr.spray(10, 50, 10, 100)
	tr.sprayAlong(ourMission, 1.2, path(10, 100, 10, 105))
	tr.spray(10, 105, 10, 150)
	tr.Verdict(done(straight))
	tr.finds("missed: 5.0 m", "sprayed from too low, but credited: 5.0 m")
}

func TestARefusalIsRightOnlyIfTheGroundDoesRise(t *testing.T) {
	for _, c := range []struct {
		setup []func(*Setup)
		want  []string
	}{
		{[]func(*Setup){sloping(0.03)}, nil},
		{[]func(*Setup){sloping(-0.03)}, []string{"which it does by only 0.0 m"}},
		{[]func(*Setup){sloping(0.03), withRelief}, []string{"the job has the ground right"}},
		{nil, []string{"the job has the ground right"}},
	} {
		tr := newTrial(t, c.setup...)
		tr.Refused(true)
		tr.Verdict(Journal{Runs: [][]field.Point{straight}})
		tr.finds(c.want...)
	}
}

func TestAStuckAircraftNeedsPumpOffAndAnAlarmInTime(t *testing.T) {
	for _, c := range []struct {
		alarm     *field.Point
		sprayerOn bool
		want      []string
	}{
		{&field.Point{X: 51, Y: 101}, false, nil},
		{&field.Point{X: 51, Y: 101}, true, []string{"the pump is still switched on"}},
		{&field.Point{X: 50, Y: 120}, false, []string{"a place 20 m from the aircraft"}},
		{nil, false, []string{"there is no alarm"}},
	} {
		tr := flying(t)
		tr.strike(sim.FaultStuck)
		tr.silence(time.Minute)
		tr.wait(13 * time.Second)
		tr.finds()
		tr.alarm, tr.state.SprayerOn = c.alarm, c.sprayerOn
		tr.wait(2 * time.Second)
		tr.comeDown(sim.EventCrashed, 0.5)
		tr.finds(c.want...)
	}
}

func TestAFalseAlarmIsAFault(t *testing.T) {
	tr := flying(t)
	tr.alarm = &field.Point{}
	tr.wait(time.Minute)
	tr.finds("an aircraft that flies freely")
}
