package supervisor

import (
	"math"
	"time"

	"sprayd/mission/internal/aircraft"
	"sprayd/mission/internal/job"
	"sprayd/mission/internal/operator"
	"sprayd/mission/internal/schedule"
	"sprayd/planner"
	"sprayd/planner/field"
)

// Nothing in this file changes the supervisor.

// State is the phase, in the coarser terms that the operator sees.
func (s *Supervisor) State() operator.State {
	switch {
	case s.phase == Done:
		return operator.Done
	case !s.craft.Link.Ever:
		return operator.Connecting
	case s.phase == Confirming:
		return operator.Flying
	case s.phase == Manual, s.flight == nil && s.craft.Telemetry.Armed:
		return operator.Manual
	case s.phase == AwaitingLaunch:
		return operator.Ready
	case s.flight == nil:
		return operator.Servicing
	case s.phase == Pausing, s.phase == Paused:
		return operator.Paused
	case s.phase == Returning, s.flight.inTail():
		return operator.Returning
	}
	return operator.Flying
}

// Status is the job at this instant.
func (s *Supervisor) Status() operator.Status {
	craft := s.craft
	st := operator.Status{
		State: s.State(), Sortie: s.work.Sortie(), TankCapacityL: craft.Spec.TankL, Link: s.linkStatus(),
		Resume: s.work.Resume(), Notices: s.log.Recent(),
		PlanRevision:   s.schedule.Revision() + s.flightChanges,
		GroundRevision: s.work.Revision() + s.groundRevision,
	}
	if s.flight == nil && s.schedule.NothingToFly() {
		st.Sortie--
	}
	st.Sorties = max(s.schedule.Sorties(), st.Sortie)
	s.addProgress(&st)
	s.addTelemetry(&st)
	for _, verb := range operator.Verbs {
		if s.refusal(verb) == "" {
			st.Allowed = append(st.Allowed, verb)
		}
	}
	if plan := s.schedule.Plan(); plan != nil {
		st.FinishInS = new(plan.JobS(craft.Spec))
	}
	if s.flight != nil {
		addFlight(s.flight, &st)
	} else {
		addGround(&s.ground, &st)
	}
	s.pump.addTo(&st)
	if st.Alarm = describeDistress(&s.shared); st.Alarm != nil {
		st.Message, st.LandingInS, st.FinishInS = st.Alarm.Text, nil, nil
	}
	st.TankL = math.Round(100*st.TankL) / 100
	return st
}

func (s *Supervisor) addProgress(st *operator.Status) {
	t, swathM := s.work.Ledger().Tally(), s.craft.Spec.SwathM
	st.SprayedM2, st.UnconfirmedM2, st.LeftM2 = t.Done*swathM, t.Unconfirmed*swathM, t.Left*swathM
	if all := t.Done + t.Unconfirmed + t.Left + t.Missed; all > 0 {
		st.SprayedPct = math.Round(1000*t.Done/all) / 10
	}
	if t.Doubtful {
		st.UnconfirmedAdvice = operator.Respray
	} else if t.Unconfirmed > 0 {
		st.UnconfirmedAdvice = operator.Accept
	}
}

func (s *Supervisor) addTelemetry(st *operator.Status) {
	craft, t := s.craft, &s.craft.Telemetry
	if charge, known := craft.Charge(); known {
		st.BatteryPct = new(math.Round(1000*charge) / 10)
	}
	if volts := craft.Battery.Volts(); volts > 0 {
		st.BatteryV = &volts
	}
	if t.Position.Known() {
		st.Aircraft = &operator.Aircraft{
			At: craft.At, HeightM: t.Position.AboveHomeM, HeadingDeg: t.Position.HeadingDeg,
			SpeedMS: craft.Velocity().Len(), Mode: t.ModeName, Armed: t.Armed, Pumping: t.PumpLevel > 0,
		}
	}
}

func (s *Supervisor) linkStatus() operator.Link {
	link := &s.craft.Link
	st := operator.Link{
		Up: link.Up, RoundTripMS: float64(link.Health.RoundTrip.Milliseconds()), LossPct: link.Health.LossPct,
		Problem: link.Health.Problem, Simulator: s.craft.Simulated(),
	}
	if link.Ever {
		st.Firmware, st.SilentS = s.craft.Firmware.Name(), s.now.Sub(link.HeardAt).Seconds()
	}
	for _, system := range link.Systems {
		st.Systems = append(st.Systems, int(system))
	}
	return st
}

