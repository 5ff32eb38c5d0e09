package ardupilot

import (
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/autopilot"
	"sprayd/sim/internal/item"
	"sprayd/sim/internal/motion"
	"sprayd/sim/internal/stream"
)

// The uptimes at which ArduCopter gets ready. The last two were measured on SITL, and the others were chosen.
const (
	linkUpAt   = time.Second
	bootedAt   = 2500 * time.Millisecond
	gpsFixAt   = 14 * time.Second
	originAt   = 20 * time.Second
	armableAt  = 23 * time.Second
	usingGPSAt = 41 * time.Second
)

// The periods of ArduCopter's slower tasks, as the firmware has them.
const (
	watchPeriod   = 100 * time.Millisecond
	sprayerPeriod = time.Second / 3
	prearmPeriod  = 30 * time.Second
)

// arduPilot is ArduCopter.
type arduPilot struct {
	*autopilot.Base
	settings settings
	lists    item.Lists
	fence    item.Fence
	boots    int
	card     *card // nil for none
	bootState
}

// bootState is what a reboot loses.
type bootState struct {
	mode       flightMode
	homeLocked bool
	landed     bool // the land detector's verdict, which trails the touchdown
	autoArmed  bool // a take-off may begin
	armedAt    time.Duration
	idleSince  time.Duration
	// storeOffset is added to all that the terrain store holds.
	storeOffset float64
	bootPlanner int // OA_TYPE as it was at the boot

	nav      navState
	mission  missionState
	upload   autopilot.Transfer
	sprayer  sprayer
	relays   uint16
	repeater repeater
	failsafe failsafeState

	ftp       ftpServer
	scripting bool // SCR_ENABLE as it was at the boot
	guards    []guard

	nextMonitor int
	batteryRank int // of the gravest action that a battery has set off; 0 for none
	tankSwitch  tankSwitch
}

// tuning has ArduCopter's default gains for position, velocity and trim. The drag was fitted to recorded SITL
// flights, and the anticipation was chosen.
var tuning = motion.Tuning{PosGain: 1, VelGain: 2, TrimGain: 1, Anticipation: 0.4, Drag: 0.4}

// Install makes an autopilot an ArduCopter.
func Install(base *autopilot.Base) {
	a := &arduPilot{Base: base}
	a.Tuning = tuning
	a.Params.Add(defaultParams(&a.Config)...)
	a.Params.Add(scriptingParams(&a.Config)...)
	a.card = cardFor(&a.Config)
	a.Streams = stream.Table{All: a.streamList()}
	a.Install(a, autopilot.Quirks{
		LinkUp: linkUpAt, UnknownInterval: mav.MAV_RESULT_DENIED, UnknownRequest: mav.MAV_RESULT_FAILED,
		ListensTo: a.listensTo,
	})
}

func (a *arduPilot) Boot() {
	a.bootState = bootState{landed: true, bootPlanner: int(a.value("OA_TYPE"))}
	a.boots++
	a.Params.Put("STAT_BOOTCNT", float64(a.boots))
	a.Home = a.Body.Pos
	a.tankSwitch.empty = a.TankL <= 0
	a.ParamsChanged()
	a.bootScripts()
	a.RestartLink()
	a.SpeakVersion1(a.value("SERIAL0_PROTOCOL") == 1) // for good, whatever it hears
	a.hold(a.Body.Pos)
}

func (a *arduPilot) ModeName() string { return modeNames[a.mode] }

func (a *arduPilot) MissionItem() int { return a.mission.nav }

func (a *arduPilot) PumpRelay() bool { return a.relays>>a.Config.PumpRelay&1 == 1 }

func (a *arduPilot) SprayerOn() bool { return a.sprayer.running }

func (a *arduPilot) Descending() bool {
	if a.Pilot.OnSticks {
		return a.Pilot.Landing()
	}
	return a.nav.phase == autopilot.PhaseDescend || a.nav.phase == autopilot.PhaseManual
}

func (a *arduPilot) AwaitsPilot() bool { return false }

func (a *arduPilot) NoteSpeedup(speedup float64) { a.Params.Put("SIM_SPEEDUP", speedup) }

func (a *arduPilot) CountFlight() {
	if r := &a.Record; r.Ended < r.Sortie {
		flown := (a.Now - r.LiftedAt).Round(time.Second)
		a.Params.Put("STAT_FLTTIME", a.Params.Get("STAT_FLTTIME")+flown.Seconds())
	}
}

func (a *arduPilot) Step() motion.Setpoint {
	switch a.Uptime() {
	case bootedAt:
		a.Say(mav.MAV_SEVERITY_INFO, "ArduPilot Ready")
	case originAt:
		a.Home = a.Body.Pos
		a.SendHome(a.Home)
		a.Say(mav.MAV_SEVERITY_INFO, "EKF3 IMU0 origin set")
	case usingGPSAt:
		a.Say(mav.MAV_SEVERITY_INFO, "EKF3 IMU0 is using GPS")
	}
	a.watchUpload()
	a.paceStreams()
	if a.Every(watchPeriod) {
		a.watchFailsafes()
		a.watchTankSwitch()
	}
	if !a.Armed && a.Every(prearmPeriod) {
		a.prearm(true)
	}
	if a.mode.auto() {
		a.runMission()
	}
	sp := a.navigate()
	a.watchLanding()
	a.runScripts()
	if a.Every(sprayerPeriod) {
		a.runSprayer()
	}
	a.runRepeat()
	a.DriveMotors(1000)
	return sp
}
