package coverage

import (
	"math"

	"sprayd/planner"
)

// unseenPump follows the swaths over which the mission should run the pump, and its output is reported off.
// The report may be of another output, so such ground is unconfirmed: it must not be sprayed again unasked.
type unseenPump struct {
	// sinceItem is the item since which the mission has had the pump to itself, or noItem while it has not.
	sinceItem int
	// entered is one more than the latest leg whose start was flown. A jump may join a leg behind its pump-on.
	entered int

	everOn  bool
	pending []planner.Stretch // flown since it was last seen on
	metres  float64           // of those, clear of the pump's lag
	missed  bool
}

const noItem = math.MaxInt

func (u *unseenPump) reach(s Sample) {
	if !s.Steady || s.Stopping {
		u.sinceItem = noItem
	} else if u.sinceItem == noItem {
		u.sinceItem = s.Item
	}
}

// excuse puts what is pending down to an interruption that was heard of late, if the pump's reports are known to work.
func (u *unseenPump) excuse() {
	if u.everOn {
		u.pending, u.metres = nil, 0
	}
}

// PumpMissed is true once a swath has been flown without the pump seen on.
func (a *account) PumpMissed() bool { return a.unseen.missed }

// mayRunUnseen is true from then until the pump is known to have been stopped.
func (a *account) mayRunUnseen(now Sample) bool { return a.unseen.missed && !now.Stopped }

// watchPump takes a short flight along a leg.
func (a *account) watchPump(fit legFit, now Sample, steady, on bool) {
	u, leg := &a.unseen, a.path.Legs[fit.leg]
	if steady && fit.from < EdgeGapM {
		u.entered = max(u.entered, fit.leg+1)
	}
	due := steady && !now.Stopping && u.sinceItem <= a.path.Points[leg.On].Item && u.entered == fit.leg+1 &&
		a.path.LegAt(now.Item) == fit.leg
	switch {
	case on:
		u.everOn, u.pending, u.metres = true, u.pending[:0], 0
	case due || a.mayRunUnseen(now):
		u.pending = append(u.pending, leg.Part(fit.from, fit.to))
		u.metres += max(0, min(fit.to, leg.Line.Length()-pumpLagM)-max(fit.from, pumpLagM))
		if u.missed || u.metres > a.stoppingM() {
			a.missPump()
		}
	}
}

// stoppingM is how far the aircraft may follow a swath after a failsafe has stopped the pump, unheard of so far.
func (a *account) stoppingM() float64 {
	const rampS = 1 // to take up the braking; chosen
	spec := a.profile.Spec
	return rampS*spec.Speed + spec.Speed*spec.Speed/(2*spec.Accel) + MinResprayM
}

// closePumpWatch is for a flight that ended too soon to tell, and in which the pump was never seen on.
func (a *account) closePumpWatch() {
	if u := &a.unseen; !u.everOn && u.metres > MinResprayM {
		a.missPump()
	}
}

func (a *account) missPump() {
	u := &a.unseen
	for _, s := range u.pending {
		a.credit(s, 0, unlikely)
	}
	if !u.missed {
		a.addError(Metres(u.pending) * a.profile.Spec.LitresPerMetre())
	}
	u.pending, u.missed = nil, true
}
