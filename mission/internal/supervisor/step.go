package supervisor

import (
	"slices"
	"time"

	"sprayd/mavlink"
	"sprayd/mission/internal/aircraft"
	"sprayd/mission/internal/job"
	"sprayd/mission/internal/journal"
	"sprayd/mission/internal/operator"
	"sprayd/mission/internal/schedule"
)

// Ready is what the supervisor needs done. One that asks for a save holds nothing else: what led to that save comes out
// only after the [Saved] event, so nothing can be sent before it is stored.
type Ready struct {
	Save journal.Entries

	Requests []Request
	Plan     *schedule.Order // answered later, by [Planned]
	Notices  []operator.Notice
	Fatal    error // the job cannot go on
}

// Ready hands over what the events since the last call have asked for.
func (s *Supervisor) Ready() Ready {
	if s.flight != nil {
		s.flight.checkpoint()
	}
	due := len(s.requests.outbox) > 0 || !s.now.Before(s.saving.retryAt)
	if s.work.Journal.Dirty() && due && !s.saving.justFailed {
		entries, err := s.work.Journal.Changes()
		if err == nil {
			return Ready{Save: entries}
		}
		s.saved(err)
	}
	s.saving.justFailed = false
	return Ready{Requests: s.requests.take(), Plan: s.schedule.TakeOrder(), Notices: s.log.Take(), Fatal: s.fatal}
}

// Step takes an event. The error is an [*operator.Refusal] or an [*operator.BadWord], for a [Told] that is not obeyed.
func (s *Supervisor) Step(now time.Time, event Event) error {
	s.now = now
	s.log.SetTime(now)
	switch e := event.(type) {
	case FromClient:
		s.fromClient(e.Event)
	case StationHeard:
		s.craft.Stations.Hear(now, e.Station)
	case Tick:
		s.craft.Stations.OwnSystem = e.OwnSystem
		s.tick(e.Health)
	case Told:
		return s.told(e.Word)
	case Planned:
		s.planned(e.Result)
	case Saved:
		s.saved(e.Err)
	case LinkChanged:
		s.linkChanged(e.LinkNotice)
	case Stalled:
		s.callOffLaunch("this computer stood still for a while")
		s.pump.stop("this computer stood still for a while")
	case ParamsChanged:
		s.params.outdate()
		s.failures.retry()
	case Stopping:
		s.stopping()
		s.pump.stop("sprayd was stopped")
		s.pump.step()
	}
	return nil
}

func (s *Supervisor) tick(health mavlink.LinkHealth) {
	if health.Problem != "" && health.Problem != s.craft.Link.Health.Problem {
		s.log.Warn("%s", health.Problem)
	}
	if health.Problem == "" && s.craft.Link.Health.Problem != "" {
		s.failures.forgetSilences()
	}
	s.craft.Link.Health = health
	s.advance()
}

func (s *Supervisor) fromClient(event mavlink.Event) {
	switch e := event.(type) {
	case mavlink.Heard:
		wasFit := s.craft.Telemetry.PreArmOK
		update := s.craft.Absorb(s.now, e.Message, s.flight != nil)
		if s.craft.Telemetry.PreArmOK && !wasFit { // it may have been starting up
			s.failures.retry()
		}
		overhear(&s.shared, e.Message, update)
		s.heard(update)
		if update == 0 || s.flight == nil && !s.craft.Telemetry.Armed {
			return // on the ground, the next tick is soon enough
		}
	case mavlink.Result:
		s.answered(e)
	case mavlink.Connected:
		s.connected(e)
	case mavlink.Lost:
		s.lost()
	case mavlink.Rebooted:
		s.rebooted()
	case mavlink.Ambiguous:
		s.craft.Link.Systems = e.Systems
		s.log.Warn("Several aircraft are in sight (systems %v): choose one, or set vehicle.system_id.", e.Systems)
	case mavlink.MissionTouched:
		switch {
		case s.flight == nil:
			s.ground.missionTouched()
		case e.Unsure && s.flight.milestone >= startSent: // a read-back will tell
			s.flight.guard.suspect = true
		default:
			s.flight.missionTouched()
		}
	}
	s.advance()
}

