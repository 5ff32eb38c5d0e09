package supervisor

import (
	"errors"
	"fmt"
	"time"

	"sprayd/mavlink"
	"sprayd/mission/internal/gauge"
	"sprayd/mission/internal/journal"
	"sprayd/mission/internal/operator"
)

// The limits of this file were chosen.
const (
	// runLife is how long a command to run the pump holds. After that, someone may have stepped up to the nozzles.
	runLife = 10 * time.Second
	// A run lapses after leaseS unless it is renewed, so that several renewals in a row may be lost.
	leaseS, renewEveryS = 3, 0.4
	// runUnseenS is how long a run goes on without a report of the output, or without one that shows it started.
	runUnseenS = 3
	// blindStopFor is how long the stop is repeated to an aircraft that is not heard.
	blindStopFor = time.Minute
	// A calibration needs so many seconds, timed to within this share.
	leastCatchS, mostDoubt = 5, 0.05
)

// pumpRunner runs the pump on the ground. A run is no phase: it leaves the service and the mission as they are, and its
// stop is still owed after the link has dropped, or somebody has armed the aircraft.
type pumpRunner struct {
	*shared
	ground  *ground
	outcome string // of the last run
	ran     bool   // the pump was seen on in it
	// tankBeforeL and tankAfterL are the tank's count on either side of the last run.
	tankBeforeL, tankAfterL float64
	uncaughtL               float64 // of that run, while they are only reckoned
}

func (p *pumpRunner) stored() journal.Pump { return p.work.Journal.State().Pump }

// takeUp stops a run that was open when sprayd last stopped. It never goes on with one.
func (p *pumpRunner) takeUp() {
	stored := p.stored()
	p.ground.toldL = max(0, p.ground.toldL-stored.DrawnL)
	p.ground.guessedL = p.craft.Spec.TankL
	if stored.Run.Open {
		p.pumpRun = &pumpRun{stage: runStopping, takenUp: true, untimed: stored.Run.Untimed, why: "sprayd stopped"}
		p.log.Warn("The pump was being run when sprayd stopped. It will be switched off, and not started again.")
	}
}

// begin saves the run before anything is sent, with all of its litres, so that a restart errs towards an emptier tank.
func (p *pumpRunner) begin(word operator.Word) {
	p.pumpRun = &pumpRun{
		calibrating: word.Verb == operator.Calibrate, seconds: word.Seconds, untimed: word.WithoutTimer,
		givenAt: p.now,
	}
	p.outcome, p.tankBeforeL, p.tankAfterL = "", p.ground.toldL, p.ground.toldL
	p.work.EditPump(func(stored *journal.Pump) {
		litres := word.Seconds * p.craft.FullFlowLS()
		stored.Run = journal.PumpRun{Number: word.Run, Open: true, Untimed: word.WithoutTimer, Litres: litres}
		stored.DrawnL += litres
	})
	p.requests.cancel(forUpload, forPrepare, forParams) // the last is asked for again, behind the run's own
	p.holdBack(forPumpRun, 0)
	// The timer's parameters may have been changed unseen.
	if names := p.craft.Firmware.PumpTimerParams(&p.craft.Setup); len(names) > 0 {
		p.requests.ask(forPumpRun, ReadParams{names})
	} else {
		p.clear()
	}
}

// clear makes sure that nothing else drives the output, and that a relay is toggled from off.
func (p *pumpRunner) clear() {
	run, timer := p.pumpRun, p.craft.PumpRunCheck()
	if timer.Level == operator.Alarm || timer.Level == operator.Warning && !run.untimed {
		p.stop(timer.Detail)
		return
	}
	run.stage, run.untimed = runClearing, timer.Level != operator.Info
	p.requests.send(forPumpRun, p.craft.PumpOff())
}

// stop ends any run. why is empty when its time is up.
func (p *pumpRunner) stop(why string) {
	if run := p.pumpRun; run != nil && run.stage < runStopping {
		run.stage, run.why, run.stopAt = runStopping, why, p.now
		p.requests.cancel(forPumpRun)
		p.holdBack(forPumpRun, 0)
	}
}

// stopStray switches off an output that is on although sprayd did not start it.
func (p *pumpRunner) stopStray() {
	p.requests.send(forPumpRun, p.craft.PumpOff(), p.craft.Firmware.EndPumpRun(&p.craft.Setup))
}

