package supervisor

import (
	"errors"
	"fmt"
	"time"

	"sprayd/mavlink"
)

// These limits were chosen. The pause between two tries doubles, so the refusals take 7 s and outlast a busy moment.
const (
	mostRefusals, mostSilences = 4, 10
	firstPause, longestPause   = time.Second, 8 * time.Second
	// An autopilot's explanation comes this close to its refusal. ArduPilot queues it behind the acknowledgement.
	wordsWithin = 1500 * time.Millisecond
)

// persistence is how long a purpose's request is repeated when it fails.
type persistence int

const (
	// limited requests are given up after a few tries, and then forbid the launch until the operator has them retried.
	limited persistence = iota
	// vital requests make the aircraft safe. Their phase repeats them whatever the answer, and raises the alarm.
	vital
	// single requests are not repeated, so whoever asked deals with the failure.
	single
)

// policy is what becomes of a purpose's failures. A purpose that has no row is limited, like any other.
type policy struct {
	persistence
	subject string // the name of its check
	doing   string // what failed
}

var policies = [purposes]policy{
	forParams:  {limited, "parameters", "reading the parameters"},
	forRally:   {limited, "rally points", "looking for rally points"},
	forVersion: {limited, "version", "reading the firmware's version"},
	forPrepare: {limited, "service", "preparing the autopilot"},
	forUpload:  {limited, "upload", "the upload"},
	forReread:  {limited, "mission on board", "reading the mission back"},
	forHeading: {limited, "heading", "turning the boom square"},
	forPumpOff: {vital, "pump-off", "stopping the pump"},
	forSteer:   {persistence: vital},
	forStart:   {single, "last launch", "the last launch"},
	forVerify:  {persistence: single},
	forHome:    {persistence: single},
	forRestore: {persistence: single},

	forPumpRun:  {persistence: vital},
	forSetParam: {persistence: single},
}

// failure is how a purpose's requests have fared since the last one that succeeded.
type failure struct {
	err                error // the latest; nil while there is none
	at                 time.Time
	refusals, silences int

	words string // the autopilot's explanation
	// hint is a mere note from the autopilot. It counts as the explanation once it has come with two refusals.
	hint   string
	hintAt int // the count of refusals when it came
}

// refused tells the autopilot's no from a request or an answer that was lost.
func (f *failure) refused() bool { return f.err != nil && !errors.Is(f.err, mavlink.ErrTimeout) }

// stands is true for a failure worth showing. One lost answer is usual on a radio.
func (f *failure) stands() bool { return f.refusals > 0 || f.silences > 1 }

func (f *failure) exhausted() bool { return f.refusals >= mostRefusals || f.silences >= mostSilences }

func (f *failure) explain(r saying) {
	switch {
	case r.warns:
		f.words = r.text
	case f.words == "" && r.text == f.hint && f.refusals > f.hintAt:
		f.words = r.text
	default:
		f.hint, f.hintAt = r.text, f.refusals
	}
}

// String gives the cause, with the autopilot's own words.
func (f *failure) String() string {
	if f.refused() && f.words != "" {
		return fmt.Sprintf("%v (%s)", f.err, f.words)
	}
	return fmt.Sprint(f.err)
}

// saying is a text from the autopilot.
type saying struct {
	text  string
	warns bool
	at    time.Time
}

// failures keeps any request from being repeated for ever.
type failures struct {
	of      [purposes]failure
	unspent saying // the latest, unless it has been put down to a refusal
}

// note takes the outcome of a purpose's request.
func (fs *failures) note(now time.Time, p purpose, err error) {
	f := &fs.of[p]
	switch {
	case err == nil:
		*f = failure{}
		return
	case errors.Is(err, mavlink.ErrRebooted), errors.Is(err, mavlink.ErrSuperseded):
		return
	case errors.Is(err, mavlink.ErrTimeout):
		f.silences++
		if f.refused() {
			f.at = now
			return // the refusal is still the last that the autopilot said
		}
	default:
		if f.err != nil && f.err.Error() != err.Error() {
			f.words = ""
		}
		f.refusals, f.silences = f.refusals+1, 0
		if now.Sub(fs.unspent.at) < wordsWithin {
			f.explain(fs.unspent)
			fs.unspent = saying{}
		}
	}
	f.err, f.at = err, now
}

// hear puts a saying down to the refusals just before it, or keeps it for one just after.
func (fs *failures) hear(r saying) {
	if r.warns || !fs.unspent.warns || r.at.Sub(fs.unspent.at) >= wordsWithin {
		fs.unspent = r
	}
	for p := range fs.of {
		if f := &fs.of[p]; f.refused() && r.at.Sub(f.at) < wordsWithin {
			f.explain(r)
			fs.unspent = saying{}
		}
	}
}

// givenUp is true when the purpose's request is not sent again until its failure is forgotten.
func (fs *failures) givenUp(p purpose) bool {
	return policies[p].persistence == limited && fs.of[p].exhausted()
}

// firstGivenUp finds a purpose that waits for the operator, if there is one.
func (fs *failures) firstGivenUp() (p purpose, found bool) {
	for p := range purposes {
		if fs.givenUp(p) {
			return p, true
		}
	}
	return p, false
}

// allow is false while a limited request rests between two tries, and once it is given up.
func (fs *failures) allow(p purpose, now time.Time) bool {
	f := &fs.of[p]
	if f.err == nil || policies[p].persistence != limited {
		return true
	}
	return !f.exhausted() && now.Sub(f.at) >= min(firstPause<<(f.refusals+f.silences-1), longestPause)
}

func (fs *failures) forget(list ...purpose) {
	for _, p := range list {
		fs.of[p] = failure{}
	}
}

// retry gives every limited request its tries again, after something that may have cured it.
func (fs *failures) retry() {
	for p := range purposes {
		if policies[p].persistence == limited {
			fs.forget(p)
		}
	}
}

// forgetSilences is for a link that has come back.
func (fs *failures) forgetSilences() {
	for p := range purposes {
		if !fs.of[p].refused() {
			fs.forget(p)
		}
	}
}
