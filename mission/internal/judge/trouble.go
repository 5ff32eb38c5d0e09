package judge

import (
	"cmp"
	"slices"
	"time"

	"sprayd/planner/field"
	"sprayd/sim"
)

// trouble is what the trial has done to the job so far. The caps on the job's totals are worked out from it.
type trouble struct {
	planned []sim.Fault // announced, and yet to strike

	// interruptions are where the work was broken off: by a silence, a stop of the flow, or anyone who took the
	// aircraft from sprayd's mission.
	interruptions []field.Point
	working       bool // at the last step, sprayd's mission was flying low

	flowStops     int           // blockages, and tanks that held less than sprayd was told
	sprayDoubts   int           // an unseen pump and a turned boom must be caught as soon as a blockage
	frozenSensors int           // a tank sensor that sticks looks like a blockage
	wildReadings  int           // of the tank
	sensorOut     time.Duration // for which the tank's sensor gave no reading
	slowedUntil   time.Duration // a station's download holds the autopilot's reports back until then
	badGPS        time.Duration
	gpsErrorM     float64 // the most that the autopilot's position has been off
	headwind      float64 // the most that wind has multiplied the drain by
}

// Expect gives the judge the size and length of a fault that is injected. One that strikes unannounced is taken to have
// the simulator's defaults. A fault that never strikes earns no allowance.
func (j *Judge) Expect(fault sim.Fault) { j.trouble.planned = append(j.trouble.planned, fault) }

// struck returns the fault of this kind that has just struck.
func (t *trouble) struck(kind sim.FaultKind) sim.Fault {
	fault := sim.Fault{Kind: kind}
	if i := slices.IndexFunc(t.planned, func(f sim.Fault) bool { return f.Kind == kind }); i >= 0 {
		fault = t.planned[i]
		t.planned = slices.Delete(t.planned, i, i+1)
	}
	for _, info := range sim.FaultKinds() {
		if info.Kind == kind {
			fault.For, fault.Amount = cmp.Or(fault.For, info.For), cmp.Or(fault.Amount, info.Amount)
		}
	}
	return fault
}

func (j *Judge) noteTrouble(e sim.Event) {
	if e.Kind != sim.EventFault {
		return
	}
	t := &j.trouble
	fault := t.struck(sim.FaultKind(e.Detail))
	switch fault.Kind {
	case sim.FaultBlockage, sim.FaultDryTank, sim.FaultHalfTank, sim.FaultDryLines:
		t.flowStops++
		j.interrupt(e.Position)
	case sim.FaultPumpUnreported, sim.FaultPumpReadsOff, sim.FaultTakeoverYaw, sim.FaultYawStick:
		t.sprayDoubts++
	case sim.FaultStationDownload:
		t.slowedUntil = j.now + fault.For
	case sim.FaultTankFrozen:
		t.frozenSensors++
	case sim.FaultTankWild:
		t.wildReadings++
	case sim.FaultTankUnknown:
		t.sensorOut += fault.For
	case sim.FaultGPSDegraded:
		t.badGPS += fault.For
		t.gpsErrorM = max(t.gpsErrorM, fault.Amount)
	case sim.FaultHeadwind:
		t.headwind = max(t.headwind, fault.Amount)
	}
}

// atWork is true while sprayd's mission flies the aircraft below the safe height, away from the depot.
func (j *Judge) atWork(state sim.State) bool {
	return state.Flying && state.Command == sim.Cause{By: sim.ByMission, System: j.setup.System} &&
		!j.high(state) && j.local(state.Position).Dist(j.home) > padM
}

// watchInterruptions notes where the mission loses the aircraft while at work.
func (j *Judge) watchInterruptions(state sim.State) {
	t := &j.trouble
	if t.working && state.Command != (sim.Cause{By: sim.ByMission, System: j.setup.System}) {
		j.interrupt(state.Position)
	}
	t.working = j.atWork(state)
}

func (j *Judge) interrupt(at sim.Position) {
	j.trouble.interruptions = append(j.trouble.interruptions, j.local(at))
}
