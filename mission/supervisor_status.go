package mission

import (
	"fmt"
	"math"
	"strings"

	"sprayd/mavlink"
	"sprayd/planner"
	"sprayd/planner/field"
)

// viewState is what only the operator's view needs.
type viewState struct {
	notices     []Notice
	noticeCount int
	sorties     int           // by the latest plan
	track       []field.Point // of the last flight

	planRevision, groundRevision int

	tally         tally
	tallyRevision int
}

func (s *supervisor) tally() tally {
	if v := &s.view; v.tallyRevision != v.groundRevision {
		v.tally, v.tallyRevision = s.ledger.tally(), v.groundRevision
	}
	return s.view.tally
}

func (s *supervisor) state() State {
	f := s.flight
	switch {
	case s.done():
		return Done
	case !s.link.ever:
		return Connecting
	case f == nil && s.ground.word != nil:
		return Flying
	case f == nil && s.telemetry.Armed:
		return Manual
	case f == nil && s.ground.ready:
		return Ready
	case f == nil:
		return Servicing
	}
	switch f.Phase {
	case phasePausing, phasePaused:
		return Paused
	case phaseManual:
		return Manual
	case phaseReturning:
		return Returning
	}
	if f.Item >= f.air.Tail {
		return Returning
	}
	return Flying
}

func pointer[T any](value T) *T { return &value }

func (s *supervisor) status() Status {
	spec, t := s.craft.spec, s.tally()
	st := Status{
		State: s.state(), Sortie: s.book.landed() + 1, TankL: math.Round(100*s.tankL()) / 100, TankCapacityL: spec.TankL,
		TankMeasured: s.ground.level.Known, BatteryTurnPct: 100 * s.floor(),
		SprayedM2: t.done * spec.SwathM, UnconfirmedM2: t.unconfirmed * spec.SwathM, LeftM2: t.left * spec.SwathM,
		Link: s.linkStatus(), Breakpoint: s.breakpoint(), Resume: s.resume(), Notices: s.view.notices,
		PlanRevision: s.view.planRevision, GroundRevision: s.view.groundRevision,
	}
	if s.flight == nil && s.planning.plan != nil && s.nextSortie() == nil {
		st.Sortie--
	}
	st.Sorties = max(s.view.sorties, st.Sortie)
	if all := t.done + t.unconfirmed + t.left + t.missed; all > 0 {
		st.SprayedPct = math.Round(1000*t.done/all) / 10
	}
	if t.unconfirmed > 0 {
		st.UnconfirmedAdvice = either(t.doubtful, Respray, Accept)
	}
	if charge, known := s.charge(); known {
		st.BatteryPct = pointer(math.Round(1000*charge) / 10)
	}
	if volts := s.battery.Volts(); volts > 0 {
		st.BatteryV = &volts
	}
	for _, verb := range verbs {
		if s.forbids(verb) == "" {
			st.Allowed = append(st.Allowed, verb)
		}
	}
	if position := s.telemetry.Position; position.Known() {
		st.Aircraft = &Aircraft{
			At: s.link.at, HeightM: position.AboveHomeM, HeadingDeg: position.HeadingDeg, SpeedMS: s.velocity().Len(),
			Mode: s.telemetry.ModeName, Armed: s.telemetry.Armed, Pumping: s.telemetry.PumpLevel > 0,
		}
	}
	if plan := s.planning.plan; plan != nil {
		st.FinishInS = pointer(plan.JobS(spec))
	}
	if s.flight != nil {
		s.describeFlight(&st)
	} else {
		s.describeGround(&st)
	}
	return st
}

func (s *supervisor) linkStatus() Link {
	health := s.link.health
	link := Link{
		Up: s.link.up, RoundTripMS: float64(health.RoundTrip.Milliseconds()), LossPct: health.LossPct,
		Problem: health.Problem, Simulator: s.simulated(),
	}
	if s.link.ever {
		link.Firmware, link.SilentS = s.craft.firmware.Name(), s.now.Sub(s.link.heardAt).Seconds()
	}
	for _, system := range s.link.systems {
		link.Systems = append(link.Systems, int(system))
	}
	return link
}

