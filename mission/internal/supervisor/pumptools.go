package supervisor

import (
	"fmt"
	"math"
	"slices"

	"sprayd/mavlink"
	"sprayd/mission/internal/operator"
)

// pumpTools takes the operator's commands for the pump, and says how it stands.
type pumpTools struct {
	calibrator
	setting operator.Check // the one whose parameter is being set
}

var pumpVerbs = []operator.Verb{
	operator.Prime, operator.Calibrate, operator.StopPump, operator.Caught, operator.Left, operator.Correct,
	operator.UndoCalibration, operator.SetParam,
}

// refusal says why one of pumpVerbs cannot be taken now, or nothing if it can.
func (p *pumpTools) refusal(verb operator.Verb) string {
	t := &p.craft.Telemetry
	if verb == operator.StopPump {
		if stray := p.craft.Link.Up && p.phase.OnGround() && !t.Armed && t.PumpLevel > 0; p.pumpRun == nil && !stray {
			return "the pump is not being run on the ground"
		}
		return ""
	}
	switch why := refusalOnGround(p.ground, verb); {
	case why != "":
		return why
	case verb == operator.Caught && p.stored().Run.FullS == 0:
		return "no run has been timed for a calibration: calibrate first"
	case verb == operator.Left:
		return p.whyNoCorrection()
	case verb == operator.Correct && p.proposed == nil:
		return "there is no correction to take: say first what was left in the tank"
	case verb == operator.UndoCalibration && len(p.stored().Calibrations) == 0:
		return "the pump has not been calibrated in this job"
	case verb == operator.Prime || verb == operator.Calibrate:
		return p.refusalToRun()
	case verb == operator.SetParam && len(p.cures()) == 0:
		return "no check names a parameter to change"
	case verb == operator.SetParam:
		return p.refusalAtAircraft()
	}
	return ""
}

func (p *pumpTools) refusalAtAircraft() string {
	switch link := &p.craft.Link; {
	case !link.Up || !link.Heard(mavlink.UpdatedMode):
		return "the aircraft is silent"
	case p.craft.Telemetry.Armed:
		return "the aircraft is armed"
	case !p.craft.Autopilot.Known():
		return "the autopilot's parameters have not been read yet"
	}
	return ""
}

func (p *pumpTools) refusalToRun() string {
	if why := p.refusalAtAircraft(); why != "" {
		return why
	}
	switch timer := p.craft.PumpRunCheck(); {
	case timer.Level == operator.Alarm:
		return timer.Detail + "; " + timer.Cure
	case !p.craft.Link.Heard(mavlink.UpdatedPump):
		return "the pump's output is not reported, so a run could not be watched"
	case p.craft.Telemetry.PumpLevel > 0:
		return "the pump's output is on already: stop it first"
	case p.pumpOffOwed:
		return "the autopilot has yet to confirm that the pump is off"
	case p.saveErr != nil:
		return "the journal cannot be written: free some disk space"
	}
	return ""
}

// obey carries out a command that refusal allows.
func (p *pumpTools) obey(word operator.Word) error {
	if (word.Verb == operator.Caught || word.Verb == operator.Left) && word.Litres == nil {
		return operator.Reject("%s needs the litres", word.Verb)
	}
	switch word.Verb {
	case operator.Prime, operator.Calibrate:
		return p.takeRun(word)
	case operator.Caught:
		return p.caught(*word.Litres, word.Sure)
	case operator.Left:
		return p.left(*word.Litres)
	case operator.SetParam:
		return p.setParam(word.Param, word.Value)
	case operator.Correct:
		p.correct()
	case operator.UndoCalibration:
		p.undo()
	case operator.StopPump:
		if p.pumpRun == nil {
			p.stopStray()
		}
		p.stop("the operator asked for it")
	}
	return nil
}

