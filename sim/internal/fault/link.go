package fault

import (
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/autopilot"
)

// The faults of a shared link, of an autopilot that refuses, and of the GPS receivers.
const (
	FaultStationDownload  FaultKind = "station-download"
	FaultStationChangeAlt FaultKind = "station-change-alt"
	FaultCommandRefused   FaultKind = "command-refused"
	FaultRTKLost          FaultKind = "rtk-lost"
	FaultFirstGPSLost     FaultKind = "first-gps-lost"
	FaultAltitudeWander   FaultKind = "altitude-wander"
)

var linkKinds = []FaultInfo{
	{
		Kind: FaultStationDownload, For: 40 * time.Second,
		Help:   "a ground station downloads parameters for FOR, which slows ArduPilot's streams fourfold",
		strike: func(b *autopilot.Base, f Fault) { b.Effects.DownloadUntil = endOf(b, f) },
	},
	{
		Kind: FaultStationChangeAlt,
		Help: "Mission Planner's Change Alt, which ArduCopter acknowledges like a mission and then ignores",
		strike: func(b *autopilot.Base, _ Fault) {
			if b.Powered {
				b.Firmware.Hear(autopilot.Station, &mav.MessageMissionItemInt{
					Command: mav.MAV_CMD_NAV_WAYPOINT, Frame: mav.MAV_FRAME_GLOBAL_RELATIVE_ALT, Current: 3, Z: 10,
				})
			}
		},
	},
	{
		Kind: FaultCommandRefused, For: time.Minute, Amount: float64(mav.MAV_CMD_DO_SET_MODE),
		Help: "for FOR the autopilot refuses the command whose number is AMOUNT",
		strike: func(b *autopilot.Base, f Fault) {
			b.Effects.RefusedUntil, b.Effects.RefusedCommand = endOf(b, f), int(f.Amount)
		},
	},
	{
		Kind: FaultRTKLost, For: time.Minute,
		Help:   "for FOR the GPS has a plain fix in place of ArduPilot's RTK",
		strike: func(b *autopilot.Base, f Fault) { b.Effects.NoRTKUntil = endOf(b, f) },
	},
	{
		Kind: FaultFirstGPSLost, For: time.Minute,
		Help: "a second GPS starts to report, and the aircraft flies by it while the first has no fix for FOR",
		strike: func(b *autopilot.Base, f Fault) {
			const lead = 3 * time.Second // a real one has been heard all along
			b.Effects.FirstGPSFrom, b.Effects.FirstGPSUntil = b.Now+lead, endOf(b, f)
		},
	},
	{
		Kind: FaultAltitudeWander, For: 10 * time.Minute, Amount: 0.4,
		Help: "for FOR the altitude swings AMOUNT metres each way once a minute, as a plain GPS's does",
		strike: func(b *autopilot.Base, f Fault) {
			b.Effects.WanderFrom, b.Effects.WanderUntil, b.Effects.WanderM = b.Now, endOf(b, f), f.Amount
		},
	},
}
