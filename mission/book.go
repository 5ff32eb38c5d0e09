package mission

import (
	"slices"
	"time"

	"sprayd/mission/internal/gauge"
	"sprayd/planner"
	"sprayd/planner/field"
)

// A book is all that a job keeps across a restart. Its JSON is the journal's format: change it only with a migration.
// Places are in degrees, so that they outlive a change of the site's frame.
type book struct {
	Layout   layout
	Standing standing
	Flights  []flightRecord
}

// layout is the spray runs, which stay fixed once any of a field is sprayed.
type layout struct {
	Firmware string      `json:"firmware"` // the one that they were laid out for
	SwathM   float64     `json:"swath_m"`
	Fields   []laidField `json:"fields"`
	Runs     []laidRun   `json:"runs"`
}

// laidField holds enough of a field's crop to tell whether it has been redrawn.
type laidField struct {
	Name       string       `json:"name"`
	Laid       bool         `json:"laid"`
	AreaM2     float64      `json:"area_m2"`
	PerimeterM float64      `json:"perimeter_m"`
	Centre     field.LatLon `json:"centre"`
	// Crop holds each part's rings, the outer one first.
	Crop [][][]field.LatLon `json:"crop"`
}

type laidRun struct {
	Field int            `json:"field"`
	Path  []field.LatLon `json:"path"`
}

// standing is what the operator has decided, and what the flights have taught.
type standing struct {
	JobDepot field.LatLon `json:"job_depot"` // as the job file had it
	Depot    field.LatLon `json:"depot"`

	Order     []planner.Stretch `json:"order"` // the latest plan's
	Decisions []decision        `json:"decisions"`
	Skipped   []int             `json:"skipped"`
	Cut       []planner.Stretch `json:"cut"`    // by an edit of the job; never flown again
	Resume    planner.Resume    `json:"resume"` // empty until the operator chooses one

	RangeScale float64 `json:"range_scale"` // measured range over the job's; 0 until measured
	DrainPerS  float64 `json:"drain_per_s"` // the share of a battery used in a second; 0 until measured
	UseScale   float64 `json:"use_scale"`   // litres used over litres planned; 0 until measured
	MaxItems   int     `json:"max_items"`   // 0 until the autopilot has refused a mission for its size

	FlownWith settings `json:"flown_with"` // in the last flight

	// Rehearsal is true when the flights were a simulator's, and so wet no ground.
	Rehearsal bool `json:"rehearsal"`

	// Staged is the mission last sent, so that sprayd can follow it if the ground station launches it.
	Staged *airborne `json:"staged,omitempty"`
}

// decision changes the ledger by the operator's word, after so many flights.
type decision struct {
	AfterFlights int               `json:"after_flights"`
	Ground       Ground            `json:"ground"`
	Stretches    []planner.Stretch `json:"stretches"`
}

type flightRecord struct {
	Start     time.Time `json:"start"`
	End       time.Time `json:"end,omitzero"`
	FlightS   float64   `json:"flight_s"`
	DistanceM float64   `json:"distance_m"`
	Ending    string    `json:"ending"`

	Tank       gauge.Tank    `json:"tank"`
	Marks      []flightMark  `json:"marks"`
	Spills     []spillRecord `json:"spills"`
	Breakpoint *field.LatLon `json:"breakpoint,omitempty"`

	Air *airborne `json:"air,omitempty"` // nil once it has landed
}

type flightMark struct {
	Stretch planner.Stretch `json:"stretch"`
	Ground  Ground          `json:"ground"`
	Likely  bool            `json:"likely,omitempty"`
}

type spillRecord struct {
	Path   []field.LatLon `json:"path"`
	Litres float64        `json:"litres"`
}

// airborne is what it takes to go on supervising a flight after a restart.
type airborne struct {
	Points    []storedPoint `json:"points"`
	Legs      []courseLeg   `json:"legs"`
	Tail      int           `json:"tail"`
	Total     int           `json:"total"`
	Items     int           `json:"items"`
	MissionID uint32        `json:"mission_id"`
	GroundM   float64       `json:"ground_m"`
	PlanS     float64       `json:"plan_s"`
	Settings  settings      `json:"settings"`
	Odometer  *float64      `json:"odometer"` // the autopilot's, before the flight

	Conduct  conduct   `json:"conduct"`
	Progress progress  `json:"progress"`
	Seen     time.Time `json:"seen"` // our time at the last position
	Pace     float64   `json:"pace"` // the vehicle's seconds in one of ours

	LoadedL      float64 `json:"loaded_l"`
	StartCharge  float64 `json:"start_charge"`
	ChargeExcess float64 `json:"charge_excess"` // by which the autopilot's count overstates the charge
}

