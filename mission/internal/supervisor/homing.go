package supervisor

import (
	"fmt"
	"time"

	"sprayd/internal/flightpath"
	"sprayd/mavlink"
	"sprayd/planner"
)

// stepReturning flies the way home. The autopilot's own return climbs and flies straight, and needs no link, so it gets
// the aircraft as soon as that is safe.
func stepReturning(f *flight) {
	if onItsWay := f.homebound() && !f.landingAway() && f.asked != mavlink.ModeHold; onItsWay {
		return
	}
	way := f.wayHome()
	if way.Blocked != "" {
		waitForAWay(f, way.Blocked)
		return
	}
	if !ownReturnWillDo(f, way) {
		flyWayHome(f, way)
	} else if maySteer(f) {
		handOverReturn(f)
	}
}

// waitForAWay sends nothing, since any command would lead into the hazard. A mission that is on its course flies on to
// a place from which there is a way.
func waitForAWay(f *flight, hazard string) {
	if f.craft.Telemetry.Mode == mavlink.ModeMission && onCourse(f) {
		return
	}
	text := fmt.Sprintf("No way home from here keeps clear of %q, so sprayd does not steer: "+
		"the pilot should take over.", hazard)
	if !f.log.SaidWithin(time.Minute, text) {
		f.log.Alarm("%s", text)
	}
}

// ownReturnWillDo is true when the way is straight, from here and from where the aircraft would stop.
func ownReturnWillDo(f *flight, way flightpath.WayHome) bool {
	straight := func(way flightpath.WayHome) bool { return way.Aside == nil && len(way.Turns) == 0 }
	settled := f.craft.Velocity().Len() < settledMS
	highEnough := ownReturnLevel(f) > way.Top.Height-nearSafeHeightM || f.overDepot()
	return straight(way) && highEnough && (settled || straight(wayHomeFrom(f, stoppingPlace(f))))
}

// flyWayHome sends the aircraft from one point of the way to the next. It stops at each, so that it cuts no corner.
func flyWayHome(f *flight, way flightpath.WayHome) {
	const reachedM = 1 // chosen: what a hover holds
	here, via, settled := f.here(), f.steering.via, f.craft.Velocity().Len() < settledMS
	if via != nil && settled && here.Dist(via.Point) < reachedM && here.Height > via.Height-nearSafeHeightM {
		f.steering.via, f.steering.acceptedAt = nil, time.Time{}
	}
	if f.steering.via != nil && f.steering.accepted() || !maySteer(f) {
		return
	}
	target := way.Top
	switch {
	case f.steering.via != nil:
		target = *f.steering.via
	case way.Aside != nil:
		target = *way.Aside
	case settled && here.Height > way.Top.Height-nearSafeHeightM && len(way.Turns) > 0:
		target = way.Turns[0]
	}
	if brake(f, goTo(f, planner.Waypoint{Point: target.Point, Height: target.Height}), mavlink.ModeHold) {
		f.steering.via = &target
	}
}

func handOverReturn(f *flight) {
	f.steering.via = nil
	jump, canJump := f.craft.Firmware.JumpHome(f.path.Escape)
	inOurMission := f.craft.Telemetry.Mode == mavlink.ModeMission && f.asked == mavlink.ModeOther && f.trust == verified
	if canJump && inOurMission && f.steering.jump != jumpRefused {
		f.steering.jump = jumpSent
		brake(f, jump, mavlink.ModeOther)
		return
	}
	if f.steering.jump == jumpSent {
		f.steering.jump = noJump
	}
	brake(f, f.craft.Firmware.Return(), mavlink.ModeReturn)
}
