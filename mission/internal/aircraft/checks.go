package aircraft

import (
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

func checkOf(f mavlink.Finding) operator.Check {
	return operator.Check{
		Name: f.Subject, Level: levels[f.Verdict], Detail: f.Detail, Cure: f.Cure, Param: f.Param, Value: f.Value,
	}
}

// CheckSetup adds the checks of the autopilot's parameters.
func (a *Aircraft) CheckSetup(list *operator.Checklist) {
	for _, f := range a.Autopilot.Findings {
		list.Add(checkOf(f))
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
