package flighttest

import (
	"strings"
	"testing"

	"sprayd/internal/console"
	"sprayd/internal/flightpath"
	"sprayd/mission"
	"sprayd/planner/field"
)

// newHazardSite has the usual fields, with a no-fly yard, a power line, trees and a stream.
func newHazardSite(t testing.TB) *site { return siteOf(t, "range", "hazards", "light.yaml") }

// flyWithAReturnFromBehindTheYard calls the aircraft back where its straight way home is over no-fly ground. The whole
// job must then be flown with no fault.
func (s *site) flyWithAReturnFromBehindTheYard(link, pumpOutput string) {
	const aboveAllElseM, brakingM = 100, 12
	ground, err := s.job.Site()
	must(s.t, err)
	airspace := flightpath.NewAirspace(ground, field.Point{}, flightpath.Limits{})
	hidden := func(at field.Point) bool {
		from, to := flightpath.Waypoint{Point: at, Height: aboveAllElseM}, flightpath.Waypoint{Height: aboveAllElseM}
		_, blocked := airspace.Blocker(from, to, 0.1)
		return blocked
	}

	daemon := run(s.t, s.path, link, s.state, "--auto-launch")
	sortie := daemon.await("a swath behind the yard", func(status console.Status) bool {
		if status.State != mission.Flying || status.Aircraft == nil || !status.Aircraft.Pumping {
			return false
		}
		at := ground.Frame.ToLocal(status.Aircraft.At)
		aside := field.Point{X: -at.Y, Y: at.X}.Unit().Scale(brakingM)
		return hidden(at.Add(aside)) && hidden(at.Sub(aside))
	}).Sortie
	daemon.tell(mission.Return)
	daemon.exit(0)
	if ending := s.flights()[sortie-1].Ending; !strings.Contains(ending, "operator") {
		s.t.Errorf("sortie %d ended with %q", sortie, ending)
	}
	if flown := s.fieldcheck("flight", append(s.logs(), "--pump-servo", pumpOutput)...); len(flown.Faults) > 0 {
		s.t.Errorf("faults: %q", flown.Faults)
	}
}

func TestSimulatedPX4AmongHazards(t *testing.T) {
	t.Parallel()
	s := newHazardSite(t)
	s.flyWithAReturnFromBehindTheYard(s.simulate("--speedup", "25", "--firmware", "px4"), "5")
}

func TestPX4FliesAmongHazards(t *testing.T) {
	const overTheTallestTreeM = 29
	s := newHazardSite(t)
	s.flyWithAReturnFromBehindTheYard(s.px4(overTheTallestTreeM), "5")
}

func TestArduCopterFliesAmongHazards(t *testing.T) {
	s := newHazardSite(t)
	// These are the values that `sprayd check` asks for.
	copter := s.copter(10, map[string]float64{
		"RTL_ALT": 2600, "FENCE_ENABLE": 1, "FENCE_TYPE": 5, "OA_TYPE": 2, "OA_MARGIN_MAX": 3, "OA_OPTIONS": 5,
	})
	s.flyWithAReturnFromBehindTheYard(copter.URL, "9")
	s.noFailsafeFired()
}
