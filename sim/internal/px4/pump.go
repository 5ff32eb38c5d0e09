package px4

import (
	"math"

	"sprayd/sim/internal/motion"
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

// driveOutputs gives each output its actuator's last value while armed, and its disarmed value otherwise.
func (p *px4) driveOutputs() {
	for i := range p.settings.outputs {
		o := &p.settings.outputs[i]
		p.Outputs[i] = o.disarmed
		if o.actuator >= 0 && p.Armed && !math.IsNaN(p.actuators[o.actuator]) {
			p.Outputs[i] = uint16(math.Round(o.off + (o.full-o.off)*(p.actuators[o.actuator]+1)/2))
		}
	}
	p.DriveMotors(p.settings.outputs[0].disarmed)
}
