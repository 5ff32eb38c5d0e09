package sim

import (
	"math"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/motion"
)

// px4Mode is PX4's custom mode: the main mode in the third byte and the sub-mode in the fourth.
type px4Mode uint32

const (
	px4Position px4Mode = 3 << 16
	px4Hold     px4Mode = 4<<16 | 3<<24
	px4Mission  px4Mode = 4<<16 | 4<<24
	px4Return   px4Mode = 4<<16 | 5<<24
	px4Land     px4Mode = 4<<16 | 6<<24
)

// name is empty for a mode that is not simulated.
func (m px4Mode) name() string {
	switch m {
	case px4Position:
		return "Position"
	case px4Hold:
		return "Hold"
	case px4Mission:
		return "Mission"
	case px4Return:
		return "Return"
	case px4Land:
		return "Land"
	}
	return ""
}

// The uptimes at which PX4 gets ready.
const (
	px4LinkUp   = time.Second
	px4HomeSet  = 4 * time.Second
	px4ParamsUp = 5 * time.Second
	px4Ready    = 11 * time.Second
)

// sitlUID is the hardware id that PX4 gives when it is simulated.
const sitlUID = 5283920058631409231

// px4 is PX4 on a multicopter.
type px4 struct {
	*Vehicle
	set     px4Settings
	lists   lists
	ids     [3]uint32 // checksums of the lists
	fence   fence
	current int // the current mission item, which survives a reboot
	px4State
}

// px4State is what a reboot loses.
type px4State struct {
	mode      px4Mode // what it flies, which a failsafe may choose
	intended  px4Mode // what was asked for
	preReturn px4Mode // what it reverts to after a landing
	landed    bool
	landedAt  time.Duration
	armedAt   time.Duration
	grounded  bool // this arming will not lift off

	homeError     float64 // how far PX4 has moved its home's altitude
	nextHomeShift time.Duration

	nav       px4Nav
	mission   px4MissionState
	link      px4Transfer
	failsafe  px4Failsafes
	actuators [6]float64 // NaN until set; they survive a disarming
	echoes    []echo
	events    uint16
}

func newPX4(v *Vehicle) *px4 {
	p := &px4{Vehicle: v}
	v.tuning = motion.Tuning{PosGain: 0.95, VelGain: 1.8, TrimGain: 0.4, Anticipation: 0.2, Drag: 1, Accel: 10}
	v.params.bytewise = true
	v.params.add(px4Params(&v.cfg)...)
	v.streams = streamTable{silence: px4LinkUp, paramsFrom: px4ParamsUp, all: p.streamList()}
	return p
}

func (p *px4) boot() {
	p.px4State = px4State{mode: px4Hold, intended: px4Hold, preReturn: px4Hold, landed: true}
	for i := range p.actuators {
		p.actuators[i] = math.NaN()
	}
	p.home, p.mission.reached, p.mission.checkAt = p.body.Pos, -1, p.bootedAt+px4Ready
	p.paramsChanged()
	p.streams.restart(p.now)
	p.hover()
	p.driveOutputs()
}

func (p *px4) modeName() string { return p.mode.name() }

func (p *px4) missionItem() int { return p.current }

func (p *px4) pumpRelay() bool { return false }

func (p *px4) step() motion.Setpoint {
	if p.uptime() == px4HomeSet {
		p.home = p.body.Pos
	}
	p.watchTransfer()
	p.checkMission()
	p.repeatEchoes()
	if p.every(100 * time.Millisecond) {
		p.watchFailsafes()
	}
	p.shiftHome()
	if p.armed && p.mode == px4Mission {
		p.runMission()
	}
	sp := p.navigate()
	p.watchLanding()
	p.driveOutputs()
	return sp
}

// shiftHome is PX4's correction of its home altitude, for two minutes after take-off. It makes relative_alt jump
// by over a metre, mostly for a moment, and moves what is flown relative to home.
func (p *px4) shiftHome() {
	if !p.flying || p.now < p.nextHomeShift || p.now-p.record.liftedAt > 2*time.Minute && math.Abs(p.homeError) < 0.6 {
		return
	}
	if math.Abs(p.homeError) >= 0.6 {
		p.homeError, p.nextHomeShift = motion.Clamp(0.3*p.random.NormFloat64(), -0.55, 0.55), p.now+seconds(0.3+8*p.random.Float64())
	} else {
		p.homeError += math.Copysign(1.2+0.4*p.random.Float64(), p.random.Float64()-0.7)
		p.nextHomeShift = p.now + seconds(0.1+0.2*p.random.Float64())
	}
	p.homeMoved()
}

func (p *px4) homeZ() float64 { return p.home.Z + p.homeError }

