// Package journal keeps all of a job that must outlive a restart. It owns the stored format, its migrations and the
// file, and knows nothing of what the values mean.
package journal

import (
	"errors"
	"slices"
)

// Journal is a job's stored state, in memory. It is changed only through its methods, so it always knows what has yet
// to be written. What the readers return shares memory with it, and must not be changed. The zero value is a new job.
type Journal struct {
	layout  Layout
	state   JobState
	flights []Flight

	unwritten map[string]bool // by key
}

// Layout returns the spray runs.
func (j *Journal) Layout() Layout { return j.layout }

// State returns the job's decisions and measurements.
func (j *Journal) State() JobState { return j.state }

// Flights returns the flights, oldest first. A flight's sortie number is its index plus one.
func (j *Journal) Flights() []Flight { return j.flights }

// OpenFlight returns the flight that has not landed, if there is one.
func (j *Journal) OpenFlight() (Flight, bool) {
	if i := slices.IndexFunc(j.flights, func(f Flight) bool { return f.Open != nil }); i >= 0 {
		return j.flights[i], true
	}
	return Flight{}, false
}

// Sortie returns a flight's sortie number, or 0 if there is no such flight.
func (j *Journal) Sortie(id FlightID) int {
	return slices.IndexFunc(j.flights, func(f Flight) bool { return f.ID == id }) + 1
}

// EditLayout changes the spray runs.
func (j *Journal) EditLayout(edit func(*Layout)) {
	edit(&j.layout)
	j.touch(layoutKey)
}

// EditState changes the job's decisions and measurements.
func (j *Journal) EditState(edit func(*JobState)) {
	edit(&j.state)
	j.touch(stateKey)
}

// AddFlight gives a flight its id, and returns it as it is stored.
func (j *Journal) AddFlight(f Flight) Flight {
	j.EditState(func(s *JobState) { s.LastFlightID++ })
	f.ID = j.state.LastFlightID
	j.flights = append(j.flights, f)
	j.touch(flightKey(len(j.flights) - 1))
	return f
}

// PutFlight replaces the flight that has the same id.
func (j *Journal) PutFlight(f Flight) {
	i := j.Sortie(f.ID) - 1
	j.flights[i] = f
	j.touch(flightKey(i))
}

// DropFlight forgets a flight.
func (j *Journal) DropFlight(id FlightID) {
	i := j.Sortie(id) - 1
	j.flights = slices.Delete(j.flights, i, i+1)
	j.touch(countKey)
	for ; i < len(j.flights); i++ {
		j.touch(flightKey(i))
	}
}

func (j *Journal) touch(key string) {
	if j.unwritten == nil {
		j.unwritten = map[string]bool{}
	}
	j.unwritten[key] = true
}

// Dirty is true while some change has yet to be written.
func (j *Journal) Dirty() bool { return len(j.unwritten) > 0 }

// Changes encodes what has yet to be written. The journal stays dirty until [Journal.Written].
func (j *Journal) Changes() (Entries, error) {
	out := Entries{}
	err := errors.Join(put(out, formatKey, Format), put(out, countKey, len(j.flights)))
	if j.unwritten[layoutKey] {
		err = errors.Join(err, put(out, layoutKey, &j.layout))
	}
	if j.unwritten[stateKey] {
		err = errors.Join(err, put(out, stateKey, &j.state))
	}
	for i := range j.flights {
		if key := flightKey(i); j.unwritten[key] {
			err = errors.Join(err, put(out, key, &j.flights[i]))
		}
	}
	return out, err
}

// Written says that the result of [Journal.Changes] is on disk. Nothing may be edited between the two calls.
func (j *Journal) Written() { clear(j.unwritten) }

// Decode reads a journal of this or any earlier format. With no entries, it is a new job's.
func Decode(in Entries) (*Journal, error) {
	j := &Journal{}
	if len(in) == 0 {
		j.touchAll()
		return j, nil
	}
	var format, count int
	if err := get(in, formatKey, &format); err != nil {
		return nil, err
	}
	if format > Format {
		return nil, &NewerFormatError{Format: format}
	}
	err := errors.Join(get(in, layoutKey, &j.layout), get(in, stateKey, &j.state), get(in, countKey, &count))
	j.flights = make([]Flight, min(max(count, 0), len(in)))
	for i := range j.flights {
		err = errors.Join(err, get(in, flightKey(i), &j.flights[i]))
	}
	if err == nil && format < 2 {
		err = migrateFormat1(in, &j.state, j.flights)
	}
	if err == nil && format < 3 {
		migrateFormat2(&j.state, j.flights)
	}
	if format < Format {
		j.touchAll() // one write takes every entry to the new format, or none
	}
	return j, err
}

func (j *Journal) touchAll() {
	j.touch(layoutKey)
	j.touch(stateKey)
	for i := range j.flights {
		j.touch(flightKey(i))
	}
}
