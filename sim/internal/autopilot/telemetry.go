package autopilot

import (
	"math"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/aircraft"
	"sprayd/sim/internal/config"
	"sprayd/sim/internal/motion"
	"sprayd/sim/internal/stream"
	"sprayd/sim/internal/wire"
)

// SendHeartbeat sends HEARTBEAT.
func (b *Base) SendHeartbeat(kind mav.MAV_AUTOPILOT, flags mav.MAV_MODE_FLAG, mode uint32, state mav.MAV_STATE) {
	flags |= mav.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED | mav.MAV_MODE_FLAG_STABILIZE_ENABLED
	if b.Armed {
		flags |= mav.MAV_MODE_FLAG_SAFETY_ARMED
	}
	b.sendPacked(stream.Heartbeat, b.scratch.U32(mode).U8(uint8(mav.MAV_TYPE_QUADROTOR)).U8(uint8(kind)).
		U8(uint8(flags)).U8(uint8(state)).U8(3))
}

// SendPosition reports 0, 0 until the autopilot knows where it is. homeZ is the height that it takes for home's.
func (b *Base) SendPosition(known bool, homeZ float64) {
	at := b.Body.Pos
	if b.Effects.Position.TakeWild() {
		at.Y += aircraft.WildJumpM
	}
	lat, lon, alt := b.Earth.ToE7(at)
	above := wire.Round((at.Z - homeZ) * 1000)
	if !known {
		lat, lon, alt, above = 0, 0, 0, 0
	}
	vel := b.Body.Vel.Scale(100)
	b.sendPacked(stream.Position, b.scratch.U32(b.BootMs()).I32(lat).I32(lon).I32(alt).I32(above).
		I16(int16(vel.Y)).I16(int16(vel.X)).I16(int16(-vel.Z)).U16(uint16(b.Yaw*100)))
}

// DriveMotors sets the motors' outputs, for display only.
func (b *Base) DriveMotors(stopped uint16) {
	pulse := stopped
	if b.Armed {
		const idleUS, usPerAmp, mostAmps = 1100, 16, 50 // chosen to look plausible
		pulse = idleUS + uint16(min(b.Amps, mostAmps)*usPerAmp)
	}
	for i := range config.MotorOutputs {
		b.Outputs[i] = pulse
	}
}

// SendSecondGPS sends GPS2_RAW, if there is a second receiver. It has no RTK.
func (b *Base) SendSecondGPS() {
	if b.Effects.FirstGPSUntil == 0 {
		return
	}
	m := &mav.MessageGps2Raw{FixType: mav.GPS_FIX_TYPE_3D_FIX, SatellitesVisible: 12, Eph: 90}
	m.Lat, m.Lon, m.Alt = b.Earth.ToE7(b.Body.Pos)
	if b.GPSDegraded() {
		m.SatellitesVisible, m.Eph = 5, 400
	}
	b.Send(m)
}

// SendGPS sends GPS_RAW_INT.
func (b *Base) SendGPS(fix mav.GPS_FIX_TYPE) {
	if b.Now >= b.Effects.FirstGPSFrom && b.Now < b.Effects.FirstGPSUntil {
		fix = mav.GPS_FIX_TYPE_NO_FIX
	} else if b.Now < b.Effects.NoRTKUntil {
		fix = min(fix, mav.GPS_FIX_TYPE_3D_FIX)
	}
	lat, lon, alt := b.Earth.ToE7(b.Body.Pos.AtZ(b.TruePlace().Z)) // the barometer's drift is not in it
	satellites, dilution, accuracyMM := uint8(14), uint16(80), uint32(300)
	switch {
	case fix < mav.GPS_FIX_TYPE_2D_FIX:
		lat, lon, alt, satellites, dilution, accuracyMM = 0, 0, 0, 0, math.MaxUint16, 0
	case b.GPSDegraded():
		fix, satellites, dilution, accuracyMM = mav.GPS_FIX_TYPE_3D_FIX, 5, 400, 6000
	}
	micros := uint64(b.Uptime() / time.Microsecond)
	b.sendPacked(stream.GPS, b.scratch.U32(uint32(micros)).U32(uint32(micros>>32)).I32(lat).I32(lon).I32(alt).
		U16(dilution).U16(dilution).U16(uint16(b.GroundSpeed()*100)).U16(uint16(b.Body.Vel.Bearing()*100)).
		U8(uint8(fix)).U8(satellites).I32(alt).U32(accuracyMM).U32(accuracyMM))
}

// BasicSensors are those that every aircraft has.
const BasicSensors = mav.MAV_SYS_STATUS_SENSOR_3D_GYRO | mav.MAV_SYS_STATUS_SENSOR_3D_ACCEL |
	mav.MAV_SYS_STATUS_SENSOR_3D_MAG | mav.MAV_SYS_STATUS_SENSOR_ABSOLUTE_PRESSURE | mav.MAV_SYS_STATUS_SENSOR_GPS |
	mav.MAV_SYS_STATUS_SENSOR_XY_POSITION_CONTROL | mav.MAV_SYS_STATUS_SENSOR_BATTERY

