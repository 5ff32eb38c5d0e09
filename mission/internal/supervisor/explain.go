package supervisor

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"sprayd/mavlink"
	"sprayd/mission/internal/course"
	"sprayd/mission/internal/operator"
)

// thenRetry ends the cure for anything that has been given up.
const thenRetry = ", and then have sprayd try again (sprayd ctl retry)"

// noteOutcome counts a request's failure, and raises the alarm when that was its last try.
func noteOutcome(s *shared, p purpose, result mavlink.Result) {
	err := result.Err
	// An autopilot may send nothing of what was asked for, as early in its boot.
	if err == nil && (p == forParams && len(result.Params) == 0 || p == forVersion && !s.craft.Autopilot.HasVersion()) {
		err = mavlink.ErrTimeout
	}
	if errors.Is(err, mavlink.ErrTimeout) && !s.craft.Link.Up {
		return // the link has its own alarm
	}
	s.failures.note(s.now, p, err)
	switch {
	case s.failures.givenUp(p):
		check := failureCheck(s, p)
		s.log.Alarm("%s. %s.", sentence(check.Detail), sentence(check.Cure))
	case p == forPumpOff && s.failures.of[p].stands():
		alarmNowAndThen(s, pumpOffFails(s))
	}
}

// overhear takes any text, since an autopilot may explain a refusal in what it ranks as a mere note.
func overhear(s *shared, msg message.Message, update mavlink.Update) {
	m, isText := msg.(*ardupilotmega.MessageStatustext)
	switch {
	case update == mavlink.UpdatedText:
		s.failures.hear(saying{text: s.craft.Telemetry.Text, warns: true, at: s.now})
	case isText && m.Severity > ardupilotmega.MAV_SEVERITY_WARNING && m.ChunkSeq == 0:
		s.failures.hear(saying{text: strings.TrimSpace(m.Text), at: s.now})
	}
}

// checkFailures adds a check for each request that keeps failing.
func checkFailures(s *shared, list *operator.Checklist) {
	for p := range purposes {
		switch policy := policies[p]; {
		case !s.failures.of[p].stands() || policy.persistence != limited && policy.subject == "":
		case policy.persistence == single: // only another launch can show whether it is cured
			check := failureCheck(s, p)
			check.Level = operator.Warning
			list.Add(check)
		default:
			list.Add(failureCheck(s, p))
		}
	}
}

func failureCheck(s *shared, p purpose) operator.Check {
	f, policy := &s.failures.of[p], policies[p]
	outcome, cure := "failed", cureOf(s, f)
	if s.failures.givenUp(p) {
		outcome = fmt.Sprintf("was given up after %d tries", f.refusals+f.silences)
		cure += thenRetry
	}
	return operator.Check{
		Name: cmp.Or(policy.subject, "autopilot"), Level: operator.Alarm, Cure: cure,
		Detail: fmt.Sprintf("%s %s: %s", cmp.Or(policy.doing, "a request"), outcome, f),
	}
}

func cureOf(s *shared, f *failure) string {
	refusal, isCommand := errors.AsType[*mavlink.RefusedError](f.err)
	full, isFull := errors.AsType[*mavlink.NoSpaceError](f.err)
	switch {
	case !f.refused():
		return "check the link in both directions, or restart the autopilot"
	case isCommand:
		return s.craft.Firmware.RefusalCure(refusal.Command, refusal.Result)
	case isFull && full.Type == ardupilotmega.MAV_MISSION_TYPE_FENCE:
		return course.FenceTooLongCure
	case isFull:
		return "check the autopilot's mission storage"
	}
	return "end any transfer in the ground station, and correct what the autopilot names or restart it"
}

// pumpOffFails is the alarm for a pump-off that stands refused or unanswered.
func pumpOffFails(s *shared) string {
	f := &s.failures.of[forPumpOff]
	return fmt.Sprintf("The pump cannot be stopped from here: %s. Switch it off from the transmitter; "+
		"sprayd keeps trying. Before the next flight, %s.", f, cureOf(s, f))
}

// returnRefused is the alarm for a return that stands refused.
func returnRefused(s *shared) string {
	return fmt.Sprintf("The pilot should take over: %s. sprayd keeps asking for the return.", &s.failures.of[forSteer])
}

func alarmNowAndThen(s *shared, text string) {
	if !s.log.SaidWithin(time.Minute, text) {
		s.log.Alarm("%s", text)
	}
}

func sentence(clause string) string { return strings.ToUpper(clause[:1]) + clause[1:] }
