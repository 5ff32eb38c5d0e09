package supervisor

import (
	"time"

	"sprayd/mission/internal/aircraft"
	"sprayd/mission/internal/job"
	"sprayd/mission/internal/operator"
	"sprayd/mission/internal/reason"
	"sprayd/mission/internal/schedule"
	"sprayd/planner/field"
)

// shared is what every phase works with.
type shared struct {
	now   time.Time // of the event being handled
	phase Phase     // changed only by enter

	craft    *aircraft.Aircraft
	work     *job.Work
	schedule *schedule.Schedule
	requests requests
	failures failures
	log      *operator.Log

	// distress outlasts the flight, until the aircraft is heard at the depot. It is nil while all is well.
	distress *distress
	// pumpOffOwed stays true until the autopilot has acknowledged a pump-off.
	pumpOffOwed bool
	// pumpRun is nil unless the pump is being run on the ground. Nothing is uploaded or launched meanwhile.
	pumpRun *pumpRun
	// saveErr is why the journal cannot be written. A flight is still supervised then, but none is started.
	saveErr error
	// fatal ends the daemon.
	fatal error
}

// distress is an aircraft that is stuck or down.
type distress struct {
	kind reason.Kind
	at   field.Point
}

// OwnFault starts the notice of a change of phase that the table does not allow.
const OwnFault = "sprayd has a fault of its own"

// enter changes the phase. It does so even against the table, since an aircraft may be in the air.
func (s *shared) enter(next Phase) {
	if !allowed(s.phase, next) {
		s.log.Alarm("%s: it went from %s to %s. Watch the aircraft, and report this.", OwnFault, s.phase, next)
	}
	s.phase = next
}

func (s *shared) mayAsk(p purpose) bool {
	return s.requests.mayAsk(p, s.now) && s.failures.allow(p, s.now)
}

func (s *shared) holdBack(p purpose, d time.Duration) { s.requests.holdBack(p, s.now.Add(d)) }

// stopPump repeats pump-off until it is acknowledged. One already under way may have been overtaken by the mission.
func (s *shared) stopPump() {
	s.requests.cancel(forRestore, forPumpOff)
	s.holdBack(forPumpOff, 0)
	s.pumpOffOwed = true
}

// stoppingPump is true from a pump-off until the mission's item, which is reported every second, is sure to be newer.
func (s *shared) stoppingPump() bool {
	const settleS = 2
	quietAt := s.requests.pending[forPumpOff].notBefore.Add(s.craft.Link.VehicleTime(settleS))
	return s.pumpOffOwed || s.requests.busy(forPumpOff) || s.now.Before(quietAt)
}

func (s *shared) sendOwedPumpOff() {
	if s.craft.Link.Up && s.pumpOffOwed && s.mayAsk(forPumpOff) {
		s.requests.send(forPumpOff, s.craft.PumpOff())
	}
}

func (s *shared) pumpOffAnswered(err error) {
	const drainS = 0.4 // two reports from before the command may still be on their way, and must not prompt another
	s.pumpOffOwed = err != nil
	s.holdBack(forPumpOff, s.craft.Link.VehicleTime(drainS))
}

// Elapsed counts sleep too, through which the monotonic clock stands still on some systems.
func Elapsed(from, to time.Time) time.Duration {
	return max(to.Sub(from), to.Round(0).Sub(from.Round(0)))
}
