package mavlink

import (
	"errors"
	"fmt"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
)

// px4 is PX4's missions, modes, commands and parameters.
type px4 struct{}

const (
	px4Auto = 4 // the main mode that holds the next four

	px4Hold    = 3
	px4Mission = 4
	px4Return  = 5
	px4Land    = 6

	// A waypoint's radius is also how far PX4 may stray from the leg before it breaks off and swings back to it.
	// At 1 m it does that at one turn in four, and swings two metres wide. The radius also sets the speed in the corner.
	px4RadiusM, px4RunOutRadiusM = 2, 1.5
	// A hold runs from the edge of the radius. Before a swath it must last until the waypoint itself:
	// PX4 heads straight for the far end, so what it is off the line at the start, it stays off for the whole swath.
	px4HoldS, px4LineUpS = 1.5, 3

	// The dialect lacks this command.
	px4ConditionGate ardupilotmega.MAV_CMD = 4501

	// px4SimulatorUID is part of "SIMULATIONID", which simulator builds give for a serial number, plus their system id less one.
	px4SimulatorUID = 0x4954414c44494e4f
)

func (px4) Name() string                           { return "px4" }
func (px4) Capacity() int                          { return 500 }
func (px4) Autopilot() ardupilotmega.MAV_AUTOPILOT { return ardupilotmega.MAV_AUTOPILOT_PX4 }
func (px4) reportsPreArm(bool) bool                { return true }

func (px4) mode(custom uint32) (Mode, string) {
	main, sub := custom>>16&0xff, custom>>24
	if main == px4Auto {
		switch sub {
		case px4Hold:
			return ModeHold, "Hold"
		case px4Mission:
			return ModeMission, "Mission"
		case px4Return:
			return ModeReturn, "Return"
		case px4Land:
			return ModeLand, "Land"
		}
	}
	if names := [...]string{1: "Manual", 2: "Altitude", 3: "Position", 5: "Acro", 6: "Offboard", 7: "Stabilized"}; int(main) < len(names) && names[main] != "" {
		return ModeOther, names[main]
	}
	return ModeOther, fmt.Sprintf("mode %d.%d", main, sub)
}

func (px4) Settle(s Setup) (Setup, error) {
	switch {
	case s.Terrain:
		return s, errors.New("flight.terrain_following is on, but PX4 missions cannot follow terrain: turn it off, and fly only flat fields")
	case s.Pump.Kind != PumpAuto && s.Pump.Kind != "" && s.Pump.Kind != PumpActuator:
		return s, fmt.Errorf("pump.type is %s, which PX4 missions cannot drive: use actuator", s.Pump.Kind)
	case s.Pump.Actuator < 1 || s.Pump.Actuator > 4:
		return s, fmt.Errorf("pump.actuator is %d, but a PX4 mission can set only 1 to 4 on their own: use one of those", s.Pump.Actuator)
	case s.Tank != TankEstimate && s.Tank != TankFuel:
		return s, fmt.Errorf("tank.sensor is %s, which PX4 does not report: use fuel or estimate", s.Tank)
	}
	s.Pump.Kind = PumpActuator
	if s.Pump.Output == 0 {
		s.Pump.Output = 5
	}
	return s, s.Pump.checkFlow(s.Speed)
}

// A waypoint fires its items anywhere within its radius; a gate fires them at a line.
// The radius is wide, so only a stop brings it onto the swath's line before the pump starts.
func (px4) Handling(*Setup) Handling {
	return Handling{RunInM: 2, StartOverrunM: 0.7, EndOverrunM: 1.4, DriftM: 1.5, StopAtStart: true, SlowEnds: 1.5, HomeSlackM: 3}
}

