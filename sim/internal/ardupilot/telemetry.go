package ardupilot

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/autopilot"
	"sprayd/sim/internal/item"
	"sprayd/sim/internal/stream"
	"sprayd/sim/internal/wire"
)

// streamList names what ArduCopter can send. Only the heartbeat comes unasked.
func (a *arduPilot) streamList() []stream.Stream {
	const (
		status   = mav.MAV_DATA_STREAM_EXTENDED_STATUS
		position = mav.MAV_DATA_STREAM_POSITION
		extra3   = mav.MAV_DATA_STREAM_EXTRA3
	)
	return []stream.Stream{
		{ID: stream.Heartbeat, Send: a.heartbeat, Usual: time.Second},
		{ID: stream.Position, Group: position, Send: func() { a.SendPosition(a.Uptime() >= originAt, a.Home.Z) }},
		{ID: stream.Servos, Group: mav.MAV_DATA_STREAM_RC_CHANNELS, Send: a.sendServos},
		{ID: stream.SysStatus, Group: status, Send: a.sysStatus},
		{ID: stream.GPS, Group: status, Send: a.gps},
		{ID: stream.SecondGPS, Group: status, Send: a.SendSecondGPS},
		{ID: stream.MissionCurrent, Group: status, Send: a.missionCurrent},
		{ID: stream.FenceStatus, Group: status, Send: a.fenceStatus},
		{ID: stream.Attitude, Group: mav.MAV_DATA_STREAM_EXTRA1, Send: a.SendAttitude},
		{ID: stream.HUD, Group: mav.MAV_DATA_STREAM_EXTRA2, Send: a.SendHUD},
		{ID: stream.Battery, Group: extra3, Send: a.batteryStatus},
		{ID: stream.SystemTime, Group: extra3, Send: a.SendSystemTime},
		{ID: stream.EKF, Group: extra3, Send: a.ekfStatus},
		{ID: stream.Rangefinder, Group: extra3, Send: a.rangefinder},
		{ID: stream.Distance, Group: extra3, Send: a.distanceSensors},
		{ID: stream.Terrain, Group: extra3, Send: a.reportTerrainHere},
		{ID: stream.LandedState, Send: func() {
			a.SendLandedState(mav.MAV_VTOL_STATE_MC, a.landed, a.nav.phase == autopilot.PhaseTakeoff,
				a.nav.phase == autopilot.PhaseDescend)
		}},
		{ID: stream.Relays, Send: func() { a.SendRelays(a.relays, a.settings.relays) }},
		{ID: stream.Home, Send: func() {
			if a.Uptime() >= originAt {
				a.SendHome(a.Home)
			}
		}},
		{ID: stream.Version, Send: a.version},
	}
}

func (a *arduPilot) heartbeat() {
	flags, state := mav.MAV_MODE_FLAG_MANUAL_INPUT_ENABLED, mav.MAV_STATE_ACTIVE
	if needsPosition(a.mode) && (a.Armed || !a.mode.auto() && a.mode != modeRTL) {
		flags |= mav.MAV_MODE_FLAG_GUIDED_ENABLED
	}
	switch {
	case a.Uptime() < bootedAt:
		state = mav.MAV_STATE_BOOT
	case a.failsafe.any():
		state = mav.MAV_STATE_CRITICAL
	case a.landed:
		state = mav.MAV_STATE_STANDBY
	}
	a.SendHeartbeat(mav.MAV_AUTOPILOT_ARDUPILOTMEGA, flags, uint32(a.mode), state)
}

func (a *arduPilot) sysStatus() {
	failing := autopilot.SensorIf(a.failsafe.batteryLevel() > 0, mav.MAV_SYS_STATUS_SENSOR_BATTERY)
	healthy := autopilot.BasicSensors&^failing |
		autopilot.SensorIf(!a.failsafe.radio, mav.MAV_SYS_STATUS_SENSOR_RC_RECEIVER) |
		autopilot.SensorIf(a.positionGood(), mav.MAV_SYS_STATUS_AHRS) |
		autopilot.SensorIf(a.failsafe.breach == mav.FENCE_BREACH_NONE, mav.MAV_SYS_STATUS_GEOFENCE) |
		autopilot.SensorIf(a.hasData(a.downward()), mav.MAV_SYS_STATUS_SENSOR_LASER_POSITION) |
		autopilot.SensorIf(a.settings.armingChecks && a.prearm(false), mav.MAV_SYS_STATUS_PREARM_CHECK)
	present := autopilot.BasicSensors | mav.MAV_SYS_STATUS_SENSOR_RC_RECEIVER | mav.MAV_SYS_STATUS_AHRS |
		autopilot.SensorIf(a.settings.fences != 0, mav.MAV_SYS_STATUS_GEOFENCE) |
		autopilot.SensorIf(a.downward() != nil, mav.MAV_SYS_STATUS_SENSOR_LASER_POSITION) |
		autopilot.SensorIf(a.settings.armingChecks, mav.MAV_SYS_STATUS_PREARM_CHECK)
	a.SendSysStatus(present, healthy, a.firstGauge())
}

func (a *arduPilot) gps() {
	if a.Uptime() < gpsFixAt {
		a.SendGPS(mav.GPS_FIX_TYPE_NO_FIX)
	} else {
		a.SendGPS(mav.GPS_FIX_TYPE_RTK_FIXED)
	}
}

func (a *arduPilot) ekfStatus() {
	const navigating, attitudeOnly = 831, 167
	m := &ardupilotmega.MessageEkfStatusReport{Flags: navigating}
	if !a.positionGood() {
		m.Flags, m.VelocityVariance, m.PosHorizVariance = attitudeOnly, 1, 1
	}
	a.Send(m)
}

func (a *arduPilot) version() {
	const release46, release47 = 0x040602ff, 0x040700ff
	m := &mav.MessageAutopilotVersion{
		FlightSwVersion: release46,
		Capabilities: mav.MAV_PROTOCOL_CAPABILITY_MISSION_FLOAT | mav.MAV_PROTOCOL_CAPABILITY_PARAM_FLOAT |
			mav.MAV_PROTOCOL_CAPABILITY_MISSION_INT | mav.MAV_PROTOCOL_CAPABILITY_COMMAND_INT |
			mav.MAV_PROTOCOL_CAPABILITY_MAVLINK2 | mav.MAV_PROTOCOL_CAPABILITY_MISSION_FENCE |
			mav.MAV_PROTOCOL_CAPABILITY_MISSION_RALLY,
	}
	if a.Config.Release45 {
		m.FlightSwVersion = 0x040507ff
	}
	if a.Config.Names47 {
		m.FlightSwVersion = release47
	}
	a.Send(m)
}

func (a *arduPilot) missionCurrent() { a.reportItem(a.mission.nav) }

func (a *arduPilot) reportItem(seq int) {
	total, state := max(len(a.lists[item.MissionList])-1, 0), a.mission.state
	switch {
	case a.nav.track.Paused:
		state = mav.MISSION_STATE_PAUSED
	case total == 0:
		state = mav.MISSION_STATE_NO_MISSION
	case state == mav.MISSION_STATE_UNKNOWN:
		state = mav.MISSION_STATE_NOT_STARTED
	}
	a.SendMissionCurrent(seq, total, state, uint8(wire.Flag(a.mode.auto())), [3]uint32{})
}