// SensorIf is the sensor's bit when the condition holds.
func SensorIf(condition bool, sensor mav.MAV_SYS_STATUS_SENSOR) mav.MAV_SYS_STATUS_SENSOR {
	if condition {
		return sensor
	}
	return 0
}

// SendSysStatus sends SYS_STATUS.
func (b *Base) SendSysStatus(present, healthy mav.MAV_SYS_STATUS_SENSOR, battery aircraft.Gauge) {
	millivolts := uint16(math.MaxUint16)
	if battery.Volts >= 0 {
		millivolts = uint16(int(battery.Volts * 1000)) // wraps above 65.5 V, as the firmwares' does
	}
	const load = 200
	b.sendPacked(stream.SysStatus, b.scratch.U32(uint32(present)).U32(uint32(present)).U32(uint32(healthy)).
		U16(load).U16(millivolts).I16(battery.Centiamps).U32(0).U32(0).U32(0).U8(uint8(battery.Percent)))
}

// SendBattery sends BATTERY_STATUS.
func (b *Base) SendBattery(id int, g aircraft.Gauge, state mav.MAV_BATTERY_CHARGE_STATE) {
	const noTemperature, noCell, cellLimit = math.MaxInt16, math.MaxUint16, math.MaxUint16 - 1
	p := b.scratch.I32(g.Consumed).I32(-1).I16(noTemperature)
	left := int(g.Volts * 1000)
	for i := range 10 {
		if left < 0 || left == 0 && i > 0 {
			p = p.U16(noCell)
			continue
		}
		p = p.U16(uint16(min(left, cellLimit)))
		left -= min(left, cellLimit)
	}
	function, chemistry := uint8(b.quirks.BatteryFunction), uint8(b.quirks.BatteryType)
	b.sendPacked(stream.Battery, p.I16(g.Centiamps).U8(uint8(id)).U8(function).U8(chemistry).
		U8(uint8(g.Percent)).I32(0).U8(uint8(state)))
}

// SendLandedState sends EXTENDED_SYS_STATE.
func (b *Base) SendLandedState(vtol mav.MAV_VTOL_STATE, landed, takingOff, landing bool) {
	state := mav.MAV_LANDED_STATE_IN_AIR
	switch {
	case landed:
		state = mav.MAV_LANDED_STATE_ON_GROUND
	case takingOff:
		state = mav.MAV_LANDED_STATE_TAKEOFF
	case landing:
		state = mav.MAV_LANDED_STATE_LANDING
	}
	b.sendPacked(stream.LandedState, b.scratch.U8(uint8(vtol)).U8(uint8(state)))
}

// SendMissionCurrent sends MISSION_CURRENT.
func (b *Base) SendMissionCurrent(seq, total int, state mav.MISSION_STATE, mode uint8, ids [3]uint32) {
	b.sendPacked(stream.MissionCurrent, b.scratch.U16(uint16(seq)).U16(uint16(total)).U8(uint8(state)).U8(mode).
		U32(ids[0]).U32(ids[1]).U32(ids[2]))
}

// SendHome sends HOME_POSITION.
func (b *Base) SendHome(home motion.Vec) {
	lat, lon, alt := b.Earth.ToE7(home)
	b.Send(&mav.MessageHomePosition{
		Latitude: lat, Longitude: lon, Altitude: alt, Q: [4]float32{1}, TimeUsec: uint64(b.Uptime() / time.Microsecond),
	})
}

// SendAttitude sends ATTITUDE.
func (b *Base) SendAttitude() {
	b.Send(&mav.MessageAttitude{TimeBootMs: b.BootMs(), Yaw: float32(motion.WrapDegrees(b.Yaw) * math.Pi / 180)})
}

// SendHUD sends VFR_HUD.
func (b *Base) SendHUD() {
	const throttlePerAmp = 1.6 // percent; chosen to look plausible
	speed := float32(b.GroundSpeed())
	b.Send(&mav.MessageVfrHud{
		Airspeed: speed, Groundspeed: speed, Heading: int16(b.Yaw), Throttle: uint16(min(100, b.Amps*throttlePerAmp)),
		Alt: float32(b.Config.Alt + b.Body.Pos.Z), Climb: float32(b.Body.Vel.Z),
	})
}

// SendSystemTime sends SYSTEM_TIME.
func (b *Base) SendSystemTime() { b.Send(&mav.MessageSystemTime{TimeBootMs: b.BootMs()}) }

// FuelStatus reports the tank in millilitres.
func (b *Base) FuelStatus() *mav.MessageFuelStatus {
	full, unknown := float32(b.Config.TankL*1000), float32(math.NaN())
	g := b.Effects.Tank.Read(b.Now, b.LevelGauge(b.Config.TankL*1000))
	m := &mav.MessageFuelStatus{
		MaximumFuel: full, ConsumedFuel: float32(g.Consumed), RemainingFuel: full - float32(g.Consumed),
		PercentRemaining: uint8(g.Percent), FlowRate: unknown, Temperature: unknown,
		FuelType: mav.MAV_FUEL_TYPE_LIQUID,
	}
	if g.Percent < 0 {
		m.ConsumedFuel, m.RemainingFuel = unknown, unknown
	}
	return m
}
