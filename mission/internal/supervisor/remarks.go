package supervisor

import (
	"time"

	"sprayd/mavlink"
	"sprayd/mission/internal/aircraft"
)

// remarks are what a flight has to say that is no reason to turn back: the way home would be flown on the same fix, and
// heard no better.
type remarks struct{ plainFix, poorSpare, slowTelemetry, deadMonitor remarked }

// remarked is something that is said once each time that it sets in.
type remarked struct {
	spell
	said bool
}

// due is true once, when it has held for longer than a stray report does.
func (r *remarked) due(holds bool, nowS float64) bool {
	const lastingS = 2.5
	r.update(holds, nowS)
	was := r.said
	r.said = r.lasted(lastingS, nowS)
	return r.said && !was
}

// update says each at most once in a while, since a fix or a rate at its limit comes and goes.
func (r *remarks) update(s *shared) {
	craft, nowS := s.craft, s.craft.ClockS()
	heardGPS, spare := craft.Link.Heard(mavlink.UpdatedGPS), craft.PoorSpareGPS()
	say := func(what string) {
		if text := "Take care: " + what + ". The sortie goes on."; !s.log.SaidWithin(5*time.Minute, text) {
			s.log.Warn("%s", text)
		}
	}
	if r.plainFix.due(heardGPS && craft.FellFromRTK(), nowS) {
		say(aircraft.RTKLost)
	}
	if r.poorSpare.due(heardGPS && spare != "", nowS) {
		say(spare)
	}
	if r.deadMonitor.due(craft.Battery.Unhealthy(), nowS) {
		say("a battery or tank monitor has failed, so the autopilot may no longer return by itself for a low battery")
	}
	if r.slowTelemetry.due(craft.Link.SlowTelemetry(), nowS) {
		say("telemetry arrives slowly, so sprayd will react later, and may leave ground unconfirmed")
	}
}
