// Package aircraft holds what is known of the one aircraft that flies a job: how its firmware flies that job, what its
// telemetry and parameters say, and the pre-flight checks on those. It sends nothing and decides nothing.
package aircraft

import (
	"errors"
	"strconv"
	"strings"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"sprayd/internal/failsafe"
	"sprayd/internal/flightpath"
	"sprayd/mavlink"
	"sprayd/planner"
	"sprayd/planner/field"
)

// Firmware is all of one autopilot's ways: the public ones, and those that only sprayd needs.
type Firmware interface {
	mavlink.Firmware
	ownWays
}

type ownWays interface {
	guardWays
	batteryWays
	// FurtherParams lists the parameters that are worth asking for only because of the values of others.
	FurtherParams(mavlink.Params, *mavlink.Setup) []string
	pumpRuns
	// GateOverrunM is how far the aircraft may run past the waypoint behind a gate, by the cosine of the turn there.
	GateOverrunM(s *mavlink.Setup, cosTurn float64) float64
	// SetPump runs the pump at a share of the job's flow, or stops it at 0.
	SetPump(s *mavlink.Setup, level float64) mavlink.Command
	// PumpCures say how to make the pump's output seen: over MAVLink 1, which is empty if that version can show it, and
	// when it is not reported for any other cause.
	PumpCures(*mavlink.Setup) (version1, unreported string)
	// HoldsHeading is false when the autopilot points the nose at each waypoint, whatever the mission says.
	HoldsHeading(mavlink.Params) bool
	// Face turns the nose during the mission, if the firmware needs that after somebody else has turned it.
	Face(headingDeg float64) (mavlink.Command, bool)
	// FaceWhileHolding turns the nose of an aircraft that a command has sent to a place.
	FaceWhileHolding(goTo mavlink.Command, headingDeg float64) mavlink.Command
	// Detours gives how far outside a fence exclusion's corners the autopilot's own return turns, once it is set up to,
	// or 0 if it cannot go round. fenceOn is true if the exclusions on board would steer it, whatever the job.
	Detours(mavlink.Params) (marginM float64, fenceOn bool)
	// Failsafes says what the autopilot does by itself when something fails.
	Failsafes(mavlink.Params, *mavlink.Setup) failsafe.Set
	// Timing is how the autopilot spends time on a path. For a parameter that is missing, it takes the default.
	Timing(mavlink.Params, *mavlink.Setup) flightpath.Timing
	// HasTerrainStore is true when the autopilot keeps terrain data, for which AskTerrain is the question.
	HasTerrainStore(mavlink.Params) bool
	AskTerrain(at mavlink.Coordinate) message.Message
	// RenewHome sets home to where the aircraft stands, if the firmware needs that before a launch.
	RenewHome() (mavlink.Command, bool)
	// RefusalCure says what to do about a command that the autopilot refuses.
	RefusalCure(ardupilotmega.MAV_CMD, ardupilotmega.MAV_RESULT) string
	// SlowTelemetry gives the cure for streams that come more slowly than asked.
	SlowTelemetry(mavlink.Params) mavlink.Finding
	// BoundGPS is the receiver of two that the autopilot keeps to, unless it takes the better one.
	BoundGPS(mavlink.Params, [2]mavlink.GPS) (index int, bound bool)
	// TiltRate is the telemetry by which a rangefinder's readings are corrected.
	TiltRate() mavlink.Rate
	// HeightWanderM is how far its height strays and comes back within a flight, with its usual sensors.
	HeightWanderM() float64
	// OnlyWhileHolding makes a command to fly somewhere fail in any other mode, if the firmware can.
	OnlyWhileHolding(goTo mavlink.Command) mavlink.Command
	// GoToAboveGround flies to a height over the terrain, if the firmware can.
	GoToAboveGround(at mavlink.Coordinate, heightM float64) (mavlink.Command, bool)
}

// withOwnWays completes a firmware that a caller has wrapped in a type of its own, which has only the public methods.
func withOwnWays(public mavlink.Firmware) (Firmware, error) {
	if whole, isWhole := public.(Firmware); isWhole {
		return whole, nil
	}
	inner, err := mavlink.FirmwareOf(public.Autopilot())
	if err != nil {
		return nil, err
	}
	return struct {
		mavlink.Firmware
		ownWays
	}{public, inner.(ownWays)}, nil
}

