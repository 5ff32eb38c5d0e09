package supervisor_test

import (
	"fmt"
	"maps"
	"math"
	"strings"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"sprayd/mavlink"
	"sprayd/mission/internal/supervisor"
	"sprayd/planner/field"
)

// puppet is the aircraft of the scenarios. It decides nothing and has no physics: it holds the values that a scenario
// gives it, moves in straight lines, and turns its values into messages.
type puppet struct {
	model
	clock time.Duration

	mode            string
	armed, failsafe bool
	at, velocity    field.Point
	height          float64
	headingDeg      float64
	noseHeld        bool   // by the pilot's stick
	sentTo          *place // by DO_REPOSITION

	mission      []mavlink.Item
	checksum     uint32
	item         int
	reportedItem int

	pumping, blocked     bool
	readsOff, unreported bool // the pump
	flowedL              float64
	charge, volts        float64
	satellites           uint8
	home                 field.Point

	// The true ground rises northward from hillFromY, and the autopilot overstates its height by driftM.
	hillFromY, slope, driftM float64
	wanderM                  float64 // the error of its altitude above sea level
	ridge                    ridge
	storeShiftM              float64
	rangefinder, blinded     bool
	queried                  []message.Message // the terrain store's answers, which go with the next reports
}

type place struct {
	field.Point
	height float64
}

// model is what differs between the firmwares.
type model struct {
	autopilot mav.MAV_AUTOPILOT
	version   uint32
	modes     map[string]uint32
	// The names of the modes for the sticks, the mission, a hover and the way home.
	sticks, auto, hold, rtl string
	params                  map[string]float64
}

func arduPilot() model {
	return model{
		autopilot: mav.MAV_AUTOPILOT_ARDUPILOTMEGA, version: 4<<24 | 6<<16,
		modes:  map[string]uint32{"AUTO": 3, "GUIDED": 4, "LOITER": 5, "RTL": 6, "LAND": 9},
		sticks: "LOITER", auto: "AUTO", hold: "GUIDED", rtl: "RTL",
		params: map[string]float64{
			"SPRAY_ENABLE": 1, "SPRAY_PUMP_RATE": 20, "SPRAY_SPEED_MIN": 100,
			"SERVO9_FUNCTION": 22, "SERVO9_MIN": 1000, "SERVO9_MAX": 2000, "SERVO9_TRIM": 1500,
			"RTL_ALT": 1000, "RTL_CONE_SLOPE": 0, "RTL_ALT_FINAL": 0, "MIS_RESTART": 0,
			"WPNAV_RADIUS": 200, "WPNAV_ACCEL": 250, "WP_YAW_BEHAVIOR": 0, "FS_THR_ENABLE": 6, "FS_GCS_ENABLE": 0,
			"BATT_MONITOR": 4, "BATT_FS_LOW_ACT": 6, "BATT_CAPACITY": 16000, "BATT_LOW_VOLT": 42,
			"MOT_BAT_VOLT_MAX": 50.4, "BATT2_MONITOR": 11, "BTN_ENABLE": 1, "BTN_PIN1": 54,
			"STAT_FLTTIME": 0,
		},
	}
}

func px4() model {
	const auto = 4 << 16
	return model{
		autopilot: mav.MAV_AUTOPILOT_PX4, version: 1<<24 | 15<<16,
		modes: map[string]uint32{
			"Position": 3 << 16, "Hold": auto | 3<<24, "Mission": auto | 4<<24, "Return": auto | 5<<24,
			"Land": auto | 6<<24,
		},
		sticks: "Position", auto: "Mission", hold: "Hold", rtl: "Return",
		params: map[string]float64{
			"PWM_MAIN_FUNC5": 301, "RTL_RETURN_ALT": 11, "RTL_CONE_ANG": 0, "RTL_TYPE": 0, "RTL_LAND_DELAY": 0,
			"COM_LOW_BAT_ACT": 3, "BAT_LOW_THR": 0.15, "COM_FLIGHT_UUID": 0, "NAV_DLL_ACT": 0, "NAV_RCL_ACT": 2,
		},
	}
}