type storedPoint struct {
	field.LatLon
	HeightM float64 `json:"height_m"`
	Item    int     `json:"item"`
}

func toDegrees(frame field.Frame, path []field.Point) []field.LatLon {
	degrees := make([]field.LatLon, len(path))
	for i, p := range path {
		degrees[i] = frame.ToLatLon(p)
	}
	return degrees
}

func toMetres(frame field.Frame, path []field.LatLon) []field.Point {
	metres := make([]field.Point, len(path))
	for i, p := range path {
		metres[i] = frame.ToLocal(p)
	}
	return metres
}

func (b *book) runs(frame field.Frame) []planner.Run {
	runs := make([]planner.Run, len(b.Layout.Runs))
	for i, run := range b.Layout.Runs {
		runs[i] = planner.Run{Field: run.Field, Path: toMetres(frame, run.Path)}
	}
	return runs
}

// open is the flight that has not landed, or nil.
func (b *book) open() *flightRecord {
	if n := len(b.Flights); n > 0 && b.Flights[n-1].Air != nil {
		return &b.Flights[n-1]
	}
	return nil
}

// landed counts the flights that have ended.
func (b *book) landed() int {
	if b.open() != nil {
		return len(b.Flights) - 1
	}
	return len(b.Flights)
}

// ledger replays the first so many flights, and the decisions between them, in their order.
func (b *book) ledger(runs []planner.Run, flights int) ledger {
	l := newLedger(runs)
	for n := 0; n <= flights; n++ {
		if n > 0 {
			l.enter(n, b.Flights[n-1].Marks)
		}
		for _, d := range b.Standing.Decisions {
			if d.AfterFlights == n {
				l.decide(d)
			}
		}
	}
	l.decide(decision{Ground: GroundSkipped, Stretches: b.Standing.Cut})
	for i, run := range runs {
		if slices.Contains(b.Standing.Skipped, run.Field) {
			l.set(mark{Patch: Patch{Stretch: planner.Stretch{Run: i, To: run.Length()}, Ground: GroundSkipped}}, GroundLeft)
		}
	}
	return l
}

func (l ledger) enter(sortie int, marks []flightMark) {
	for _, m := range marks {
		l.set(mark{Patch{m.Stretch, m.Ground, sortie}, m.Likely}, GroundLeft)
	}
}

func (l ledger) decide(d decision) {
	for _, s := range d.Stretches {
		m := mark{Patch: Patch{Stretch: s, Ground: d.Ground}}
		switch d.Ground {
		case GroundLeft:
			l.set(m, GroundSprayed, GroundUnconfirmed, GroundAccepted, GroundGap)
		case GroundAccepted:
			for _, old := range l[s.Run] {
				if old.Ground == GroundUnconfirmed && old.Stretch.From < s.To && old.Stretch.To > s.From {
					m.Sortie = old.Sortie
				}
			}
			l.set(m, GroundUnconfirmed)
		default:
			l.set(m, GroundLeft)
		}
	}
}

// scene draws the book, with the ground as the given ledger has it.
func (b *book) scene(site *field.Site, runs []planner.Run, l ledger) Scene {
	scene := Scene{
		Site: site, Depot: site.Frame.ToLocal(b.Standing.Depot), SwathM: b.Layout.SwathM, Runs: runs,
		Patches: l.patches(), FirstSortie: b.landed() + 1, Skipped: slices.Clone(b.Standing.Skipped),
		Rehearsal: b.Standing.Rehearsal,
	}
	for i, record := range b.Flights {
		flight := Flight{
			Sortie: i + 1, Start: record.Start, End: record.End, FlightS: record.FlightS, DistanceM: record.DistanceM,
			LoadedL: record.Tank.LoadedL, UsedL: record.Tank.UsedL(), Measured: record.Tank.Sensed, Ending: record.Ending,
		}
		for _, m := range record.Marks {
			switch m.Ground {
			case GroundSprayed:
				flight.Sprayed = append(flight.Sprayed, m.Stretch)
			case GroundUnconfirmed:
				flight.Unconfirmed = append(flight.Unconfirmed, m.Stretch)
			}
		}
		for _, spill := range record.Spills {
			flight.OffTarget = append(flight.OffTarget, Spill{Path: toMetres(site.Frame, spill.Path), Litres: spill.Litres})
		}
		scene.Flights = append(scene.Flights, flight)
	}
	return scene
}