func (s *Supervisor) heard(update mavlink.Update) {
	if update == mavlink.UpdatedRange && !s.wantsTilt {
		s.wantsTilt = true
		s.askForRates()
	}
	if update == mavlink.UpdatedPump {
		s.pump.observe()
	}
	switch text := "Autopilot: " + s.craft.Telemetry.Text; {
	case update == mavlink.UpdatedText && !s.log.SaidWithin(time.Minute, text):
		s.log.Warn("%s", text)
	case update == mavlink.UpdatedVersion:
		s.failures.forget(forVersion)
		s.setupRead()
	case update == mavlink.UpdatedTerrain:
		s.survey.heard()
	case s.flight == nil:
	case update == mavlink.UpdatedPosition && restartedUnseen(s.flight):
		s.closeFlight(endUnheard)
	default:
		observe(s.flight, update)
	}
}

// askForRates asks for the telemetry that is needed, if that has changed.
func (s *Supervisor) askForRates() {
	rates := s.craft.Rates()
	if s.wantsTilt {
		rates = append(rates, s.craft.Firmware.TiltRate())
	}
	if !slices.Equal(rates, s.rates) {
		s.rates = rates
		s.requests.tell(WantRates{rates})
	}
}

// setupRead applies what has been learned of the autopilot.
func (s *Supervisor) setupRead() {
	s.askForRates()
	if s.flight != nil {
		s.flight.tracker.FullFlow = s.craft.FullFlowLS()
	}
	if !s.craft.Autopilot.Known() {
		return
	}
	if err := s.work.KeepRehearsalApart(s.craft.Simulated()); err != nil {
		s.fatal = err
	}
}

// answered passes a result to whoever asked. A flight's requests end with it, so f is nil only where it is tested.
func (s *Supervisor) answered(result mavlink.Result) {
	p, ended := s.requests.finish(result)
	if !ended {
		return
	}
	noteOutcome(&s.shared, p, result)
	switch f, err := s.flight, result.Err; p {
	case forParams:
		if s.params.paramsAnswered(result) {
			s.setupRead()
			s.adoptUnseenFlight()
		}
	case forRally:
		s.params.rallyAnswered(err)
	case forPrepare:
		s.ground.prepareAnswered(err)
	case forUpload:
		s.ground.uploadAnswered(err)
	case forVerify:
		s.ground.verifyAnswered(err)
	case forPumpOff:
		s.pumpOffAnswered(err)
		if f != nil && err == nil {
			observePumpStopped(f)
		}
	case forPumpRun:
		s.pump.answered(result)
	case forSetParam:
		s.pump.setParamAnswered(err)
	case forStart:
		startAnswered(f, err)
	case forReread:
		rereadAnswered(f, err)
	case forRestore:
		if f != nil {
			restoreAnswered(f)
		}
	case forSteer:
		if f != nil { // on the ground, it only parks the aircraft
			steerAnswered(f, err)
		}
	}
}

func (s *Supervisor) connected(e mavlink.Connected) {
	firmware, err := mavlink.FirmwareOf(e.Autopilot)
	if err != nil {
		s.fatal = &job.JobError{Err: err}
		return
	}
	if firmware != s.craft.Firmware {
		profile, err := job.Profile(s.work.Job, firmware)
		if err != nil {
			s.fatal = err
			return
		}
		s.craft.SetProfile(profile.From(s.work.Depot()))
		s.params.outdate()
		s.work.UseFirmware(firmware.Name())
		s.schedule.Drop()
	}
	if s.craft.Link.Ever {
		s.log.Info("The link is back.")
	} else {
		s.log.Info("Connected to aircraft %d (%s).", e.System, firmware.Name())
		s.askForRates()
	}
	s.craft.Connected()
	s.failures.forgetSilences()
}

func (s *Supervisor) lost() {
	s.craft.Lost()
	s.requests.cancel(forSteer, forRestore)
	s.callOffLaunch("the link dropped")
	if s.flight == nil {
		s.craft.ForgetSupplies()
		s.params.outdate() // it may fly meanwhile
		s.log.Info("The aircraft is silent.")
	} else if s.flight.milestone >= startSent {
		s.log.Alarm("%s", linkDown(s.flight))
	}
}

func (s *Supervisor) rebooted() {
	s.log.Info("The autopilot has restarted.")
	s.pump.rebooted()
	if s.flight != nil {
		s.closeFlight(endUnheard)
	}
	s.craft.Restarted()
	s.failures = failures{}
	s.survey.store.Forget()
	s.params.outdate()
	s.ground.withdrawLaunch("the autopilot restarted")
	s.ground.dropUpload()
	s.ground.prepareAgain()
}

