package judge

import (
	"time"

	"sprayd/sim"
)

// distress follows an aircraft that is stuck or down, until it is switched off or carried away.
type distress struct {
	begun    bool
	heardFor time.Duration // by this run of sprayd
	judged   bool

	lookedAt time.Duration // for a false alarm
	alarmed  bool          // then
}

func (j *Judge) noteDistress(e sim.Event) {
	kind := sim.FaultKind(e.Detail)
	switch {
	case j.distress.begun && (e.Kind == sim.EventServiced || e.Kind == sim.EventRebooted || e.Kind == sim.EventArmed):
		j.distress = distress{alarmed: true}
	case j.distress.begun:
	case e.Kind == sim.EventContact,
		e.Kind == sim.EventFault && (kind == sim.FaultStuck || kind == sim.FaultDowned || kind == sim.FaultCrash):
		j.distress = distress{begun: true}
		j.interrupt(e.Position)
	}
}

// steers is true while the aircraft flies where sprayd tells it to.
func (j *Judge) steers(state sim.State) bool {
	return state.Flying && j.ours(state.Command) && !j.distress.begun
}

// watchDistress wants the pump off and the alarm raised in time. The time runs while sprayd hears the aircraft, except
// while the pilot or a failsafe may be holding it still on purpose.
func (j *Judge) watchDistress(state sim.State, step time.Duration) {
	d := &j.distress
	switch {
	case !d.begun:
		j.watchFalseAlarm(state)
	case !j.hearing.alive:
		d.heardFor = 0
	case d.judged || j.hearing.deaf || state.Armed && outranks(state.Command):
	default:
		if d.heardFor += step; d.heardFor >= alarmWithin {
			d.judged = true
			j.judgeAlarm(state)
		}
	}
}

func (j *Judge) judgeAlarm(state sim.State) {
	if state.PumpOn || state.SprayerOn {
		j.fail("the pump is still switched on after %v stuck or down", alarmWithin)
	}
	place, raised := j.setup.Alarm()
	offM := j.setup.Job.Site.Frame.ToLocal(place).Dist(j.local(state.Position))
	if !raised {
		j.fail("there is no alarm after %v stuck or down", alarmWithin)
	} else if offM > alarmOffM+j.trouble.gpsErrorM {
		j.fail("the alarm gives a place %.0f m from the aircraft", offM)
	}
}

func (j *Judge) watchFalseAlarm(state sim.State) {
	d := &j.distress
	if !state.Flying || !j.hearing.alive || j.now-d.lookedAt < catchUpWithin {
		return
	}
	_, raised := j.setup.Alarm()
	if raised && !d.alarmed {
		j.fail("it raised the alarm for an aircraft that flies freely, in %s", state.Mode)
	}
	d.lookedAt, d.alarmed = j.now, raised
}
