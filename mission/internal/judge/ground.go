package judge

import (
	"math"

	"sprayd/planner/field"
	"sprayd/sim"
)

// groundM is the true ground's height above the job's depot.
func (j *Judge) groundM(at field.Point) float64 {
	aircraft := &j.setup.Aircraft
	if aircraft.Ground == nil {
		return 0
	}
	place := j.setup.Job.Site.Frame.ToLatLon(at)
	return aircraft.Ground(place.Lat, place.Lon) - aircraft.Ground(aircraft.Lat, aircraft.Lon)
}

// assumesLevel is true when the ground has hills that the job neither gives nor follows.
func (j *Judge) assumesLevel() bool {
	return j.setup.Aircraft.Ground != nil && j.setup.Job.Site.Relief == nil && !j.setup.Job.FollowsGround
}

// unplannedM is how much lower than planned the aircraft is through what no plan knew: hills, and the barometer's drift
// in this flight.
func (j *Judge) unplannedM(state sim.State) float64 {
	if j.setup.Job.FollowsGround {
		return 0
	}
	metres := state.HeightError - j.armedError
	if j.assumesLevel() {
		metres += j.groundM(j.local(state.Position)) - j.groundM(j.home)
	}
	return max(0, metres)
}

// hiddenM is the most of unplannedM that sprayd can have no evidence of.
func (j *Judge) hiddenM(state sim.State) float64 {
	driftM := max(0, state.HeightError-j.armedError)
	switch {
	case j.setup.Aircraft.Rangefinder && j.hearing.inTouch(j.now):
		return 0
	case !j.assumesLevel():
		return driftM
	case j.setup.Aircraft.TerrainStore == sim.StoreFull:
		return driftM + storeErrorM
	}
	return math.Inf(1)
}

// watchClearance holds the aircraft to half its work height above the true ground, as far as sprayd could know it.
func (j *Judge) watchClearance(state sim.State) {
	l, at := &j.low, j.local(state.Position)
	exempt := !j.steers(state) || j.now < l.until || at.Dist(j.home) < padM
	low := !exempt && state.Height+min(j.unplannedM(state), j.hiddenM(state)) < j.leastHeightM()
	if low && !l.tooLow {
		j.fail("it is only %.2f m above the ground under sprayd's command, at %.1f %.1f", state.Height, at.X, at.Y)
	}
	l.tooLow = low
}

// Refused notes that the job ends because sprayd will not launch over ground that it says rises, or else falls. That is
// right only if the job takes the ground to be level, and it does rise or fall.
func (j *Judge) Refused(rises bool) {
	j.refused = true
	sign, verb := -1.0, "falls"
	if rises {
		sign, verb = 1, "rises"
	}
	mostM := 0.0
	for _, zone := range j.setup.Job.Site.LowZone() {
		for _, corner := range zone.Outer {
			way := corner.Sub(j.home)
			for share := 1.0; share > 0; share -= 1 / max(1, way.Len()) {
				mostM = max(mostM, sign*(j.groundM(j.home.Add(way.Scale(share)))-j.groundM(j.home)))
			}
		}
	}
	if !j.assumesLevel() {
		j.fail("it refused to launch for ground that %s, though the job has the ground right", verb)
	} else if mostM < leastSlopeM {
		j.fail("it refused to launch for ground that %s, which it does by only %.1f m", verb, mostM)
	}
}

// offHeightM is the length of the spray that a rangefinder showed to fall from a doubtful height. Each trace with any
// adds a stretch, for the place where its pump switched.
func (j *Judge) offHeightM() (metres float64) {
	if !j.setup.Aircraft.Rangefinder {
		return 0
	}
	for _, trace := range j.setup.Truth.Traces() {
		offM := 0.0
		for i, to := range trace.Points[1:] {
			if math.Abs(to.Height-j.setup.Job.WorkHeightM) > doubtfulHeightM {
				offM += j.local(to.Position).Dist(j.local(trace.Points[i].Position))
			}
		}
		if offM > 0 {
			metres += offM + stretchM
		}
	}
	return metres
}
