package job

import (
	"slices"

	"sprayd/mission/internal/aircraft"
	"sprayd/mission/internal/journal"
	"sprayd/mission/internal/terrain"
)

// StoreSightings keeps what a flight from the present depot saw of the ground. It is nil for nothing.
func (w *Work) StoreSightings(sightings []terrain.Sighting) *journal.Sightings {
	if len(sightings) == 0 {
		return nil
	}
	stored := &journal.Sightings{Depot: journal.StorePoint(w.Site.Frame, w.depot)}
	for _, s := range sightings {
		stored.Places = append(stored.Places,
			journal.Sighting{LatLon: journal.StorePoint(w.Site.Frame, s.At), GroundM: s.GroundM, RisingM: s.RisingM})
	}
	return stored
}

// Sightings lists what the flights have seen of the ground. Those from another depot are left out, since their heights
// count from other ground.
func (w *Work) Sightings() (sightings []terrain.Sighting) {
	for _, flight := range w.Journal.Flights() {
		seen := flight.Sightings
		if seen == nil || flight.ID <= w.Journal.State().SightingsAfter ||
			seen.Depot.Load(w.Site.Frame).Dist(w.depot) > aircraft.DepotToleranceM {
			continue
		}
		for _, s := range seen.Places {
			sightings = append(sightings,
				terrain.Sighting{At: s.Load(w.Site.Frame), GroundM: s.GroundM, RisingM: s.RisingM})
		}
	}
	return sightings
}

// ForgetSightings takes the operator's word that what the flights so far have seen is gone, or was never there.
func (w *Work) ForgetSightings() {
	w.Journal.EditState(func(s *journal.JobState) { s.SightingsAfter = s.LastFlightID })
}

// LastDriftM is by how much the autopilot overstated its height at the end of the last flight, if that was measured.
func (w *Work) LastDriftM() (metres float64, measured bool) {
	if flights := w.Journal.Flights(); len(flights) > 0 && flights[len(flights)-1].DriftM != nil {
		return *flights[len(flights)-1].DriftM, true
	}
	return 0, false
}

// DriftRate is the metres a second by which the height drifted in the last flight that measured it.
func (w *Work) DriftRate() float64 {
	for _, flight := range slices.Backward(w.Journal.Flights()) {
		if flight.DriftM != nil && flight.FlightS > 0 {
			return *flight.DriftM / flight.FlightS
		}
	}
	return 0
}