func (p *pumpRunner) step() {
	run, t := p.pumpRun, &p.craft.Telemetry
	if run == nil {
		return
	}
	switch {
	case !p.craft.Link.Up:
		if run.untimed && run.stage == runRunning {
			p.log.Alarm("%s", p.describe())
		}
		p.stop("the link dropped")
		if p.now.Sub(run.stopAt) > blindStopFor { // until then it is sent, since the link may work one way
			return
		}
	case t.Armed:
		p.stop("the aircraft was armed")
	case run.stage < runRunning && p.now.Sub(run.givenAt) > runLife:
		p.stop("the aircraft was too slow to answer")
	case run.stage == runRunning:
		p.stepRunning()
	}
	switch {
	case run.stage == runStopping && p.mayAsk(forPumpRun):
		p.requests.send(forPumpRun, p.craft.Firmware.EndPumpRun(&p.craft.Setup))
	case run.stage == runSettling:
		p.stepSettling()
	}
}

func (p *pumpRunner) stepRunning() {
	const nearEndS = 1 // an output that goes off within this of its time has been ended by the autopilot's timer
	run, link, watch := p.pumpRun, &p.craft.Link, &p.pumpRun.watch
	silentS := p.now.Sub(run.reportAt).Seconds() * link.Pace
	leftS := run.seconds - (watch.LastS + silentS - watch.FromS)
	switch waitS := runUnseenS*link.Pace + link.LatencyS(); {
	case watch.Started && watch.Level == 0 && leftS > nearEndS:
		p.stop("the autopilot or the pilot switched it off")
	case leftS <= 0 && watch.Started, watch.Started && watch.Level == 0:
		p.stop("")
	case silentS > waitS || leftS <= 0:
		p.stop("its output was not reported")
	case !watch.Started && watch.LastS-run.sentS > waitS:
		p.stop("its output did not come on; check the aircraft's safety switch and the link")
	case run.renew && watch.LastS+silentS-run.renewedS >= renewEveryS:
		run.renewedS = watch.LastS + silentS
		p.drive(leftS)
	}
}

// drive never has the client repeat its command, which would then come with a time that is out of date.
func (p *pumpRunner) drive(seconds float64) {
	craft := p.craft
	command, renew := craft.Firmware.RunPump(craft.Autopilot.Params, &craft.Setup, seconds, leaseS*craft.Link.Pace)
	p.pumpRun.renew = renew
	p.requests.send(forPumpRun, once(command))
}

// stepSettling waits for reports that are newer than the stop. In flight the output is the mission's business.
func (p *pumpRunner) stepSettling() {
	const stuckAfter = 5 * time.Second
	switch run, t := p.pumpRun, &p.craft.Telemetry; {
	case t.Armed:
		p.close()
	case p.craft.Link.Reports.Pump < run.settledFrom:
	case t.PumpLevel == 0:
		p.close()
	default:
		run.stage = runStopping
		if p.now.Sub(run.stopAt) > stuckAfter {
			alarmNowAndThen(p.shared, "The pump is still on: switch the aircraft off.")
		}
	}
}

// observe takes a report of the output.
func (p *pumpRunner) observe() {
	run, t := p.pumpRun, &p.craft.Telemetry
	if run == nil {
		return
	}
	if run.sent {
		run.watch.Observe(t.PumpAt.Seconds(), t.PumpLevel)
		p.drain(run.watch.FullS * p.craft.FullFlowLS()) // somebody may arm and fly off at any time
	}
	run.reportAt = p.now
	p.step() // in a fast simulator, the next tick would be too late to renew it
}

func (p *pumpRunner) answered(result mavlink.Result) {
	run, t := p.pumpRun, &p.craft.Telemetry
	_, refused := errors.AsType[*mavlink.RefusedError](result.Err)
	switch {
	case run == nil:
	case run.stage == runStopping && (result.Err == nil || refused): // PX4 refuses while armed, which ends a test too
		run.stage, run.settledFrom = runSettling, p.craft.Link.Reports.Pump+reportsInTransit
	case run.stage == runStopping:
	case run.stage == runRunning && !refused: // the output shows whether it arrived
	case refused:
		p.stop(fmt.Sprintf("%v; it may be armed, or its safety switch may be on", result.Err))
	case result.Err != nil:
		p.stop(result.Err.Error())
	case run.stage == runReading:
		p.craft.TakeParams(result.Params)
		p.clear()
	case t.Armed || t.PumpLevel > 0 || p.now.Sub(run.givenAt) > runLife:
		p.stop("the aircraft was no longer ready for it")
	default:
		run.stage, run.sent, run.reportAt = runRunning, true, p.now
		nowS := t.PumpAt.Seconds()
		run.watch, run.sentS, run.renewedS = gauge.NewStopwatch(nowS), nowS, nowS
		p.log.Warn("Running the pump for %g s.", run.seconds)
		p.drive(run.seconds)
	}
}