func (p px4) Encode(route Route, s *Setup) Mission {
	// PX4 moves its home altitude for two minutes after take-off, and relative heights move with it.
	frame, ground := ardupilotmega.MAV_FRAME_GLOBAL_RELATIVE_ALT, 0.0
	if route.GroundM != nil {
		frame, ground = ardupilotmega.MAV_FRAME_GLOBAL, *route.GroundM
	}
	do := func(c Command) Item { return commandItem(c, ardupilotmega.MAV_FRAME_MISSION) }
	m := Mission{AboveSea: route.GroundM != nil}
	// Nothing may come before the take-off, which needs real coordinates.
	m.add(itemAt(ardupilotmega.MAV_CMD_NAV_TAKEOFF, frame, route.Depot, ground+s.SafeHeightM, 0, 0, 0, notANumber),
		do(p.SwitchPump(s, false)), do(SpeedCommand(s.Speed)))
	m.Items[0].Current = true
	heading := notANumber
	for i, step := range route.Steps {
		heading = float32(step.HeadingDeg)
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
		item := itemAt(ardupilotmega.MAV_CMD_NAV_WAYPOINT, frame, step.Coordinate, ground+step.HeightM, holdS, radiusM, 0, heading)
		if step.Pass == PassGate {
			item.Command, item.Params = px4ConditionGate, [4]float32{}
		}
		m.Steps = append(m.Steps, len(m.Items))
		m.add(item)
		if step.Switch != SwitchNone {
			m.add(do(p.SwitchPump(s, step.Switch == SwitchOn)))
		}
	}
	m.Tail = len(m.Items)
	m.add(itemAt(ardupilotmega.MAV_CMD_NAV_WAYPOINT, frame, route.Depot, ground+s.SafeHeightM, px4HoldS, px4RadiusM, 0, heading),
		itemAt(ardupilotmega.MAV_CMD_NAV_LAND, frame, route.Depot, ground, 0, 0, 0, notANumber))
	m.Total = len(m.Items)
	return m
}

