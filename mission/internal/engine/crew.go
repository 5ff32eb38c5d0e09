package engine

import (
	"errors"
	"fmt"
	"time"

	"sprayd/mission/internal/job"
	"sprayd/mission/internal/operator"
	"sprayd/mission/internal/supervisor"
)

// Crew stands in for the people at the depot of a simulated aircraft. It services, decides and launches as the status
// asks, with the commands that they would give.
type Crew struct {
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
	// bootTime is how long it leaves a refusal to be cured by the autopilot becoming ready.
	bootTime = time.Minute
	// launchEvery keeps a launch that is withdrawn at once from being repeated at every tick.
	launchEvery = 2 * time.Second
)

var errRealAircraft = errors.New("--auto-launch arms the aircraft with nobody's command, " +
	"and this one does not show that it is a simulator: leave the flag out")

// act returns an error when the job cannot go on.
func (c *Crew) act(now time.Time, s *supervisor.Supervisor) error {
	details := s.Details()
	craft, phase := &details.Aircraft, details.Phase
	if craft.Autopilot.Known() && !craft.Simulated() {
		return &job.JobError{Err: errRealAircraft}
	}
	atWork := phase.OnGround() && phase != supervisor.Confirming && phase != supervisor.Done
	if !craft.Simulated() || !craft.Link.Up || !atWork {
		c.stuckSince = now
		return nil
	}
	sinceLandingS := craft.ClockS() - details.LandedS
	if details.LandedS > 0 && sinceLandingS >= 0 && sinceLandingS < walkUpS || now.Before(c.notBefore) {
		return nil
	}
	switch status := s.Status(); {
	case details.PlanErr != nil:
		return details.PlanErr
	case details.Surveyed && details.GroundRefusal != nil && status.UnconfirmedM2 == 0 && phase == supervisor.Checking:
		return fmt.Errorf("sortie %d cannot be launched: %s; %s",
			status.Sortie, details.GroundRefusal.Detail, details.GroundRefusal.Cure)
	case details.GivenUp != nil && now.Sub(c.stuckSince) > bootTime:
		return fmt.Errorf("%s: %s", details.GivenUp.Detail, details.GivenUp.Cure)
	case details.Setbacks >= mostSetbacks:
		return fmt.Errorf("%d launches in a row came to nothing: see the log above", details.Setbacks)
	case status.UnconfirmedM2 > 0:
		c.say(now, s, operator.Word{Verb: operator.Accept, Likely: true})
		c.say(now, s, operator.Word{Verb: operator.Respray})
	case status.Next.Verb == operator.Launch:
		c.say(now, s, operator.Word{Verb: operator.Launch})
		c.notBefore = now.Add(launchEvery)
	case status.Next.Verb == operator.Serviced:
		next := status.Next
		c.say(now, s, operator.Word{Verb: operator.Serviced, Litres: &next.LoadL, KeepBattery: !next.SwapBattery})
	case now.Sub(c.stuckSince) > patience && !details.Planning:
		return fmt.Errorf("the aircraft does not become ready. %s", status.Message)
	}
	return nil
}

// say ignores a refusal: the crew looks again at the next tick.
func (c *Crew) say(now time.Time, s *supervisor.Supervisor, word operator.Word) {
	if s.Step(now, supervisor.Told{Word: word}) == nil {
		c.stuckSince = now
	}
}
