package coverage

// primingS is how long a pump may run at a flight's start before its tank's sensor must show flow. A pump whose lines
// have drained needs that to fill them. It was chosen: any longer, and priming on the ground wastes less.
const primingS = 5

// watchPriming gives the litres that the pump may move unshown while it primes, or 0 once liquid has flowed.
// It then takes back the credit for the ground that the aircraft had passed by that time.
func (a *account) watchPriming() (slackL float64) {
	const uncountedS = 0.3 // by which the pump's count trails a reading of the tank
	tank, leg := a.Tank, a.path.Legs[0]
	flowLS := leg.LitresPerM * a.profile.Spec.Speed
	if a.primed || a.FlowStopped() {
		return 0
	}
	if tank.SensedL <= 0 {
		return primingS * flowLS
	}
	a.primed = true
	dryL := tank.SensedAtL - tank.SensedL
	if dryL <= tank.StepL+leg.LitresPerM {
		return 0
	}
	dryL += tank.StepL + uncountedS*flowLS
	for _, p := range a.pours {
		if p.fromL < dryL {
			a.ledger.Set(a.mark(p.stretch, Unconfirmed), Sprayed)
		}
	}
	a.revision++
	return 0
}