func (px4) Same(_ int, sent, got Item) bool {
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

// Zero is half power, and NaN leaves the other actuators alone.
func (px4) SwitchPump(s *Setup, on bool) Command {
	c := commandOf(ardupilotmega.MAV_CMD_DO_SET_ACTUATOR, notANumber, notANumber, notANumber, notANumber, notANumber, notANumber, 0)
	c.Params[s.Pump.Actuator-1] = -1
	if on {
		c.Params[s.Pump.Actuator-1] = float32(2*s.Pump.setting() - 1)
	}
	return urgent(c)
}

func (px4) Renew(*Setup, bool, float64) []Command { return nil }

func px4Mode(sub float32) Command {
	return commandOf(ardupilotmega.MAV_CMD_DO_SET_MODE, float32(ardupilotmega.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED), px4Auto, sub)
}

func (px4) Hold() Command { return urgent(px4Mode(px4Hold)) }

// Arming restores the pump's last value. MISSION_START arms and takes off.
func (p px4) Arm(s *Setup) []Command {
	return []Command{p.SwitchPump(s, false)}
}

func (px4) GoTo(at Coordinate, altitudeM float64) Command { return repositionCommand(at, altitudeM) }
func (px4) Resume() Command                               { return px4Mode(px4Mission) }
func (px4) Return() Command                               { return returnCommand() }

// A jump would leave the field on a shallow ramp.
func (px4) JumpHome(int) (Command, bool) { return Command{}, false }

func (p px4) ParamNames(s *Setup) []string {
	return ruleNames(p.rules(nil, s), "BAT_LOW_THR", "BAT_CRIT_THR", "MPC_XY_CRUISE", "MPC_LAND_SPEED", "MPC_LAND_ALT1", "COM_FLIGHT_UUID")
}

func (p px4) Inspect(params Params, v Version, s *Setup) []Finding {
	findings := append([]Finding{versionFinding("PX4", v, 1, 14)}, applyRules(p.rules(params, s), params)...)
	return append(findings, s.Pump.calibration(), Finding{Subject: "lost link", Verdict: Caution,
		Detail: "no PX4 failsafe stops the pump: if one fires while the link is down, only the aircraft can",
		Cure:   "wire a pump cut-off to a switch on the pilot's radio"})
}

func (px4) rules(params Params, s *Setup) []rule {
	output := func(prefix string) []paramName { return named(fmt.Sprintf("PWM_MAIN_%s%d", prefix, s.Pump.Output)) }
	// An output with a function may be a motor, so sprayd never offers to change one.
	taken := ""
	if function := params[output("FUNC")[0].name]; function != 0 && function != float64(300+s.Pump.Actuator) {
		taken = fmt.Sprintf("set pump.output in the job to the pump's output, or free output %d", s.Pump.Output)
	}
	bit := 1 << (s.Pump.Output - 1)
	const returnThenLand, fenceHold, fenceReturn = 3, 2, 3
	rules := []rule{
		{subject: "pump output", names: output("FUNC"), want: float64(300 + s.Pump.Actuator), why: "missions cannot drive that output", manual: taken},
		{subject: "pump off level", names: output("MIN"), optional: true, want: float64(s.Pump.OffUS), why: "it differs from the job's pump.off_us", manual: taken},
		{subject: "pump full level", names: output("MAX"), optional: true, want: float64(s.Pump.FullUS), why: "it differs from the job's pump.full_us", manual: taken},
		{subject: "pump direction", names: named("PWM_MAIN_REV"), optional: true, want: float64(int(params["PWM_MAIN_REV"]) &^ bit), manual: taken,
			ok: func(mask float64) bool { return int(mask)&bit == 0 }, why: "off would be full flow"},
		{subject: "pump when disarmed", names: output("DIS"), optional: true, ok: atMost(float64(s.Pump.OffUS)), want: float64(s.Pump.OffUS),
			why: "the pump would run on the ground", manual: taken},
		// It sets off for home most of a metre below this height, which itself moves with the home altitude.
		{subject: "return height", names: named("RTL_RETURN_ALT"), ok: atLeast(s.SafeHeightM + 3), want: s.SafeHeightM + 3,
			caution: params["RTL_RETURN_ALT"] >= s.SafeHeightM, why: "it may fly home below the safe height"},
		{subject: "return cone", names: named("RTL_CONE_ANG"), why: "near the depot it would come home below the safe height"},
		{subject: "return path", names: named("RTL_TYPE"), why: "it would not fly straight to the depot"},
		{subject: "return landing", names: named("RTL_LAND_DELAY"), why: "it would hover instead of landing"},
		{subject: "battery failsafe", names: named("COM_LOW_BAT_ACT"), want: returnThenLand, caution: true, why: "with the link down, a low battery would not bring it home"},
		{subject: "braking", names: named("MPC_ACC_HOR"), optional: true, ok: atLeast(0.9 * s.Accel), why: "it brakes more gently than the job assumes",
			manual: "lower vehicle.accel_m_s2 in the job to match"},
	}
	if s.Fence {
		rules = append(rules, rule{subject: "fence", names: named("GF_ACTION"), ok: atLeast(fenceHold), want: fenceReturn, why: "the job's fence would not be enforced"})
	}
	return rules
}

// PX4 works out the charge from the voltage at boot.
func (px4) Pack(params Params) Pack {
	return Pack{Failsafe: Failsafes{Charge: max(params["BAT_LOW_THR"], params["BAT_CRIT_THR"])}}
}

func (px4) Homing(params Params, s *Setup) Homing {
	height := max(s.SafeHeightM, params["RTL_RETURN_ALT"])
	return Homing{
		HeightM: height, Speed: min(s.Speed, params.firstSet(s.Speed, named("MPC_XY_CRUISE")...)),
		DescentS: descentSeconds(height, params.firstSet(10, named("MPC_LAND_ALT1")...), params.firstSet(0.7, named("MPC_LAND_SPEED")...)),
	}
}

func (px4) Odometer(params Params) (count, slack float64, known bool) {
	count, known = params["COM_FLIGHT_UUID"]
	return count, 0, known
}

func (px4) FullFlow(_ Params, s *Setup) float64 { return s.Pump.fullFlow() }

func (px4) NoRally() *Transfer { return &Transfer{Type: ardupilotmega.MAV_MISSION_TYPE_RALLY} }

// Simulator parameters prove nothing here: hardware builds carry them too.
func (px4) Simulated(_ Params, v Version) bool { return v.UID-px4SimulatorUID < 255 }
