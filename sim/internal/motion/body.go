// Package motion moves a multicopter: the airframe under its position controller, and each firmware's way of steering
// it.
// Units are metres and seconds; X is east, Y north and Z up.
package motion

import "math"

// Vec is a position, velocity or acceleration.
type Vec struct{ X, Y, Z float64 }

// Add returns a + b.
func (a Vec) Add(b Vec) Vec { return Vec{a.X + b.X, a.Y + b.Y, a.Z + b.Z} }

// Sub returns a − b.
func (a Vec) Sub(b Vec) Vec { return Vec{a.X - b.X, a.Y - b.Y, a.Z - b.Z} }

// Scale returns k × a.
func (a Vec) Scale(k float64) Vec { return Vec{a.X * k, a.Y * k, a.Z * k} }

// Dot returns the scalar product.
func (a Vec) Dot(b Vec) float64 { return a.X*b.X + a.Y*b.Y + a.Z*b.Z }

// Len returns the length.
func (a Vec) Len() float64 { return math.Sqrt(a.Dot(a)) }

// Flat returns the horizontal part.
func (a Vec) Flat() Vec { return Vec{a.X, a.Y, 0} }

// AtZ returns a at another height.
func (a Vec) AtZ(z float64) Vec { return Vec{a.X, a.Y, z} }

// Unit returns the direction of a, or zero when it has none.
func (a Vec) Unit() Vec {
	if l := a.Len(); l > 1e-9 {
		return a.Scale(1 / l)
	}
	return Vec{}
}

// Limit shortens a to at most the given length.
func (a Vec) Limit(length float64) Vec {
	if square := a.Dot(a); square > length*length {
		return a.Scale(length / math.Sqrt(square))
	}
	return a
}

// Bearing returns the direction of a in degrees clockwise from north, from 0 to 360.
func (a Vec) Bearing() float64 { return math.Mod(math.Atan2(a.X, a.Y)*180/math.Pi+360, 360) }

// Clamp keeps v between lo and hi.
func Clamp(v, lo, hi float64) float64 {
	switch {
	case v < lo:
		return lo
	case v > hi:
		return hi
	}
	return v
}

// Setpoint is where the aircraft should be now, and how it should be moving.
type Setpoint struct{ Pos, Vel, Acc Vec }

// Tuning describes an airframe and its position controller.
// The controller has to learn the drag, which is what makes an aircraft slow to reach its speed and overshoot a stop.
type Tuning struct {
	PosGain, VelGain, TrimGain float64
	Anticipation               float64 // the share of a change in demanded velocity that is fed forward
	Drag                       float64 // m/s² per m/s
	Accel                      float64 // the deceleration that position corrections count on
}

// Body is the airframe.
type Body struct {
	Pos, Vel   Vec
	thrust     Vec // the acceleration that its lean gives
	trim       Vec
	correction Vec
}

// Apart from gravity, these were chosen. The tests hold the flights that result against recordings of SITL.
const (
	leanLag        = 0.15 // seconds for the airframe to take up a lean
	maxLean        = 9.0  // m/s²
	maxDrag        = 5.0  // so that any speed can be flown
	gravity        = 9.81
	zPosGain       = 2.0
	zVelGain       = 5.0
	zMaxCorrection = 3 // m/s
	zMaxAccel      = 5 // m/s²
)

// Follow moves the body for dt towards the setpoint.
func (b *Body) Follow(sp Setpoint, t *Tuning, dt float64) {
	miss := sp.Pos.Sub(b.Pos)
	correction := miss.Flat().Scale(t.PosGain)
	if linear := t.Accel / (t.PosGain * t.PosGain); miss.Flat().Dot(miss) > linear*linear {
		correction = miss.Flat().Unit().Scale(math.Sqrt(2 * t.Accel * (miss.Flat().Len() - linear/2)))
	}
	change := correction.Sub(b.correction).Scale(1 / dt)
	if change.Dot(change) > maxLean*maxLean { // the setpoint jumped
		change = Vec{}
	}
	b.correction = correction
	slow := sp.Vel.Flat().Add(correction).Sub(b.Vel.Flat())
	b.trim = b.trim.Add(slow.Scale(t.TrimGain * dt))
	demand := sp.Acc.Flat().Add(slow.Scale(t.VelGain)).Add(b.trim).Add(change.Scale(t.Anticipation)).Limit(maxLean)
	b.thrust = b.thrust.Add(demand.Sub(b.thrust).Scale(dt / leanLag))

	acc := b.thrust.Sub(b.Vel.Flat().Scale(t.Drag).Limit(maxDrag))
	climb := sp.Vel.Z + Clamp(zPosGain*miss.Z, -zMaxCorrection, zMaxCorrection)
	acc.Z = Clamp(sp.Acc.Z+zVelGain*(climb-b.Vel.Z), -zMaxAccel, zMaxAccel)
	b.move(acc, dt)
}

// Fall moves the body for dt with its motors stopped.
func (b *Body) Fall(dt float64) { b.move(Vec{Z: -gravity}, dt) }

// Rest puts the body down at p.
func (b *Body) Rest(p Vec) { *b = Body{Pos: p} }

func (b *Body) move(acc Vec, dt float64) {
	b.Pos = b.Pos.Add(b.Vel.Scale(dt)).Add(acc.Scale(dt * dt / 2))
	b.Vel = b.Vel.Add(acc.Scale(dt))
}

// StoppingPoint is where the position controller can bring the body to rest.
func (b *Body) StoppingPoint(t *Tuning) Vec {
	speed := b.Vel.Flat().Len()
	distance := speed / t.PosGain
	if speed > t.Accel/t.PosGain {
		distance = speed*speed/(2*t.Accel) + t.Accel/(2*t.PosGain*t.PosGain)
	}
	return b.Pos.Add(b.Vel.Flat().Unit().Scale(distance)).AtZ(b.Pos.Z + b.Vel.Z/zPosGain)
}
