package mission

import (
	"fmt"
	"math"
	"slices"
	"time"

	"sprayd/mavlink"
	"sprayd/planner"
)

var verbs = []Verb{Serviced, Launch, Pause, Continue, Return, Accept, Respray, SprayAgain, SkipField, RestoreField, SetResume, MoveDepot, Choose}

// tell takes the operator's word, or says why not.
func (s *supervisor) tell(now time.Time, word Word) error {
	s.now = now
	if !slices.Contains(verbs, word.Verb) {
		return &BadWord{fmt.Sprintf("%q is not something that sprayd can be told: use one of %v", word.Verb, verbs)}
	}
	if why := s.forbids(word.Verb); why != "" {
		return &Refusal{why}
	}
	err := s.obey(word)
	s.advance()
	return err
}

// forbids gives the reason that a verb cannot be taken now, or nothing.
func (s *supervisor) forbids(verb Verb) string {
	switch verb {
	case Choose:
		return either(len(s.link.systems) > 0, "", "there are no aircraft to choose between")
	case Pause, Continue, Return:
		return s.forbidsInFlight(verb)
	}
	switch {
	case s.flight != nil || s.ground.word != nil:
		return fmt.Sprintf("sortie %d is under way: wait for it to land", s.book.landed()+1)
	case verb == Accept || verb == Respray:
		return either(s.tally().unconfirmed > 0, "", "no ground is unconfirmed")
	case verb != Serviced && verb != Launch && verb != MoveDepot:
		return ""
	case s.planning.plan != nil && s.nextSortie() == nil:
		return "there is nothing left to spray"
	case !s.link.ever:
		return "the aircraft has not been heard yet"
	case s.telemetry.Armed:
		return "the aircraft is armed"
	case verb == Serviced:
		return ""
	case verb == MoveDepot && (!s.hasHeard(mavlink.UpdatedPosition|mavlink.UpdatedGPS) || !goodFix(s.telemetry.GPS)):
		return "the aircraft has no good GPS fix"
	case verb == MoveDepot && s.job.Site.InObstacle(s.link.at):
		return "the aircraft stands in or under an obstacle: carry it into the open"
	case verb == MoveDepot:
		return either(s.link.at.Dist(s.depot) > 1, "", "the aircraft is at the depot already")
	case s.ground.service == nil:
		return "the aircraft has not been serviced: say so first"
	case !s.ground.ready:
		return "not ready: " + s.waitingFor()
	}
	return ""
}

func (s *supervisor) forbidsInFlight(verb Verb) string {
	f := s.flight
	switch {
	case verb != Continue && (s.ground.word != nil || f != nil && f.Phase == phaseLaunching):
		return ""
	case f == nil || !f.Begun || s.link.up && s.hasHeard(mavlink.UpdatedMode) && !s.telemetry.Armed:
		return "the aircraft is not flying a sortie"
	case f.Failsafe && s.landingAway():
		return "a failsafe is landing it where it is: only the pilot should take it"
	case verb == Return && (s.link.up || f.Phase != phaseManual):
		return "" // with the link down, it is sent when the link is back
	case !s.link.up:
		return "the link is down"
	case verb == Pause && (f.Phase == phasePaused || f.Phase == phasePausing):
		return "it is paused already"
	case verb == Pause && f.Phase == phaseManual:
		return "the pilot or a failsafe has the aircraft"
	case verb == Pause:
		return either(s.telemetry.Airborne, "", "the aircraft is on the ground")
	case f.Phase != phasePaused && f.Phase != phaseManual:
		return "it is not paused"
	case f.Phase == phaseManual && (s.telemetry.Failsafe || s.homebound()):
		return "a failsafe or the pilot is bringing it home: the next sortie will start at the breakpoint"
	}
	return ""
}

func (s *supervisor) obey(word Word) error {
	switch word.Verb {
	case Serviced:
		return s.serviced(word)
	case Launch:
		if next := len(s.book.Flights) + 1; word.Sortie != 0 && word.Sortie != next {
			return &Refusal{fmt.Sprintf("that word was for sortie %d, and the next is %d", word.Sortie, next)}
		}
		s.takeWord()
	case Pause, Return, Continue:
		return s.obeyInFlight(word.Verb)
	case Choose:
		if !slices.Contains(s.link.systems, word.System) {
			return &BadWord{fmt.Sprintf("system %d is not in sight: choose one of %v", word.System, s.link.systems)}
		}
		s.out.requests = append(s.out.requests, request{aircraft: word.System})
	case SetResume:
		return s.setResume(word.Resume)
	case MoveDepot:
		s.notify(Info, "The depot has moved by %.0f m.", s.link.at.Dist(s.depot))
		s.depot, s.book.Standing.Depot = s.link.at, s.job.Site.Frame.ToLatLon(s.link.at)
		s.unsaved.standing = true
		s.dropPlan()
	default:
		return s.changeGround(word)
	}
	return nil
}

