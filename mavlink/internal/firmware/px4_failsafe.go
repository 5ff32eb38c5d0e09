package firmware

import (
	"fmt"

	"sprayd/internal/failsafe"
)

// The bits of COM_RCL_EXCEPT and COM_DLL_EXCEPT.
const px4SparesMission, px4SparesHold = 1, 2

var (
	px4LinkActions = actions{
		failsafe.None, failsafe.Hover, failsafe.Return, failsafe.Land, failsafe.None, failsafe.Fall, failsafe.Fall,
	}
	// px4LimitActions are those of the fence, and of the limits on wind and on the position's error.
	px4LimitActions = actions{
		failsafe.None, failsafe.None, failsafe.Hover, failsafe.Return, failsafe.Fall, failsafe.Land,
	}
	px4BatteryActions   = actions{failsafe.None, failsafe.Return, failsafe.Land, failsafe.Return}
	px4EnduranceActions = actions{failsafe.None, failsafe.None, failsafe.None, failsafe.Return}
	px4PropellerActions = actions{failsafe.None, failsafe.Return, failsafe.Land}
	px4MotorActions     = actions{failsafe.None, failsafe.Hover, failsafe.Land, failsafe.Return, failsafe.Fall}
	px4TrafficActions   = actions{failsafe.None, failsafe.None, failsafe.Return, failsafe.Land, failsafe.Hover}
)

var px4FailsafeNames = []string{
	"NAV_DLL_ACT", "COM_DL_LOSS_T", "COM_DLL_EXCEPT", "NAV_RCL_ACT", "COM_RCL_EXCEPT", "COM_RC_IN_MODE",
	"COM_FAIL_ACT_T", "GF_ACTION", "COM_FLT_TIME_MAX", "COM_FLTT_LOW_ACT", "COM_WIND_MAX", "COM_WIND_MAX_ACT",
	"COM_POS_LOW_EPH", "COM_POS_LOW_ACT", "COM_IMB_PROP_ACT", "COM_ACT_FAIL_ACT", "NAV_TRAFF_AVOID",
	"CBRK_FLIGHTTERM",
}

func (px4) Failsafes(params Params, _ *Setup) failsafe.Set {
	const transmitterOnly, neverTerminate = 0, 121212
	set := failsafe.Set{
		Station: px4Station(params), Radio: px4Radio(params), Joystick: params["COM_RC_IN_MODE"] != transmitterOnly,
		FlightLimitS: max(0, params["COM_FLT_TIME_MAX"]), FlightLimitParam: "COM_FLT_TIME_MAX",
		// With no position it can only come down, whatever it is set to.
		Others: []failsafe.Failsafe{{Name: "position", When: "its position is lost", Action: failsafe.Land}},
	}
	hoverS := params["COM_FAIL_ACT_T"]
	add := func(name, when string, action failsafe.Action, names ...string) {
		if action != failsafe.None {
			set.Others = append(set.Others, failsafe.Failsafe{
				Name: name, When: when, Setting: params.setting(names...), Action: action, HoverS: hoverS,
			})
		}
	}
	chosen := func(name, when string, table actions, param string) {
		add(name, when, table.of(params[param], failsafe.None), param)
	}
	// Older versions have a limit without its action, and always return.
	limit := func(name, when, limit, param string) {
		action := failsafe.Return
		if value, has := params[param]; has {
			action = px4LimitActions.of(value, failsafe.None)
		}
		if params[limit] > 0 {
			add(name, when, action, limit, param)
		}
	}
	chosen("fence", "it crosses a fence", px4LimitActions, "GF_ACTION")
	limit("wind", "the wind is stronger than that", "COM_WIND_MAX", "COM_WIND_MAX_ACT")
	if set.FlightLimitS > 0 {
		add("flight time", "it flies for longer than that", failsafe.Return, set.FlightLimitParam)
	}
	if params["CBRK_SUPPLY_CHK"] != px4NoSupplyCheck {
		chosen("critical battery", "it reaches that level", px4BatteryActions, "COM_LOW_BAT_ACT")
		if action := params["COM_LOW_BAT_ACT"]; action == px4BatteryReturnThenLand {
			add("emergency battery", "it reaches that level", failsafe.Land, "COM_LOW_BAT_ACT", "BAT_EMERGEN_THR")
		}
		chosen("endurance", "the battery has only time for the way home", px4EnduranceActions, "COM_FLTT_LOW_ACT")
	}
	chosen("propeller", "a propeller is out of balance", px4PropellerActions, "COM_IMB_PROP_ACT")
	chosen("motor", "a motor fails", px4MotorActions, "COM_ACT_FAIL_ACT")
	hoverS = 0 // the rest act at once
	limit("accuracy", "its position is less accurate than that", "COM_POS_LOW_EPH", "COM_POS_LOW_ACT")
	chosen("traffic", "another aircraft comes close", px4TrafficActions, "NAV_TRAFF_AVOID")
	if breaker, has := params["CBRK_FLIGHTTERM"]; has && breaker != neverTerminate {
		add("attitude", "it tilts too far", failsafe.Fall, "CBRK_FLIGHTTERM")
	}
	return set
}

