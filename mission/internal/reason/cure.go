package reason

import "cmp"

const (
	heightCure  = "give the job a true elevation file, or follow the terrain with a rangefinder, or skip the field"
	batteryCure = "fit a larger or fuller battery, move the depot nearer, or skip the field"
	liquidCure  = "fill the tank, prime the pump, and check the nozzles and the tank's sensor"
	stationCure = "see that no ground station changes the mission"
)

var cures = map[Kind]string{
	Complete:      "check the pump, and that the autopilot drives its output",
	OperatorAsked: "launch again when what called it back has gone",
	ModeChanged:   "ask the pilot, or look for a fence or a failsafe in the autopilot's messages",
	Failsafe:      "correct what the autopilot's messages name",

	SkippedToEnd: stationCure, MissionChanged: stationCure, StraySpray: stationCure,
	TooLow: heightCure, TooHigh: heightCure, HazardOnRise: heightCure, RisingGround: heightCure,
	NoFlow: liquidCure, TankSwitchEmpty: liquidCure, TankEmpty: liquidCure,
	LowCharge: batteryCure, LowVoltage: batteryCure,

	PoorFix: "wait for a better fix, or check the GPS",
	Stuck:   "look for what caught it, and draw that as an obstacle",
}

// Cure says what to do before flying again a sortie that this reason brought to nothing.
func (r Reason) Cure() string { return cmp.Or(cures[r.Kind], "find and remove the cause") }
