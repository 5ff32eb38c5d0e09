package aircraft

import (
	"sprayd/mavlink"
	"sprayd/mission/internal/operator"
)

// pumpReports tells reports of the pump that have ended from a link that has, by the positions that still come.
type pumpReports struct {
	positions int     // since the last report
	sinceS    float64 // the vehicle's clock at the first of those
}

func (r *pumpReports) notePosition(nowS float64) {
	if r.positions == 0 || nowS < r.sinceS {
		r.sinceS = nowS
	}
	r.positions++
}

// PumpUnreported is true when other telemetry keeps coming, and the pump's output does not.
func (a *Aircraft) PumpUnreported() bool {
	// Both were chosen. The client asks again for a report after 2 s, and a link that loses one frame in six hardly
	// ever loses so many of one kind in a row.
	const waitS, leastPositions = 3.5, 10
	r := a.Link.pump
	return r.positions >= leastPositions && a.ClockS()-r.sinceS > waitS
}

// pumpHidden gives the cure while the link's MAVLink version cannot show the pump, whose output then reads as off.
func (a *Aircraft) pumpHidden() (cure string) {
	if a.Link.Health.Version1 {
		cure, _ = a.Firmware.PumpCures(&a.Setup)
	}
	return cure
}

func (a *Aircraft) checkPump(list *operator.Checklist) {
	switch {
	case a.pumpHidden() != "":
		list.Fail("pump", a.pumpHidden(), "the pump cannot be seen, since the aircraft speaks MAVLink 1")
	case !a.Link.Heard(mavlink.UpdatedPump) || a.PumpUnreported():
		_, cure := a.Firmware.PumpCures(&a.Setup)
		list.Fail("pump", cure, "the pump's output is not reported")
	case a.Telemetry.PumpLevel != 0:
		list.Fail("pump", "check pump.output and pump.off_us, and the pilot's pump switch", "the pump's output is on")
	default:
		list.Pass("pump", "the pump is off")
	}
}
