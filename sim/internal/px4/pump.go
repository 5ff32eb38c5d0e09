package px4

import (
	"fmt"
	"math"
	"slices"

	"sprayd/sim/internal/config"
	"sprayd/sim/internal/motion"
	"sprayd/sim/internal/param"
	"sprayd/sim/internal/wire"
)

// setActuators sets those whose value is a number; −1 is off, and 0 is half power. Any index but 0 is ignored.
func (p *px4) setActuators(params [8]float64) {
	if !(math.Abs(params[7]) < 0.5) {
		return
	}
	for i := range p.actuators {
		if wire.Finite(params[i+1]) {
			p.actuators[i] = motion.Clamp(params[i+1], -1, 1)
		}
	}
	p.driveOutputs()
}

// driveOutputs gives each output its actuator's value, or else its disarmed value.
func (p *px4) driveOutputs() {
	for i := range p.settings.outputs {
		o := &p.settings.outputs[i]
		p.Outputs[i] = o.disarmed
		if value := p.actuatorValue(o.actuator); !math.IsNaN(value) {
			p.Outputs[i] = uint16(math.Round(o.off + (o.full-o.off)*(value+1)/2))
		}
	}
	p.DriveMotors(p.settings.outputs[0].disarmed)
}

// banks lists how the names of the outputs' parameters start. Only a board with an IO chip has AUX outputs.
func banks(c *config.Config) []string {
	if c.PumpAux {
		return []string{"PWM_MAIN_", "PWM_AUX_"}
	}
	return []string{"PWM_MAIN_"}
}

func outputParams(c *config.Config) (all []param.Param) {
	for b, bank := range banks(c) {
		reversed := 0
		for n := 1; n <= config.PortOutputs; n++ {
			function, lo, hi, disarmed := 0, 1000, 2000, 900
			if i := b*config.PortOutputs + n - 1; i < config.MotorOutputs {
				function = functionMotor1 + i
			} else if i == config.PumpIndex(c) {
				function, lo, hi = functionActuator1+c.PumpActuator-1, min(c.OffUS, c.FullUS), max(c.OffUS, c.FullUS)
				disarmed = min(disarmed, lo)
				if c.OffUS > c.FullUS {
					reversed, disarmed = 1<<(n-1), hi
				}
			}
			value := func(name string, v int) param.Param { return param.Int32(fmt.Sprint(bank, name, n), float64(v)) }
			all = append(all, value("FUNC", function), value("DIS", disarmed), value("MIN", lo), value("MAX", hi),
				value("FAIL", -1))
		}
		all = append(all, param.Int32(bank+"REV", float64(reversed)))
	}
	return all
}

// sendServos gives each driver a port, in the order in which they start: the IO chip's, DShot's, and that of the
// processor's own PWM outputs. DShot's shows 0 for an output that is not its own.
func (p *px4) sendServos() {
	ports := [][]uint16{p.ShownOutputs(0)}
	if p.Config.PumpAux {
		ports = append(ports, p.ShownOutputs(1))
	}
	if p.Config.DShot {
		ports = slices.Insert(ports, len(ports)-1, make([]uint16, config.PortOutputs))
	}
	p.SendServos(0, ports[0])
	if len(ports) > 1 && !p.Config.NoSecondPort {
		p.SendServos(1, ports[1])
	}
}
