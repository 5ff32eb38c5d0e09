package supervisor

import (
	"strings"

	"sprayd/internal/failsafe"
	"sprayd/mavlink"
	"sprayd/mission/internal/aircraft"
)

// leftAlone says what a flight does without another command from sprayd, by what the autopilot's failsafes are set to.
func leftAlone(f *flight, parting aircraft.Parting) string {
	if f.milestone < startSent {
		return ""
	}
	situation, sentences := situationOf(f), []string{undisturbed(f)}
	if !f.craft.Autopilot.Known() {
		return sentences[0] + " Its failsafes have not been read yet, and one of them may do otherwise."
	}
	if f.failsafe && f.phase == Manual || f.craft.Telemetry.Mode == mavlink.ModeLand {
		return sentences[0]
	}
	for _, sequel := range f.craft.Sequels(parting, situation) {
		action := sequel.In(situation)
		if f.homebound() && action.GoesHome() {
			continue
		}
		if sequel.Certain && f.milestone >= begun && f.phase != Manual {
			sentences = sentences[1:]
		}
		text := sentence(sequel.Says(situation))
		if pump := f.craft.PumpAfter(action); pump != "" && situation == failsafe.InMission && !f.inTail() {
			text += "; " + pump
		}
		sentences = append(sentences, text+".")
	}
	return strings.Join(sentences, " ")
}

// undisturbed is what it does if no failsafe starts.
func undisturbed(f *flight) string {
	switch {
	case f.milestone < begun:
		return "The start was sent, so the aircraft may take off and fly the sortie: stand clear."
	case f.phase == Manual && f.craft.Telemetry.PumpLevel > 0:
		return "The pilot or a failsafe has the aircraft, and the pump was last seen running."
	case f.phase == Manual:
		return "The pilot or a failsafe has the aircraft."
	case f.homebound():
		return "The aircraft is on its way home, and will land at the depot."
	case f.craft.Telemetry.Mode == mavlink.ModeHold:
		return "The aircraft will hover where it is until its battery failsafe: the pilot should take over."
	}
	text := "The aircraft will fly the rest of this sortie, stop the pump and land at the depot. " +
		"Only its own failsafes now watch the battery."
	if f.craft.PumpGuarded() {
		text += " If it leaves the mission, the pump guard will stop the pump."
	}
	return text
}

func situationOf(f *flight) failsafe.Situation {
	switch mode := f.craft.Telemetry.Mode; {
	case f.milestone < begun, mode == mavlink.ModeMission:
		return failsafe.InMission
	case mode == mavlink.ModeHold:
		return failsafe.Holding
	case mode == mavlink.ModeOther:
		return failsafe.Piloted
	}
	return failsafe.Returning
}
