package sim

import (
	"math"
	"time"

	"sprayd/sim/internal/motion"
)

const (
	motorOutputs = 4
	ladenAmps    = 30.0
	idleAmps     = 1.0  // armed on the ground
	sagPerCell   = 0.12 // volts lost at ladenAmps
	crashSpeed   = 3.5  // m/s into the ground
	yawRate      = 60.0 // degrees a second
	// The battery failsafes of a rightly set-up aircraft, as shares of a charge.
	lowCharge, criticalCharge = 0.10, 0.05
)

// airframe is the physical aircraft.
type airframe struct {
	body    motion.Body // where the autopilot believes it is
	drift   motion.Vec  // the truth lies this far from that belief
	tuning  motion.Tuning
	yaw     float64
	home    motion.Vec
	flying  bool
	touched time.Duration // when it last met the ground
	wrecked bool

	outputs  [16]uint16 // pulse widths; 0 is not driven
	flowLMin float64
	tankL    float64
	meteredL float64 // what a flow meter has counted

	charge  float64
	amps    float64
	usedMAh float64 // what the autopilot has counted
}

func (v *Vehicle) height() float64 { return v.body.Pos.Z - v.earth.ground(v.body.Pos) }

func (v *Vehicle) groundSpeed() float64 { return v.body.Vel.Flat().Len() }

func (v *Vehicle) truePosition() Position { return v.earth.position(v.body.Pos.Add(v.drift)) }

// liftOff lets the airframe follow its setpoint.
func (v *Vehicle) liftOff() {
	v.flying, v.crew.flown = true, true
	v.crew.nextTank, v.crew.nextCharge = 0, 0
	v.record.sortie++
	v.record.liftedAt, v.record.sprayedM = v.now, 0
	v.note(Event{Kind: EventTookOff, Cause: v.record.command})
}

func (v *Vehicle) move(sp motion.Setpoint) {
	if !v.flying {
		return
	}
	if v.armed {
		v.body.Follow(sp, &v.tuning, tickS)
	} else {
		v.body.Fall(tickS)
	}
	v.drift = v.drift.Add(v.faults.wantedDrift(v.now).Sub(v.drift).Limit(driftSpeed * tickS))
	ground := v.earth.ground(v.body.Pos)
	if v.body.Pos.Z >= ground || v.now-v.record.liftedAt < time.Second && v.armed {
		return
	}
	kind := EventLanded
	if v.body.Vel.Len() > crashSpeed {
		kind, v.wrecked = EventCrashed, true
	}
	v.body.Rest(v.body.Pos.AtZ(ground))
	v.flying, v.touched = false, v.now
	v.note(Event{Kind: kind, Cause: v.record.command})
	if !v.armed {
		v.flightOver()
	}
}

// turnTo turns the nose for one tick, and says whether it points that way.
func (v *Vehicle) turnTo(bearing float64) bool {
	off := wrap(bearing - v.yaw)
	if off != 0 {
		v.yaw = math.Mod(v.yaw+motion.Clamp(off, -yawRate*tickS, yawRate*tickS)+360, 360)
	}
	return math.Abs(off) <= 2
}

// pumpDrive is the share of full flow that the autopilot's outputs ask for.
func (v *Vehicle) pumpDrive() float64 {
	pulse := v.outputs[v.cfg.PumpOutput-1]
	switch {
	case v.cfg.Pump == PumpRelay && v.powered && v.fw.pumpRelay():
		return 1
	case v.cfg.Pump == PumpRelay || pulse == 0:
		return 0
	}
	return motion.Clamp(float64(int(pulse)-v.cfg.OffUS)/float64(v.cfg.FullUS-v.cfg.OffUS), 0, 1)
}

func (v *Vehicle) pump() {
	litres := min(v.tankL, v.pumpDrive()*v.cfg.FullFlowLMin/60*tickS)
	if v.now < v.faults.blockedUntil {
		litres = 0
	}
	v.tankL -= litres
	v.meteredL += litres
	v.flowLMin = litres * 60 / tickS
	v.recordSpray(litres)
}

// capacityMAh is the pack that flies the laden range.
func (c *Config) capacityMAh() float64 { return math.Ceil(ladenAmps * c.RangeM / c.Speed / 3.6) }

// drain takes a tick's charge. A multicopter pays for time in the air, whatever its speed, and more when laden.
func (v *Vehicle) drain() {
	switch {
	case !v.armed:
		v.amps = 0
		return
	case v.flying:
		empty := v.cfg.RangeM / v.cfg.EmptyRangeM
		v.amps = ladenAmps * (empty + (1-empty)*v.tankL/v.cfg.TankL)
		if v.now < v.faults.windUntil {
			v.amps *= 1 + motion.Clamp(-v.body.Vel.Dot(v.faults.windward)/v.cfg.Speed, 0, 1)*(v.faults.windCost-1)
		}
	default:
		v.amps = idleAmps
	}
	used := v.amps * tickS / 3.6
	v.usedMAh += used
	if v.charge -= used / v.cfg.capacityMAh(); v.charge <= 0 {
		v.charge = 0
		v.powerOff(Cause{})
	}
}

// restingCell is a lithium-polymer cell's voltage at each twentieth of its charge.
var restingCell = [21]float64{
	3.27, 3.61, 3.69, 3.71, 3.73, 3.75, 3.77, 3.79, 3.80, 3.82, 3.84, 3.85, 3.87, 3.91, 3.95, 3.98, 4.02, 4.08, 4.11, 4.15, 4.20,
}

func (c *Config) packVolts(charge, amps, sag float64) float64 {
	i := min(int(charge*20), 19)
	cell := restingCell[i] + (restingCell[i+1]-restingCell[i])*(charge*20-float64(i))
	return float64(c.Cells) * (cell - sag*amps/ladenAmps)
}

func (v *Vehicle) volts() float64 {
	sag := sagPerCell
	if v.now < v.faults.sagUntil {
		sag += v.faults.sag
	}
	return v.cfg.packVolts(v.charge, v.amps, sag)
}
