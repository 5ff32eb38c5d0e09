package sim

import (
	"strconv"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/motion"
)

// copterMode is ArduCopter's custom mode.
type copterMode uint32

const (
	modeStabilize copterMode = 0
	modeAltHold   copterMode = 2
	modeAuto      copterMode = 3
	modeGuided    copterMode = 4
	modeLoiter    copterMode = 5
	modeRTL       copterMode = 6
	modeLand      copterMode = 9
	modePosHold   copterMode = 16
	modeBrake     copterMode = 17
	modeAutoRTL   copterMode = 27 // AUTO, flying the mission's landing for a failsafe
)

var copterModeNames = [...]string{
	modeStabilize: "STABILIZE", modeAltHold: "ALT_HOLD", modeAuto: "AUTO", modeGuided: "GUIDED", modeLoiter: "LOITER",
	modeRTL: "RTL", modeLand: "LAND", modePosHold: "POSHOLD", modeBrake: "BRAKE", modeAutoRTL: "AUTO_RTL",
}

func (m copterMode) manual() bool {
	return m == modeStabilize || m == modeAltHold || m == modeLoiter || m == modePosHold
}

func (m copterMode) auto() bool { return m == modeAuto || m == modeAutoRTL }

// The uptimes at which ArduCopter gets ready.
const (
	copterLinkUp   = time.Second
	copterBooted   = 2500 * time.Millisecond
	copterGPSFix   = 14 * time.Second
	copterOrigin   = 20 * time.Second
	copterArmable  = 23 * time.Second
	copterUsingGPS = 41 * time.Second
)

// arduPilot is ArduCopter.
type arduPilot struct {
	*Vehicle
	set   copterSettings
	lists lists
	fence fence
	boots int
	copterState
}

// copterState is what a reboot loses.
type copterState struct {
	mode       copterMode
	homeLocked bool
	landed     bool // the land detector's verdict, which trails the touchdown
	autoArmed  bool // a take-off may begin
	armedAt    time.Duration
	idleSince  time.Duration

	nav      copterNav
	mission  copterMission
	upload   transfer
	sprayer  sprayer
	relays   uint16
	failsafe copterFailsafes

	nextMonitor    int
	tankSwitch     bool
	tankSwitchedMs uint32
}

func newArduPilot(v *Vehicle) *arduPilot {
	a := &arduPilot{Vehicle: v}
	v.tuning = motion.Tuning{PosGain: 1, VelGain: 2, TrimGain: 1, Anticipation: 0.4, Drag: 0.4}
	v.params.add(copterParams(&v.cfg)...)
	v.streams = streamTable{silence: copterLinkUp, all: a.streamList()}
	return a
}

func (a *arduPilot) boot() {
	a.copterState = copterState{landed: true}
	a.boots++
	a.params.put("STAT_BOOTCNT", float64(a.boots))
	a.home = a.body.Pos
	a.paramsChanged()
	a.streams.restart(a.now)
	a.hold(a.body.Pos)
}

func (a *arduPilot) modeName() string { return copterModeNames[a.mode] }

func (a *arduPilot) missionItem() int { return a.mission.nav }

func (a *arduPilot) pumpRelay() bool { return a.relays>>a.cfg.PumpRelay&1 == 1 }

func (a *arduPilot) step() motion.Setpoint {
	switch a.uptime() {
	case copterBooted:
		a.say(mav.MAV_SEVERITY_INFO, "ArduPilot Ready")
	case copterOrigin:
		a.home = a.body.Pos
		a.sendHome(a.home)
		a.say(mav.MAV_SEVERITY_INFO, "EKF3 IMU0 origin set")
	case copterUsingGPS:
		a.say(mav.MAV_SEVERITY_INFO, "EKF3 IMU0 is using GPS")
	}
	a.watchUpload()
	if a.every(100 * time.Millisecond) {
		a.watchFailsafes()
		a.watchTankSwitch()
	}
	if !a.armed && a.every(30*time.Second) {
		a.prearm(true)
	}
	if a.mode.auto() {
		a.runMission()
	}
	sp := a.navigate()
	a.watchLanding()
	if a.every(time.Second / 3) {
		a.runSprayer()
	}
	a.driveMotors(1000)
	return sp
}