func (s *supervisor) describeFlight(st *Status) {
	f, t, spec := s.flight, s.flight.tracker, s.craft.spec
	st.TankMeasured, st.TankTurnL, st.BatteryTurnPct = f.record.Tank.Reporting(), s.turnBackL(), 100*s.turnBackCharge()
	if st.Aircraft != nil {
		st.Aircraft.HeightM = s.height()
	}
	alongM, afterS, _ := t.locate(t.last)
	landingS := max(s.homeS(), f.air.PlanS*(1-afterS/t.points[len(t.points)-1].afterS))
	if st.State == Returning && s.link.up || s.homebound() {
		landingS = s.homeS()
	} else if dryM, dries := t.sprayedBy(alongM, f.record.Tank.LeftL()/spec.LitresPerMetre()); dries {
		st.DryPoint = pointer(t.placeAt(dryM))
	}
	st.LandingInS = &landingS
	if st.FinishInS != nil {
		*st.FinishInS = max(0, *st.FinishInS-f.air.PlanS) + landingS
	}

	switch {
	case !s.link.ever:
		st.Message = fmt.Sprintf("Waiting for the aircraft, which was flying sortie %d. The pump cannot be stopped from here.", st.Sortie)
	case !s.link.up:
		st.Message = s.linkDown()
	case f.Phase == phaseLaunching:
		st.Message = fmt.Sprintf("Arming for sortie %d. Stand clear.", st.Sortie)
	case f.Phase == phaseAborted:
		st.Message = "The launch is called off. Stand clear until the aircraft has disarmed."
	case f.Phase == phaseManual:
		st.Message = fmt.Sprintf("%s has the aircraft (%s). sprayd will not steer until told.", either(f.Failsafe, "A failsafe", "The pilot"), f.Mode)
	case st.State == Paused:
		st.Message = either(f.Phase == phasePaused, "Paused: hovering with the pump off.", "Pausing as soon as there is room to stop.")
		st.Next = Action{Verb: Continue, Text: "Continue"}
		return
	case st.State == Returning:
		st.Message = "Returning: " + either(f.Reason == "", "the sortie is complete", f.Reason) + "."
	case f.Phase != phaseFlying:
		st.Message = "Going back to the breakpoint."
	default:
		st.Message = fmt.Sprintf("Flying sortie %d of %d.", st.Sortie, st.Sorties)
	}
	st.Next.Text = either(st.State == Returning, "Keep the depot clear", "Watch the aircraft")
}

func (s *supervisor) describeGround(st *Status) {
	if s.nextSortie() != nil || s.planning.plan == nil {
		st.Checks = s.checks()
	}
	for i, plan := range s.planning.choices {
		if len(s.book.Flights) > 0 {
			st.Resumes = append(st.Resumes, ResumeCost{resumePolicies[i], len(plan.Sorties), plan.JobS(s.craft.spec), plan.TransferM()})
		}
	}
	sortie := s.nextSortie()
	switch {
	case st.State == Done:
		st.Message = fmt.Sprintf("The job is done: %.1f %% sprayed in %s.", st.SprayedPct, count(len(s.book.Flights), "sortie"))
		for _, aside := range []struct {
			ground Ground
			text   string
		}{{GroundAccepted, " Of that, %.0f m² was accepted unseen."}, {GroundSkipped, " Another %.0f m² was left out."}} {
			if metres := s.ledger.metres(aside.ground); metres > 0 {
				st.Message += fmt.Sprintf(aside.text, metres*s.craft.spec.SwathM)
			}
		}
		st.Next.Text = "Rinse the tank, and keep the record"
	case len(st.Link.Systems) > 0:
		st.Message, st.Next = fmt.Sprintf("Several aircraft are in sight: %v.", st.Link.Systems), Action{Verb: Choose, Text: "Choose the aircraft"}
	case sortie == nil && s.planning.plan != nil:
		st.Message = fmt.Sprintf("All is flown, but %.0f m² is unconfirmed.", st.UnconfirmedM2)
		st.Next = Action{Verb: st.UnconfirmedAdvice, Text: "Accept the unconfirmed ground, or have it sprayed again"}
	case st.State == Connecting:
		st.Message, st.Next.Text = strings.TrimSpace("Waiting for the aircraft. "+st.Link.Problem), "Switch the aircraft on"
	case st.State == Manual:
		st.Message, st.Next.Text = "The aircraft is armed, and not for a sortie of this job.", "Land and disarm"
	case st.State == Flying:
		st.Message, st.Next.Text = "Reading the mission back before arming. Stand clear.", "Stand clear"
	case st.State == Ready:
		st.Next = Action{Verb: Launch, Text: fmt.Sprintf("Launch sortie %d of %d", st.Sortie, st.Sorties)}
		st.Message = fmt.Sprintf("Sortie %d of %d is on board and checked.", st.Sortie, st.Sorties)
	case sortie != nil && s.ground.service == nil:
		st.Next = s.serviceAction(sortie)
		st.Message = st.Next.Text + "."
	default:
		st.Message = "Not ready yet: " + s.waitingFor() + "."
		st.Next.Text = "Wait"
		if alarm := firstAlarm(st.Checks); alarm != nil && s.waitingFor() == alarm.Detail {
			st.Next.Text = strings.ToUpper(alarm.Cure[:1]) + alarm.Cure[1:]
		}
	}
}