func (s *supervisor) obeyInFlight(verb Verb) error {
	f := s.flight
	switch {
	case f == nil:
		s.withdrawWord("the operator called it off")
	case f.Phase == phaseLaunching:
		s.abortLaunch("the operator called it off")
	case verb == Pause:
		s.pause()
	case verb == Return:
		s.turnBack("the operator asked for it", false)
	case f.Reason != "" && f.Phase == phasePaused:
		s.turnBack(f.Reason, false)
	case f.Item >= f.air.Tail || f.Foreign || f.Unverified:
		s.turnBack(either(f.Item >= f.air.Tail, "the sortie has no swaths left", "the mission on board cannot be trusted"), false)
	default:
		if reason, _ := s.reasonToReturn(); reason != "" {
			return &Refusal{"it must come home: " + reason}
		}
		f.Reason = ""
		return s.rejoin()
	}
	return nil
}

func (s *supervisor) serviced(word Word) error {
	g, litres := &s.ground, s.craft.spec.TankL
	switch {
	case word.Litres != nil && word.KeepTank:
		return &BadWord{"give the litres in the tank, or say that it was not refilled, but not both"}
	case word.Litres != nil && !(*word.Litres >= 0 && *word.Litres <= litres*1.001):
		return &BadWord{fmt.Sprintf("%g L cannot be in a tank of %g L: give the litres that it holds now", *word.Litres, litres)}
	case word.Litres != nil:
		litres = min(litres, *word.Litres)
	case word.KeepTank:
		litres = g.tankL
	}
	if s.planning.err != nil {
		s.dropPlan()
	}
	charge, known := s.charge()
	if g.service != nil && g.tankL == litres && (word.KeepBattery || !known || charge > 0.97 || !g.prepared && g.service.freshBattery) {
		return nil // said twice
	}
	s.cancel(errandPrepare)
	g.service, g.tankL, g.prepared, g.ready = &service{freshBattery: !word.KeepBattery}, litres, false, false
	s.notify(Info, "Serviced: %.1f L in the tank, %s.", litres, either(word.KeepBattery, "the same battery", "a fresh battery"))
	return nil
}

func (s *supervisor) setResume(resume planner.Resume) error {
	chosen := slices.Index(resumePolicies, resume)
	if chosen < 0 {
		return &BadWord{fmt.Sprintf("%q is no way to resume: use breakpoint or reorder", resume)}
	}
	if resume == s.resume() {
		return nil
	}
	s.book.Standing.Resume, s.unsaved.standing = resume, true
	if p := &s.planning; p.choices != nil && p.order == nil {
		s.adopt(p.choices[chosen], p.premise)
	} else if len(s.book.Flights) > 0 {
		s.dropPlan()
	}
	return nil
}

func (s *supervisor) changeGround(word Word) error {
	standing := &s.book.Standing
	switch word.Verb {
	case Accept:
		var stretches []planner.Stretch
		for _, marks := range s.ledger {
			for _, m := range marks {
				if m.Ground == GroundUnconfirmed && (m.likely || !word.Likely) {
					stretches = append(stretches, m.Stretch)
				}
			}
		}
		if len(stretches) > 0 {
			s.record(GroundAccepted, stretches)
			s.notify(Info, "Unconfirmed ground is accepted as sprayed.")
		}
		return nil // the work that is left is the same
	case Respray:
		s.record(GroundLeft, s.ledger.all(GroundUnconfirmed))
		s.notify(Info, "Unconfirmed ground will be sprayed again.")
	case SprayAgain:
		st := ordered(word.Stretch)
		if st.Run < 0 || st.Run >= len(s.runs) || !(st.From >= 0 && st.To <= s.runs[st.Run].Length()+0.01) {
			return &BadWord{"that stretch is not on any swath of this job"}
		}
		if least := math.Max(stubM, s.craft.spec.MinRunM); st.Length() < least {
			return &BadWord{fmt.Sprintf("a pump cannot follow so short a stretch: mark at least %g m", least)}
		}
		s.record(GroundLeft, []planner.Stretch{st})
		s.notify(Info, "%.0f m of swath will be sprayed again.", st.Length())
	default:
		if word.Field < 0 || word.Field >= len(s.job.Site.Fields) {
			return &BadWord{fmt.Sprintf("there is no such field: the job has %s", count(len(s.job.Site.Fields), "field"))}
		}
		standing.Skipped = slices.DeleteFunc(standing.Skipped, func(i int) bool { return i == word.Field })
		if word.Verb == SkipField {
			standing.Skipped = append(standing.Skipped, word.Field)
		}
		s.unsaved.standing = true
		s.rebuildLedger()
		s.notify(Info, "Field %q is %s.", s.job.Site.Fields[word.Field].Name, either(word.Verb == SkipField, "skipped", "back in the job"))
	}
	s.dropPlan()
	return nil
}
