package px4

import (
	"math"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/autopilot"
	"sprayd/sim/internal/item"
	"sprayd/sim/internal/motion"
	"sprayd/sim/internal/stream"
)

// The uptimes at which PX4 gets ready. They were chosen.
const (
	linkUpAt   = time.Second
	homeSetAt  = 4 * time.Second
	paramsUpAt = 5 * time.Second
	readyAt    = 11 * time.Second
)

// watchPeriod is how often the failsafes are looked at. It was chosen.
const watchPeriod = 100 * time.Millisecond

// px4 is PX4 on a multicopter.
type px4 struct {
	*autopilot.Base
	settings settings
	lists    item.Lists
	ids      [3]uint32 // checksums of the lists
	fence    item.Fence
	current  int // the current mission item, which survives a reboot
	bootState
}

// bootState is what a reboot loses.
type bootState struct {
	mode      flightMode // what it flies, which a failsafe may choose
	intended  flightMode // what was asked for
	preReturn flightMode // what it reverts to after a landing
	landed    bool
	landedAt  time.Duration
	armedAt   time.Duration
	grounded  bool // this arming will not lift off

	homeError     float64 // how far PX4 has moved its home's altitude
	nextHomeShift time.Duration

	nav       navState
	mission   missionState
	transfer  transferState
	failsafe  failsafeState
	actuators [6]float64 // NaN until set; they survive a disarming
	test      actuatorTest
	echoes    []echo
	events    uint16
}

// tuning has PX4's default gains. The drag was fitted to recorded SITL flights, and the deceleration was chosen.
var tuning = motion.Tuning{PosGain: 0.95, VelGain: 1.8, TrimGain: 0.4, Anticipation: 0.2, Drag: 1, Accel: 10}

// Install makes an autopilot a PX4.
func Install(base *autopilot.Base) {
	p := &px4{Base: base}
	p.Tuning = tuning
	p.Params.Bytewise = true
	p.Params.Add(defaultParams(&p.Config)...)
	p.Params.Add(failsafeParams()...)
	p.Streams = stream.Table{All: p.streamList()}
	p.Install(p, autopilot.Quirks{
		LinkUp: linkUpAt, ParamsUp: paramsUpAt,
		TextSuffix:      "\t", // its mark on a text that also goes out as an event
		UnknownInterval: mav.MAV_RESULT_FAILED, UnknownRequest: mav.MAV_RESULT_DENIED,
		BatteryFunction: mav.MAV_BATTERY_FUNCTION_ALL, BatteryType: mav.MAV_BATTERY_TYPE_LIPO,
	})
}

func (p *px4) Boot() {
	p.bootState = bootState{mode: modeHold, intended: modeHold, preReturn: modeHold, landed: true}
	for i := range p.actuators {
		p.actuators[i] = math.NaN()
	}
	p.Home, p.mission.reached, p.mission.checkAt = p.Body.Pos, -1, p.BootedAt+readyAt
	p.ParamsChanged()
	p.RestartLink()
	p.thinStreams()
	p.hover()
	p.driveOutputs()
}

func (p *px4) ModeName() string { return p.mode.name() }

func (p *px4) MissionItem() int { return p.current }

func (p *px4) PumpRelay() bool { return false }

func (p *px4) SprayerOn() bool { return false }

func (p *px4) Descending() bool { return p.nav.phase == autopilot.PhaseDescend || p.Pilot.Landing() }

func (p *px4) AwaitsPilot() bool { return p.mode == modeHold }

// PX4 has no parameter for it.
func (p *px4) NoteSpeedup(float64) {}

func (p *px4) CountFlight() { p.Params.Put("COM_FLIGHT_UUID", p.Params.Get("COM_FLIGHT_UUID")+1) }

func (p *px4) Step() motion.Setpoint {
	if p.Uptime() == homeSetAt {
		p.Home = p.Body.Pos
	}
	p.watchTransfer()
	p.checkMission()
	p.repeatEchoes()
	if p.Every(watchPeriod) {
		p.watchFailsafes()
	}
	p.shiftHome()
	if p.Armed && p.mode == modeMission {
		p.runMission()
	}
	sp := p.navigate()
	p.watchLanding()
	p.driveOutputs()
	return sp
}
