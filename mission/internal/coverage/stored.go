package coverage

import (
	"math"
	"slices"

	"sprayd/mission/internal/aircraft"
	"sprayd/mission/internal/course"
	"sprayd/mission/internal/journal"
	"sprayd/planner"
	"sprayd/planner/field"
)

// LoadTracker goes on with the account of an open flight, whose marks the ledger already holds.
func LoadTracker(p *aircraft.Profile, path *course.Path, ledger Ledger, sortie int, flight journal.Flight) *Tracker {
	frame, stored := p.Site.Frame, flight.Open.Tracking
	last := stored.Last
	t := &Tracker{
		account: account{
			profile: p, path: path, ledger: ledger, sortie: sortie, Tank: flight.Tank.Load(), sigmaL: stored.SigmaL,
			crossed: slices.Clone(stored.Crossed), distanceM: flight.DistanceM, falling: LoadSpill(frame, stored.Spill),
		},
		last: Sample{
			S: last.S, At: stored.LastAt.Load(frame), Height: last.Height, Item: last.Item, HeadingDeg: math.NaN(),
			InMission: last.InMission, Steady: last.Steady, Homebound: last.Homebound, Held: last.Held,
			Pumping: last.Pumping, Blind: last.Blind, Landed: last.Landed,
		},
		lastUsedL: stored.LastUsedL, flightS: flight.FlightS,
	}
	t.primed, t.unseen = t.Tank.SensedL > 0, unseenPump{sinceItem: last.Item, everOn: t.Tank.PumpedL > 0}
	if flight.Open.Control.FlowStopped {
		t.stalledS = last.S
	}
	for _, spill := range flight.Spills {
		t.spills = append(t.spills, LoadSpill(frame, spill))
	}
	for _, p := range stored.Pours {
		t.pours = append(t.pours, pour{p.Stretch.Load(), p.FromL, p.ToL})
	}
	return t
}

// Store returns an open flight's record with the account as it stands now.
func (t *Tracker) Store(flight journal.Flight) journal.Flight {
	frame, last := t.profile.Site.Frame, t.last
	flight.FlightS, flight.DistanceM, flight.Tank = t.flightS, t.distanceM, journal.StoreTank(*t.Tank)
	flight.Marks, flight.Spills = nil, nil
	for _, marks := range t.ledger {
		for _, m := range marks {
			if m.Sortie == t.sortie {
				stored := journal.Mark{Stretch: journal.Stretch(m.Stretch), Ground: string(m.Ground), Likely: m.Likely}
				flight.Marks = append(flight.Marks, stored)
			}
		}
	}
	for _, spill := range t.spills {
		flight.Spills = append(flight.Spills, storeSpill(frame, spill))
	}
	open := *flight.Open
	open.Tracking = journal.Tracking{
		Last: journal.Sample{
			S: last.S, Height: last.Height, Item: last.Item,
			InMission: last.InMission, Steady: last.Steady, Homebound: last.Homebound, Held: last.Held,
			Pumping: last.Pumping, Blind: last.Blind, Landed: last.Landed,
		},
		LastAt: journal.StorePoint(frame, last.At), LastUsedL: t.lastUsedL, SigmaL: t.sigmaL,
		Spill: storeSpill(frame, t.falling), Crossed: slices.Clone(t.crossed),
	}
	for _, p := range t.pours {
		stored := journal.Pour{Stretch: journal.Stretch(p.stretch), FromL: p.fromL, ToL: p.toL}
		open.Tracking.Pours = append(open.Tracking.Pours, stored)
	}
	flight.Open = &open
	return flight
}

// Enter replays the marks of a stored flight.
func (l Ledger) Enter(sortie int, marks []journal.Mark) {
	for _, m := range marks {
		l.Set(Mark{Patch{m.Stretch.Load(), Ground(m.Ground), sortie}, m.Likely}, Left)
	}
}

// Marked lists the stretches that a stored flight marked as one kind of ground.
func Marked(flight journal.Flight, ground Ground) (stretches []planner.Stretch) {
	for _, m := range flight.Marks {
		if Ground(m.Ground) == ground {
			stretches = append(stretches, m.Stretch.Load())
		}
	}
	return stretches
}

// LoadSpill turns a stored spill into metres.
func LoadSpill(frame field.Frame, s journal.Spill) Spill {
	return Spill{journal.LoadPath(frame, s.Path), s.Litres}
}

func storeSpill(frame field.Frame, s Spill) journal.Spill {
	return journal.Spill{Path: journal.StorePath(frame, s.Path), Litres: s.Litres}
}
