package sim

import (
	"math"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/motion"
)

// The messages that both firmwares fill in alike.

func (v *Vehicle) sendHeartbeat(kind mav.MAV_AUTOPILOT, flags mav.MAV_MODE_FLAG, mode uint32, state mav.MAV_STATE) {
	if flags |= mav.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED | mav.MAV_MODE_FLAG_STABILIZE_ENABLED; v.armed {
		flags |= mav.MAV_MODE_FLAG_SAFETY_ARMED
	}
	v.sendPacked(idHeartbeat, v.scratch.U32(mode).U8(uint8(mav.MAV_TYPE_QUADROTOR)).U8(uint8(kind)).U8(uint8(flags)).U8(uint8(state)).U8(3))
}

// sendPosition reports 0, 0 until the autopilot knows where it is. homeZ is the height that it takes for home's.
func (v *Vehicle) sendPosition(known bool, homeZ float64) {
	at := v.body.Pos
	if v.faults.position.takeWild() {
		at.Y += wildJumpM
	}
	lat, lon, alt := v.earth.toE7(at)
	above := rounded((at.Z - homeZ) * 1000)
	if !known {
		lat, lon, alt, above = 0, 0, 0, 0
	}
	vel := v.body.Vel.Scale(100)
	v.sendPacked(idPosition, v.scratch.U32(v.bootMs()).I32(lat).I32(lon).I32(alt).I32(above).
		I16(int16(vel.Y)).I16(int16(vel.X)).I16(int16(-vel.Z)).U16(uint16(v.yaw*100)))
}

func (v *Vehicle) sendServos() {
	p := v.scratch.U32(uint32(v.uptime() / time.Microsecond))
	for i, pulse := range v.outputs {
		if i == 8 {
			p = p.U8(0) // the port lies between the first eight outputs and the extension
		}
		p = p.U16(pulse)
	}
	v.sendPacked(idServos, p)
}

// driveMotors sets the motors' outputs, for display only.
func (v *Vehicle) driveMotors(stopped uint16) {
	pulse := stopped
	if v.armed {
		pulse = 1100 + uint16(min(v.amps, 50)*16)
	}
	for i := range motorOutputs {
		v.outputs[i] = pulse
	}
}

func (v *Vehicle) gpsDegraded() bool { return v.now < v.faults.gpsUntil }

func (v *Vehicle) sendGPS(fix mav.GPS_FIX_TYPE) {
	lat, lon, alt := v.earth.toE7(v.body.Pos)
	satellites, dilution, accuracyMM := uint8(14), uint16(80), uint32(300)
	switch {
	case fix < mav.GPS_FIX_TYPE_2D_FIX:
		lat, lon, alt, satellites, dilution, accuracyMM = 0, 0, 0, 0, math.MaxUint16, 0
	case v.gpsDegraded():
		fix, satellites, dilution, accuracyMM = mav.GPS_FIX_TYPE_3D_FIX, 5, 400, 6000
	}
	micros := uint64(v.uptime() / time.Microsecond)
	v.sendPacked(idGPS, v.scratch.U32(uint32(micros)).U32(uint32(micros>>32)).I32(lat).I32(lon).I32(alt).
		U16(dilution).U16(dilution).U16(uint16(v.groundSpeed()*100)).U16(uint16(v.body.Vel.Bearing()*100)).U8(uint8(fix)).U8(satellites).
		I32(alt).U32(accuracyMM).U32(accuracyMM))
}

const basicSensors = mav.MAV_SYS_STATUS_SENSOR_3D_GYRO | mav.MAV_SYS_STATUS_SENSOR_3D_ACCEL | mav.MAV_SYS_STATUS_SENSOR_3D_MAG |
	mav.MAV_SYS_STATUS_SENSOR_ABSOLUTE_PRESSURE | mav.MAV_SYS_STATUS_SENSOR_GPS | mav.MAV_SYS_STATUS_SENSOR_XY_POSITION_CONTROL |
	mav.MAV_SYS_STATUS_SENSOR_BATTERY

// sensorIf is the sensor's bit when the condition holds.
func sensorIf(condition bool, sensor mav.MAV_SYS_STATUS_SENSOR) mav.MAV_SYS_STATUS_SENSOR {
	if condition {
		return sensor
	}
	return 0
}

