package aircraft

import (
	"math"
	"time"

	"sprayd/mavlink"
	"sprayd/mission/internal/operator"
	"sprayd/planner/field"
)

// DepotToleranceM is how far from the depot the aircraft may stand. It was chosen to cover a plain GPS's error.
const DepotToleranceM = 5

var levels = [...]operator.Level{
	mavlink.Good: operator.Info, mavlink.Caution: operator.Warning, mavlink.Unsafe: operator.Alarm,
}

// CheckSetup adds the checks of the autopilot's parameters.
func (a *Aircraft) CheckSetup(list *operator.Checklist) {
	for _, f := range a.Autopilot.Findings {
		list.Add(operator.Check{
			Name: f.Subject, Level: levels[f.Verdict], Detail: f.Detail, Cure: f.Cure, Param: f.Param, Value: f.Value,
		})
	}
}

// CheckState adds the checks of where the aircraft stands and what it carries. A minLaunchV of 0 sets no limit.
func (a *Aircraft) CheckState(list *operator.Checklist, depot field.Point, minLaunchV float64) {
	a.checkGPS(list)
	a.checkRates(list)
	a.checkArming(list)
	a.checkPlace(list, depot)
	a.checkPump(list)
	a.checkGuard(list)
	a.checkBattery(list, minLaunchV)
	a.checkPack(list, minLaunchV)
	a.checkTank(list)
}

// CheckRangefinder says whether anything measures the aircraft's height in flight.
func (a *Aircraft) CheckRangefinder(list *operator.Checklist) {
	const longestGap = 5 * time.Second // over a dozen reports
	switch t := &a.Telemetry; {
	case a.Link.Heard(mavlink.UpdatedRange) && t.Position.At-t.Range.At < longestGap:
		list.Pass("rangefinder", "a downward rangefinder reports, and will be watched in flight")
	case a.Setup.Terrain:
		list.Fail("rangefinder", "repair it, or turn flight.terrain_following off",
			"the job follows the terrain, but no downward rangefinder reports")
	default:
		list.Warn("rangefinder", "watch the height, or fit one",
			"no downward rangefinder reports, so nothing will notice the aircraft flying too low")
	}
}

func (a *Aircraft) checkArming(list *operator.Checklist) {
	const cure = "wait, or correct what the autopilot names"
	switch t := &a.Telemetry; {
	case a.Link.Heard(mavlink.UpdatedHealth) && t.PreArmOK:
		list.Pass("pre-arm", "the autopilot's own checks pass")
	case t.Text == "":
		list.Fail("pre-arm", "wait; if this stays, see a ground station's messages for the reason",
			"the autopilot is not ready to arm")
	default:
		list.Fail("pre-arm", cure, "the autopilot is not ready to arm (%s)", t.Text)
	}
	if a.Telemetry.Armed {
		list.Fail("disarmed", "land and disarm", "the aircraft is armed")
	} else {
		list.Pass("disarmed", "the aircraft is disarmed")
	}
}

func (a *Aircraft) checkPlace(list *operator.Checklist, depot field.Point) {
	const cure = "carry it to the depot, or confirm that the depot has moved (sprayd ctl move-depot)"
	if !a.Link.Heard(mavlink.UpdatedPosition) {
		list.Fail("depot", "wait for a GPS fix", "the aircraft does not know where it is yet")
		return
	}
	awayM := a.At.Dist(depot)
	list.Require(awayM <= DepotToleranceM, "depot", cure, "the aircraft is %.0f m from the depot", awayM)
}

func (a *Aircraft) checkBattery(list *operator.Checklist, minLaunchV float64) {
	const cure = "fit a charged battery, and check the battery monitor"
	charge, known := a.Charge()
	if !known {
		list.Fail("battery", cure, "the battery's charge is unknown")
		return
	}
	volts, judged := a.Battery.Volts(), ""
	if a.ChargeExcess > 0 {
		judged = " (judged by voltage: the autopilot counts more)"
	}
	list.Require(charge > a.Floor(), "battery", cure,
		"the battery holds %.0f %% at %.1f V%s; it must land with %.0f %%", 100*charge, volts, judged, 100*a.Floor())
	leastV := max(minLaunchV, a.Autopilot.Pack.Failsafe.Volts*VoltageMargin)
	if leastV > 0 && (minLaunchV > 0 || volts > 0) {
		list.Require(volts >= leastV, "voltage", "fit a charged battery",
			"the battery shows %.1f V; a launch needs %.1f V", volts, leastV)
	}
}

// checkPack is for a charge that is only counted, which says nothing of a battery that was fitted half empty.
func (a *Aircraft) checkPack(list *operator.Checklist, minLaunchV float64) {
	const emptyShare = 0.72 // of a full pack's voltage: 3.0 V a cell out of 4.2, at which it is ruined
	pack := a.Autopilot.Pack
	if !a.Autopilot.Known() || !pack.Counted {
		return
	}
	sizeCure, failsafeCure := a.Firmware.PackCures()
	if pack.Cells > 0 {
		list.Pass("pack", "the pack has %d cells", pack.Cells)
	} else {
		list.Require(minLaunchV > 0, "pack", sizeCure+", or vehicle.min_launch_v in the job",
			"the pack's size is unknown, so its voltage says little of its charge")
	}
	if pack.Failsafe.Charge > 0 || pack.Failsafe.Volts > emptyShare*a.Battery.Volts() {
		list.Pass("failsafe level", "the autopilot's own battery failsafe has a level")
	} else {
		list.Fail("failsafe level", failsafeCure, "the autopilot's own battery failsafe would never fire on this pack")
	}
}

func (a *Aircraft) checkTank(list *operator.Checklist) {
	switch sensor := a.Setup.Tank; sensor {
	case mavlink.TankSwitch:
		if a.Telemetry.Tank.Empty {
			list.Fail("tank", "fill the tank, or free its switch", "the tank's switch says that it is empty")
		} else {
			list.Pass("tank", "the tank's switch does not say that it is empty")
		}
	case mavlink.TankFlow, mavlink.TankLevel, mavlink.TankFuel:
		if a.Link.Heard(mavlink.UpdatedTank) && !math.IsNaN(a.TankCountL()) {
			list.Pass("tank sensor", "the tank's %s sensor reads", sensor)
		} else {
			list.Fail("tank sensor", "repair the sensor, or set tank.sensor to estimate",
				"the tank's %s sensor gives no reading", sensor)
		}
	}
}
