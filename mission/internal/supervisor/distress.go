package supervisor

import (
	"fmt"

	"sprayd/mavlink"
	"sprayd/mission/internal/operator"
	"sprayd/mission/internal/reason"
)

// guardDistress raises the alarm for an aircraft that is stuck or down. It is left to the pilot: a command to climb
// could tear it out of a tree, or wind a wire into its propellers.
func guardDistress(f *flight) {
	const freeM = 5 // from where it was caught, it is flying again
	craft := f.craft
	f.guard.motion.update(craft, shouldBeMoving(f), !idleAtDepot(f))
	grounded := craft.Link.Heard(mavlink.UpdatedLanding) && !craft.Telemetry.Airborne
	var why reason.Reason
	switch {
	case grounded && f.milestone >= lifted && !idleAtDepot(f):
		why = reason.Of(reason.Down)
	case f.guard.motion.stuck():
		why = reason.Of(reason.Stuck)
	case f.distress != nil && craft.At.Dist(f.distress.at) > freeM:
		f.distress = nil
		f.log.Info("The aircraft is moving again.")
	}
	fresh := f.distress == nil || f.distress.kind == reason.Stuck && why.Kind == reason.Down
	if why.Given() && (fresh || f.phase == Flying) { // the pilot may have handed it back while it is still caught
		f.leaveToPilot(why)
		raiseDistress(f.shared, why.Kind)
	}
}

// shouldBeMoving is true while the autopilot is flying the aircraft somewhere. At the depot, where it waits before a
// landing and after arming, the crew can see it.
func shouldBeMoving(f *flight) bool {
	const farM = 3 // nearer than this to the breakpoint, it may take its time to settle
	t := &f.craft.Telemetry
	switch {
	case idleAtDepot(f):
		return false
	case t.Mode == mavlink.ModeHold && f.phase == Rejoining:
		return f.steering.accepted() && f.craft.At.Dist(f.steering.rejoin.Point) > farM
	case t.Mode == mavlink.ModeHold:
		return f.steering.via != nil
	}
	return t.Mode == mavlink.ModeReturn || t.Mode == mavlink.ModeLand ||
		t.Mode == mavlink.ModeMission && f.trust != foreign
}

func raiseDistress(s *shared, kind reason.Kind) {
	s.distress = &distress{kind: kind, at: s.craft.At}
	s.log.Alarm("%s", describeDistress(s).Text)
}

// describeDistress is nil while there is none.
func describeDistress(s *shared) *operator.Distress {
	if s.distress == nil {
		return nil
	}
	text := "The aircraft is down %s. Do not touch it until it is disarmed, and beware of spilled liquid."
	if s.distress.kind == reason.Stuck {
		text = "The aircraft has stopped moving %s, and may be caught. The pump is being stopped; " +
			"the pilot should take over."
	}
	at := s.craft.Coordinate(s.distress.at)
	return &operator.Distress{Text: fmt.Sprintf(text, s.craft.Where(s.distress.at)), Lat: at.Lat, Lon: at.Lon}
}

// endedAway is true when a flight that is over cannot have come home since its last position.
func endedAway(f *flight, end ending) bool {
	const landingS = 10 // less than any descent from the safe height takes
	justHeard := !f.takenUp && Elapsed(f.seenAt, f.now).Seconds()*f.craft.Link.Pace < landingS
	return f.milestone >= lifted && !f.nearDepot() && (end == endHeard || justHeard)
}

// locate follows the aircraft between flights. The first position after a flight whose end went unheard says where it
// came down, and one at the depot ends the alarm.
func locate(g *ground) {
	if !g.craft.Link.Heard(mavlink.UpdatedPosition) || !g.craft.Link.PositionAt.After(g.last.closedAt) {
		return
	}
	away := g.craft.At.Dist(g.work.Depot()) > homeToleranceM
	switch {
	case !away:
		g.distress = nil
	case g.last.unlocated && g.distress == nil:
		raiseDistress(g.shared, reason.Down)
	}
	g.last.unlocated = false
}
