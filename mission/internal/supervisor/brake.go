package supervisor

import (
	"cmp"
	"time"

	"sprayd/mavlink"
)

// room is whether the aircraft, told to stop now, would come to rest in a safe place.
type room int

const (
	roomUnknown    room = iota // its position is stale
	roomIrrelevant             // it is high, over the depot, or not on a course that would give it room later
	roomOutside                // it is low and already outside the low zone
	roomTooLittle              // the mission is about to slow for a corner, and there will be room after that
	roomEnough
)

// These limits were chosen with the fault campaign, on sprayd's own simulator.
const (
	// nearSafeHeightM below the safe height already counts as at it.
	nearSafeHeightM = 0.5
	// lowByM under the safe height, flight certainly counts as low.
	lowByM = 1
	// reactionS is the time that the aircraft takes to tilt into braking. With it, stopping from 5 m/s is reckoned at
	// 9 m; ArduCopter and PX4 SITL take 6 to 9.
	reactionS = 0.7
	// An aircraft that crawls along the zone's edge may never have room. After longestWaitS it is stopped when slow.
	atRestMS, slowMS, longestWaitS = 0.25, 1.5, 20
	// blindWait is how long a stop waits for a position.
	blindWait = 3 * time.Second
	// outsideWaitS is how long an aircraft that has overshot a corner may take to be back. Then it had better climb.
	outsideWaitS = 5
)

func roomToBrake(f *flight) room {
	craft, spec := f.craft, f.craft.Spec
	onCourse := craft.Telemetry.Mode == mavlink.ModeMission && f.trust != foreign && !f.guard.offCourse
	switch {
	case f.now.Sub(craft.Link.PositionAt) > time.Second:
		return roomUnknown
	case !onCourse || f.height() > spec.SafeHeight-nearSafeHeightM:
		return roomIrrelevant
	case !craft.Site.Low(craft.At) && f.overDepot() && craft.Velocity().Len() < slowMS:
		return roomIrrelevant // it is taking off or landing
	case !craft.Site.Low(craft.At):
		return roomOutside
	}
	speed, waitedS := craft.Velocity().Len(), f.now.Sub(f.phaseAt).Seconds()*craft.Link.Pace
	if speed < atRestMS || speed < slowMS && waitedS > longestWaitS {
		return roomEnough
	}
	delayS := craft.Link.LatencyS() + craft.Link.PositionAgeS(f.now)
	speed = max(speed, min(spec.Speed, speed+spec.Accel*(delayS+reactionS/2))) // it may be speeding up
	needM := speed*(delayS+reactionS) + speed*speed/(2*spec.Accel)
	if craft.Site.LowReach(craft.At, craft.Velocity().Unit(), needM) < needM {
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