// choose is a pilot's or a station's choice of mode. Either one cancels a failsafe.
func (p *px4) choose(mode px4Mode, cause Cause) bool {
	switch {
	case !p.armed:
	case mode == px4Mission && !p.mission.valid,
		mode != px4Land && cause.By != ByPilot && p.now < p.failsafe.navUntil,
		mode == px4Position && p.now < p.failsafe.radioUntil:
		p.say(mav.MAV_SEVERITY_CRITICAL, "Switching to "+mode.name()+" is currently not available")
		return false
	}
	if mode != px4Return && mode != px4Land {
		p.preReturn = mode
	}
	overrides := p.failsafe.action != actNone
	p.intended, p.failsafe.action = mode, actNone
	if mode == p.mode && (overrides || cause.By == ByPilot) {
		p.noteMode(cause, mode == px4Mission)
	}
	p.enterMode(mode, cause)
	return true
}

func (p *px4) enterMode(mode px4Mode, cause Cause) {
	if mode == p.mode {
		return
	}
	p.mode, p.pilot.onSticks = mode, false
	p.noteMode(cause, mode == px4Mission)
	p.beginMode()
}

func (p *px4) beginMode() {
	p.nav.course.Limits = p.set.limits // a changed speed is lost
	switch p.hover(); {
	case !p.armed:
	case p.mode == px4Mission:
		p.resumeMission()
	case p.mode == px4Return:
		p.startReturn()
	case p.mode == px4Land:
		p.startDescent(p.nav.course.Target)
	}
}

func (p *px4) pilotSelects(mode pilotMode) {
	if mode == pilotSticks && p.mode != px4Position {
		p.say(mav.MAV_SEVERITY_INFO, "Pilot took over using sticks")
	}
	p.choose([...]px4Mode{pilotSticks: px4Position, pilotMission: px4Mission, pilotReturn: px4Return}[mode], Cause{By: ByPilot})
}

func (p *px4) prearmProblem() string {
	switch {
	case p.armed:
	case p.uptime() < px4Ready || p.now < p.failsafe.navUntil:
		return "no valid global position"
	case p.awaitingCrew():
		return "Press safety button first"
	case p.wrecked || p.flying:
		return "Attitude failure (roll)"
	case p.now < p.faults.prearmUntil:
		return "Compass sensors inconsistent"
	case p.gpsDegraded():
		return "GPS PDOP too high"
	case p.batteryLevel() >= levelCritical:
		return "Battery too low"
	case p.mode == px4Return || p.mode == px4Land:
		return "Mode not suitable for takeoff"
	case p.mode == px4Mission && !p.mission.valid:
		return "No valid mission"
	case p.set.fenceAction != actNone && !p.fence.allows(p.body.Pos):
		return "Vehicle outside geofence"
	}
	return ""
}

func (p *px4) tryArm(cause Cause, by string) bool {
	if p.armed {
		return true
	}
	problem := p.prearmProblem()
	if problem == "" && p.faults.refuseArming() {
		problem = "High Accelerometer Bias"
	}
	if problem != "" {
		p.say(mav.MAV_SEVERITY_CRITICAL, "Preflight Fail: "+problem)
		p.say(mav.MAV_SEVERITY_CRITICAL, "Arming denied: Resolve system health failures first")
		return false
	}
	p.home, p.homeError, p.armedAt, p.landedAt = p.body.Pos, 0, p.now, 0
	p.grounded = p.mode == px4Mission && p.faults.refuseTakeoff()
	p.say(mav.MAV_SEVERITY_INFO, "Armed by "+by)
	if p.arm(cause); p.mode == px4Mission {
		p.record.command = p.missionCause()
	}
	p.beginMode()
	return true
}

// stopMotors disarms. A return or a landing gives way to the mode before it, so Mission may be selected again, mid-way.
func (p *px4) stopMotors(cause Cause, by string) {
	if !p.armed {
		return
	}
	p.say(mav.MAV_SEVERITY_INFO, "Disarmed by "+by)
	p.disarm(cause)
	p.landed, p.intended, p.failsafe.action = true, p.preReturn, actNone
	p.enterMode(p.intended, Cause{})
	p.hover()
	p.driveOutputs()
}

