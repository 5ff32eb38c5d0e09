package mission

import (
	"errors"
	"fmt"
	"time"
)

// A crew stands in for the people at the depot of a simulated aircraft: it services, decides and launches as the status asks.
type crew struct {
	stuckSince time.Time
	notBefore  time.Time
}

const (
	// walkUpS lets a simulator's own crew swap the battery first.
	walkUpS = 8
	// mostSetbacks in a row mean that trying again will not help.
	mostSetbacks = 8
	// patience is how long the crew waits for a serviced aircraft to become ready.
	patience = 4 * time.Minute
)

func (c *crew) act(now time.Time, s *supervisor) {
	if s.knowsAircraft() && !s.simulated() {
		s.fatal = &JobError{errors.New("--auto-launch arms the aircraft with nobody's word, and this one does not show that it is a simulator: leave the flag out")}
		return
	}
	g := &s.ground
	if !s.simulated() || s.flight != nil || g.word != nil || !s.link.up || s.done() {
		c.stuckSince = now
		return
	}
	if since := s.clockS() - g.landedS; g.landedS > 0 && since >= 0 && since < walkUpS || now.Before(c.notBefore) {
		return
	}
	switch {
	case s.planning.err != nil:
		s.fatal = s.planning.err
	case g.setbacks >= mostSetbacks:
		s.fatal = fmt.Errorf("%d launches in a row came to nothing: see the log above", g.setbacks)
	case s.tally().unconfirmed > 0:
		c.say(now, s, Word{Verb: Accept, Likely: true})
		c.say(now, s, Word{Verb: Respray})
	case g.ready:
		c.say(now, s, Word{Verb: Launch})
		c.notBefore = now.Add(2 * time.Second)
	case g.service == nil && s.nextSortie() != nil:
		action := s.serviceAction(s.nextSortie())
		c.say(now, s, Word{Verb: Serviced, Litres: &action.LoadL, KeepBattery: !action.SwapBattery})
	case now.Sub(c.stuckSince) > patience && s.planning.order == nil:
		s.fatal = fmt.Errorf("the aircraft does not become ready: %s", s.waitingFor())
	}
}

// say ignores a refusal: the crew looks again at the next tick.
func (c *crew) say(now time.Time, s *supervisor, word Word) {
	if s.tell(now, word) == nil {
		c.stuckSince = now
	}
}
