package firmware

import (
	"math"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink/internal/request"
)

// The dialect lacks this command.
const px4ConditionGate ardupilotmega.MAV_CMD = 4501

// The radii and holds were chosen, for the reasons given with each.
const (
	// A waypoint's radius is also how far PX4 may stray from the leg before it breaks off and swings back to it.
	// At 1 m it does that at one turn in four, and swings two metres wide. The radius also sets the speed in the
	// corner.
	px4RadiusM, px4RunOutRadiusM = 2, 1.5
	// A hold runs from the edge of the radius. Before a swath it must last until the waypoint itself:
	// PX4 heads straight for the far end, so what it is off the line at the start, it stays off for the whole swath.
	px4HoldS, px4LineUpS = 1.5, 3
)

const (
	// px4RunInM is the straight flight outside each gate. It was chosen, as were the three allowances for straying,
	// to keep PX4 inside the low zone at the radii above.
	px4RunInM                                   = 2
	px4StartOverrunM, px4EndOverrunM, px4DriftM = 0.7, 1.4, 1.5
	// px4SlowEnds is the ideal of 1 and a chosen half more, since it stops before each run.
	px4SlowEnds = 1.5
	// px4HomeSlackM is a chosen margin over the jumps of more than 1 m that home's altitude makes in SITL.
	px4HomeSlackM = 3
)

// A waypoint fires its items anywhere within its radius; a gate fires them at a line.
// The radius is wide, so only a stop brings it onto the swath's line before the pump starts.
func (px4) Handling(*Setup) Handling {
	return Handling{
		RunInM: px4RunInM, StartOverrunM: px4StartOverrunM, EndOverrunM: px4EndOverrunM, DriftM: px4DriftM,
		StopAtStart: true, SlowEnds: px4SlowEnds, HomeSlackM: px4HomeSlackM,
	}
}

// Behind a gate PX4 ignores the next waypoint's hold, and takes a shallow corner at speed before it stops.
// The overrun grows with the cotangent of half the turn. The usual allowance holds that of a turn of 53 degrees.
func (px4) GateOverrunM(s *Setup, cosTurn float64) float64 {
	brakingM := s.Speed * s.Speed / (2 * s.Accel)
	return min(brakingM, px4EndOverrunM/2*math.Sqrt((1+cosTurn)/max(1e-9, 1-cosTurn)))
}

func (p px4) Encode(route Route, s *Setup) Mission {
	// PX4 moves its home altitude for two minutes after take-off, and relative heights move with it.
	frame, ground := ardupilotmega.MAV_FRAME_GLOBAL_RELATIVE_ALT, 0.0
	if route.GroundM != nil {
		frame, ground = ardupilotmega.MAV_FRAME_GLOBAL, *route.GroundM
	}
	do := func(c request.Command) request.Item { return commandItem(c, ardupilotmega.MAV_FRAME_MISSION) }
	waypoint := func(at Coordinate, heightM float64, holdS, radiusM, heading float32) request.Item {
		return itemAt(ardupilotmega.MAV_CMD_NAV_WAYPOINT, frame, at, ground+heightM, holdS, radiusM, 0, heading)
	}
	m := Mission{AboveSea: route.GroundM != nil}
	// Nothing may come before the take-off, which needs real coordinates.
	m.add(itemAt(ardupilotmega.MAV_CMD_NAV_TAKEOFF, frame, route.Depot, ground+route.takeOffM(s), 0, 0, 0, notANumber),
		do(p.SwitchPump(s, false)), do(SpeedCommand(s.Speed)))
	m.Items[0].Current = true
	heading := notANumber
	for i, step := range route.Steps {
		// Through a gate it flies with the heading of the waypoint behind it, so that one must not turn it yet.
		if i == 0 || route.Steps[i-1].Pass != PassGate || route.Steps[i-1].Switch != SwitchOff {
			heading = float32(step.HeadingDeg)
		}
		holdS, radiusM := float32(0), float32(px4RadiusM)
		if step.Pass == PassStop {
			holdS = px4HoldS
		}
		if i+1 < len(route.Steps) && route.Steps[i+1].Switch == SwitchOn {
			holdS = px4LineUpS
		}
		if step.Switch == SwitchOff || i > 0 && route.Steps[i-1].Switch == SwitchOff {
			radiusM = px4RunOutRadiusM
		}
		item := waypoint(step.Coordinate, step.HeightM, holdS, radiusM, heading)
		if step.Pass == PassGate {
			item.Command, item.Params = px4ConditionGate, [4]float32{}
		}
		m.Steps = append(m.Steps, len(m.Items))
		m.add(item)
		if step.Switch != SwitchNone {
			m.add(do(p.SetPump(s, step.pumpLevel())))
		}
	}
	// Its missions always have their own ending.
	m.Tail, m.Escape = len(m.Items), len(m.Items)
	m.add(waypoint(route.Depot, route.arriveM(s), px4HoldS, px4RadiusM, heading),
		itemAt(ardupilotmega.MAV_CMD_NAV_LAND, frame, route.Depot, ground, 0, 0, 0, notANumber))
	m.Total = len(m.Items)
	return m
}

func (px4) Same(_ int, sent, got request.Item) bool {
	switch {
	case sent.Command != got.Command:
		return false
	case sent.Frame == ardupilotmega.MAV_FRAME_MISSION:
		return sameParams(sent, got, 4)
	case sent.Command == ardupilotmega.MAV_CMD_NAV_WAYPOINT:
		return samePlace(sent, got) && sameParams(sent, got, 2)
	}
	return samePlace(sent, got)
}
