package aircraft

import (
	"math/rand/v2"
	"time"

	"sprayd/sim/internal/config"
	"sprayd/sim/internal/earth"
	"sprayd/sim/internal/motion"
	"sprayd/sim/internal/truth"
)

// warmUptime is how long a new aircraft has been switched on: long enough to be ready to arm.
const warmUptime = time.Minute

// Autopilot is what an aircraft needs of its firmware.
type Autopilot interface {
	// Boot forgets all that does not survive a reboot.
	Boot()
	// Step runs one tick, and says where the airframe should be.
	Step() motion.Setpoint
	// SendDue sends the telemetry of this tick, once the airframe has moved.
	SendDue()
	// CountFlight is called at each disarming, for the firmware's own statistics.
	CountFlight()
	ModeName() string
	MissionItem() int
	// PumpRelay says whether the pump's relay is closed.
	PumpRelay() bool
	// SprayerOn says whether a sprayer that follows the speed is switched on.
	SprayerOn() bool
	// Descending says whether it means to come down to the ground.
	Descending() bool
	PilotSelects(PilotMode)
}

// Aircraft is a multicopter with its tank and battery, and the people around it.
type Aircraft struct {
	Config    config.Config
	Earth     earth.Earth
	Random    *rand.Rand
	Autopilot Autopilot
	// OnTick, if set, is called first in every tick.
	OnTick func()
	// rangeRandom is apart from Random, so that asking for readings changes nothing else.
	rangeRandom *rand.Rand

	Now      time.Duration
	unspent  time.Duration // time that has passed, but is short of a tick
	BootedAt time.Duration
	Powered  bool
	Armed    bool

	airframe
	battery
	spraySystem
	Effects Effects
	Crew    crewState
	Pilot   pilotState
	agenda  []appointment // in order of time
	Record  record
}

// appointment is something that the world will do.
type appointment struct {
	at time.Duration
	do func()
}

// New returns an aircraft at the depot, switched off, with a full tank and battery. It still needs an Autopilot.
func New(cfg config.Config) *Aircraft {
	return &Aircraft{
		Config: cfg, Earth: earth.New(&cfg), Random: rand.New(rand.NewPCG(cfg.Seed, 1)),
		rangeRandom: rand.New(rand.NewPCG(cfg.Seed, 7)),
		battery:     battery{Charge: 1}, spraySystem: spraySystem{TankL: cfg.TankL},
	}
}

// StartWarm switches the aircraft on as if that had been done a while ago.
func (a *Aircraft) StartWarm() { a.powerOn(warmUptime) }

// Run lets time pass, in whole ticks. It calls afterTick, if that is not nil, after each.
func (a *Aircraft) Run(dt time.Duration, afterTick func()) {
	for a.unspent += max(dt, 0); a.unspent >= motion.Tick; a.unspent -= motion.Tick {
		a.runTick()
		if afterTick != nil {
			afterTick()
		}
	}
}

func (a *Aircraft) runTick() {
	a.Now += motion.Tick
	if a.OnTick != nil {
		a.OnTick()
	}
	for len(a.agenda) > 0 && a.agenda[0].at <= a.Now {
		due := a.agenda[0]
		a.agenda = a.agenda[1:]
		due.do()
	}
	var sp motion.Setpoint
	if a.Powered {
		sp = a.Autopilot.Step()
	}
	a.driftBarometer()
	a.obeyYawStick()
	a.move(sp)
	a.pump()
	a.drain()
	if a.Powered {
		a.Autopilot.SendDue()
	}
}

// After has the world do something later.
func (a *Aircraft) After(wait time.Duration, do func()) {
	a.agenda = append(a.agenda, appointment{a.Now + wait, do})
	for i := len(a.agenda) - 1; i > 0 && a.agenda[i-1].at > a.agenda[i].at; i-- {
		a.agenda[i-1], a.agenda[i] = a.agenda[i], a.agenda[i-1]
	}
}

// Uptime is the time since the autopilot booted.
func (a *Aircraft) Uptime() time.Duration { return a.Now - a.BootedAt }

// BootMs is the uptime as messages carry it.
func (a *Aircraft) BootMs() uint32 { return uint32(a.Uptime() / time.Millisecond) }

// Every is true on one tick in each period, for the autopilot's slower tasks.
func (a *Aircraft) Every(period time.Duration) bool { return a.Uptime()%period < motion.Tick }

func (a *Aircraft) powerOn(uptime time.Duration) {
	a.Powered, a.BootedAt = true, a.Now-uptime
	a.UsedMAh, a.MeteredL = 0, 0
	a.Body.Pos.Z, a.drift.Z = a.TruePlace().Z, 0 // a boot calibrates the barometer
	a.Autopilot.Boot()
}

func (a *Aircraft) powerOff(cause truth.Cause) {
	a.Disarm(cause)
	a.Powered, a.Outputs = false, Outputs{}
}

// Arm starts the motors. The checks are the firmware's.
func (a *Aircraft) Arm(cause truth.Cause) {
	a.Armed = true
	a.TakeCommand(truth.Event{Kind: truth.EventArmed, Cause: cause}, cause)
}

// Disarm stops the motors.
func (a *Aircraft) Disarm(cause truth.Cause) {
	if !a.Armed {
		return
	}
	a.Armed, a.Pilot.OnSticks = false, false
	a.Autopilot.CountFlight()
	a.TakeCommand(truth.Event{Kind: truth.EventDisarmed, Cause: cause}, truth.Cause{})
	if !a.Flying {
		a.flightOver()
	}
}
