package campaign

import (
	"errors"
	"slices"
	"time"

	"sprayd/mission"
	"sprayd/mission/internal/aircraft"
	"sprayd/planner"
	"sprayd/planner/field"
	"sprayd/sim"
)

// An operator does what the status asks, as a person at the depot would, and has the trial's mishaps.
type operator struct {
	*trial
	w         *world
	liftedAt  time.Duration
	busyTill  time.Duration // the operator does nothing more until then
	diskTill  time.Duration
	flown     int // sorties after which the aircraft has been seen to
	idleFrom  time.Duration
	sprayedAt time.Duration

	cures    map[string]float64 // the parameters that have been set
	rescued  int                // how many of the aircraft's events call for no rescue
	rescueAt time.Duration
	gaveUp   bool
}

// due takes the first mishap of a kind that falls on this sortie, if its time has come.
func (o *operator) due(kind string, sortie int, since time.Duration) bool {
	i := slices.IndexFunc(
		o.mishaps,
		func(m mishap) bool { return m.kind == kind && m.sortie == sortie && since >= m.after },
	)
	if i >= 0 {
		o.w.logf("mishap: %s", kind)
		o.mishaps = slices.Delete(o.mishaps, i, i+1)
	}
	return i >= 0
}

func (o *operator) act() {
	w, truth := o.w, o.w.vehicle.State()
	if w.elapsed > o.diskTill {
		w.disk.full = false
	}
	if !truth.Flying {
		o.liftedAt, w.wallAlarmAt = w.elapsed, 0
	}
	if truth.FlowLMin > 0 {
		o.sprayedAt = w.elapsed
	}
	if o.land != nil && o.rescue(truth) {
		return
	}
	if truth.Armed || truth.Flying {
		o.idleFrom = w.elapsed
		o.inFlight(truth)
	} else if w.elapsed >= o.busyTill {
		o.onGround(truth)
	}
}

func (o *operator) inFlight(truth sim.State) {
	w, since := o.w, o.w.elapsed-o.liftedAt
	switch {
	case w.engine == nil || o.returnFatally(truth):
	case !w.disk.full && o.due("kill", truth.Sortie, since):
		w.dieIn, w.downFor = 1+o.random.IntN(6), pick(o.trial, time.Second, o.seconds(1, 20), o.seconds(20, 200))
	case o.due("full disk", truth.Sortie, since):
		w.disk.full, o.diskTill = true, w.elapsed+o.seconds(5, 200)
	case o.due("pause", truth.Sortie, since):
		_ = w.tell(mission.Word{Verb: mission.Pause}) // it may be refused
		o.busyTill = w.elapsed + o.seconds(3, 25)
	case o.due("return", truth.Sortie, since):
		_ = w.tell(mission.Word{Verb: mission.Return})
	case w.state() == mission.Manual && w.wallAlarmAt > 0 && w.elapsed-w.wallAlarmAt > 2*time.Second:
		w.wallAlarmAt = 0
		_ = w.tell(mission.Word{Verb: mission.Return}) // as the alarm says
	case w.elapsed < o.busyTill:
	case w.state() == mission.Paused && w.allows(mission.Continue):
		if w.tell(mission.Word{Verb: mission.Continue}) != nil {
			_ = w.tell(mission.Word{Verb: mission.Return})
		}
	case w.state() == mission.Manual && leftHovering(truth):
		_ = w.tell(mission.Word{Verb: mission.Return})
		o.busyTill = w.elapsed + 10*time.Second
	}
}

// leftHovering is true when nobody is on the sticks.
func leftHovering(truth sim.State) bool {
	return truth.Speed < 0.1 && (truth.Mode == "Hold" || truth.Mode == "GUIDED") && truth.Command.By != sim.ByFailsafe
}

func (o *operator) onGround(truth sim.State) {
	w, next := o.w, truth.Sortie+1
	if w.engine == nil {
		return
	}
	status := w.engine.Supervisor.Status()
	if w.elapsed-o.idleFrom > 5*time.Minute && !status.Link.Up ||
		w.elapsed-o.idleFrom > time.Minute && !status.Link.Up && o.flown < truth.Sortie {
		o.flown, o.idleFrom = truth.Sortie, w.elapsed
		_ = w.vehicle.Reboot(3 * time.Second) // silent on the ground: switch it off and on
		return
	}
	blocked := func(name string) bool {
		return slices.ContainsFunc(
			status.Checks,
			func(c mission.Check) bool { return c.Name == name && c.Level == mission.Alarm },
		)
	}
	switch {
	case o.runPump(status):
	case status.UnconfirmedM2 > 0 && slices.Contains(status.Allowed, mission.Accept):
		_ = w.tell(mission.Word{Verb: pick(o.trial, mission.Accept, mission.Respray, status.UnconfirmedAdvice)})
	case o.land != nil && (o.givesUp(status.Checks) || o.cure(status.Checks)):
	case o.restartsForBattery(&status):
	case blocked("plan") && o.skipFieldOutOfReach():
	case status.Aircraft != nil && blocked("depot") &&
		w.local(truth.Position).Dist(w.details().Depot) > aircraft.DepotToleranceM:
		if !o.chance(0.3) || w.tell(mission.Word{Verb: mission.MoveDepot}) != nil {
			depot := w.job.Site.Frame.ToLatLon(w.details().Depot)
			_ = w.vehicle.Carry(depot.Lat, depot.Lon)
		}
		o.busyTill = w.elapsed + 3*time.Second
	case status.Next.Verb == mission.Serviced && status.Link.Up:
		if !w.disk.full && o.due("kill on the ground", next, time.Hour) {
			w.dieIn, w.downFor = 1+o.random.IntN(260), o.seconds(1, 40)
		}
		litres, charge, swap := status.Next.LoadL, 1.0, status.Next.SwapBattery
		if o.due("half tank", next, time.Hour) {
			litres = w.job.Spec.TankL / 2
		}
		if o.due("half battery", next, time.Hour) {
			charge, swap = 0.5, true
		}
		o.flown = truth.Sortie
		_ = w.service(litres, charge, swap)
	case status.Next.Verb == mission.Retry && blocked("last sortie") && w.details().BatteryFallsShort:
		_ = w.tell(mission.Word{Verb: mission.SkipField, Field: w.details().BarrenField})
	case status.Next.Verb == mission.Retry:
		_ = w.tell(mission.Word{Verb: mission.Retry})
		o.busyTill = w.elapsed + 20*time.Second
	case status.State == mission.Ready && o.due("overwrite", next, time.Hour):
		_ = w.vehicle.Inject(sim.Fault{Kind: sim.FaultStationOverwrite})
		o.busyTill = w.elapsed + o.seconds(0.1, 3)
	case status.State == mission.Ready:
		_ = w.tell(mission.Word{Verb: mission.Launch, Sortie: status.Sortie})
	case status.State == mission.Servicing && w.elapsed-o.idleFrom > 3*time.Minute &&
		(blocked("pre-arm") || blocked("battery") || blocked("voltage")):
		o.idleFrom = w.elapsed
		_ = w.service(truth.TankL, 1, true)
	}
}

// skipFieldOutOfReach gives up a field from which the battery keeps turning the aircraft back.
func (o *operator) skipFieldOutOfReach() bool {
	details := o.w.details()
	far, tooFar := errors.AsType[*planner.RangeError](details.PlanErr)
	if !tooFar || !details.BatteryFallsShort {
		return false
	}
	index := slices.IndexFunc(o.w.job.Site.Fields, func(f field.Field) bool { return f.Name == far.Field })
	return o.w.tell(mission.Word{Verb: mission.SkipField, Field: index}) == nil
}
