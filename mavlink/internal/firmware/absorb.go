package firmware

import (
	"math"
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
)

// Absorb takes in one message from the autopilot.
func (t *Telemetry) Absorb(msg message.Message, firmware Firmware, setup *Setup) Update {
	switch m := msg.(type) {
	case *ardupilotmega.MessageHeartbeat:
		t.Mode, t.ModeName = firmware.mode(m.CustomMode)
		t.Armed = m.BaseMode&ardupilotmega.MAV_MODE_FLAG_SAFETY_ARMED != 0
		t.Failsafe = m.SystemStatus == ardupilotmega.MAV_STATE_CRITICAL ||
			m.SystemStatus == ardupilotmega.MAV_STATE_EMERGENCY
		return UpdatedMode
	case *ardupilotmega.MessageGlobalPositionInt:
		t.Position = Position{
			At:  time.Duration(m.TimeBootMs) * time.Millisecond,
			Lat: float64(m.Lat) / 1e7, Lon: float64(m.Lon) / 1e7,
			AltitudeM: float64(m.Alt) / 1000, AboveHomeM: float64(m.RelativeAlt) / 1000,
			East: float64(m.Vy) / 100, North: float64(m.Vx) / 100, Up: float64(-int(m.Vz)) / 100,
			HeadingDeg: float64(m.Hdg%36000) / 100,
		}
		return UpdatedPosition
	case *ardupilotmega.MessageServoOutputRaw:
		return t.absorbOutputs(m, firmware, setup.Pump)
	case *ardupilotmega.MessageRelayStatus:
		return t.absorbRelays(m, setup.Pump)
	case *ardupilotmega.MessageMissionCurrent:
		t.Item, t.ItemTotal, t.MissionID = int(m.Seq), int(m.Total%math.MaxUint16), m.MissionId
		t.MissionUnfit = m.MissionState == ardupilotmega.MISSION_STATE_NO_MISSION
		return UpdatedItem
	case *ardupilotmega.MessageBatteryStatus:
		return t.absorbMonitor(m, firmware, setup)
	case *ardupilotmega.MessageFuelStatus:
		if setup.Tank != TankFuel {
			return 0
		}
		t.Tank = Tank{UsedL: math.NaN(), LeftL: float64(m.RemainingFuel) / 1000, StepL: setup.TankL / 100}
		if math.IsNaN(t.Tank.LeftL) && m.PercentRemaining <= 100 {
			t.Tank.LeftL = float64(m.PercentRemaining) / 100 * setup.TankL
		}
		return UpdatedTank
	case *ardupilotmega.MessageButtonChange:
		if setup.Tank != TankSwitch {
			return 0
		}
		t.Tank = Tank{UsedL: math.NaN(), LeftL: math.NaN(), Empty: m.State>>(setup.TankButton-1)&1 == 1}
		return UpdatedTank
	case *ardupilotmega.MessageGpsRawInt:
		return t.absorbFirstGPS(m)
	case *ardupilotmega.MessageGps2Raw:
		return t.absorbSecondGPS(m)
	case *ardupilotmega.MessageAttitude:
		t.upright = math.Cos(float64(m.Roll)) * math.Cos(float64(m.Pitch))
		t.uprightAt = time.Duration(m.TimeBootMs) * time.Millisecond
		return 0
	case *ardupilotmega.MessageDistanceSensor:
		return t.absorbRange(m)
	case *ardupilotmega.MessageTerrainReport:
		t.Terrain = Terrain{
			Coordinate{float64(m.Lat) / 1e7, float64(m.Lon) / 1e7}, float64(m.TerrainHeight), float64(m.Spacing),
		}
		return UpdatedTerrain
	case *ardupilotmega.MessageSysStatus:
		const preArm = ardupilotmega.MAV_SYS_STATUS_PREARM_CHECK
		t.PreArmOK = m.OnboardControlSensorsHealth&preArm != 0 ||
			!firmware.reportsPreArm(m.OnboardControlSensorsEnabled&preArm != 0)
		return UpdatedHealth
	case *ardupilotmega.MessageExtendedSysState:
		t.Airborne = m.LandedState > ardupilotmega.MAV_LANDED_STATE_ON_GROUND
		return UpdatedLanding
	case *ardupilotmega.MessageStatustext:
		if m.Severity > ardupilotmega.MAV_SEVERITY_WARNING {
			return 0
		}
		return t.absorbText(m)
	case *ardupilotmega.MessageHomePosition:
		t.Home = Home{Coordinate{float64(m.Latitude) / 1e7, float64(m.Longitude) / 1e7}, float64(m.Altitude) / 1000}
		return UpdatedHome
	case *ardupilotmega.MessageAutopilotVersion:
		t.Version = VersionOf(m)
		return UpdatedVersion
	}
	return 0
}

// VersionOf reads the firmware's version.
func VersionOf(m *ardupilotmega.MessageAutopilotVersion) Version {
	v := m.FlightSwVersion
	return Version{Major: int(v >> 24), Minor: int(v >> 16 & 0xff), Patch: int(v >> 8 & 0xff), UID: m.Uid}
}

// absorbRange takes a reading of any sensor that points down. A sensor that sees nothing may give 0 or its far limit.
func (t *Telemetry) absorbRange(m *ardupilotmega.MessageDistanceSensor) Update {
	if m.Orientation != ardupilotmega.MAV_SENSOR_ROTATION_PITCH_270 {
		return 0
	}
	const invalidSignal = 1
	reading := Range{
		At:     time.Duration(m.TimeBootMs) * time.Millisecond,
		Metres: float64(m.CurrentDistance) / 100, MostM: float64(m.MaxDistance) / 100,
	}
	if m.SignalQuality == invalidSignal || m.CurrentDistance < max(1, m.MinDistance) ||
		m.CurrentDistance >= m.MaxDistance {
		// A short-range sensor that sees nothing must not hide a second one that does.
		if m.Id != t.rangeID && t.Range.Metres > 0 && (reading.At-t.Range.At).Abs() < time.Second {
			return 0
		}
		reading.Metres = math.NaN()
	}
	// Both firmwares send the range along the aircraft's own axis. PX4 SITL cruises at a tilt that adds 14 % to it.
	if t.upright > 0 && (reading.At-t.uprightAt).Abs() < 2*rangingEvery {
		reading.Metres *= t.upright
	}
	t.Range, t.rangeID = reading, m.Id
	return UpdatedRange
}

// absorbText joins the chunks of a long text, of which a short one is the last. One that has lost a chunk ends there.
func (t *Telemetry) absorbText(m *ardupilotmega.MessageStatustext) Update {
	const chunk = 50
	switch p := &t.partial; {
	case m.ChunkSeq == 0:
		*p = *m
	case m.Id == p.Id && m.ChunkSeq == p.ChunkSeq+1:
		p.Text, p.ChunkSeq = p.Text+m.Text, m.ChunkSeq
	default:
		return 0
	}
	t.Text = strings.TrimSpace(t.partial.Text)
	if m.Id != 0 && len(m.Text) == chunk {
		return 0
	}
	return UpdatedText
}

// clockAt places a microsecond stamp, which wraps after 71 minutes, on the clock of the positions.
func (t *Telemetry) clockAt(stamp uint32) time.Duration {
	return t.Position.At + time.Duration(int32(stamp-uint32(t.Position.At.Microseconds())))*time.Microsecond
}