func addFlight(f *flight, st *operator.Status) {
	tank, planS := f.tracker.Tank, f.start.Open.PlanS
	st.TankL, st.TankMeasured, st.TankTurnL = tank.LeftL(), tank.Reporting(), turnBackL(f)
	st.BatteryTurnPct, st.Breakpoint = 100*turnBackCharge(f), breakpointOf(f)
	st.GroundRevision += f.tracker.Revision()
	if st.Aircraft != nil {
		st.Aircraft.HeightM = f.height()
	}
	if metres, known := f.measuredHeight(); known && f.craft.Link.Up {
		st.AboveGroundM = new(math.Round(10*metres) / 10)
	}
	landingS := f.costHome().seconds
	if comingHome := st.State == operator.Returning && f.craft.Link.Up || f.homebound(); !comingHome {
		place := f.tracker.Place()
		landingS = max(landingS, f.path.LandedS-place.AfterS)
		if dryM, dries := f.path.RunsOutAt(place.AlongM, tank.LeftL()); dries {
			st.DryPoint = new(f.path.At(dryM))
		}
	}
	st.LandingInS = &landingS
	if st.FinishInS != nil {
		*st.FinishInS = max(0, *st.FinishInS-planS) + landingS
	}
	st.Message, st.Next = describeFlight(f, st)
}

func addGround(g *ground, st *operator.Status) {
	st.TankL, st.TankMeasured = g.tankL(), g.craft.TankLevel.Known
	st.BatteryTurnPct, st.Breakpoint = 100*g.craft.Floor(), g.work.Breakpoint()
	if !g.schedule.NothingToFly() {
		st.Checks = g.checks(false)
	}
	if g.work.Flights() > 0 {
		for i, plan := range g.schedule.Choices() {
			st.Resumes = append(st.Resumes, operator.ResumeCost{
				Resume: schedule.ResumePolicies[i], Sorties: len(plan.Sorties),
				JobS: plan.JobS(g.craft.Spec), TransferM: plan.TransferM(),
			})
		}
	}
	st.Message, st.Next = describeGround(g, st)
}

// Scene is all that is known of the job's ground at this instant.
func (s *Supervisor) Scene() job.Scene {
	var scene job.Scene
	track := s.lastTrack
	if f := s.flight; f != nil {
		scene, track = s.work.Scene(f.record()), f.tracker.Track()
	} else {
		scene = s.work.Scene()
	}
	if n := len(scene.Flights); n > 0 {
		scene.Flights[n-1].Track = track
	}
	if plan := s.schedule.Plan(); plan != nil {
		scene.Plan = plan.Sorties
	}
	return scene
}

// Checks lists the pre-flight checks that fail or warn and, if asked, those that pass.
func (s *Supervisor) Checks(withPasses bool) []operator.Check { return s.ground.checks(withPasses) }

// Details is what the programs round a supervisor need to know, beyond what the operator sees.
type Details struct {
	Phase    Phase
	Aircraft aircraft.Aircraft // a copy
	Depot    field.Point

	ParamsCurrent bool
	ParamsReadAt  time.Time

	Plan     *planner.Plan // nil while there is none
	PlanSpec planner.Spec  // what sorties are planned with
	PlanErr  error
	Planning bool

	Surveyed      bool            // all the evidence of the ground under the next sortie is in
	GroundRefusal *operator.Check // nil unless that evidence forbids the sortie

	Setbacks          int     // launches and sorties in a row that came to nothing
	BatteryFallsShort bool    // the battery keeps turning the aircraft back before it sprays anything
	BarrenField       int     // where the last sortie came to nothing, if it did
	LandedS           float64 // the vehicle's clock at the last landing; 0 if there was none

	GivenUp *operator.Check // what waits for the operator to have it tried again; nil if nothing does

	PumpOffOwed bool
	Unsaved     bool
	SaveErr     error
}

// Details returns them as they are at this instant.
func (s *Supervisor) Details() Details {
	return Details{
		GivenUp: s.ground.awaitsRetry(),
		Phase:   s.phase, Aircraft: *s.craft, Depot: s.work.Depot(),
		ParamsCurrent: s.params.current, ParamsReadAt: s.params.readAt,
		Plan: s.schedule.Plan(), PlanSpec: s.schedule.Spec(), PlanErr: s.schedule.Err(),
		Planning: s.schedule.Planning(), Surveyed: s.survey.settled(), GroundRefusal: s.survey.refusal(),
		Setbacks: s.ground.setbacks, BatteryFallsShort: s.ground.batteryFallsShort(), LandedS: s.ground.last.landedS,
		BarrenField: s.ground.barren.field,
		PumpOffOwed: s.pumpOffOwed, Unsaved: s.work.Journal.Dirty(), SaveErr: s.saveErr,
	}
}
