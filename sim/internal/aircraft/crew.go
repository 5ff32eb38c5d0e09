package aircraft

import (
	"errors"
	"time"

	"sprayd/sim/internal/config"
	"sprayd/sim/internal/earth"
	"sprayd/sim/internal/motion"
	"sprayd/sim/internal/truth"
)

// The crew's habits were chosen.
const (
	depotRadiusM = 10
	crewDelay    = 2 * time.Second
	fetchTime    = time.Minute // to bring back an aircraft that landed elsewhere
)

// ErrInUse is returned for work on an aircraft that is armed or in the air.
var ErrInUse = errors.New("the aircraft is armed or in the air: wait until it has landed and disarmed")

// crewState is what the crew has done and will do.
type crewState struct {
	flown bool // since the last flight ended
	busy  bool // the automatic crew is at work
	// What a careless crew loads until the next take-off, as a share of full; 0 is no mistake.
	TankShare, ChargeShare float64
	// The tank and battery have not been renewed since the last flight.
	TankUsed, BatteryUsed bool
	offUntil              time.Duration
}

// AwaitingCrew says whether the automatic crew has yet to finish.
func (a *Aircraft) AwaitingCrew() bool {
	return a.Config.Crew && (a.Crew.busy || a.Crew.flown && !a.Flying)
}

// InUse says whether the aircraft is armed or in the air.
func (a *Aircraft) InUse() bool { return a.Armed || a.Flying }

// Fill leaves this many litres in the tank, or as many as it holds.
func (a *Aircraft) Fill(litres float64) error {
	if a.InUse() {
		return ErrInUse
	}
	if err := config.CheckBounds(config.Within("the load in litres", litres, 0, 1e9)); err != nil {
		return err
	}
	a.TankL = min(litres, a.Config.TankL)
	if a.Crew.TankShare > 0 {
		a.TankL *= a.Crew.TankShare
	}
	a.Crew.TankUsed = false
	a.Note(truth.Event{Kind: truth.EventServiced, Cause: truth.Cause{By: truth.ByCrew}, Detail: "tank"})
	return nil
}

// SwapBattery fits a battery with this share of a full charge. The autopilot stays on and keeps its count,
// as in a hot swap; call Reboot as well for the usual kind.
func (a *Aircraft) SwapBattery(charge float64) error {
	if a.InUse() {
		return ErrInUse
	}
	if err := config.CheckBounds(config.Within("the charge", charge, 0, 1)); err != nil {
		return err
	}
	a.Charge, a.spent = charge, 0
	if a.Crew.ChargeShare > 0 {
		a.Charge = min(charge, a.Crew.ChargeShare)
	}
	a.Crew.BatteryUsed = false
	a.Note(truth.Event{Kind: truth.EventServiced, Cause: truth.Cause{By: truth.ByCrew}, Detail: "battery"})
	return nil
}

// Reboot switches the aircraft off for a while and on again. It also mends a crashed one.
func (a *Aircraft) Reboot(off time.Duration) error {
	if a.InUse() {
		return ErrInUse
	}
	a.PowerCycle(off, truth.Cause{By: truth.ByCrew})
	return nil
}

// PowerCycle switches the aircraft off and, after a while, on again.
func (a *Aircraft) PowerCycle(off time.Duration, cause truth.Cause) {
	a.powerOff(cause)
	a.Crew.offUntil = max(a.Crew.offUntil, a.Now+off)
	a.After(off, func() {
		if !a.Powered && a.Now >= a.Crew.offUntil {
			a.Wrecked = false
			a.powerOn(0)
			a.Note(truth.Event{Kind: truth.EventRebooted, Cause: cause})
		}
	})
}

// Carry sets the aircraft down at another place.
func (a *Aircraft) Carry(lat, lon float64) error {
	if a.InUse() {
		return ErrInUse
	}
	err := config.CheckBounds(config.Within("the latitude", lat, -90, 90),
		config.Within("the longitude", lon, -180, 180))
	if err != nil {
		return err
	}
	a.setDown(a.Earth.Local(earth.Position{Lat: lat, Lon: lon}))
	a.Note(truth.Event{Kind: truth.EventServiced, Cause: truth.Cause{By: truth.ByCrew}, Detail: "carried"})
	return nil
}

// setDown puts the aircraft truly at a place. The GPS's error is gone, and the barometer's stays.
func (a *Aircraft) setDown(at motion.Vec) {
	a.drift = motion.Vec{Z: a.drift.Z}
	a.Body.Rest(at.Sub(a.drift))
}

// flightOver is called when the aircraft is both down and disarmed.
func (a *Aircraft) flightOver() {
	if !a.Crew.flown {
		return
	}
	a.Crew.flown, a.Crew.TankUsed, a.Crew.BatteryUsed = false, true, true
	a.Record.Ended, a.Record.EndedAt = a.Record.Sortie, a.Now
	a.Effects.endOfFlight()
	a.setDown(a.TruePlace())
	if !a.Config.Crew {
		return
	}
	a.Crew.busy = true
	aloft := a.truePosition().Height > radiusM // it hangs in something
	wait, away := crewDelay, aloft || a.Body.Pos.Flat().Len() > depotRadiusM
	if away {
		wait = fetchTime
	}
	// Nothing can arm the aircraft while the crew is busy, so none of this can fail.
	a.After(wait, func() {
		if away {
			_ = a.Carry(a.Config.Lat, a.Config.Lon)
		}
		_ = a.Reboot(a.Config.ServiceTime)
		_ = a.Fill(a.Config.TankL)
		_ = a.SwapBattery(1)
		a.After(a.Config.ServiceTime, func() { a.Crew.busy = false })
	})
}
