// Package reason says why a flight turned back or ended, as a value that can be compared and stored. Its wording is
// only for people, and may change.
package reason

import "strings"

// Kind is a cause. Its value is stored in the journal, so it never changes.
type Kind string

// The causes.
const (
	None Kind = ""

	Complete     Kind = "complete"
	EndUnheard   Kind = "end-unheard"
	SkippedToEnd Kind = "skipped-to-end"
	NoSwathsLeft Kind = "no-swaths-left"

	OperatorAsked Kind = "operator-asked"
	LaunchAborted Kind = "launch-aborted"
	ModeChanged   Kind = "mode-changed" // Detail is the mode
	Failsafe      Kind = "failsafe"     // Detail is the mode

	MissionChanged   Kind = "mission-changed"
	MissionMixed     Kind = "mission-mixed"
	MissionUntrusted Kind = "mission-untrusted"
	UnsafeHandBack   Kind = "unsafe-hand-back"
	UnsafePause      Kind = "unsafe-pause"
	PauseRefused     Kind = "pause-refused" // Detail is the refusal
	UnsafeWay        Kind = "unsafe-way"    // Detail is what stands in it

	TooLow       Kind = "too-low"
	TooHigh      Kind = "too-high"
	HazardOnRise Kind = "hazard-on-rise"
	RisingGround Kind = "rising-ground"
	Stuck        Kind = "stuck"
	Down         Kind = "down"

	PumpNotOn      Kind = "pump-not-on"
	PumpUnreported Kind = "pump-unreported"
	BoomAskew      Kind = "boom-askew"

	NoFlow          Kind = "no-flow"
	TankSwitchEmpty Kind = "tank-switch-empty"
	TankEmpty       Kind = "tank-empty"
	StraySpray      Kind = "stray-spray"
	PoorFix         Kind = "poor-fix"
	LowCharge       Kind = "low-charge"
	LowVoltage      Kind = "low-voltage" // Detail is the failsafe's volts

	// Recorded is a cause that journal format 1 kept only as a sentence, which is its Detail.
	Recorded Kind = "recorded"
)

var sentences = map[Kind]string{
	Complete:     "sortie complete",
	EndUnheard:   "its end went unheard",
	SkippedToEnd: "the mission was moved on to its landing",
	NoSwathsLeft: "the sortie has no swaths left",

	OperatorAsked: "the operator asked for it",
	LaunchAborted: "the launch was called off",
	ModeChanged:   "the mode was changed to {}",
	Failsafe:      "a failsafe selected {}",

	MissionChanged:   "the mission on board is no longer the planned one",
	MissionMixed:     "the upload was cut short, so the mission on board is a mixture",
	MissionUntrusted: "the mission on board cannot be trusted",
	UnsafeHandBack:   "the mission's way from where the pilot left it leaves the low zone",
	UnsafePause:      "it has stopped below the safe height outside the low zone, where it may not wait",
	PauseRefused:     "it cannot be paused, since {}",
	UnsafeWay:        "it is off its course, and the mission's straight way from there comes too near {}",

	TooLow:       "the rangefinder shows it too near the ground",
	TooHigh:      "the rangefinder shows it too high to spray",
	HazardOnRise: "the rangefinder shows the ground too high for it to clear the obstacle ahead",
	RisingGround: "the rangefinder shows the ground rising, and leaving too little of the safe height",
	Stuck:        "it has stopped moving, and may be caught",
	Down:         "it came down away from the depot",

	PumpNotOn:      "it flew along a swath without the pump seen on (check pump.output, and the pilot's pump switch)",
	PumpUnreported: "the autopilot no longer reports the pump's output, so what it sprays cannot be seen",
	BoomAskew:      "the boom stays askew to the swaths",

	NoFlow: "the pump runs but the tank's sensor shows no flow " +
		"(a blockage, a dry tank, or a pump that needs priming)",
	TankSwitchEmpty: "the tank's switch says that it is empty",
	TankEmpty:       "the tank is empty",
	StraySpray:      "the pump keeps running off the planned swaths",
	PoorFix:         "the GPS fix is poor",
	LowCharge:       "the battery just covers the way home and the reserve",
	LowVoltage:      "the battery's voltage is nearing its failsafe of {} V",

	Recorded: "{}",
}

// Reason is a cause, with the particular that some causes have. The zero value is no reason.
type Reason struct {
	Kind   Kind
	Detail string
}

// Of returns the reason for a cause that has no particular.
func Of(kind Kind) Reason { return Reason{Kind: kind} }

// Given is false for the zero value.
func (r Reason) Given() bool { return r.Kind != None }

// IsBattery is true when the battery is the cause. The swath may then be sprayed until the aircraft can stop.
func (r Reason) IsBattery() bool { return r.Kind == LowCharge || r.Kind == LowVoltage }

// String words the reason as a clause, or gives nothing for the zero value.
func (r Reason) String() string { return strings.Replace(sentences[r.Kind], "{}", r.Detail, 1) }
