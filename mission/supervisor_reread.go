package mission

import (
	"errors"
	"time"

	"sprayd/mavlink"
	"sprayd/planner/field"
)

// reread reads the mission back in flight, when the aircraft sprays where it should not.
// A station on another link can replace ArduPilot's mission without a sign on ours.
func (s *supervisor) reread() {
	f := s.flight
	if f.Foreign || !f.suspect || !s.idle(errandReread) {
		return
	}
	// The journal keeps the course's places, not the items.
	places := map[int]field.Point{}
	for _, p := range f.tracker.points[2 : len(f.tracker.points)-1] {
		places[p.item] = p.Point
	}
	frame := s.job.Site.Frame
	s.ask(errandReread, request{verify: &mavlink.Transfer{Items: make([]mavlink.Item, f.air.Items), Same: func(seq int, _, got mavlink.Item) bool {
		place, placed := places[seq]
		return !placed || frame.ToLocal(field.LatLon{Lat: float64(got.X) / 1e7, Lon: float64(got.Y) / 1e7}).Dist(place) < 0.1
	}}})
}

func (s *supervisor) rereadDone(err error) {
	_, differs := errors.AsType[*mavlink.MismatchError](err)
	switch {
	case s.flight == nil:
	case differs:
		s.missionTouched()
	case err != nil:
		s.rest(errandReread, 5*time.Second)
	default:
		s.flight.suspect = false
	}
}