func px4Radio(params Params) failsafe.Failsafe {
	const sticksDisabled = 4
	radio := failsafe.Failsafe{
		Name: "radio", When: "the pilot's radio is lost", Setting: params.setting("NAV_RCL_ACT"),
		Action: px4LinkActions.of(params["NAV_RCL_ACT"], failsafe.None), HoverS: params["COM_FAIL_ACT_T"],
	}
	if params["COM_RC_IN_MODE"] == sticksDisabled {
		radio.Action, radio.Setting = failsafe.None, params.setting("COM_RC_IN_MODE")
	}
	params.except(&radio, failsafe.InMission, "COM_RCL_EXCEPT", px4SparesMission)
	params.except(&radio, failsafe.Holding, "COM_RCL_EXCEPT", px4SparesHold)
	return radio
}

// px4Station takes any ground station's heartbeat, on any link.
func px4Station(params Params) failsafe.Station {
	afterS := params["COM_DL_LOSS_T"]
	station := failsafe.Station{
		AfterS: afterS, NeededToArm: params["NAV_DLL_ACT"] > 0, Param: "NAV_DLL_ACT", CarryOn: "set NAV_DLL_ACT to 0",
		Failsafe: failsafe.Failsafe{
			Name: "station", When: fmt.Sprintf("no ground station is heard for %s s", number(afterS)),
			Setting: params.setting("NAV_DLL_ACT"), HoverS: params["COM_FAIL_ACT_T"],
			Action: px4LinkActions.of(params["NAV_DLL_ACT"], failsafe.None),
		},
	}
	if bits, has := params["COM_DLL_EXCEPT"]; has {
		station.CarryOn = fmt.Sprintf("set COM_DLL_EXCEPT to %d", int(bits)|px4SparesMission)
	}
	params.except(&station.Failsafe, failsafe.InMission, "COM_DLL_EXCEPT", px4SparesMission)
	params.except(&station.Failsafe, failsafe.Holding, "COM_DLL_EXCEPT", px4SparesHold)
	return station
}

func (p px4) failsafeFindings(params Params, s *Setup) (findings []Finding) {
	const stoppers = "sprayd"
	set := p.Failsafes(params, s)
	radio, station := failsafeFinding(&set.Radio, stoppers), failsafeFinding(&set.Station.Failsafe, stoppers)
	// It comes just when a sprayd on the ground is cut off too. Whether to do without it is not for --fix to say.
	if set.Station.In(failsafe.InMission).LeavesPumpOn() {
		station.Verdict = Caution
		station.Cure = "run sprayd on the aircraft's companion computer, or " + set.Station.CarryOn +
			" to let the mission finish"
	}
	if _, has := params["NAV_RCL_ACT"]; !has {
		radio = unread(radio.Subject, "NAV_RCL_ACT")
	}
	if _, has := params["NAV_DLL_ACT"]; !has {
		station = unread(station.Subject, "NAV_DLL_ACT")
	}
	findings = append(findings, radio, station)
	for i := range set.Others {
		findings = append(findings, failsafeFinding(&set.Others[i], stoppers))
	}
	return findings
}
