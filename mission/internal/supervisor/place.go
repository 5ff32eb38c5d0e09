package supervisor

import (
	"math"
	"strconv"

	"sprayd/internal/flightpath"
	"sprayd/mavlink"
	"sprayd/mission/internal/aircraft"
	"sprayd/mission/internal/course"
	"sprayd/mission/internal/terrain"
	"sprayd/planner"
	"sprayd/planner/field"
)

// homeToleranceM is how far the autopilot's home may be from the depot: where the aircraft may stand, and as much again
// for the GPS.
const homeToleranceM = 2 * aircraft.DepotToleranceM

// These limits were chosen with the fault campaign, on sprayd's own simulator.
const (
	// nearSafeHeightM below the safe height already counts as at it.
	nearSafeHeightM = 0.5
	// lowByM under the safe height, flight certainly counts as low.
	lowByM = 1
	// settledMS is the speed below which an aircraft can set off in any direction without swinging wide.
	settledMS = 1
)

func (f *flight) overDepot() bool { return f.craft.At.Dist(f.work.Depot()) <= aircraft.DepotToleranceM }

func (f *flight) nearDepot() bool { return f.craft.At.Dist(f.work.Depot()) <= homeToleranceM }

// landingAway is true while the aircraft comes down where it is, short of the depot.
func (f *flight) landingAway() bool {
	return f.craft.Telemetry.Mode == mavlink.ModeLand && !f.overDepot()
}

// autopilotHeight is above the depot, by the autopilot's own reckoning.
func (f *flight) autopilotHeight() float64 {
	return f.craft.Telemetry.Position.AltitudeM - f.start.Open.GroundM
}

// measuredHeight is above the ground, by the rangefinder.
func (f *flight) measuredHeight() (metres float64, known bool) {
	riseM, known := f.guard.height.RiseM(f.craft.ClockS())
	return f.autopilotHeight() - f.craft.Airspace.Ground(f.craft.At) - riseM, known
}

// courseHeight is the height by which the aircraft's place on its course is found. Over terrain it is the course's own.
func (f *flight) courseHeight() float64 {
	if f.craft.Setup.Terrain && f.craft.Telemetry.Airborne {
		from, to := f.path.Segment(f.item)
		return max(f.craft.Spec.WorkHeight, min(from.Height, to.Height))
	}
	return f.autopilotHeight()
}

// height counts as the plan's heights do: from the depot or, when following terrain, from the ground below.
func (f *flight) height() float64 {
	if metres, known := f.measuredHeight(); known && f.craft.Setup.Terrain {
		return metres
	}
	return f.courseHeight()
}

func (f *flight) here() planner.Waypoint {
	return planner.Waypoint{Point: f.craft.At, Height: f.height()}
}

// aboveGround is a place's height over the ground that the plan was made for.
func (f *flight) aboveGround(w planner.Waypoint) float64 {
	return w.Height - f.craft.Airspace.Ground(w.Point)
}

// idleAtDepot is true near the depot, unless the mission is at work there.
func idleAtDepot(f *flight) bool {
	atWork := f.phase == Flying && f.craft.Link.Heard(mavlink.UpdatedItem) && !f.inTail() &&
		f.item >= f.path.Points[course.FirstWaypoint].Item
	return f.nearDepot() && !atWork
}

// meantToBeLow is true where the aircraft may be taking off or landing: at the depot, and wherever the autopilot is
// landing it.
func meantToBeLow(f *flight) bool {
	t := &f.craft.Telemetry
	sinksInPlace := f.craft.Velocity().Len() < settledMS && t.Position.Up < 0
	returns := t.Mode == mavlink.ModeReturn || t.Mode == mavlink.ModeMission && f.path.Escaping(f.item)
	return idleAtDepot(f) || t.Mode == mavlink.ModeLand || returns && sinksInPlace
}

// judgeHeight is what the rangefinder says of the aircraft's height now.
func judgeHeight(f *flight) terrain.Verdict {
	craft := f.craft
	metres, known := f.measuredHeight()
	if !known || f.milestone < lifted || meantToBeLow(f) || craft.OverTallHazard(craft.At) {
		return terrain.Right
	}
	aheadM := f.guard.height.RiseAheadM()
	if craft.Setup.Terrain { // the autopilot rises with the ground
		aheadM = 0
	}
	// The ground below a descent to a swath is known before the aircraft is down there.
	if from, to := f.path.Segment(f.item); f.phase == Flying && !craft.Setup.Terrain && onCourse(f) &&
		from.Point == to.Point && to.Height < from.Height {
		metres -= max(0, f.height()-to.Height)
	}
	plannedM := max(craft.Spec.WorkHeight, f.aboveGround(f.path.NearestSpray(f.item, craft.At)))
	return terrain.Judge(metres, aheadM, craft.Spec.WorkHeight, plannedM)
}

// inTheWay names what a straight flight would come too near, or nothing. The aircraft may have wandered a little way
// into a hazard's clearance, so it is held to somewhat less.
func inTheWay(f *flight, from, to planner.Waypoint) string {
	const wanderM, stepM = 1, 5
	clearance := max(f.work.Site.Clearance/2, f.work.Site.Clearance-wanderM)
	if name, blocked := f.craft.Airspace.Blocker(inTransit(from), inTransit(to), clearance); blocked {
		return strconv.Quote(name)
	}
	leastM := min(f.craft.Spec.WorkHeight-wanderM, f.aboveGround(from), f.aboveGround(to)) - nearSafeHeightM
	steps := math.Ceil(from.Dist(to.Point) / stepM)
	for step := 1.0; step < steps; step++ {
		at, height := from.Add(to.Sub(from.Point).Scale(step/steps)), from.Height+(to.Height-from.Height)*step/steps
		if f.aboveGround(planner.Waypoint{Point: at, Height: height}) < leastM {
			return "the ground"
		}
	}
	return ""
}

func inTransit(w planner.Waypoint) flightpath.Waypoint {
	return flightpath.Waypoint{Point: w.Point, Height: w.Height, Layer: flightpath.Transit}
}

// stoppingPlace is where the aircraft would come to rest if it were told to now.
func stoppingPlace(f *flight) field.Point {
	// The aircraft takes this long to tilt into braking. With it, stopping from 5 m/s is reckoned at 9 m;
	// ArduCopter and PX4 SITL take 6 to 9.
	const reactionS = 0.7
	craft, spec := f.craft, f.craft.Spec
	speed, delayS := craft.Velocity().Len(), craft.Link.LatencyS()+craft.Link.PositionAgeS(f.now)
	if speed == 0 {
		return craft.At
	}
	speed = max(speed, min(spec.Speed, speed+spec.Accel*(delayS+reactionS/2))) // it may be speeding up
	return craft.At.Add(craft.Velocity().Unit().Scale(speed*(delayS+reactionS) + speed*speed/(2*spec.Accel)))
}

// onCourse is true while the aircraft is on its path, at its item or beyond. The item's report may be a second old.
func onCourse(f *flight) bool {
	from, _ := f.path.Segment(f.item)
	place := f.path.Locate(planner.Waypoint{Point: f.craft.At, Height: f.courseHeight()}, f.item)
	behindM := flightpath.BlendM + f.craft.Link.PositionAgeS(f.now)*f.craft.Spec.Speed
	return !f.guard.offCourse && place.OnPath && place.AlongM > from.AlongM-behindM
}
