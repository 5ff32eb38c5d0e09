package px4

import (
	"fmt"
	"time"

	"sprayd/sim/internal/autopilot"
	"sprayd/sim/internal/config"
	"sprayd/sim/internal/motion"
	"sprayd/sim/internal/wire"
)

// leastLimit keeps a limit set to nothing from stopping the arithmetic.
const leastLimit = 0.1

// settings are the parameters that are read often.
type settings struct {
	limits                   motion.Limits
	heightRadius, landSpeed  float64
	disarmLanded, disarmIdle time.Duration
	stationTimeout           time.Duration
	flightTime               time.Duration
	thresholds               [3]float64 // of charge: low, critical, emergency
	capacity                 float64    // of each pack, in mAh; 0 or less if not set
	fenceAction              autopilot.Action
	fenceRange, fenceTop     float64
	outputs                  []outputSettings
}

type outputSettings struct {
	actuator  int // −1 for none
	off, full float64
	disarmed  uint16
}

func (p *px4) ParamsChanged() {
	get := p.Params.Get
	limit := func(name string) float64 { return max(leastLimit, get(name)) }
	p.settings = settings{
		limits: motion.Limits{
			Speed: limit("MPC_XY_CRUISE"), Up: limit("MPC_Z_V_AUTO_UP"), Down: limit("MPC_Z_V_AUTO_DN"),
			Accel: limit("MPC_ACC_HOR"), AccelZ: verticalAccel, Jerk: limit("MPC_JERK_AUTO"),
			Radius: limit("NAV_ACC_RAD"),
		},
		heightRadius: limit("NAV_MC_ALT_RAD"), landSpeed: limit("MPC_LAND_SPEED"),
		disarmLanded: wire.Seconds(get("COM_DISARM_LAND")), disarmIdle: wire.Seconds(get("COM_DISARM_PRFLT")),
		stationTimeout: wire.Seconds(get("COM_DL_LOSS_T")),
		flightTime:     wire.Seconds(get("COM_FLT_TIME_MAX")),
		capacity:       get("BAT1_CAPACITY"),
		thresholds:     [3]float64{get("BAT_LOW_THR"), get("BAT_CRIT_THR"), get("BAT_EMERGEN_THR")},
		fenceAction:    autopilot.ActionOf(get("GF_ACTION"), fenceActions),
		fenceRange:     get("GF_MAX_HOR_DIST"), fenceTop: get("GF_MAX_VER_DIST"),
	}
	p.settings.outputs = make([]outputSettings, len(banks(&p.Config))*config.PortOutputs)
	for i := range p.settings.outputs {
		bank, place := banks(&p.Config)[i/config.PortOutputs], i%config.PortOutputs
		value := func(name string) float64 { return get(fmt.Sprint(bank, name, place+1)) }
		o := outputSettings{
			int(value("FUNC")) - functionActuator1, value("MIN"), value("MAX"), uint16(int(value("DIS"))),
		}
		if o.actuator < 0 || o.actuator >= len(p.actuators) {
			o.actuator = -1
		}
		if int(get(bank+"REV"))>>place&1 == 1 {
			o.off, o.full = o.full, o.off
		}
		p.settings.outputs[i] = o
	}
	if !p.Armed {
		p.nav.course.Limits = p.settings.limits
	}
}