// setMode changes the flight mode, unless ArduCopter would refuse to.
func (a *arduPilot) setMode(mode copterMode, cause Cause) bool {
	switch {
	case mode == a.mode:
		return true
	case int(mode) >= len(copterModeNames) || copterModeNames[mode] == "":
		a.say(mav.MAV_SEVERITY_WARNING, "No such mode "+strconv.Itoa(int(mode)))
		return false
	case a.armed && needsPosition(mode) && !a.positionGood():
		return a.refuseMode(mode, "requires position")
	case mode == modeAutoRTL:
		return a.flyLandingSequence(cause)
	case mode == modeAuto && a.armed && len(a.lists[missionList]) < 2:
		return a.refuseMode(mode, "init failed")
	case mode == modeAuto && a.armed && a.landed && !a.takeoffIsNext():
		a.say(mav.MAV_SEVERITY_CRITICAL, "Auto: Missing Takeoff Cmd")
		return a.refuseMode(mode, "init failed")
	}
	a.enterMode(mode, cause)
	return true
}

func (a *arduPilot) refuseMode(mode copterMode, why string) bool {
	a.say(mav.MAV_SEVERITY_WARNING, "Mode change to "+copterModeNames[mode]+" failed: "+why)
	return false
}

func (a *arduPilot) enterMode(mode copterMode, cause Cause) {
	if a.mission.state == mav.MISSION_STATE_ACTIVE {
		a.mission.state = mav.MISSION_STATE_NOT_STARTED
	}
	a.mode, a.pilot.onSticks = mode, false
	a.nav.limits = a.set.limits // a changed speed is lost
	stop := a.body.StoppingPoint(&a.tuning)
	switch {
	case mode == modeRTL:
		a.startReturn()
	case mode == modeLand:
		a.startDescent(stop)
	case mode == modeBrake:
		const longer = 1.4 // it eases into the stop
		a.hold(a.body.Pos.Add(stop.Sub(a.body.Pos).Scale(longer)))
	case mode.manual():
		a.hold(stop)
		a.nav.phase = phaseManual
	default:
		a.hold(stop)
	}
	a.mission.waiting = mode.auto()
	a.noteMode(cause, mode.auto())
	a.heartbeat()
}

func needsPosition(mode copterMode) bool {
	return mode != modeStabilize && mode != modeAltHold && mode != modeLand
}

func (a *arduPilot) positionGood() bool {
	return a.uptime() >= copterUsingGPS && a.now >= a.failsafe.navUntil
}

// prearm runs the pre-arm checks, and may say which fails.
func (a *arduPilot) prearm(report bool) bool {
	problem := a.prearmProblem()
	if problem != "" && report {
		a.say(mav.MAV_SEVERITY_CRITICAL, "PreArm: "+problem)
	}
	return problem == ""
}

func (a *arduPilot) prearmProblem() string {
	position := needsPosition(a.mode) || a.set.fences != 0
	switch {
	case a.armed:
		return ""
	case a.uptime() < copterBooted:
		return "System not initialised"
	case a.awaitingCrew():
		return "Hardware safety switch"
	case a.wrecked:
		return "Leaning"
	case position && !a.positionGood():
		return "Need Position Estimate"
	case !a.set.armingChecks:
		return ""
	case a.uptime() < copterArmable:
		return "AHRS: waiting for home"
	case a.now < a.faults.prearmUntil:
		return "Compasses inconsistent"
	case position && a.gpsDegraded():
		return "High GPS HDOP"
	case a.failsafe.radio:
		return "Radio failsafe on"
	case a.failsafe.station:
		return "GCS failsafe on"
	case a.fenceBreach() != mav.FENCE_BREACH_NONE:
		return "Vehicle breaching fence"
	}
	return a.batteryProblem()
}

func (a *arduPilot) tryArm(cause Cause, force bool) bool {
	if a.armed {
		return true
	}
	const armInAuto = 1
	problem := a.prearmProblem()
	switch {
	case force && !a.awaitingCrew() && !a.wrecked && !a.flying:
		problem = ""
	case problem != "":
	case !a.mode.manual() && a.mode != modeGuided && (a.mode != modeAuto || a.set.autoOptions&armInAuto == 0):
		problem = a.modeName() + " mode not armable"
	case a.flying:
		problem = "Leaning"
	case a.set.armingChecks && !a.set.rangefinder && a.missionFollowsTerrain():
		problem = "terrain data required but disabled"
	case a.faults.refuseArming():
		problem = "Gyros inconsistent"
	}
	if problem != "" {
		a.say(mav.MAV_SEVERITY_CRITICAL, "Arm: "+problem)
		return false
	}
	if !a.homeLocked {
		a.home = a.body.Pos
		a.sendHome(a.home)
	}
	a.armedAt, a.idleSince, a.autoArmed = a.now, a.now, false
	a.say(mav.MAV_SEVERITY_INFO, "Arming motors")
	a.arm(cause)
	return true
}