// rebooted ends any run. Its stop is still owed: a restart is noticed late, so the run may have been started after it.
func (p *pumpRunner) rebooted() {
	run := p.pumpRun
	if run == nil {
		return
	}
	const why = "the autopilot restarted"
	p.stop(why)
	run.stage = runStopping
	if run.sent { // the clock that timed it has gone back
		p.count(run.seconds * p.craft.FullFlowLS())
		run.sent, run.takenUp, run.why = false, true, why
	}
}

// close takes the run's litres from the tank's count, and says how it went.
func (p *pumpRunner) close() {
	run, watch := p.pumpRun, p.pumpRun.watch
	p.pumpRun, p.ran = nil, watch.Started
	p.requests.cancel(forPumpRun)
	if run.takenUp {
		p.work.EditPump(func(stored *journal.Pump) { stored.Run.Open = false })
		p.outcome = "The run was ended because " + run.why + ". Check what the tank holds."
		if run.untimed {
			p.ground.toldL = 0
		}
		p.log.Warn("%s", p.outcome)
		return
	}
	ranS, timed := watch.FullS, watch.Level == 0 && watch.DoubtS <= mostDoubt*watch.FullS
	if !timed && !run.untimed {
		ranS = min(ranS, run.seconds)
	}
	litres := ranS * p.craft.FullFlowLS()
	usable := run.calibrating && timed && ranS >= leastCatchS
	p.work.EditPump(func(stored *journal.Pump) {
		stored.Run.Open = false
		if usable {
			stored.Run.FullS = ranS
		}
	})
	p.count(litres)
	p.ground.guessedL, p.uncaughtL = p.ground.guessedL+litres, litres

	p.outcome = fmt.Sprintf("The pump ran for %.1f s, about %.2f L.", ranS, litres)
	if watch.DoubtS > 1 {
		p.outcome = fmt.Sprintf("The pump was partly unseen, and may have run for %.1f s, about %.2f L.", ranS, litres)
	}
	switch {
	case !watch.Started && run.why != "":
		p.outcome = "The pump was not seen to run: " + run.why + "."
	case run.why != "":
		p.outcome += " It was stopped early: " + run.why + "."
	}
	if usable {
		p.outcome += " Give the litres that were caught."
	} else if run.calibrating && watch.Started {
		p.outcome += " That was too short, or too poorly seen, for a calibration: run it again."
	}
	p.log.Info("%s", p.outcome)
}

// drain takes the last run's litres from the tank's count, unless that has been set anew since.
func (p *pumpRunner) drain(litres float64) {
	if p.ground.toldL == p.tankAfterL {
		p.tankAfterL = max(0, p.tankBeforeL-litres)
		p.ground.toldL = p.tankAfterL
	}
}

// count sets the litres that the last run took.
func (p *pumpRunner) count(litres float64) {
	p.drain(litres)
	p.work.Journal.EditState(func(s *journal.JobState) {
		s.Pump.DrawnL = max(0, s.Pump.DrawnL+litres-s.Pump.Run.Litres)
		s.Pump.Run.Litres = litres
		if s.Staged != nil {
			s.Staged.LoadedL = min(s.Staged.LoadedL, p.ground.tankL())
		}
	})
}

// describe says what a run is doing, in the place of all else on the ground.
func (p *pumpRunner) describe() string {
	switch run := p.pumpRun; {
	case !p.craft.Link.Up && run.untimed:
		return "The aircraft is silent, and nothing stops the pump: switch the aircraft off."
	case !p.craft.Link.Up:
		return "The aircraft is silent. Its own timer stops the pump."
	case run.stage < runRunning:
		return "The pump is about to start. Stand clear of the nozzles."
	case run.stage == runRunning:
		return fmt.Sprintf("The pump is running for %g s.", run.seconds)
	}
	return "Stopping the pump."
}