// Profile is a job as one firmware flies it.
type Profile struct {
	Firmware Firmware
	Setup    mavlink.Setup
	Spec     planner.Spec // its Timing follows the autopilot's parameters, once they are read
	Site     *field.Site
	Airspace *flightpath.Airspace // from the depot that it is flown from
}

// NewProfile settles a job's setup for a firmware, or says why that firmware cannot fly it.
// The depot is the job's own.
func NewProfile(public mavlink.Firmware, site *field.Site, spec planner.Spec, setup mavlink.Setup) (Profile, error) {
	firmware, err := withOwnWays(public)
	if err != nil {
		return Profile{}, err
	}
	if setup.Terrain && site.Relief != nil {
		return Profile{}, errors.New("a site with a relief cannot be flown with terrain following, " +
			"since the heights would follow the ground twice: leave out one of the two")
	}
	setup.TankL, setup.Speed, setup.Accel, setup.SafeHeightM = spec.TankL, spec.Speed, spec.Accel, spec.SafeHeight
	setup.Pump.FlowLMin = spec.LitresPerMetre() * spec.Speed * 60
	setup, err = firmware.Settle(setup)
	if err != nil {
		return Profile{}, err
	}
	// A pump that does not follow the speed keeps its full flow while the aircraft speeds up and slows down.
	spec.RunWasteM = firmware.Handling(&setup).SlowEnds * spec.Speed * spec.Speed / spec.Accel
	p := Profile{Firmware: firmware, Setup: setup, Spec: spec, Site: site}.From(field.Point{})
	p.Spec.Timing = firmware.Timing(nil, &p.Setup)
	return p, nil
}

// From returns the profile for flights from a depot.
func (p Profile) From(depot field.Point) Profile {
	if p.Airspace != nil && p.Airspace.Depot == depot {
		return p
	}
	s := p.Spec
	p.Airspace = flightpath.NewAirspace(p.Site, depot, flightpath.Limits{
		WorkHeight: s.WorkHeight, SafeHeight: s.SafeHeight, MaxHeight: s.MaxHeight,
		Speed: s.Speed, ClimbRate: s.ClimbRate,
	})
	// Only over open, level ground is the autopilot's own return the planned way home.
	p.Setup.OwnEnding, p.Setup.Return = !p.Airspace.Open(), mavlink.ReturnNeeds{}
	if p.Setup.OwnEnding {
		needs := p.Airspace.ReturnNeeds()
		var walls []string
		for _, wall := range needs.Walls {
			walls = append(walls, strconv.Quote(wall.Name))
		}
		p.Setup.Return = mavlink.ReturnNeeds{
			HeightM: needs.Height, AboveGroundM: needs.AboveGround, HighestM: needs.HighestAboveGround,
			MaxHeightM: p.Airspace.MaxHeight, Because: needs.Because, Walls: strings.Join(walls, ", "),
		}
	}
	p.Setup.Return.ReachM = p.reachM()
	return p
}

// reachM is the farthest that the job flies from its depot.
func (p *Profile) reachM() (metres float64) {
	for _, zone := range append([]field.Polygon{{Outer: p.Airspace.ReturnNeeds().Over}}, p.Site.LowZone()...) {
		for _, corner := range zone.Outer {
			metres = max(metres, corner.Dist(p.Airspace.Depot))
		}
	}
	return metres
}

// Handling says how closely the firmware flies this job.
func (p *Profile) Handling() mavlink.Handling { return p.Firmware.Handling(&p.Setup) }

// Clock is the model of its flight time.
func (p *Profile) Clock() flightpath.Clock {
	return flightpath.NewClock(p.Spec.Timing, p.Spec.Speed, p.Spec.Accel, p.Spec.ClimbRate)
}

// PumpOff is the command that stops the pump.
func (p *Profile) PumpOff() mavlink.Command { return p.Firmware.SwitchPump(&p.Setup, false) }

// Coordinate turns the site's metres into degrees.
func (p *Profile) Coordinate(at field.Point) mavlink.Coordinate {
	return mavlink.Coordinate(p.Site.Frame.ToLatLon(at))
}