func (s *Supervisor) callOffLaunch(why string) {
	s.ground.withdrawLaunch(why)
	if s.flight != nil {
		callOffLaunch(s.flight, why)
	}
}

func (s *Supervisor) linkChanged(n mavlink.LinkNotice) {
	if n.Up {
		s.log.Info("%s: %s", n.Link, n.Text)
	} else {
		s.log.Warn("%s: %s", n.Link, n.Text)
	}
}

func (s *Supervisor) planned(result schedule.Result) {
	if !s.schedule.Awaits(result) {
		return
	}
	if s.flight != nil { // the ground station launched meanwhile
		s.schedule.Abandon()
	} else {
		s.ground.planAnswered(result)
	}
	s.advance()
}

func (s *Supervisor) saved(err error) {
	const retryAfter = 2 * time.Second
	switch {
	case err == nil && s.saveErr != nil:
		s.log.Info("The journal can be written again; nothing was lost.")
	case err != nil && s.saveErr == nil:
		s.log.Alarm("The journal cannot be written (%v). "+
			"Progress is kept in memory: free some disk space, and keep sprayd running.", err)
	}
	s.saveErr = err
	if err == nil {
		s.work.Journal.Written()
		return
	}
	s.saving = saving{retryAt: s.now.Add(retryAfter), justFailed: true}
	s.pump.stop("the journal cannot be written")
	if s.phase.in(launching) {
		s.flight.abortLaunch("the journal cannot be written")
	}
}

// stopping has the last progress saved, and says what the aircraft will do without sprayd.
func (s *Supervisor) stopping() {
	s.saving.retryAt = time.Time{}
	if f := s.flight; f != nil {
		f.save()
		parting := aircraft.Exit
		if !s.craft.Link.Up {
			parting = aircraft.LinkLoss
		}
		if alone := leftAlone(f, parting); alone != "" {
			s.log.Alarm("%s Run the same command again to take up supervision.", alone)
		}
	}
}

func (s *Supervisor) told(word operator.Word) error {
	if !slices.Contains(operator.Verbs, word.Verb) {
		return operator.Reject("%q is not something that sprayd can be told: use one of %v", word.Verb, operator.Verbs)
	}
	if why := s.refusal(word.Verb); why != "" {
		return operator.Refuse("%s", why)
	}
	defer s.advance()
	switch {
	case word.Verb == operator.Choose && !slices.Contains(s.craft.Link.Systems, word.System):
		return operator.Reject("system %d is not in sight: choose one of %v", word.System, s.craft.Link.Systems)
	case word.Verb == operator.Choose:
		s.requests.tell(Choose{word.System})
	case word.Verb == operator.Retry:
		s.failures.retry()
		s.ground.barren.sorties = min(1, s.ground.barren.sorties)
		s.log.Info("Trying again.")
	case slices.Contains(pumpVerbs, word.Verb):
		return s.pump.obey(word)
	case s.flight != nil:
		return obeyInFlight(s.flight, word.Verb)
	case s.phase == Confirming:
		s.ground.withdrawLaunch("the operator called it off")
	default:
		s.failures.retry() // a service or another sortie may be the cure
		return obeyOnGround(&s.ground, word)
	}
	return nil
}

// refusal says why a verb cannot be taken now, or nothing if it can.
func (s *Supervisor) refusal(verb operator.Verb) string {
	forFlight := verb == operator.Pause || verb == operator.Continue || verb == operator.Return
	switch {
	case verb == operator.Retry && s.ground.awaitsRetry() == nil:
		return "nothing has been given up"
	case verb == operator.Choose && len(s.craft.Link.Systems) == 0:
		return "there are no aircraft to choose between"
	case verb == operator.Choose, verb == operator.Retry:
		return ""
	case slices.Contains(pumpVerbs, verb):
		return s.pump.refusal(verb)
	case !forFlight:
		return refusalOnGround(&s.ground, verb)
	case s.flight != nil:
		return refusalInFlight(s.flight, verb)
	case s.phase == Confirming && verb != operator.Continue:
		return "" // it calls the launch off
	}
	return notFlying
}