const (
	fullVolts = 50.4
	drainPerS = 0.001 // of a battery, while armed: well within the job's range
)

func newPuppet(m model) *puppet {
	return &puppet{model: m, clock: time.Minute, mode: m.sticks, charge: 1, volts: fullVolts, satellites: 14}
}

// age lets a tick pass, and returns the reports that are due, at about the rates that sprayd asks for.
func (p *puppet) age() (reports []message.Message) {
	p.clock += tick
	if p.armed {
		p.charge -= drainPerS * tick.Seconds()
	}
	if p.pumping && !p.blocked {
		p.flowedL += spec.Speed * spec.LitresPerMetre() * tick.Seconds()
	}
	if p.clock%time.Second == 0 {
		reports = append(reports, p.heartbeat(), p.landedState(), p.gps(), p.health())
	}
	if p.clock%time.Second == 0 || p.item != p.reportedItem {
		reports = append(reports, p.currentItem())
	}
	if p.clock%(2*tick) == 0 {
		reports = append(reports, p.position())
		if !p.unreported {
			reports = append(reports, p.outputs())
		}
	}
	if p.clock%(3*tick) == 0 && p.rangefinder {
		reports = append(reports, p.distance())
	}
	if p.clock%(5*tick) == 0 {
		reports = append(reports, p.battery(), p.flowMeter())
	}
	reports, p.queried = append(reports, p.queried...), nil
	return reports
}

// ridge runs from west to east. Its flat top takes a third of its width.
type ridge struct{ middleY, widthM, heightM float64 }

func (p *puppet) groundAt(at field.Point) (metres float64) {
	if r := p.ridge; r.widthM > 0 {
		metres = r.heightM * min(1, max(0, 1.5-3*math.Abs(at.Y-r.middleY)/r.widthM))
	}
	return metres + max(0, at.Y-p.hillFromY)*p.slope
}

func (p *puppet) aboveGround() float64 { return p.height - p.driftM - p.groundAt(p.at) }

func (p *puppet) distance() message.Message {
	m := &mav.MessageDistanceSensor{
		TimeBootMs: uint32(p.clock.Milliseconds()), MinDistance: 20, MaxDistance: 4000,
		Orientation: mav.MAV_SENSOR_ROTATION_PITCH_270,
	}
	if !p.blinded {
		m.CurrentDistance = uint16(100 * max(0, p.aboveGround()))
	}
	return m
}

func (p *puppet) query(q supervisor.Query) {
	check := q.Message.(*mav.MessageTerrainCheck)
	p.queried = append(p.queried, &mav.MessageTerrainReport{
		Lat: check.Lat, Lon: check.Lon, Spacing: 30,
		TerrainHeight: float32(depotAltitudeM + p.storeShiftM + p.groundAt(metres(check.Lat, check.Lon))),
	})
}

func (p *puppet) heartbeat() message.Message {
	m := &mav.MessageHeartbeat{Autopilot: p.autopilot, CustomMode: p.modes[p.mode], SystemStatus: mav.MAV_STATE_ACTIVE}
	if p.armed {
		m.BaseMode = mav.MAV_MODE_FLAG_SAFETY_ARMED
	}
	if p.failsafe {
		m.SystemStatus = mav.MAV_STATE_CRITICAL
	}
	return m
}

func (p *puppet) landedState() message.Message {
	if p.aboveGround() > 0 {
		return &mav.MessageExtendedSysState{LandedState: mav.MAV_LANDED_STATE_IN_AIR}
	}
	return &mav.MessageExtendedSysState{LandedState: mav.MAV_LANDED_STATE_ON_GROUND}
}

func (p *puppet) gps() message.Message {
	return &mav.MessageGpsRawInt{FixType: mav.GPS_FIX_TYPE_3D_FIX, SatellitesVisible: p.satellites, Eph: 80}
}

func (p *puppet) health() message.Message {
	const preArm = mav.MAV_SYS_STATUS_PREARM_CHECK
	return &mav.MessageSysStatus{OnboardControlSensorsEnabled: preArm, OnboardControlSensorsHealth: preArm}
}