func (a *arduPilot) stopMotors(cause Cause) {
	if !a.armed {
		return
	}
	a.say(mav.MAV_SEVERITY_INFO, "Disarming motors")
	a.autoArmed, a.landed = false, true
	a.hold(a.body.Pos)
	a.mission.nav, a.mission.do = 0, 0
	a.disarm(cause)
}

// watchLanding is the land detector, and disarms an aircraft that is down or idle.
func (a *arduPilot) watchLanding() {
	const detection = 2 * time.Second
	switch {
	case !a.armed:
	case a.flying:
		a.landed = false
	case a.wrecked:
		a.say(mav.MAV_SEVERITY_EMERGENCY, "Crash: Disarming")
		a.stopMotors(Cause{})
	case !a.landed && a.now-a.touched >= detection:
		a.landed, a.idleSince, a.autoArmed = true, a.now, false
		if a.pilot.onSticks {
			a.stopMotors(Cause{By: ByPilot})
		} else if a.nav.phase == phaseDescend {
			a.landedInMission()
			a.stopMotors(Cause{})
		}
	case a.landed && a.nav.phase == phaseDescend:
		a.stopMotors(Cause{})
	case a.landed && (!a.autoArmed || a.nav.phase != phaseTakeoff) && a.set.disarmDelay > 0 && a.now-a.idleSince >= a.set.disarmDelay:
		a.stopMotors(Cause{})
	}
}

func (a *arduPilot) pilotSelects(mode pilotMode) {
	want := [...]copterMode{pilotSticks: modeLoiter, pilotMission: modeAuto, pilotReturn: modeRTL}[mode]
	if mode == pilotSticks && !a.positionGood() {
		want = modeAltHold
	}
	if want == a.mode && mode == pilotSticks {
		a.noteMode(Cause{By: ByPilot}, false)
	}
	a.setMode(want, Cause{By: ByPilot})
}

func (a *arduPilot) heartbeat() {
	flags, state := mav.MAV_MODE_FLAG_MANUAL_INPUT_ENABLED, mav.MAV_STATE_ACTIVE
	if needsPosition(a.mode) && (a.armed || !a.mode.auto() && a.mode != modeRTL) {
		flags |= mav.MAV_MODE_FLAG_GUIDED_ENABLED
	}
	switch {
	case a.uptime() < copterBooted:
		state = mav.MAV_STATE_BOOT
	case a.failsafe.any():
		state = mav.MAV_STATE_CRITICAL
	case a.landed:
		state = mav.MAV_STATE_STANDBY
	}
	a.sendHeartbeat(mav.MAV_AUTOPILOT_ARDUPILOTMEGA, flags, uint32(a.mode), state)
}

