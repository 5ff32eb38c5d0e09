package firmware

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
)

// Telemetry is the autopilot's latest report on each subject. It means nothing before the matching Update.
type Telemetry struct {
	Mode     Mode
	ModeName string
	Armed    bool
	Failsafe bool

	Position Position
	Home     Home
	Airborne bool
	PreArmOK bool // also true when the autopilot does not say
	GPS      GPS
	Range    Range
	Terrain  Terrain

	// SecondGPS has no fix while that receiver is silent.
	SecondGPS       GPS
	HasSecondGPS    bool
	secondGPSMissed int // reports of the first since its last

	// PumpLevel is the commanded output, from 0 (off) to 1, at PumpAt on the vehicle's clock. It does not prove flow.
	PumpLevel float64
	PumpAt    time.Duration

	Item         int    // the current mission item
	ItemTotal    int    // as the firmware counts them; 0 when it does not say
	MissionID    uint32 // a checksum of the mission on board; 0 when it does not say
	MissionUnfit bool   // the autopilot took the mission but will not fly it

	Battery Battery
	Tank    Tank
	Text    string // the latest warning
	Version Version

	partial ardupilotmega.MessageStatustext // a long text so far, and its latest chunk's number
	ports   portSearch
	rangeID uint8 // the sensor that Range came from
	// batteryNumber is one more than the id that Battery came from.
	batteryNumber int
	// upright is the cosine of the tilt at uprightAt, on the vehicle's clock.
	upright   float64
	uprightAt time.Duration
}

// Position is one navigation sample.
type Position struct {
	At          time.Duration // the vehicle's clock
	Lat, Lon    float64
	AltitudeM   float64 // above sea level
	AboveHomeM  float64
	East, North float64 // m/s
	Up          float64 // m/s
	HeadingDeg  float64
}

// Known is false until the autopilot has a fix.
func (p Position) Known() bool { return p.Lat != 0 || p.Lon != 0 }

// Home is where the autopilot would return to.
type Home struct {
	Coordinate
	AltitudeM float64
}

// GPS is the quality of the fix.
type GPS struct {
	Fix3D      bool
	RTK        bool // float or fixed
	Satellites int
	HDOP       float64 // 0 when unknown
}

// Range is one reading of a rangefinder that points down. It is corrected for tilt while ATTITUDE is heard.
type Range struct {
	At     time.Duration // the vehicle's clock
	Metres float64       // NaN when the reading is invalid, or outside the sensor's range at either end
	MostM  float64       // the far end of that range
}

// Terrain is what the autopilot's terrain store holds for one place. Beside its answers, an autopilot may report on
// the place where it is.
type Terrain struct {
	Coordinate
	AltitudeM float64 // of the ground, above sea level
	SpacingM  float64 // of the store's grid; 0 when it has no data for the place
}

// Battery is the first flight battery. An unknown value is NaN.
type Battery struct{ Volts, Charge, UsedMAh float64 }

// Tank is what the tank's sensor says. An unknown value is NaN.
type Tank struct {
	UsedL float64 // a flow meter's count
	LeftL float64 // a level
	StepL float64 // the reading's resolution
	Empty bool    // the empty switch's pin is high, whichever way round the autopilot is set to take it
}

// Version identifies the firmware.
type Version struct {
	Major, Minor, Patch int
	UID                 uint64
}

// Update says which part of Telemetry a message renewed.
type Update uint16

// The parts of Telemetry, as bits.
const (
	UpdatedMode Update = 1 << iota
	UpdatedPosition
	UpdatedPump
	UpdatedItem
	UpdatedBattery
	UpdatedTank
	UpdatedGPS
	UpdatedHealth
	UpdatedLanding
	UpdatedText
	UpdatedVersion
	UpdatedHome
	UpdatedRange
	UpdatedTerrain
)
