package planner

import (
	"math"
	"testing"

	"sprayd/planner/field"
	"sprayd/planner/internal/flight"
)

// ArduCopter SITL flew four 60 m swaths, 5 m apart and starting 22 m from the
// depot, in 137.0 s from arming to disarming.
func TestFlightTimeMatchesARecordedSortie(t *testing.T) {
	frame := field.NewFrame(field.LatLon{Lat: 47, Lon: 8})
	var outer []field.LatLon
	for _, p := range []field.Point{{X: 7.5, Y: 20}, {X: 27.5, Y: 20}, {X: 27.5, Y: 80}, {X: 7.5, Y: 80}} {
		outer = append(outer, frame.ToLatLon(p))
	}
	layout := field.Layout{Origin: frame.Origin(), Fields: []field.Outline{{Outer: outer}}, SafetyDistance: 1}
	site, err := field.NewSite(layout)
	if err != nil {
		t.Fatal(err)
	}
	r := Request{Site: site, Spec: Spec{Speed: 5, Accel: 2.5, ClimbRate: 1.5, WorkHeight: 3, SafeHeight: 8}}
	var runs []flight.Run
	for i, x := range []float64{10, 15, 20, 25} {
		back := float64(i % 2 * 60)
		runs = append(runs, flight.Run{Path: []field.Point{{X: x, Y: 20 + back}, {X: x, Y: 80 - back}}})
	}
	ground := flight.NewGround(r.model(r.airspace()), runs)
	if got := r.Spec.flightS(legs(ground, ground.All())); math.Abs(got-137) > 2 {
		t.Errorf("predicted %.1f s, flown 137.0 s", got)
	}
}
