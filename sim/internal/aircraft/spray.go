package aircraft

import (
	"sprayd/sim/internal/config"
	"sprayd/sim/internal/motion"
)

// spraySystem is the tank and its pump.
type spraySystem struct {
	FlowLMin float64
	TankL    float64
	MeteredL float64 // what a flow meter has counted
}

// pumpDrive is the share of full flow that the autopilot's outputs ask for.
func (a *Aircraft) pumpDrive() float64 {
	pulse := a.Outputs[config.PumpIndex(&a.Config)]
	switch {
	case a.Config.Pump == config.PumpRelay && a.Powered && a.Autopilot.PumpRelay():
		return 1
	case a.Config.Pump == config.PumpRelay || pulse == 0:
		return 0
	}
	return motion.Clamp(float64(int(pulse)-a.Config.OffUS)/float64(a.Config.FullUS-a.Config.OffUS), 0, 1)
}

func (a *Aircraft) pump() {
	litres := min(a.TankL, a.pumpDrive()*a.Config.FullFlowLMin/60*motion.TickS)
	if a.Now < a.Effects.BlockedUntil {
		litres = 0
	}
	if litres > 0 && a.Effects.Priming > 0 {
		a.Effects.Priming, litres = a.Effects.Priming-motion.Tick, 0
	}
	a.TankL -= litres
	a.MeteredL += litres
	a.FlowLMin = litres * 60 / motion.TickS
	a.recordSpray(litres)
}
