package journal

import "time"

// The types of this file are the journal's format, and share nothing with the types that the program works with.
// To change one, raise Format and add a migration. Places are in degrees, so that they outlive a change of the
// site's frame.

// LatLon is a WGS84 position.
type LatLon struct {
	Lat float64 `json:"lat"`
	Lon float64 `json:"lon"`
}

// Stretch is a part of a run, in metres along it.
type Stretch struct {
	Run  int     `json:"Run"`
	From float64 `json:"From"`
	To   float64 `json:"To"`
}

// Layout is the spray runs, which stay fixed once any of a field is sprayed.
type Layout struct {
	Firmware string  `json:"firmware"` // the one that they were laid out for
	SwathM   float64 `json:"swath_m"`
	Fields   []Field `json:"fields"`
	Runs     []Run   `json:"runs"`
}

// Field holds enough of a field's crop to tell whether it has been redrawn.
type Field struct {
	Name       string  `json:"name"`
	HasRuns    bool    `json:"laid"`
	AreaM2     float64 `json:"area_m2"`
	PerimeterM float64 `json:"perimeter_m"`
	Centre     LatLon  `json:"centre"`
	// Crop holds each part's rings, the outer one first.
	Crop [][][]LatLon `json:"crop"`
}

// Run is a line to spray.
type Run struct {
	Field int      `json:"field"`
	Path  []LatLon `json:"path"`
}

// JobState is what the operator has decided, and what the flights have measured.
type JobState struct {
	JobDepot LatLon `json:"job_depot"` // as the job file had it
	Depot    LatLon `json:"depot"`

	Order     []Stretch  `json:"order"` // the latest plan's
	Decisions []Decision `json:"decisions"`
	Skipped   []int      `json:"skipped"`
	Cut       []Stretch  `json:"cut"`    // by an edit of the job; never flown again
	Resume    string     `json:"resume"` // empty until the operator chooses one

	Measured
	Pump Pump `json:"pump,omitzero"`

	FlownWith Settings `json:"flown_with"` // in the last flight
	// Rehearsal is true when the flights were a simulator's, and so wet no ground.
	Rehearsal bool `json:"rehearsal"`
	// Staged is the mission last sent, so that sprayd can follow it if the ground station launches it.
	Staged *OpenFlight `json:"staged,omitempty"`

	LastFlightID FlightID `json:"last_flight_id"`
	// SightingsAfter is the last flight whose sightings the operator has dismissed.
	SightingsAfter FlightID `json:"sightings_after,omitempty"`
}

// Measured is what the aircraft has shown of itself. Each value is 0 until it is known.
type Measured struct {
	RangeScale float64 `json:"range_scale"` // the measured range over the job's
	DrainPerS  float64 `json:"drain_per_s"` // the share of a battery used in a second
	UseScale   float64 `json:"use_scale"`   // litres used over litres planned
	MaxItems   int     `json:"max_items"`   // set when the autopilot refuses a mission for its size
}

// Settings are the parts of a job that a mission carries with it. An edit of them must wait for the landing.
type Settings struct {
	WorkHeightM float64 `json:"work_height_m"`
	SafeHeightM float64 `json:"safe_height_m"`
	SpeedMS     float64 `json:"speed_m_s"`
	RateLHa     float64 `json:"rate_l_ha"`
	FlowLMin    float64 `json:"flow_l_min"`
}

// Decision changes what is known of some ground, after so many flights.
type Decision struct {
	AfterFlights int       `json:"after_flights"`
	Ground       string    `json:"ground"`
	Stretches    []Stretch `json:"stretches"`
}

// FlightID names a flight for good. A launch that comes to nothing gives its sortie number back, but never its id.
type FlightID int

// Flight is the record of one sortie.
type Flight struct {
	ID        FlightID  `json:"id"`
	Start     time.Time `json:"start"`
	End       time.Time `json:"end,omitzero"`
	FlightS   float64   `json:"flight_s"`
	DistanceM float64   `json:"distance_m"`
	Ending    Reason    `json:"ended_by"`

	Tank       Tank    `json:"tank"`
	Marks      []Mark  `json:"marks"`
	Spills     []Spill `json:"spills"`
	Breakpoint *LatLon `json:"breakpoint,omitempty"`

	// DriftM is the height that the autopilot showed after landing at the depot. It is nil if that was not seen.
	DriftM    *float64   `json:"drift_m,omitempty"`
	Sightings *Sightings `json:"sightings,omitempty"`

	Open *OpenFlight `json:"air,omitempty"` // nil once it has landed
}

// Sightings are the places where a rangefinder found the ground away from where the plan had it.
type Sightings struct {
	Depot  LatLon     `json:"depot"` // from which their heights count
	Places []Sighting `json:"places"`
}

// Sighting is the measured ground at one place.
type Sighting struct {
	LatLon
	GroundM float64 `json:"ground_m"`
	RisingM float64 `json:"rising_m,omitempty"`
}

