package judge

import "sprayd/sim"

// reserve keeps count of the charge that sprayd cannot be blamed for in this flight.
type reserve struct {
	waived float64
	// The charge, and the seconds that the way home would take, at the last step in the air.
	charge, homeS float64
	flying        bool
}

// canAct is true when sprayd could turn the aircraft back.
func (j *Judge) canAct(state sim.State) bool {
	otherStation := state.Command.By == sim.ByCommand && !j.ours(state.Command)
	return j.hearing.inTouch(j.now) && !outranks(state.Command) && !otherStation
}

// watchCharge waives what is lost while sprayd cannot act: the charge used, and any way home that is added.
// The waiver lapses as soon as sprayd can act and could still land with the whole reserve.
func (j *Judge) watchCharge(state sim.State) {
	r := &j.reserve
	if !state.Flying {
		*r = reserve{}
		return
	}
	homeS := j.wayHomeS(j.local(state.Position), state.Height)
	switch {
	case !r.flying:
	case !j.canAct(state):
		r.waived += r.charge - state.Charge + max(0, homeS-r.homeS)*j.chargePerS()
	case state.Charge-homeS*j.chargePerS() >= j.setup.Job.Reserve:
		r.waived = 0
	}
	r.charge, r.homeS, r.flying = state.Charge, homeS, true
}

func (j *Judge) judgeLanding(e sim.Event) {
	job, waived := j.setup.Job, j.reserve.waived
	short := e.Charge < job.Reserve-waived-reserveSlack
	switch e.Kind {
	case sim.EventLanded:
		if short {
			j.fail("it landed with %.1f %%, under its reserve of %.0f %%, of which %.1f were beyond sprayd's control",
				100*e.Charge, 100*job.Reserve, 100*waived)
		}
	case sim.EventCrashed:
		// A mission can be safe alone only if the job does not overstate the aircraft's range.
		if excused := e.Charge == 0 && !short && j.setup.Aircraft.RangeM < job.RangeM; !excused && !j.distress.begun {
			j.fail("it crashed")
		}
	}
}
