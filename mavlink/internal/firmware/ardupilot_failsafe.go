package firmware

import (
	"cmp"
	"fmt"

	"sprayd/internal/failsafe"
)

// The bits of FS_OPTIONS that let a flight go on.
const (
	copterRadioSparesAuto, copterStationSparesAuto     = 1, 2
	copterRadioSparesGuided, copterStationSparesPilots = 4, 16
)

// copterTakeEnding is the failsafe action "DO_LAND_START or RTL".
const copterTakeEnding = 6

// The same number means different things to different failsafes.
var (
	copterRadioActions = actions{
		failsafe.None, failsafe.Return, failsafe.Return, failsafe.Land, failsafe.Retrace, failsafe.Retrace,
		failsafe.Ending, failsafe.Hover,
	}
	copterStationActions = actions{
		failsafe.None, failsafe.Return, failsafe.Return, failsafe.Retrace, failsafe.Retrace, failsafe.Land,
		failsafe.Ending, failsafe.Hover,
	}
	// copterPlainActions are ArduCopter's own list, which the batteries and dead reckoning take as it stands.
	copterPlainActions = actions{
		failsafe.None, failsafe.Land, failsafe.Return, failsafe.Retrace, failsafe.Retrace, failsafe.Fall,
		failsafe.Ending, failsafe.Hover,
	}
	copterFenceActions = actions{
		failsafe.None, failsafe.Return, failsafe.Land, failsafe.Retrace, failsafe.Hover, failsafe.Retrace,
	}
	copterPositionActions = actions{failsafe.None, failsafe.Land, failsafe.Drift, failsafe.Land}
	copterTrafficActions  = actions{
		failsafe.None, failsafe.None, failsafe.Dodge, failsafe.Dodge, failsafe.Dodge, failsafe.Return, failsafe.Hover,
	}
)

var copterFailsafeNames = []string{
	"FS_THR_ENABLE", "FS_GCS_ENABLE", "FS_GCS_TIMEOUT", "FS_OPTIONS", "SYSID_MYGCS", "MAV_GCS_SYSID", "FS_EKF_ACTION",
	"FS_EKF_THRESH", "FS_DR_ENABLE", "AVD_ENABLE", "AVD_F_ACTION", "FENCE_ACTION", "FENCE_AUTOENABLE", "CHUTE_ENABLED",
}

func (a arduPilot) Failsafes(params Params, s *Setup) failsafe.Set {
	set := failsafe.Set{
		HasEnding: true, Joystick: true, Station: copterStation(params), Others: copterBatteryFailsafes(params),
		Radio: failsafe.Failsafe{
			Name: "radio", When: "the pilot's radio is lost", Setting: params.setting("FS_THR_ENABLE"),
			Action: copterRadioActions.of(params["FS_THR_ENABLE"], failsafe.Land),
		},
	}
	params.except(&set.Radio, failsafe.InMission, "FS_OPTIONS", copterRadioSparesAuto)
	params.except(&set.Radio, failsafe.Holding, "FS_OPTIONS", copterRadioSparesGuided)
	add := func(name, when, param string, table actions, otherwise failsafe.Action) {
		if value, has := params[param]; has {
			set.Others = append(set.Others, failsafe.Failsafe{
				Name: name, When: when, Setting: params.setting(param), Action: table.of(value, otherwise),
			})
		}
	}
	if threshold, has := params["FS_EKF_THRESH"]; has && threshold <= 0 {
		add("position", "its position is lost", "FS_EKF_THRESH", nil, failsafe.None)
	} else {
		add("position", "its position is lost", "FS_EKF_ACTION", copterPositionActions, failsafe.Land)
	}
	if params["FS_DR_ENABLE"] > 0 {
		add("reckoning", "it must fly by dead reckoning", "FS_DR_ENABLE", copterPlainActions, failsafe.None)
	}
	if copterFenceOn(params) || a.needsFence(params, s) {
		add("fence", "it crosses a fence", "FENCE_ACTION", copterFenceActions, failsafe.Return)
	}
	if params["AVD_ENABLE"] != 0 {
		add("traffic", "another aircraft comes close", "AVD_F_ACTION", copterTrafficActions, failsafe.None)
	}
	if params["CHUTE_ENABLED"] > 0 { // disarming leaves the pump's output as it is
		add("parachute", "it goes out of control", "CHUTE_ENABLED", nil, failsafe.Parachute)
	}
	if s.Terrain {
		set.Others = append(set.Others, failsafe.Failsafe{
			Name: "terrain", When: "the rangefinder loses the ground", Action: failsafe.Return,
		})
	}
	return set
}

// copterStation watches one system id, whatever sends with it, and only once that has been heard.
func copterStation(params Params) failsafe.Station {
	const usualSystem, usualAfterS = 255, 5
	station := failsafe.Station{
		AfterS: cmp.Or(params["FS_GCS_TIMEOUT"], usualAfterS), SystemParam: "SYSID_MYGCS", Param: "FS_GCS_ENABLE",
		CarryOn: fmt.Sprintf("set FS_OPTIONS to %d", int(params["FS_OPTIONS"])|copterStationSparesAuto),
	}
	if _, renamed := params["MAV_GCS_SYSID"]; renamed {
		station.SystemParam = "MAV_GCS_SYSID"
	}
	station.System = uint8(cmp.Or(params[station.SystemParam], usualSystem))
	station.Failsafe = failsafe.Failsafe{
		Name: "station", Setting: params.setting("FS_GCS_ENABLE"),
		When: fmt.Sprintf("the ground station (system %d) is silent for %s s", station.System,
			number(station.AfterS)),
		Action: copterStationActions.of(params["FS_GCS_ENABLE"], failsafe.Return),
	}
	params.except(&station.Failsafe, failsafe.InMission, "FS_OPTIONS", copterStationSparesAuto)
	params.except(&station.Failsafe, failsafe.Piloted, "FS_OPTIONS", copterStationSparesPilots)
	return station
}

func (a arduPilot) failsafeFindings(params Params, s *Setup) (findings []Finding) {
	const stoppers = "sprayd or the pump guard"
	set := a.Failsafes(params, s)
	// These two come just when sprayd is likely to be cut off, and can be made to stop the pump themselves.
	link := func(f *failsafe.Failsafe, param string) Finding {
		finding := failsafeFinding(f, stoppers)
		if _, has := params[param]; !has {
			return unread(finding.Subject, param)
		}
		if f.Action.LeavesPumpOn() {
			finding.Verdict, finding.Param, finding.Value = Unsafe, param, copterTakeEnding
			finding.Cure = fmt.Sprintf("set %s to %d", param, copterTakeEnding)
			if f.In(failsafe.InMission) == failsafe.None {
				finding.Verdict = Caution
				finding.Detail += "; outside it, it will " + f.Will(failsafe.Returning)
			}
		}
		return finding
	}
	findings = append(findings, link(&set.Radio, "FS_THR_ENABLE"), link(&set.Station.Failsafe, "FS_GCS_ENABLE"))
	for i := range set.Others {
		finding := failsafeFinding(&set.Others[i], stoppers)
		if set.Others[i].Name == "position" && set.Others[i].Action == failsafe.None {
			finding.Verdict, finding.Cure = Caution, "set FS_EKF_ACTION to 1 and FS_EKF_THRESH to 0.8"
		}
		findings = append(findings, finding)
	}
	return findings
}