func (p *px4) watchLanding() {
	const detection = 6 * time.Second
	switch {
	case !p.armed:
	case p.flying:
		p.landed = false
	case p.wrecked:
		p.stopMotors(Cause{}, "failure detector")
	case !p.landed && p.now-p.touched >= detection:
		p.landed, p.landedAt = true, p.now
		p.say(mav.MAV_SEVERITY_INFO, "Landing detected")
		if p.mode == px4Mission && p.nav.phase == phaseDescend {
			p.finishMission()
			p.stopMotors(Cause{}, "landing")
		}
	case p.landed && p.landedAt != 0 && p.now-p.landedAt >= p.set.disarmLanded:
		p.stopMotors(Cause{}, "landing")
	case p.landed && p.landedAt == 0 && p.now-p.armedAt >= p.set.disarmIdle+time.Second:
		p.stopMotors(Cause{}, "auto preflight disarming")
	}
}

// driveOutputs gives each output its actuator's last value while armed, and its disarmed value otherwise.
func (p *px4) driveOutputs() {
	for i := range p.set.outputs {
		o := &p.set.outputs[i]
		if p.outputs[i] = o.disarmed; o.actuator >= 0 && p.armed && !math.IsNaN(p.actuators[o.actuator]) {
			p.outputs[i] = uint16(math.Round(o.off + (o.full-o.off)*(p.actuators[o.actuator]+1)/2))
		}
	}
	p.driveMotors(p.set.outputs[0].disarmed)
}

func (p *px4) heartbeat() {
	flags, state := mav.MAV_MODE_FLAG_GUIDED_ENABLED|mav.MAV_MODE_FLAG_AUTO_ENABLED, mav.MAV_STATE_STANDBY
	if p.mode == px4Position {
		flags = mav.MAV_MODE_FLAG_MANUAL_INPUT_ENABLED
	}
	switch {
	case p.armed && p.failsafe.action != actNone:
		state = mav.MAV_STATE_CRITICAL
	case p.armed:
		state = mav.MAV_STATE_ACTIVE
	case p.uptime() < px4HomeSet:
		state = mav.MAV_STATE_UNINIT
	}
	p.sendHeartbeat(mav.MAV_AUTOPILOT_PX4, flags, uint32(p.mode), state)
}

// streamList names what PX4 can send, and how often it does unasked.
func (p *px4) streamList() []stream {
	const second = time.Second
	return []stream{
		{id: idHeartbeat, usual: second, fixed: true, send: p.heartbeat},
		{id: idPosition, usual: second / 5, send: func() {
			if p.uptime() >= px4HomeSet {
				p.sendPosition(true, p.homeZ())
			}
		}},
		{id: idServos, usual: second, send: p.sendServos},
		{id: idSysStatus, usual: second, send: func() {
			healthy := basicSensors | sensorIf(p.prearmProblem() == "", mav.MAV_SYS_STATUS_PREARM_CHECK)
			p.sendSysStatus(basicSensors, healthy, p.faults.battery.steady(p.now, p.batteryGauge()))
		}},
		{id: idGPS, usual: second, send: func() { p.sendGPS(mav.GPS_FIX_TYPE_3D_FIX) }},
		{id: idMissionCurrent, usual: second, fixed: true, send: p.missionCurrent},
		{id: idBattery, usual: 2 * second, send: func() {
			p.sendBattery(0, p.faults.battery.read(p.now, p.batteryGauge()), mav.MAV_BATTERY_CHARGE_STATE(1+p.batteryLevel()))
		}},
		{id: idLandedState, usual: second, send: func() {
			p.sendLandedState(mav.MAV_VTOL_STATE_UNDEFINED, p.landed, p.nav.phase == phaseTakeoff, p.nav.phase == phaseDescend)
		}},
		{id: idHome, usual: 2 * second, send: func() {
			if p.uptime() >= px4HomeSet {
				p.sendHome(p.home.AtZ(p.homeZ()))
			}
		}},
		{id: idCurrentMode, usual: 2 * second, send: func() {
			p.send(&mav.MessageCurrentMode{CustomMode: uint32(p.mode), IntendedCustomMode: uint32(p.intended)})
		}},
		{id: idFuel, usual: second, send: func() {
			if p.cfg.TankSensor == SensorFuel {
				p.send(p.fuelStatus())
			}
		}},
		{id: idAttitude, usual: second, send: p.sendAttitude},
		{id: idHUD, usual: second, send: p.sendHUD},
		{id: idSystemTime, send: p.sendSystemTime},
		{id: idVersion, send: func() {
			const release116, capabilities = 0x011000ff, 0xe8ff
			p.send(&mav.MessageAutopilotVersion{
				Capabilities: capabilities, FlightSwVersion: release116, MiddlewareSwVersion: release116, BoardVersion: 1, Uid: sitlUID,
			})
		}},
	}
}

// batteryGauge has a percentage and a voltage but, like PX4's own simulator, no current or consumption.
func (p *px4) batteryGauge() gauge {
	return gauge{volts: p.volts(), centiamps: -100, percent: int8(math.Ceil(100 * p.charge))}
}
