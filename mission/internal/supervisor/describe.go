package supervisor

import (
	"fmt"
	"strings"

	"sprayd/mavlink"
	"sprayd/mission/internal/aircraft"
	"sprayd/mission/internal/coverage"
	"sprayd/mission/internal/operator"
)

func linkDown(f *flight) string {
	text := strings.TrimSpace("The link is down: the pump cannot be stopped from here. " +
		leftAlone(f, aircraft.LinkLoss))
	if f.craft.Telemetry.Position.Known() && !f.nearDepot() {
		text += " It was last heard " + f.craft.Where(f.craft.At) + "."
	}
	return text
}

// describeFlight words a status whose figures are filled in: what is happening, and what the operator should do.
func describeFlight(f *flight, st *operator.Status) (string, operator.Action) {
	next := operator.Action{Text: "Watch the aircraft"}
	if st.State == operator.Returning {
		next.Text = "Keep the depot clear"
	}
	const willNotSteer = "%s has the aircraft (%s). sprayd will not steer until told."
	resume := operator.Action{Verb: operator.Continue, Text: "Continue"}
	switch {
	case !f.craft.Link.Ever:
		return fmt.Sprintf("Waiting for the aircraft, which was flying sortie %d. "+
			"The pump cannot be stopped from here.", st.Sortie), next
	case !f.craft.Link.Up:
		return linkDown(f), next
	case f.failures.of[forPumpOff].stands():
		return pumpOffFails(f.shared), operator.Action{Text: "Switch the pump off from the transmitter"}
	case f.phase == Returning && f.failures.of[forSteer].refused() && !f.homebound():
		return returnRefused(f.shared), operator.Action{Text: "Have the pilot take over"}
	case f.phase.in(launching):
		return fmt.Sprintf("Arming for sortie %d. Stand clear.", st.Sortie), next
	case f.phase == Aborted:
		return "The launch is called off. Stand clear until the aircraft has disarmed.", next
	case f.phase == Manual && f.failsafe:
		return fmt.Sprintf(willNotSteer, "A failsafe", f.modeName), next
	case f.phase == Manual && f.craft.Telemetry.Mode == mavlink.ModeMission && f.trust != foreign:
		return "The mission flies on with the pump off. sprayd will not steer until told.", next
	case f.phase == Manual:
		return fmt.Sprintf(willNotSteer, "The pilot", f.modeName), next
	case f.phase == Paused:
		return "Paused: hovering with the pump off.", resume
	case f.phase == Pausing:
		return "Pausing as soon as there is room to stop.", resume
	case st.State == operator.Returning && f.returningFor.Given():
		return fmt.Sprintf("Returning: %s.", f.returningFor), next
	case st.State == operator.Returning:
		return "Returning: the sortie is complete.", next
	case f.phase != Flying:
		return "Going back to the breakpoint.", next
	}
	return fmt.Sprintf("Flying sortie %d of %d.", st.Sortie, st.Sorties), next
}

// describeGround is describeFlight's twin.
func describeGround(g *ground, st *operator.Status) (string, operator.Action) {
	switch held := g.awaitsRetry(); {
	case g.phase == Done:
		return describeDone(g, st), operator.Action{Text: "Rinse the tank, and keep the record"}
	case len(st.Link.Systems) > 0:
		return fmt.Sprintf("Several aircraft are in sight: %v.", st.Link.Systems),
			operator.Action{Verb: operator.Choose, Text: "Choose the aircraft"}
	case g.schedule.NothingToFly():
		return fmt.Sprintf("All is flown, but %.0f m² is unconfirmed.", st.UnconfirmedM2),
			operator.Action{Verb: st.UnconfirmedAdvice, Text: "Accept the unconfirmed ground, or have it sprayed again"}
	case st.State == operator.Connecting:
		return strings.TrimSpace("Waiting for the aircraft. " + st.Link.Problem),
			operator.Action{Text: "Switch the aircraft on"}
	case st.State == operator.Manual:
		return "The aircraft is armed, and not for a sortie of this job.", operator.Action{Text: "Land and disarm"}
	case g.phase == Confirming:
		return "Reading the mission back before arming. Stand clear.", operator.Action{Text: "Stand clear"}
	case g.phase == AwaitingLaunch:
		return fmt.Sprintf("Sortie %d of %d is on board and checked.", st.Sortie, st.Sorties),
			operator.Action{Verb: operator.Launch, Text: fmt.Sprintf("Launch sortie %d of %d", st.Sortie, st.Sorties)}
	case held != nil && g.craft.Link.Up:
		return sentence(held.Detail) + ".", operator.Action{Verb: operator.Retry, Text: sentence(held.Cure)}
	case g.phase == AwaitingService && g.schedule.Next() != nil:
		action := serviceAction(g, g.schedule.Next())
		return action.Text + ".", action
	}
	obstacle, next := waitingFor(g), operator.Action{Text: "Wait"}
	if alarm := operator.FirstAlarm(st.Checks); alarm != nil && obstacle == alarm.Detail {
		next.Text = sentence(alarm.Cure)
	}
	return "Not ready yet: " + obstacle + ".", next
}

func describeDone(g *ground, st *operator.Status) string {
	areaM2 := func(ground coverage.Ground) float64 {
		return coverage.Metres(g.work.Ledger().All(ground)) * g.craft.Spec.SwathM
	}
	sorties := operator.Count(g.work.Flights(), "sortie")
	message := fmt.Sprintf("The job is done: %.1f %% sprayed in %s.", st.SprayedPct, sorties)
	if accepted := areaM2(coverage.Accepted); accepted > 0 {
		message += fmt.Sprintf(" Of that, %.0f m² was accepted unseen.", accepted)
	}
	if skipped := areaM2(coverage.Skipped); skipped > 0 {
		message += fmt.Sprintf(" Another %.0f m² was left out.", skipped)
	}
	return message
}
