package journal

import "time"

// The types of this file are part of the journal's format, from format 4. An older journal has none of them, and reads
// as a pump that has never been run or calibrated.

// Pump is what has been done with the pump on the ground, and learned of it.
type Pump struct {
	// Run is the latest run on the ground. Its number is 0 if there has been none.
	Run PumpRun `json:"run,omitzero"`
	// DrawnL is what such runs have taken from the tank since the last landing.
	DrawnL float64 `json:"drawn_l,omitempty"`
	// Use is the last sortie's.
	Use PumpUse `json:"use,omitzero"`

	// Calibrations are in the order they were made. They hold only while the job describes the pump as Of does.
	Calibrations []Calibration `json:"calibrations,omitempty"`
	Of           PumpSetup     `json:"of,omitzero"`
}

// PumpRun is one run of the pump on the ground.
type PumpRun struct {
	Number int `json:"number"`
	// Open is set before the pump is started, and until it is seen off.
	Open    bool    `json:"open,omitempty"`
	Untimed bool    `json:"untimed,omitempty"` // the autopilot would not end it
	Litres  float64 `json:"litres"`            // as counted; while it is open, for all of its time
	// FullS is how long it ran, in seconds at full output. It is 0 unless it can serve as a calibration.
	FullS float64 `json:"full_s,omitempty"`
}

// PumpUse is what one sortie can say of the pump's flow.
type PumpUse struct {
	Sortie  int     `json:"sortie"`
	LoadedL float64 `json:"loaded_l"`
	PumpedL float64 `json:"pumped_l"` // by the calibration that it flew with
	FullS   float64 `json:"full_s"`
	Poor    string  `json:"poor,omitempty"` // why it says too little
}

// Calibration is one measurement of the pump: so many litres in so many seconds at full output.
type Calibration struct {
	At     time.Time `json:"at"`
	Litres float64   `json:"litres"`
	FullS  float64   `json:"full_s"`
	// One of these names where it comes from.
	Run    int `json:"run,omitempty"`
	Sortie int `json:"sortie,omitempty"`
}

// PumpSetup is what a job file says of the pump's flow.
type PumpSetup struct {
	FullFlowLMin float64 `json:"full_flow_l_min"`
	OffUS        int     `json:"off_us"`
	FullUS       int     `json:"full_us"`
}
