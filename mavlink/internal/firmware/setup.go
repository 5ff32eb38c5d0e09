package firmware

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"sprayd/mavlink/internal/request"
)

// Setup is what a job asks of an aircraft.
type Setup struct {
	Pump Pump

	Tank        TankSensor
	TankL       float64
	TankMonitor int // BATTERY_STATUS id, for TankFlow and TankLevel
	TankButton  int // from 1, for TankSwitch

	// BatteryCells and BatteryChemistry ("lipo", "li-ion" or "hv") overrule what the autopilot's parameters suggest.
	BatteryCells     int
	BatteryChemistry string

	Speed, Accel float64
	SafeHeightM  float64
	Terrain      bool // heights are above the ground below, by rangefinder
	Fence        bool

	// OwnEnding is true when the job's routes have it, so that its missions are timed without the autopilot's return.
	OwnEnding bool
	Return    ReturnNeeds
}

// TankSensor is how the tank's level is known.
type TankSensor string

// The tank sensors.
const (
	TankEstimate TankSensor = "estimate"
	TankFlow     TankSensor = "flow"
	TankLevel    TankSensor = "level"
	TankFuel     TankSensor = "fuel"
	TankSwitch   TankSensor = "switch"
)

// Rates lists the telemetry that a supervisor needs: at most 800 bytes a second, and 170 more from an
// aircraft that has a rangefinder, or 70 from a second GPS.
func (s *Setup) Rates() []request.Rate {
	const fast, medium, slow = 200 * time.Millisecond, 500 * time.Millisecond, time.Second
	var pump message.Message = &ardupilotmega.MessageServoOutputRaw{}
	if s.Pump.Kind == PumpRelay {
		pump = &ardupilotmega.MessageRelayStatus{}
	}
	rates := []request.Rate{
		{ID: (&ardupilotmega.MessageGlobalPositionInt{}).GetID(), Every: fast},
		{ID: pump.GetID(), Every: fast},
		{ID: (&ardupilotmega.MessageBatteryStatus{}).GetID(), Every: medium},
		{ID: (&ardupilotmega.MessageSysStatus{}).GetID(), Every: slow},
		{ID: (&ardupilotmega.MessageMissionCurrent{}).GetID(), Every: slow},
		{ID: (&ardupilotmega.MessageExtendedSysState{}).GetID(), Every: slow},
		{ID: (&ardupilotmega.MessageGpsRawInt{}).GetID(), Every: slow},
		{ID: (&ardupilotmega.MessageGps2Raw{}).GetID(), Every: slow, Optional: true},
	}
	if s.Tank == TankFuel {
		rates = append(rates, request.Rate{ID: (&ardupilotmega.MessageFuelStatus{}).GetID(), Every: slow})
	}
	// It is asked of every aircraft, since any rangefinder guards against the ground. One that has none sends nothing.
	return append(rates, request.Rate{
		ID: (&ardupilotmega.MessageDistanceSensor{}).GetID(), Every: rangingEvery, Optional: true,
	})
}

const rangingEvery = 300 * time.Millisecond

// tiltRate takes 135 bytes a second, so it is asked only of an aircraft whose rangefinder has been heard.
func tiltRate() request.Rate {
	return request.Rate{ID: (&ardupilotmega.MessageAttitude{}).GetID(), Every: rangingEvery}
}