// streamList names what ArduCopter can send. Only the heartbeat comes unasked.
func (a *arduPilot) streamList() []stream {
	const status, position, extra3 = mav.MAV_DATA_STREAM_EXTENDED_STATUS, mav.MAV_DATA_STREAM_POSITION, mav.MAV_DATA_STREAM_EXTRA3
	return []stream{
		{id: idHeartbeat, send: a.heartbeat, usual: time.Second},
		{id: idPosition, group: position, send: func() { a.sendPosition(a.uptime() >= copterOrigin, a.home.Z) }},
		{id: idServos, group: mav.MAV_DATA_STREAM_RC_CHANNELS, send: a.sendServos},
		{id: idSysStatus, group: status, send: a.sysStatus},
		{id: idGPS, group: status, send: a.gps},
		{id: idMissionCurrent, group: status, send: a.missionCurrent},
		{id: idFenceStatus, group: status, send: a.fenceStatus},
		{id: idAttitude, group: mav.MAV_DATA_STREAM_EXTRA1, send: a.sendAttitude},
		{id: idHUD, group: mav.MAV_DATA_STREAM_EXTRA2, send: a.sendHUD},
		{id: idBattery, group: extra3, send: a.batteryStatus},
		{id: idSystemTime, group: extra3, send: a.sendSystemTime},
		{id: idEKF, group: extra3, send: a.ekfStatus},
		{id: idRangefinder, group: extra3, send: func() {
			if a.terrainKnown() {
				a.send(&ardupilotmega.MessageRangefinder{Distance: float32(a.height())})
			}
		}},
		{id: idDistance, group: extra3, send: func() {
			if a.terrainKnown() {
				a.send(&mav.MessageDistanceSensor{
					TimeBootMs: a.bootMs(), MinDistance: 20, MaxDistance: uint16(a.set.rangefinderMax * 100),
					CurrentDistance: uint16(max(0, a.height()) * 100), Orientation: mav.MAV_SENSOR_ROTATION_PITCH_270,
				})
			}
		}},
		{id: idLandedState, send: func() {
			a.sendLandedState(mav.MAV_VTOL_STATE_MC, a.landed, a.nav.phase == phaseTakeoff, a.nav.phase == phaseDescend)
		}},
		{id: idRelays, send: func() {
			a.send(&mav.MessageRelayStatus{TimeBootMs: a.bootMs(), On: a.relays, Present: a.set.relays})
		}},
		{id: idHome, send: func() {
			if a.uptime() >= copterOrigin {
				a.sendHome(a.home)
			}
		}},
		{id: idVersion, send: a.version},
	}
}

func (a *arduPilot) sysStatus() {
	healthy := basicSensors&^sensorIf(a.failsafe.batteryLevel() > 0, mav.MAV_SYS_STATUS_SENSOR_BATTERY) |
		sensorIf(!a.failsafe.radio, mav.MAV_SYS_STATUS_SENSOR_RC_RECEIVER) |
		sensorIf(a.positionGood(), mav.MAV_SYS_STATUS_AHRS) |
		sensorIf(a.failsafe.breach == mav.FENCE_BREACH_NONE, mav.MAV_SYS_STATUS_GEOFENCE) |
		sensorIf(a.terrainKnown(), mav.MAV_SYS_STATUS_SENSOR_LASER_POSITION) |
		sensorIf(a.set.armingChecks && a.prearm(false), mav.MAV_SYS_STATUS_PREARM_CHECK)
	present := basicSensors | mav.MAV_SYS_STATUS_SENSOR_RC_RECEIVER | mav.MAV_SYS_STATUS_AHRS |
		sensorIf(a.set.fences != 0, mav.MAV_SYS_STATUS_GEOFENCE) |
		sensorIf(a.set.rangefinder, mav.MAV_SYS_STATUS_SENSOR_LASER_POSITION) |
		sensorIf(a.set.armingChecks, mav.MAV_SYS_STATUS_PREARM_CHECK)
	a.sendSysStatus(present, healthy, a.faults.battery.steady(a.now, a.monitorGauge(0)))
}

func (a *arduPilot) gps() {
	if a.uptime() < copterGPSFix {
		a.sendGPS(mav.GPS_FIX_TYPE_NO_FIX)
	} else {
		a.sendGPS(mav.GPS_FIX_TYPE_RTK_FIXED)
	}
}

func (a *arduPilot) ekfStatus() {
	const navigating, attitudeOnly = 831, 167
	m := &ardupilotmega.MessageEkfStatusReport{Flags: navigating}
	if !a.positionGood() {
		m.Flags, m.VelocityVariance, m.PosHorizVariance = attitudeOnly, 1, 1
	}
	a.send(m)
}

func (a *arduPilot) version() {
	const release46, release47 = 0x040602ff, 0x040700ff
	m := &mav.MessageAutopilotVersion{
		FlightSwVersion: release46,
		Capabilities: mav.MAV_PROTOCOL_CAPABILITY_MISSION_FLOAT | mav.MAV_PROTOCOL_CAPABILITY_PARAM_FLOAT |
			mav.MAV_PROTOCOL_CAPABILITY_MISSION_INT | mav.MAV_PROTOCOL_CAPABILITY_COMMAND_INT | mav.MAV_PROTOCOL_CAPABILITY_MAVLINK2 |
			mav.MAV_PROTOCOL_CAPABILITY_MISSION_FENCE | mav.MAV_PROTOCOL_CAPABILITY_MISSION_RALLY,
	}
	if a.cfg.Names47 {
		m.FlightSwVersion = release47
	}
	a.send(m)
}