func (v *Vehicle) sendSysStatus(present, healthy mav.MAV_SYS_STATUS_SENSOR, battery gauge) {
	millivolts := uint16(math.MaxUint16)
	if battery.volts >= 0 {
		millivolts = uint16(int(battery.volts * 1000)) // wraps above 65.5 V, as the firmwares' does
	}
	const load = 200
	v.sendPacked(idSysStatus, v.scratch.U32(uint32(present)).U32(uint32(present)).U32(uint32(healthy)).
		U16(load).U16(millivolts).I16(battery.centiamps).U32(0).U32(0).U32(0).U8(uint8(battery.percent)))
}

func (v *Vehicle) sendBattery(id int, g gauge, state mav.MAV_BATTERY_CHARGE_STATE) {
	const noTemperature, noCell, cellLimit = math.MaxInt16, math.MaxUint16, math.MaxUint16 - 1
	p := v.scratch.I32(g.consumed).I32(-1).I16(noTemperature)
	left := int(g.volts * 1000)
	for i := range 10 {
		if left < 0 || left == 0 && i > 0 {
			p = p.U16(noCell)
			continue
		}
		p = p.U16(uint16(min(left, cellLimit)))
		left -= min(left, cellLimit)
	}
	var function, chemistry uint8
	if v.cfg.Firmware == PX4 {
		function, chemistry = uint8(mav.MAV_BATTERY_FUNCTION_ALL), uint8(mav.MAV_BATTERY_TYPE_LIPO)
	}
	v.sendPacked(idBattery, p.I16(g.centiamps).U8(uint8(id)).U8(function).U8(chemistry).U8(uint8(g.percent)).I32(0).U8(uint8(state)))
}

func (v *Vehicle) sendLandedState(vtol mav.MAV_VTOL_STATE, landed, takingOff, landing bool) {
	state := mav.MAV_LANDED_STATE_IN_AIR
	switch {
	case landed:
		state = mav.MAV_LANDED_STATE_ON_GROUND
	case takingOff:
		state = mav.MAV_LANDED_STATE_TAKEOFF
	case landing:
		state = mav.MAV_LANDED_STATE_LANDING
	}
	v.sendPacked(idLandedState, v.scratch.U8(uint8(vtol)).U8(uint8(state)))
}

func (v *Vehicle) sendMissionCurrent(seq, total int, state mav.MISSION_STATE, mode uint8, ids [3]uint32) {
	v.sendPacked(idMissionCurrent, v.scratch.U16(uint16(seq)).U16(uint16(total)).U8(uint8(state)).U8(mode).U32(ids[0]).U32(ids[1]).U32(ids[2]))
}

func (v *Vehicle) sendHome(home motion.Vec) {
	lat, lon, alt := v.earth.toE7(home)
	v.send(&mav.MessageHomePosition{Latitude: lat, Longitude: lon, Altitude: alt, Q: [4]float32{1}, TimeUsec: uint64(v.uptime() / time.Microsecond)})
}

func (v *Vehicle) sendAttitude() {
	v.send(&mav.MessageAttitude{TimeBootMs: v.bootMs(), Yaw: float32(wrap(v.yaw) * math.Pi / 180)})
}

func (v *Vehicle) sendHUD() {
	speed := float32(v.groundSpeed())
	v.send(&mav.MessageVfrHud{
		Airspeed: speed, Groundspeed: speed, Heading: int16(v.yaw), Throttle: uint16(min(100, v.amps*1.6)),
		Alt: float32(v.cfg.Alt + v.body.Pos.Z), Climb: float32(v.body.Vel.Z),
	})
}

func (v *Vehicle) sendSystemTime() { v.send(&mav.MessageSystemTime{TimeBootMs: v.bootMs()}) }

// fuelStatus reports the tank in millilitres.
func (v *Vehicle) fuelStatus() *mav.MessageFuelStatus {
	full, unknown := float32(v.cfg.TankL*1000), float32(math.NaN())
	g := v.faults.tank.read(v.now, v.levelGauge(v.cfg.TankL*1000))
	m := &mav.MessageFuelStatus{
		MaximumFuel: full, ConsumedFuel: float32(g.consumed), RemainingFuel: full - float32(g.consumed), PercentRemaining: uint8(g.percent),
		FlowRate: unknown, Temperature: unknown, FuelType: mav.MAV_FUEL_TYPE_LIQUID,
	}
	if g.percent < 0 {
		m.ConsumedFuel, m.RemainingFuel = unknown, unknown
	}
	return m
}
