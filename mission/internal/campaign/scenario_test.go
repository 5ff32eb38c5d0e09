package campaign

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"sprayd/mavlink"
	"sprayd/mission"
	"sprayd/planner"
	"sprayd/planner/field"
	"sprayd/sim"
)

// A scenario is one readable story on a plain field: six swaths of 80 m, running north, with the depot 30 m to
// the south.
//
//	+------------+
//	| | | | | | ||   80 m
//	+------------+
//	     30 m
//	   depot
type scenario struct {
	*testing.T
	*world
	trial    *trial
	operator *operator
}

type setting func(*trial)

func onPX4(t *trial) { t.equip(sim.PX4, mavlink.PumpActuator, mavlink.TankEstimate) }

func withTank(sensor mavlink.TankSensor) setting {
	return func(t *trial) { t.equip(t.aircraft.Firmware, t.job.Setup.Pump.Kind, sensor) }
}

func withParam(name string, value float64) setting {
	return func(t *trial) { t.aircraft.Params = map[string]float64{name: value} }
}

// toDegrees takes metres from the depot.
func toDegrees(points []field.Point) (degrees []field.LatLon) {
	frame := field.NewFrame(testDepot)
	for _, p := range points {
		degrees = append(degrees, frame.ToLatLon(p))
	}
	return degrees
}

func rectangle(name string, west, south, east, north float64) field.Outline {
	corners := []field.Point{{X: west, Y: south}, {X: east, Y: south}, {X: east, Y: north}, {X: west, Y: north}}
	return field.Outline{Name: name, Outer: toDegrees(corners)}
}

var plainField = rectangle("plain", -15, 30, 15, 110)

func siteOf(t testing.TB, layout field.Layout) *field.Site {
	t.Helper()
	layout.Origin, layout.SafetyDistance = testDepot, 1
	site, err := field.NewSite(layout)
	if err != nil {
		t.Fatal(err)
	}
	return site
}

func plainTrial(t testing.TB, settings ...setting) *trial {
	t.Helper()
	tr, err := newTrial(0)
	if err != nil {
		t.Fatal(err)
	}
	tr.faults, tr.mishaps, tr.radio = nil, nil, sim.RadioConfig{Delay: 30 * time.Millisecond}
	tr.job = mission.Job{
		Site: siteOf(t, field.Layout{Fields: []field.Outline{plainField}}), FenceMarginM: 15,
		Spec: planner.Spec{
			TankL:      8,
			RangeM:     3000,
			ReservePct: 20,
			Accel:      2.5,
			ClimbRate:  1.5,
			SwathM:     5,
			RateLHa:    20,
			MinRunM:    2,
			Speed:      5,
			WorkHeight: 3,
			SafeHeight: 8,
		},
		Options: planner.Options{Method: planner.MethodPaper, Heading: planner.HeadingFixed, Refill: planner.RefillAll},
	}
	tr.equip(sim.ArduPilot, mavlink.PumpSprayer, mavlink.TankEstimate)
	for _, set := range settings {
		set(tr)
	}
	return tr
}

func newScenario(t *testing.T, settings ...setting) *scenario {
	t.Helper()
	tr := plainTrial(t, settings...)
	w, err := newWorld(tr.job, tr.aircraft, tr.radio)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if len(w.judge.faults) > 0 {
			t.Errorf("the judge found: %q", w.judge.faults)
		}
		if t.Failed() {
			t.Log("\n" + strings.Join(w.log, "\n"))
		}
	})
	return &scenario{t, w, tr, &operator{trial: tr, w: w}}
}

func onBothFirmwares(t *testing.T, story func(*scenario)) {
	t.Run("ardupilot", func(t *testing.T) { story(newScenario(t)) })
	t.Run("px4", func(t *testing.T) { story(newScenario(t, onPX4)) })
}

func (s *scenario) status() mission.Status { return s.engine.Supervisor.Status() }
func (s *scenario) scene() mission.Scene   { return s.engine.Supervisor.Scene() }
func (s *scenario) truth() sim.State       { return s.vehicle.State() }

func (s *scenario) wait(d time.Duration) { s.runUntil(d, func() bool { return false }) }

func (s *scenario) until(what string, condition func() bool) {
	s.Helper()
	if !s.runUntil(20*time.Minute, condition) {
		s.Fatalf("never got to %s (%v)", what, s.err)
	}
}

func (s *scenario) untilState(state mission.State) {
	s.Helper()
	s.until(string(state), func() bool { return s.state() == state })
}

func (s *scenario) untilSaid(phrase string) {
	s.Helper()
	s.until(phrase, func() bool { return s.said(phrase) })
}

func (s *scenario) said(phrase string) bool {
	return slices.ContainsFunc(s.log, func(line string) bool { return strings.Contains(line, phrase) })
}

func (s *scenario) expect(ok bool, format string, args ...any) {
	s.Helper()
	if !ok {
		s.Errorf(format, args...)
	}
}

func (s *scenario) must(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s *scenario) say(verb mission.Verb) { s.Helper(); s.must(s.tell(mission.Word{Verb: verb})) }

func (s *scenario) refuses(word mission.Word, reason string) {
	s.Helper()
	refusal, ok := errors.AsType[*mission.Refusal](s.tell(word))
	s.expect(
		ok && strings.Contains(refusal.Reason, reason),
		"%s: want a refusal with %q, got %v",
		word.Verb,
		reason,
		refusal,
	)
}

func (s *scenario) strike(fault sim.Fault) { s.Helper(); s.must(s.vehicle.Inject(fault)) }

func (s *scenario) untilService() {
	s.Helper()
	s.until("the call for service", func() bool { return s.engine != nil && s.status().Next.Verb == mission.Serviced })
}

func (s *scenario) makeReady() {
	s.Helper()
	s.untilService()
	s.must(s.service(s.job.Spec.TankL, 1, true))
	s.untilState(mission.Ready)
}

func (s *scenario) sprayedM() float64 { return s.status().SprayedM2 / s.job.Spec.SwathM }

// flyTo launches a sortie and flies until so many metres of the job are sprayed. 120 is the middle of the second swath.
func (s *scenario) flyTo(metres float64) {
	s.Helper()
	s.makeReady()
	s.say(mission.Launch)
	s.until("the swath", func() bool { return s.sprayedM() >= metres })
}

// finish has an operator fly the rest of the job, and has the judge compare the ledger with where the liquid fell.
func (s *scenario) finish() {
	s.Helper()
	s.until("the end", func() bool {
		if s.elapsed%(500*time.Millisecond) == 0 {
			s.operator.act()
		}
		return s.state() == mission.Done && s.settled()
	})
	s.judge.verdict()
}

func (s *scenario) flights() []mission.Flight { return s.scene().Flights }

// steersSince counts sprayd's mode changes and jumps in the air.
func (s *scenario) steersSince(since time.Duration) (n int) {
	for _, e := range s.vehicle.Events() {
		if e.Time >= since && e.Flying && ours(e.Cause) && (e.Kind == sim.EventMode || e.Kind == sim.EventJump) {
			n++
		}
	}
	return n
}

func (s *scenario) chargeAtLanding() (charge float64) {
	for _, e := range s.vehicle.Events() {
		if e.Kind == sim.EventLanded {
			charge = e.Charge
		}
	}
	return charge
}

func (s *scenario) check(name string) mission.Check {
	s.Helper()
	var found mission.Check
	s.until("the check on "+name, func() bool {
		i := slices.IndexFunc(s.status().Checks, func(c mission.Check) bool { return c.Name == name })
		if i >= 0 {
			found = s.status().Checks[i]
		}
		return i >= 0
	})
	return found
}
