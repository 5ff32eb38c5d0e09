package supervisor

import (
	"cmp"
	"time"

	"sprayd/mavlink"
	"sprayd/mission/internal/terrain"
	"sprayd/planner"
)

// room is whether the aircraft, told to stop now, would come to rest in a safe place.
type room int

const (
	roomUnknown    room = iota // its position is stale
	roomIrrelevant             // it is high, over the depot, in danger, or on no course that gives it room later
	roomOutside                // it is low and already outside the low zone
	roomTooLittle              // the mission is about to slow for a corner, and there will be room after that
	roomEnough
)

// These limits were chosen with the fault campaign, on sprayd's own simulator.
const (
	// An aircraft that crawls along the zone's edge may never have room. After longestWaitS it is stopped when slow.
	atRestMS, slowMS, longestWaitS = 0.25, 1.5, 20
	// blindWait is how long a stop waits for a position.
	blindWait = 3 * time.Second
	// outsideWaitS is how long an aircraft that has overshot a corner may take to be back. Then it had better climb.
	outsideWaitS = 5
)

func roomToBrake(f *flight) room {
	craft, here := f.craft, f.here()
	inMission := craft.Telemetry.Mode == mavlink.ModeMission && f.trust != foreign && !f.guard.offCourse
	speed, waitedS := craft.Velocity().Len(), f.now.Sub(f.phaseAt).Seconds()*craft.Link.Pace
	stopped := speed < atRestMS || speed < slowMS && waitedS > longestWaitS
	stop := planner.Waypoint{Point: stoppingPlace(f), Height: here.Height}
	high := f.aboveGround(here) > craft.Spec.SafeHeight-nearSafeHeightM
	switch {
	case f.now.Sub(craft.Link.PositionAt) > time.Second:
		return roomUnknown
	case !inMission || judgeHeight(f) == terrain.Urgent || wrongWay(f).Given():
		return roomIrrelevant
	case judgeHeight(f) == terrain.TooLow && speed < settledMS: // it is coming down, and can only get lower
		return roomIrrelevant
	case high && !stopped && inTheWay(f, here, stop) != "":
		return roomTooLittle
	case high:
		return roomIrrelevant
	case !craft.Site.Low(craft.At) && f.overDepot() && speed < slowMS:
		return roomIrrelevant // it is taking off or landing
	case !craft.Site.Low(craft.At):
		return roomOutside
	case stopped:
		return roomEnough
	}
	if needM := here.Dist(stop.Point); craft.Site.LowReach(craft.At, craft.Velocity().Unit(), needM) < needM {
		return roomTooLittle
	}
	return roomEnough
}

// brake stops the pump and sends a command that takes the aircraft off its course, once that is safe.
// It reports whether it did.
func brake(f *flight, c mavlink.Command, mode mavlink.Mode) bool {
	switch roomToBrake(f) {
	case roomUnknown:
		if f.now.Sub(f.phaseAt) <= blindWait {
			return false
		}
	case roomOutside:
		f.steering.outsideSinceS = cmp.Or(f.steering.outsideSinceS, f.craft.ClockS())
		if f.craft.ClockS()-f.steering.outsideSinceS <= outsideWaitS {
			return false
		}
	case roomTooLittle:
		f.steering.outsideSinceS = 0
		return false
	case roomEnough:
		f.steering.outsideSinceS = 0
	case roomIrrelevant:
	}
	if f.sprayOn {
		f.sprayOn = false
		f.stopPump()
	}
	f.requests.send(forPumpOff, f.craft.PumpOff())
	steer(f, c, mode)
	return true
}

// steer sends a command once. It should lead to the given mode, or with ModeOther to no change of mode.
func steer(f *flight, c mavlink.Command, mode mavlink.Mode) {
	f.steering.acceptedAt, f.steering.sentAt = time.Time{}, f.now
	if mode != f.craft.Telemetry.Mode {
		f.asked = mode
	}
	f.requests.send(forSteer, once(c))
}