// Reason is why a flight turned back or ended.
type Reason struct {
	Kind   string `json:"kind"`
	Detail string `json:"detail,omitempty"`
}

// Tank is the count of one flight's liquid. Its fields are those of the tank's gauge.
type Tank struct {
	LoadedL   float64 `json:"loaded_l"`
	PumpedL   float64 `json:"pumped_l"`
	Sensed    bool    `json:"sensed"`
	BaseL     float64 `json:"base_l"`
	StepL     float64 `json:"step_l"`
	SensedL   float64 `json:"sensed_l"`
	SensedAtL float64 `json:"sensed_at_l"`
	TrustedL  float64 `json:"trusted_l"`
}

// Mark is what a flight did to a stretch.
type Mark struct {
	Stretch Stretch `json:"stretch"`
	Ground  string  `json:"ground"`
	Likely  bool    `json:"likely,omitempty"`
}

// Spill is spray that fell off target.
type Spill struct {
	Path   []LatLon `json:"path"`
	Litres float64  `json:"litres"`
}

// OpenFlight is what it takes to go on supervising a flight after a restart.
type OpenFlight struct {
	Course

	MissionID uint32   `json:"mission_id"`
	GroundM   float64  `json:"ground_m"` // the depot's altitude, as the autopilot saw it
	PlanS     float64  `json:"plan_s"`
	Settings  Settings `json:"settings"`
	Odometer  *float64 `json:"odometer"` // the autopilot's, before the flight

	LoadedL      float64 `json:"loaded_l"`
	StartCharge  float64 `json:"start_charge"`
	ChargeExcess float64 `json:"charge_excess"` // by which the autopilot's count overstates the charge

	Control  Control   `json:"conduct"`
	Tracking Tracking  `json:"progress"`
	Seen     time.Time `json:"seen"` // our time at the last position
	Pace     float64   `json:"pace"` // the vehicle's seconds in one of ours
}

// Course is a mission's places, and which of its items fly to them.
type Course struct {
	Points []Point `json:"points"`
	Legs   []Leg   `json:"legs"`
	Tail   int     `json:"tail"`   // the first item of the way home
	Escape int     `json:"escape"` // the item that starts the autopilot's own return
	Total  int     `json:"total"`  // the count that the autopilot reports
	Items  int     `json:"items"`  // the count that was uploaded
}

// Point is a place on a course.
type Point struct {
	LatLon
	HeightM float64 `json:"height_m"`
	Layer   string  `json:"layer"` // "ground", "work" or "transit"
	Stop    bool    `json:"stop,omitempty"`
	Item    int     `json:"item"`
}

// Leg is a stretch to spray, and the points of the course at which the pump is switched for it.
type Leg struct {
	Stretch   Stretch `json:"stretch"`
	On        int     `json:"on"`
	Off       int     `json:"off"`
	PumpLevel float64 `json:"pump_level"` // a share of the job's rate
}

// Control says who has the aircraft, and how far the flight has come.
type Control struct {
	Phase  string `json:"phase"`
	Mode   string `json:"mode"`       // the autopilot's name for it, as last seen
	Asked  string `json:"asked_mode"` // "mission", "hold" or "return"; empty when sprayd has asked for none
	Item   int    `json:"item"`
	Reason Reason `json:"returning_for"`

	StartSent   bool `json:"start_sent"`
	Begun       bool `json:"begun"`
	Lifted      bool `json:"lifted"`
	Failsafe    bool `json:"failsafe"`
	Foreign     bool `json:"foreign"`
	Unverified  bool `json:"unverified"`
	SprayOn     bool `json:"spray_on"`
	Unmeasured  bool `json:"unmeasured"`
	FlowStopped bool `json:"flow_stopped"`
}

// Tracking is how far the account of the sprayed ground has come.
type Tracking struct {
	Last      Sample    `json:"last"`
	LastAt    LatLon    `json:"last_at"`
	LastUsedL float64   `json:"last_used_l"`
	SigmaL    float64   `json:"doubt_l"`
	Spill     Spill     `json:"spill"` // the one still falling
	Crossed   []float64 `json:"crossed"`
	Pours     []Pour    `json:"pours"`
}

// Sample is what was known at one position.
type Sample struct {
	S         float64 `json:"s"`
	Height    float64 `json:"height_m"`
	Item      int     `json:"item"`
	InMission bool    `json:"in_mission"`
	Steady    bool    `json:"steady"`
	Homebound bool    `json:"homebound"`
	Held      bool    `json:"held"`
	Pumping   bool    `json:"pumping"`
	Blind     bool    `json:"blind"`
	Landed    bool    `json:"landed"`
}

// Pour ties a credited stretch to the pump's count.
type Pour struct {
	Stretch Stretch `json:"stretch"`
	FromL   float64 `json:"from_l"`
	ToL     float64 `json:"to_l"`
}
