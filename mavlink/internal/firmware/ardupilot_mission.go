package firmware

import (
	"math"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink/internal/request"
)

const (
	// copterHoldS is the shortest hold, since holds are whole seconds.
	copterHoldS = 1
	// The sprayer waits until it has seen speed at one of its 3 Hz updates. In SITL it starts 0.6 to 1.3 m late.
	copterSprayerLeadM = 0.9
	// copterOverrunM is a chosen allowance for straying beyond a waypoint at which the aircraft turns.
	copterOverrunM = 0.2
	// copterHomeSlackM is a chosen margin: home moves to each arming position, so it should hardly differ.
	copterHomeSlackM = 1
	// copterSlowEnds is the ideal of 1 and a chosen tenth more.
	copterSlowEnds = 1.1
)

func (arduPilot) Handling(s *Setup) Handling {
	h := Handling{StartOverrunM: copterOverrunM, EndOverrunM: copterOverrunM, HomeSlackM: copterHomeSlackM}
	if s.Pump.Kind == PumpSprayer {
		h.LeadM = copterSprayerLeadM
	} else {
		h.SlowEnds = copterSlowEnds
	}
	return h
}

// It has no gates.
func (arduPilot) GateOverrunM(*Setup, float64) float64 { return 0 }

func (a arduPilot) Encode(route Route, s *Setup) Mission {
	const aboveHome = ardupilotmega.MAV_FRAME_GLOBAL_RELATIVE_ALT
	frame := aboveHome
	if s.Terrain {
		frame = ardupilotmega.MAV_FRAME_GLOBAL_TERRAIN_ALT
	}
	do := func(c request.Command) request.Item {
		return commandItem(c, aboveHome)
	}
	waypoint := func(at Coordinate, heightM float64, holdS float32) request.Item {
		return itemAt(ardupilotmega.MAV_CMD_NAV_WAYPOINT, frame, at, copterHeight(heightM), holdS)
	}
	var m Mission
	m.add(
		// Home takes its place.
		itemAt(ardupilotmega.MAV_CMD_NAV_WAYPOINT, ardupilotmega.MAV_FRAME_GLOBAL, route.Depot, 0),
		itemAt(ardupilotmega.MAV_CMD_NAV_TAKEOFF, frame, Coordinate{}, route.takeOffM(s)),
		do(SpeedCommand(s.Speed)), do(a.SwitchPump(s, false)))
	var turn copterTurn
	last := Step{Coordinate: route.Depot, HeightM: route.takeOffM(s)}
	for _, step := range route.Steps {
		var holdS float32
		if step.Pass == PassStop {
			holdS = copterHoldS
		}
		// An item queued behind an unfinished turn is dropped, so a turn always comes last, just before a waypoint.
		if turn.before(step.HeadingDeg, metresBetween(last, step)/s.Speed+float64(holdS)) {
			m.add(do(yawCommand(step.HeadingDeg)))
		}
		last = step
		m.Steps = append(m.Steps, len(m.Items))
		// An item runs after the hold, through which a fixed pump would pour on one spot.
		if holdS > 0 && step.Switch == SwitchOff && s.Pump.Kind != PumpSprayer {
			m.add(waypoint(step.Coordinate, step.HeightM, 0), do(a.SwitchPump(s, false)),
				waypoint(step.Coordinate, step.HeightM, holdS))
			continue
		}
		m.add(waypoint(step.Coordinate, step.HeightM, holdS))
		if step.Switch != SwitchNone {
			m.add(do(a.SetPump(s, step.pumpLevel())))
		}
	}
	if route.OwnEnding {
		// The landing disarms without ever completing, so the flight does not run on into the items behind it.
		m.Tail = len(m.Items)
		m.add(do(a.SwitchPump(s, false)), waypoint(route.Depot, route.arriveM(s), copterHoldS),
			itemAt(ardupilotmega.MAV_CMD_NAV_LAND, aboveHome, route.Depot, 0))
	}
	// Failsafes set to "DO_LAND_START or RTL" enter here. Without coordinates on the marker they crash the autopilot.
	m.add(itemAt(ardupilotmega.MAV_CMD_DO_LAND_START, aboveHome, route.Depot, route.arriveM(s)))
	m.Escape = len(m.Items)
	if !route.OwnEnding {
		m.Tail = m.Escape
	}
	m.add(do(a.SwitchPump(s, false)), do(returnCommand()))
	m.Total = len(m.Items) - 1
	return m
}

// copterHeight keeps a height off zero, which in a waypoint means "as high as before". On a slope a swath may well lie
// level with the depot.
func copterHeight(heightM float64) float64 {
	const leastM = 0.02 // heights are cut to whole centimetres
	if math.Abs(heightM) < leastM {
		return leastM
	}
	return heightM
}

func (arduPilot) Same(seq int, sent, got request.Item) bool {
	if seq == 0 {
		return true
	}
	if sent.Command != got.Command {
		return false
	}
	switch sent.Command {
	case ardupilotmega.MAV_CMD_NAV_WAYPOINT, ardupilotmega.MAV_CMD_NAV_TAKEOFF, ardupilotmega.MAV_CMD_DO_LAND_START,
		ardupilotmega.MAV_CMD_NAV_LAND:
		return samePlace(sent, got) && sameParams(sent, got, 1)
	}
	return sameParams(sent, got, 2)
}
