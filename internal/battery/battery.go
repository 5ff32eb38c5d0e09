// Package battery holds what mavlink and mission must agree on about an aircraft's batteries: which packs it flies on,
// what their cells are, and what a monitor reports.
package battery

// Pack is one monitor of a battery that the aircraft flies on.
type Pack struct {
	ID          int     // in BATTERY_STATUS
	CapacityMAh float64 // 0 when unknown
	Source      Source
	// The autopilot's failsafe acts at this share of a charge, and at this voltage. Each is 0 where it does not.
	FailsafeCharge, FailsafeVolts float64
	// Summed is true when another monitor adds this one up with others, so that its failsafe covers this pack.
	Summed bool
}

// Source is where a monitor's charge comes from.
type Source uint8

// The sources.
const (
	// Counted is counted down from 100 % at each boot, whatever the battery holds.
	Counted Source = iota
	// Measured is worked out by the pack itself, or by the autopilot from the voltage.
	Measured
	// Either comes from a CAN node, which may be a smart pack or a power module that only counts.
	Either
	// VoltsOnly has no charge that can be used.
	VoltsOnly
)

// Fitted is what the autopilot's parameters and the job say of the flight batteries.
type Fitted struct {
	Packs []Pack
	// Unlisted is true when the parameters do not say which packs there are. Packs then has one entry, which holds for
	// every pack that reports.
	Unlisted bool
	Cells    Cells
	// TakingTurns is how many monitors, the tank's too, share the rate of BATTERY_STATUS.
	TakingTurns int
	// The cures for a monitor that gives no charge, a pack of unknown size, and a failsafe without a level.
	MonitorCure, SizeCure, LevelCure string
}
