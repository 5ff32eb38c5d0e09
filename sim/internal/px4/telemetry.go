package px4

import (
	"math"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/aircraft"
	"sprayd/sim/internal/autopilot"
	"sprayd/sim/internal/config"
	"sprayd/sim/internal/item"
	"sprayd/sim/internal/stream"
)

// sitlUID is the hardware id that PX4 gives when it is simulated.
const sitlUID = 5283920058631409231

// streamList names what PX4 can send, and how often it does unasked.
func (p *px4) streamList() []stream.Stream {
	const second = time.Second
	return []stream.Stream{
		{ID: stream.Heartbeat, Usual: second, Fixed: true, Send: p.heartbeat},
		{ID: stream.Position, Usual: second / 5, Send: func() {
			if p.Uptime() >= homeSetAt {
				p.SendPosition(true, p.homeZ())
			}
		}},
		{ID: stream.Servos, Usual: second, Send: p.sendServos},
		{ID: stream.SysStatus, Usual: second, Send: func() {
			healthy := autopilot.BasicSensors |
				autopilot.SensorIf(p.prearmProblem() == "", mav.MAV_SYS_STATUS_PREARM_CHECK)
			p.SendSysStatus(autopilot.BasicSensors, healthy, p.Effects.Battery.ReadSteady(p.Now, p.batteryGauge()))
		}},
		{ID: stream.GPS, Usual: second, Send: func() { p.SendGPS(mav.GPS_FIX_TYPE_3D_FIX) }},
		{ID: stream.SecondGPS, Usual: second, Send: p.SendSecondGPS},
		{ID: stream.MissionCurrent, Usual: second, Fixed: true, Send: p.missionCurrent},
		{ID: stream.Battery, Usual: 2 * second, Send: p.batteryStatus},
		{ID: stream.LandedState, Usual: second, Send: func() {
			p.SendLandedState(mav.MAV_VTOL_STATE_UNDEFINED, p.landed, p.nav.phase == autopilot.PhaseTakeoff,
				p.nav.phase == autopilot.PhaseDescend)
		}},
		{ID: stream.Home, Usual: 2 * second, Send: func() {
			if p.Uptime() >= homeSetAt {
				p.SendHome(p.Home.AtZ(p.homeZ()))
			}
		}},
		{ID: stream.CurrentMode, Usual: 2 * second, Send: func() {
			p.Send(&mav.MessageCurrentMode{CustomMode: uint32(p.mode), IntendedCustomMode: uint32(p.intended)})
		}},
		{ID: stream.Fuel, Usual: second, Send: func() {
			if p.Config.TankSensor == config.SensorFuel {
				p.Send(p.FuelStatus())
			}
		}},
		{ID: stream.Distance, Usual: 2 * second, Send: p.distanceSensors},
		{ID: stream.Attitude, Usual: second, Send: p.SendAttitude},
		{ID: stream.HUD, Usual: second, Send: p.SendHUD},
		{ID: stream.SystemTime, Send: p.SendSystemTime},
		{ID: stream.Version, Send: func() {
			const release116, capabilities = 0x011000ff, 0xe8ff
			p.Send(&mav.MessageAutopilotVersion{
				Capabilities: capabilities, FlightSwVersion: release116, MiddlewareSwVersion: release116,
				BoardVersion: 1, Uid: sitlUID,
			})
		}},
	}
}

func (p *px4) distanceSensors() {
	for id, facing := range autopilot.Rangefinders(&p.Config) {
		if facing != autopilot.Downward || p.Now >= p.failsafe.TerrainUntil {
			p.SendDistance(id, facing, aircraft.RangeLeastM, aircraft.RangeMostM)
		}
	}
}

func (p *px4) heartbeat() {
	flags, state := mav.MAV_MODE_FLAG_GUIDED_ENABLED|mav.MAV_MODE_FLAG_AUTO_ENABLED, mav.MAV_STATE_STANDBY
	if p.mode == modePosition {
		flags = mav.MAV_MODE_FLAG_MANUAL_INPUT_ENABLED
	}
	switch {
	case p.Armed && p.failsafe.action != autopilot.ActNone:
		state = mav.MAV_STATE_CRITICAL
	case p.Armed:
		state = mav.MAV_STATE_ACTIVE
	case p.Uptime() < homeSetAt:
		state = mav.MAV_STATE_UNINIT
	}
	p.SendHeartbeat(mav.MAV_AUTOPILOT_PX4, flags, uint32(p.mode), state)
}

func (p *px4) missionCurrent() {
	const inMission, suspended = 1, 2
	m, total := &p.mission, len(p.lists[item.MissionList])
	state, mode := mav.MISSION_STATE_NOT_STARTED, uint8(suspended)
	if p.mode == modeMission {
		mode = inMission
	}
	switch {
	case !m.valid:
		state = mav.MISSION_STATE_NO_MISSION
	case m.finished:
		state = mav.MISSION_STATE_COMPLETE
	case mode == inMission:
		state = mav.MISSION_STATE_ACTIVE
	case m.reached >= 0:
		state = mav.MISSION_STATE_PAUSED
	}
	if total == 0 {
		total = math.MaxUint16
	}
	p.SendMissionCurrent(p.current, total, state, mode, p.ids)
}