// currentItem gives a checksum only as PX4.
func (p *puppet) currentItem() message.Message {
	p.reportedItem = p.item
	if p.autopilot == mav.MAV_AUTOPILOT_PX4 {
		return &mav.MessageMissionCurrent{Seq: uint16(p.item), Total: uint16(len(p.mission)), MissionId: p.checksum}
	}
	return &mav.MessageMissionCurrent{Seq: uint16(p.item), Total: uint16(max(0, len(p.mission)-1))}
}

func degreesE7(at field.Point) (lat, lon int32) {
	degrees := frame.ToLatLon(at)
	return int32(math.Round(degrees.Lat * 1e7)), int32(math.Round(degrees.Lon * 1e7))
}

func metres(lat, lon int32) field.Point {
	return frame.ToLocal(field.LatLon{Lat: float64(lat) / 1e7, Lon: float64(lon) / 1e7})
}

func (p *puppet) position() message.Message {
	lat, lon := degreesE7(p.at)
	return &mav.MessageGlobalPositionInt{
		TimeBootMs: uint32(p.clock.Milliseconds()), Lat: lat, Lon: lon,
		Alt: int32(1000 * (depotAltitudeM + p.wanderM + p.height)), RelativeAlt: int32(1000 * p.height),
		Vx: int16(100 * p.velocity.Y), Vy: int16(100 * p.velocity.X), Hdg: uint16(100 * p.headingDeg),
	}
}

func (p *puppet) outputs() message.Message {
	pulse := uint16(1000)
	if p.pumping && !p.readsOff {
		pulse = 2000
	}
	return &mav.MessageServoOutputRaw{TimeUsec: uint32(p.clock.Microseconds()), Servo5Raw: pulse, Servo9Raw: pulse}
}

func (p *puppet) battery() message.Message {
	return &mav.MessageBatteryStatus{
		BatteryRemaining: int8(math.Round(100 * p.charge)), CurrentConsumed: -1,
		Voltages: [10]uint16{uint16(1000 * p.volts)},
	}
}

func (p *puppet) flowMeter() message.Message {
	return &mav.MessageBatteryStatus{Id: flowMeterID, BatteryRemaining: 50, CurrentConsumed: int32(1000 * p.flowedL)}
}

func (p *puppet) homePosition() message.Message {
	lat, lon := degreesE7(p.home)
	return &mav.MessageHomePosition{Latitude: lat, Longitude: lon, Altitude: 1000 * depotAltitudeM}
}

// accept is the result of a request that succeeds.
func (p *puppet) accept(call supervisor.Call) mavlink.Result {
	if _, reads := call.(supervisor.ReadParams); reads {
		return mavlink.Result{Params: maps.Clone(p.params)}
	}
	return mavlink.Result{}
}

// carryOut does what a request says, and returns the reports that show it.
func (p *puppet) carryOut(call supervisor.Call) []message.Message {
	if upload, uploads := call.(supervisor.Upload); uploads && upload.Type == mav.MAV_MISSION_TYPE_MISSION {
		p.mission, p.item = upload.Items, 0
		p.checksum++
	}
	c, isCommand := call.(supervisor.Send)
	if !isCommand {
		return nil
	}
	if on, switches := pumpRunSwitch(c.Command); switches {
		p.pumping = on
	}
	if on, switches := pumpSwitch(c.ID, c.Params[0]); switches {
		p.pumping = on
		return []message.Message{p.outputs()}
	}
	switch c.ID {
	case mav.MAV_CMD_REQUEST_MESSAGE:
		if asksForHome(c.Command) {
			return []message.Message{p.homePosition()}
		}
		return []message.Message{&mav.MessageAutopilotVersion{FlightSwVersion: p.version}}
	case mav.MAV_CMD_DO_SET_MISSION_CURRENT:
		p.item = int(c.Params[0])
		return []message.Message{p.currentItem()}
	case mav.MAV_CMD_DO_SET_MODE:
		p.mode, p.sentTo = p.modeOf(c.Command), nil
	case mav.MAV_CMD_CONDITION_YAW:
		p.face(float64(c.Params[0]))
		return nil
	case mav.MAV_CMD_DO_REPOSITION:
		p.face(float64(c.Params[3]) * 180 / math.Pi)
		p.mode, p.sentTo = p.hold, &place{metres(c.Place.X, c.Place.Y), float64(c.Params[6]) - depotAltitudeM}
	case mav.MAV_CMD_NAV_RETURN_TO_LAUNCH:
		p.mode = p.rtl
	case mav.MAV_CMD_COMPONENT_ARM_DISARM:
		p.armed = c.Params[0] == 1
		p.storeShiftM = 4 // ArduPilot makes its terrain data agree with its own altitude
	case mav.MAV_CMD_MISSION_START:
		p.mode, p.armed = p.auto, true
	default:
		return nil
	}
	return []message.Message{p.heartbeat()}
}

