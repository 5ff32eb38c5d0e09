package job

import (
	"slices"
	"time"

	"sprayd/mission/internal/coverage"
	"sprayd/mission/internal/journal"
	"sprayd/planner"
	"sprayd/planner/field"
)

// The mission package exports the types of this file by alias.

// Scene is all that is known of a job's ground: what a map or a record is drawn from. Treat it as read-only.
type Scene struct {
	Site   *field.Site
	Depot  field.Point
	SwathM float64
	Runs   []planner.Run
	// Patches divide every run by what has become of it.
	Patches []coverage.Patch
	// Plan holds the sortie in the air, or the next, and those after it. Its first is number FirstSortie.
	// It is empty in a scene read from the journal.
	Plan        []planner.Sortie
	FirstSortie int
	Flights     []Flight // oldest first, the one in the air included
	Rehearsal   bool     // the flights were a simulator's
	Skipped     []int    // fields
}

// Flight is the record of one sortie.
type Flight struct {
	Sortie    int
	Start     time.Time
	End       time.Time // zero while it is in the air
	FlightS   float64   // by the aircraft's clock
	DistanceM float64
	LoadedL   float64
	UsedL     float64
	Measured  bool   // UsedL comes from a sensor, not from the pump's running
	Ending    string // why it came back
	// Sprayed is what it was seen to spray, even if that was later marked to be sprayed again.
	Sprayed []planner.Stretch
	// Unconfirmed is what it may have sprayed, whatever was decided about that later.
	Unconfirmed []planner.Stretch
	OffTarget   []coverage.Spill
	Track       []field.Point // thinned; kept for the latest flight only
}

// Scene draws the work, without a plan. A flight given here stands in for the journal's older record of it.
func (w *Work) Scene(current ...journal.Flight) Scene {
	state := w.Journal.State()
	scene := Scene{
		Site: w.Site, Depot: state.Depot.Load(w.Site.Frame), SwathM: w.Journal.Layout().SwathM, Runs: w.runs,
		Patches: w.ledger.Patches(), FirstSortie: w.Sortie(), Skipped: slices.Clone(state.Skipped),
		Rehearsal: state.Rehearsal,
	}
	for i, record := range w.Journal.Flights() {
		for _, newer := range current {
			if newer.ID == record.ID {
				record = newer
			}
		}
		flight := Flight{
			Sortie: i + 1, Start: record.Start, End: record.End, FlightS: record.FlightS, DistanceM: record.DistanceM,
			LoadedL: record.Tank.LoadedL, UsedL: record.Tank.Load().UsedL(), Measured: record.Tank.Sensed,
			Ending:      record.Ending.Load().String(),
			Sprayed:     coverage.Marked(record, coverage.Sprayed),
			Unconfirmed: coverage.Marked(record, coverage.Unconfirmed),
		}
		for _, spill := range record.Spills {
			flight.OffTarget = append(flight.OffTarget, coverage.LoadSpill(w.Site.Frame, spill))
		}
		scene.Flights = append(scene.Flights, flight)
	}
	return scene
}
