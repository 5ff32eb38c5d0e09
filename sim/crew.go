package sim

import (
	"errors"
	"time"

	"sprayd/sim/internal/motion"
)

const (
	depotRadiusM = 10
	crewDelay    = 2 * time.Second
	fetchTime    = time.Minute // to bring back an aircraft that landed elsewhere
)

// ErrInUse is returned for work on an aircraft that is armed or in the air.
var ErrInUse = errors.New("the aircraft is armed or in the air: wait until it has landed and disarmed")

type crewState struct {
	flown bool // since the last flight ended
	busy  bool // the automatic crew is at work
	// What a careless crew loads until the next take-off, as a share of full; 0 is no mistake.
	nextTank, nextCharge float64
	// The tank and battery have not been renewed since the last flight.
	tankUsed, batteryUsed bool
	offUntil              time.Duration
}

func (v *Vehicle) awaitingCrew() bool {
	return v.cfg.Crew && (v.crew.busy || v.crew.flown && !v.flying)
}

func (v *Vehicle) inUse() bool { return v.armed || v.flying }

// Fill leaves this many litres in the tank, or as many as it holds.
func (v *Vehicle) Fill(litres float64) error {
	if v.inUse() {
		return ErrInUse
	}
	if err := checkBounds(bounds{"the load in litres", litres, 0, 1e9}); err != nil {
		return err
	}
	if v.tankL = min(litres, v.cfg.TankL); v.crew.nextTank > 0 {
		v.tankL *= v.crew.nextTank
	}
	v.crew.tankUsed = false
	v.note(Event{Kind: EventServiced, Cause: Cause{By: ByCrew}, Detail: "tank"})
	return nil
}

// SwapBattery fits a battery with this share of a full charge. The autopilot stays on and keeps its count,
// as in a hot swap; call Reboot as well for the usual kind.
func (v *Vehicle) SwapBattery(charge float64) error {
	if v.inUse() {
		return ErrInUse
	}
	if err := checkBounds(bounds{"the charge", charge, 0, 1}); err != nil {
		return err
	}
	if v.charge = charge; v.crew.nextCharge > 0 {
		v.charge = min(charge, v.crew.nextCharge)
	}
	v.crew.batteryUsed = false
	v.note(Event{Kind: EventServiced, Cause: Cause{By: ByCrew}, Detail: "battery"})
	return nil
}

// Reboot switches the aircraft off for a while and on again. It also mends a crashed one.
func (v *Vehicle) Reboot(off time.Duration) error {
	if v.inUse() {
		return ErrInUse
	}
	v.reboot(off, Cause{By: ByCrew})
	return nil
}

func (v *Vehicle) reboot(off time.Duration, cause Cause) {
	v.powerOff(cause)
	v.crew.offUntil = max(v.crew.offUntil, v.now+off)
	v.after(off, func() {
		if !v.powered && v.now >= v.crew.offUntil {
			v.wrecked = false
			v.powerOn(0)
			v.note(Event{Kind: EventRebooted, Cause: cause})
		}
	})
}

// Carry sets the aircraft down at another place.
func (v *Vehicle) Carry(lat, lon float64) error {
	if v.inUse() {
		return ErrInUse
	}
	if err := checkBounds(bounds{"the latitude", lat, -90, 90}, bounds{"the longitude", lon, -180, 180}); err != nil {
		return err
	}
	v.body.Rest(v.earth.local(Position{Lat: lat, Lon: lon}))
	v.drift = motion.Vec{}
	v.note(Event{Kind: EventServiced, Cause: Cause{By: ByCrew}, Detail: "carried"})
	return nil
}

// flightOver is called when the aircraft is both down and disarmed.
func (v *Vehicle) flightOver() {
	if !v.crew.flown {
		return
	}
	v.crew.flown, v.crew.tankUsed, v.crew.batteryUsed = false, true, true
	v.record.ended, v.record.endedAt = v.record.sortie, v.now
	v.faults.endOfFlight()
	v.body.Rest(v.body.Pos.Add(v.drift))
	if v.drift = (motion.Vec{}); !v.cfg.Crew {
		return
	}
	v.crew.busy = true
	wait, away := crewDelay, v.body.Pos.Flat().Len() > depotRadiusM
	if away {
		wait = fetchTime
	}
	// Nothing can arm the aircraft while the crew is busy, so none of this can fail.
	v.after(wait, func() {
		if away {
			_ = v.Carry(v.cfg.Lat, v.cfg.Lon)
		}
		_ = v.Reboot(v.cfg.ServiceTime)
		_ = v.Fill(v.cfg.TankL)
		_ = v.SwapBattery(1)
		v.after(v.cfg.ServiceTime, func() { v.crew.busy = false })
	})
}