func pumpSwitch(command mav.MAV_CMD, value float32) (on, switches bool) {
	if command == mav.MAV_CMD_DO_SET_ACTUATOR {
		return value > -1, true
	}
	return value > 0, command == mav.MAV_CMD_DO_SPRAYER
}

// pumpRunSwitch reads the commands of a run on the ground. The puppet has no timer.
func pumpRunSwitch(c mavlink.Command) (on, switches bool) {
	if c.ID == mav.MAV_CMD_ACTUATOR_TEST {
		return c.Params[1] > 0, true
	}
	return c.Params[1] > 1000, c.ID == mav.MAV_CMD_DO_SET_SERVO
}

func asksForHome(c mavlink.Command) bool {
	return uint32(c.Params[0]) == (&mav.MessageHomePosition{}).GetID()
}

func (p *puppet) modeOf(c mavlink.Command) string {
	custom := uint32(c.Params[1])
	if p.autopilot == mav.MAV_AUTOPILOT_PX4 {
		custom = custom<<16 | uint32(c.Params[2])<<24
	}
	for name, number := range p.modes {
		if number == custom {
			return name
		}
	}
	return fmt.Sprint(custom)
}

// describe words a request as the scenarios show it.
func (p *puppet) describe(call supervisor.Call) string {
	list := func(t mavlink.Transfer) string {
		return strings.ToLower(strings.TrimPrefix(t.Type.String(), "MAV_MISSION_TYPE_"))
	}
	switch c := call.(type) {
	case supervisor.Send:
		return strings.TrimSpace("send " + strings.TrimPrefix(c.ID.String(), "MAV_CMD_") + " " + p.meaning(c.Command))
	case supervisor.Upload:
		return "upload " + list(c.Transfer)
	case supervisor.Verify:
		return "verify " + list(c.Transfer)
	case supervisor.ReadParams:
		return "read parameters"
	case supervisor.WantRates:
		return "ask for telemetry"
	case supervisor.Choose:
		return fmt.Sprintf("talk to system %d", c.System)
	}
	return fmt.Sprintf("%T", call)
}

// meaning words the parameter that matters.
func (p *puppet) meaning(c mavlink.Command) string {
	on, switches := pumpSwitch(c.ID, c.Params[0])
	if !switches {
		on, switches = pumpRunSwitch(c)
	}
	switch {
	case switches && on:
		return "on"
	case switches:
		return "off"
	case c.ID == mav.MAV_CMD_DO_SET_MODE:
		return p.modeOf(c)
	case c.ID == mav.MAV_CMD_COMPONENT_ARM_DISARM && c.Params[0] == 1:
		return "arm"
	case c.ID == mav.MAV_CMD_COMPONENT_ARM_DISARM:
		return "disarm"
	case c.ID == mav.MAV_CMD_REQUEST_MESSAGE && asksForHome(c):
		return "home"
	case c.ID == mav.MAV_CMD_REQUEST_MESSAGE:
		return "version"
	case c.ID == mav.MAV_CMD_DO_SET_MISSION_CURRENT:
		return p.itemName(int(c.Params[0]))
	}
	return ""
}
