package motion

import "math"

// jerkRise is the time in which ArduPilot builds up its jerk. It was chosen.
const jerkRise = 0.3

// ramp is a change of speed whose acceleration is a symmetric trapezoid.
type ramp struct{ from, to, duration, rise float64 }

func newRamp(from, to, accel, jerk float64) ramp {
	change := math.Abs(to - from)
	if change < 1e-9 {
		return ramp{from: from, to: to}
	}
	rise := accel/jerk + jerkRise
	if change > accel*rise {
		return ramp{from, to, change/accel + rise, rise}
	}
	rise = (jerkRise + math.Sqrt(jerkRise*jerkRise+4*change/jerk)) / 2
	return ramp{from, to, 2 * rise, rise}
}

func (r *ramp) length() float64 { return (r.from + r.to) / 2 * r.duration }

// at gives distance, speed and acceleration at a time before the ramp's end.
func (r *ramp) at(t float64) (s, v, a float64) {
	peak := (r.to - r.from) / (r.duration - r.rise)
	switch left := r.duration - t; {
	case t < r.rise:
		a = peak * t / r.rise
		return r.from*t + a*t*t/6, r.from + a*t/2, a
	case left < r.rise:
		a = peak * left / r.rise
		return r.length() - r.to*left + a*left*left/6, r.to - a*left/2, a
	}
	mid := t - r.rise/2
	return r.from*t + peak*(mid*mid/2+r.rise*r.rise/24), r.from + peak*mid, peak
}

// leg is a straight line flown to a stop on an S-curve. The zero leg is finished and goes nowhere.
type leg struct {
	dir                Vec
	length             float64
	start              float64 // the distance already flown when the profile was planned
	limit              float64 // the speed that it was planned for
	accel, jerk        float64
	up, down           ramp
	brakeAt, end, time float64
}

func newLeg(span Vec, l *Limits) leg {
	g := leg{dir: span.Unit(), length: span.Len(), jerk: l.Jerk}
	if g.length < 1e-3 {
		return leg{}
	}
	g.accel = along(g.dir, l.Accel, l.AccelZ, l.AccelZ)
	g.plan(0, along(g.dir, l.Speed, l.Up, l.Down))
	return g
}

// along turns a horizontal limit and two vertical ones into the limit in a direction.
func along(dir Vec, flat, up, down float64) float64 {
	if dir.Z < 0 {
		up = down
	}
	return 1 / max(dir.Flat().Len()/flat, math.Abs(dir.Z)/up)
}

// plan works out the rest of the leg from a steady speed, as fast as the limit and its length allow.
func (g *leg) plan(speed, limit float64) {
	left := g.length - g.start
	fits := func(peak float64) bool {
		g.up, g.down = newRamp(speed, peak, g.accel, g.jerk), newRamp(peak, 0, g.accel, g.jerk)
		return g.up.length()+g.down.length() <= left
	}
	if peak := limit; !fits(peak) {
		good, bad := speed, limit
		for range 24 {
			peak = (good + bad) / 2
			if fits(peak) {
				good = peak
			} else {
				bad = peak
			}
		}
		fits(max(good, 1e-6))
	}
	g.limit, g.time = limit, 0
	g.brakeAt = g.up.duration + max(0, left-g.up.length()-g.down.length())/g.up.to
	g.end = g.brakeAt + g.down.duration
}

// setLimit takes up a new speed limit, once the leg is at a steady speed.
func (g *leg) setLimit(limit float64) {
	if limit == g.limit || g.time >= g.brakeAt || g.time > 0 && g.time < g.up.duration {
		return
	}
	s, v, _ := g.at(g.time)
	g.start = s
	g.plan(v, limit)
}

func (g *leg) at(t float64) (s, v, a float64) {
	switch {
	case t >= g.end:
		return g.length, 0, 0
	case t < g.up.duration:
		s, v, a = g.up.at(t)
		return g.start + s, v, a
	case t < g.brakeAt:
		return g.start + g.up.length() + g.up.to*(t-g.up.duration), g.up.to, 0
	}
	s, v, a = g.down.at(t - g.brakeAt)
	return g.length - g.down.length() + s, v, a
}

// add adds the leg's motion at time t to sp.
func (g *leg) add(sp *Setpoint, t float64) {
	s, v, a := g.at(t)
	sp.Pos, sp.Vel, sp.Acc = sp.Pos.Add(g.dir.Scale(s)), sp.Vel.Add(g.dir.Scale(v)), sp.Acc.Add(g.dir.Scale(a))
}

func (g *leg) span() Vec { return g.dir.Scale(g.length) }