func (p *pumpTools) takeRun(word operator.Word) error {
	const mostS = 60 // ArduPilot cannot time a relay for more than 65 s
	leastS := 1.0
	if word.Verb == operator.Calibrate {
		leastS = 2 * leastCatchS
	}
	switch timer, next, waitS := p.craft.PumpRunCheck(), p.stored().Run.Number+1, p.craft.PumpRunWaitS(word.Seconds); {
	case !(word.Seconds >= leastS && word.Seconds <= mostS):
		return operator.Reject("%s takes from %g to %d s, not %g", word.Verb, leastS, mostS, word.Seconds)
	case word.Run != next:
		return operator.Refuse("that command was for run %d of the pump, and the next is %d", word.Run, next)
	case waitS > 0:
		return operator.Refuse("the autopilot has only just started, and would run the pump late: "+
			"wait %.0f s, or ask for a shorter run", waitS)
	case timer.Level == operator.Warning && !word.WithoutTimer:
		return operator.Refuse("%s; %s, or agree to a run without the timer", timer.Detail, timer.Cure)
	}
	p.begin(word)
	return nil
}

// cures are the checks that one parameter would put right.
func (p *pumpTools) cures() []operator.Check {
	if !p.craft.Autopilot.Known() {
		return nil
	}
	checks := append(p.ground.checks(false), p.craft.PumpRunCheck())
	return slices.DeleteFunc(checks, func(c operator.Check) bool { return c.Param == "" })
}

// setParam makes only a change that a check names, so the operator has seen just what is changed.
func (p *pumpTools) setParam(name string, value float64) error {
	cures := p.cures()
	i := slices.IndexFunc(cures, func(c operator.Check) bool { return c.Param == name && c.Value == value })
	if i < 0 {
		return operator.Refuse("no check asks for %s to be %g: give a name and a value from the checks", name, value)
	}
	p.setting = cures[i]
	p.requests.cancel(forParams)
	p.requests.ask(forSetParam, SetParam{name, value})
	return nil
}

func (p *pumpTools) setParamAnswered(err error) {
	if name, value := p.setting.Param, p.setting.Value; err != nil {
		p.log.Alarm("%s may not have been set to %g: %v.", name, value, err)
	} else {
		p.craft.TakeParams(map[string]float64{name: value})
		p.log.Info("%s is now %g.", name, value)
	}
	p.ground.params.outdate()
}

// addTo completes a status. A run takes the place of all else that the operator might do.
func (p *pumpTools) addTo(st *operator.Status) {
	calibration, stored := p.work.Calibration, p.stored()
	st.Pump = operator.Pump{
		FullFlowLMin: p.work.Setup.Pump.FullFlowLMin, Origin: "from the job file", Problem: unfitPump(calibration),
		Unavailable: p.refusal(operator.Prime), NextRun: stored.Run.Number + 1, Outcome: p.outcome, Ran: p.ran,
		Timer: operator.Check{Level: operator.Info}, Correction: p.correction(),
	}
	pump := &st.Pump
	if calibration.InUse != nil {
		pump.Origin, pump.Keep = originOf(*calibration.InUse), howToKeep(*calibration.InUse)
	} else if pump.FullFlowLMin == 0 {
		pump.Origin = fmt.Sprintf("the pump is trusted to give the job's %.2f L/min", p.craft.Setup.Pump.FlowLMin)
	}
	if p.craft.Autopilot.Known() {
		pump.Timer = p.craft.PumpRunCheck()
	}
	if stored.Run.FullS > 0 {
		pump.CatchS = new(math.Round(10*stored.Run.FullS) / 10)
	}
	if run := p.pumpRun; run != nil {
		pump.Run = &operator.PumpRun{Seconds: run.seconds, RanS: math.Round(10*run.watch.FullS) / 10}
	}
	if p.pumpRun != nil && p.phase.OnGround() {
		st.Message, st.Next = p.describe(), operator.Action{Verb: operator.StopPump, Text: "Stop the pump"}
	}
}