func (s *supervisor) serviceAction(sortie *planner.Sortie) Action {
	action := Action{Verb: Serviced, LoadL: s.loadFor(sortie), Refill: sortie.Refill, SwapBattery: sortie.SwapBattery}
	if action.Refill = action.Refill || s.tankL() < s.needL(sortie); !action.Refill || action.LoadL < s.tankL() {
		action.Refill, action.LoadL = false, s.tankL()
	}
	first := len(s.book.Flights) == 0
	action.SwapBattery = action.SwapBattery || first
	action.Text = either(action.Refill, fmt.Sprintf("Load %.1f L", action.LoadL), "Leave the tank as it is") +
		either(action.SwapBattery, either(first, " and fit a charged battery", " and swap the battery"), "; the battery can stay in")
	return action
}

// waitingFor names the first thing between a serviced aircraft and a ready one.
func (s *supervisor) waitingFor() string {
	g := &s.ground
	switch alarm := firstAlarm(s.checks()); {
	case s.planning.err != nil:
		return alarm.Detail
	case s.planning.plan == nil || s.planning.order != nil:
		return "planning"
	case !s.link.up:
		return "the aircraft is silent"
	case !s.knowsAircraft():
		return "reading the autopilot's parameters"
	case alarm != nil && (g.prepared && s.hasHeard(mavlink.UpdatedBattery) || g.uploadErr != nil):
		return alarm.Detail
	case g.staged != nil && !g.staged.verified:
		return "uploading the mission"
	}
	return "checking the aircraft"
}

func (s *supervisor) scene() Scene {
	track := s.view.track
	if f := s.flight; f != nil {
		f.tracker.store()
		track = f.tracker.track
	}
	scene := s.book.scene(s.job.Site, s.runs, s.ledger)
	if n := len(scene.Flights); n > 0 {
		scene.Flights[n-1].Track = track[:len(track):len(track)]
	}
	if s.planning.plan != nil {
		scene.Plan = s.planning.plan.Sorties
	}
	return scene
}

// parting says what the aircraft will do if sprayd stops now; nothing when it is on the ground.
func (s *supervisor) parting() string {
	if alone := s.leftAlone(); alone != "" {
		return alone + " Run the same command again to take up supervision."
	}
	return ""
}

// leftAlone says what the aircraft does without another word from sprayd.
func (s *supervisor) leftAlone() string {
	switch f := s.flight; {
	case f == nil || !f.StartSent:
		return ""
	case !f.Begun:
		return "The start was sent, so the aircraft may take off and fly the sortie: stand clear."
	case f.Phase == phaseManual:
		return "The pilot or a failsafe has the aircraft."
	case s.homebound():
		return "The aircraft is on its way home, and will land at the depot."
	case s.telemetry.Mode == mavlink.ModeHold:
		return "The aircraft will hover where it is until its battery failsafe: the pilot should take over."
	}
	return "The aircraft will fly the rest of this sortie, stop the pump and land at the depot. Only its own failsafes now watch the battery."
}
