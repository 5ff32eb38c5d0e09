package gauge

import (
	"math"

	"sprayd/planner/field"
)

// These values were chosen with the fault campaign, on simulated batteries. None was measured on a real one.
const (
	// shortestSpanS of flight is one measurement of the drain, and trustedAfterS of them replace the job's figure.
	shortestSpanS, trustedAfterS = 3, 8
	// The fit forgets over memoryS, as the tank empties and the wind turns. The recent rate forgets over recentS.
	memoryS, recentS = 90, 15
	// calmPrior, in m²/s, holds the wind near calm along any direction in which the aircraft has not flown.
	calmPrior = 60
	// voltSpanS is long enough for a mean voltage to even out a turn's sag.
	voltSpanS = 15
)

// Moment is a time on the vehicle's clock, in seconds, and where the aircraft was then.
type Moment struct {
	S  float64
	At field.Point
}

// Battery follows the flight battery. Charge is a share of a full one. The zero value knows nothing.
type Battery struct {
	charges median[Moment]
	volts   median[Moment]

	known    bool
	changed  reading[Moment] // when the charge was first seen at its present value
	voltsNow float64

	flying    bool
	usualRate float64
	window    reading[Moment] // the start of the span being measured
	inWindow  bool
	fit       costFit
	trend     voltTrend
}

// Observe takes one report; an unknown value is NaN.
func (b *Battery) Observe(now Moment, charge, volts float64) {
	if !math.IsNaN(volts) {
		if middle, ok := b.volts.add(volts, now); ok {
			b.voltsNow = middle.value
			if b.flying {
				b.trend.add(now.S, middle.value)
			}
		}
	}
	if math.IsNaN(charge) {
		return
	}
	middle, ok := b.charges.add(charge, now)
	if !ok || b.flying && b.known && middle.value == b.changed.value {
		return
	}
	wasKnown := b.known
	b.known, b.changed = true, middle
	if b.flying && wasKnown {
		b.measure(middle)
	}
}

// measure cuts the flight into spans that start and end on a change of the reading, which whole percents need.
func (b *Battery) measure(now reading[Moment]) {
	seconds := now.stamp.S - b.window.stamp.S
	if b.inWindow && seconds < shortestSpanS {
		return
	}
	if b.inWindow {
		b.fit.add(seconds, now.stamp.At.Sub(b.window.stamp.At), b.window.value-now.value)
	}
	b.window, b.inWindow = now, true
}

// TakeOff starts measuring a flight. Until it has been measured, the charge is taken to fall at usualRate a second.
func (b *Battery) TakeOff(now Moment, usualRate float64) {
	b.flying, b.usualRate, b.inWindow = true, usualRate, false
	b.fit, b.trend = costFit{}, voltTrend{}
	b.changed.stamp = now
}

// Land ends the flight.
func (b *Battery) Land() { b.flying = false }

// Charge is what is left now. In flight it runs on from the last change of the reading,
// so it falls even when that is frozen or absent.
func (b *Battery) Charge(nowS float64) (charge float64, known bool) {
	if !b.flying {
		return b.changed.value, b.known
	}
	return max(0, b.changed.value-b.rate()*max(0, nowS-b.changed.stamp.S)), b.known
}

// SilentS is how long the charge has been reckoned without a change of the reading.
func (b *Battery) SilentS(nowS float64) float64 { return nowS - b.changed.stamp.S }

// Volts is the pack's voltage, or 0 when that is unknown.
func (b *Battery) Volts() float64 { return b.voltsNow }

// VoltsIn is the voltage expected after so many more seconds of flight.
func (b *Battery) VoltsIn(seconds float64) float64 { return b.voltsNow - b.trend.fall()*seconds }

func (b *Battery) rate() float64 {
	if b.fit.totalS < trustedAfterS {
		return b.usualRate
	}
	return b.fit.charge / b.fit.tt
}

// Cost is the charge that so many seconds take, over which the aircraft makes the given displacement against the wind.
func (b *Battery) Cost(seconds float64, way field.Point) float64 {
	if b.fit.totalS < trustedAfterS {
		return b.usualRate * seconds
	}
	perSecond, perMetre := b.fit.solve()
	// A tailwind earns no discount: it may drop.
	return max(perSecond*seconds+perMetre.Dot(way), b.rate()*seconds, b.fit.recentRate*seconds)
}

// costFit is a running least-squares fit of charge used to a·seconds + w·displacement. Wind shows as w.
type costFit struct {
	totalS                 float64
	tt, tx, ty, xx, xy, yy float64
	charge                 float64
	moved                  field.Point
	recentRate             float64
}

func (f *costFit) add(seconds float64, way field.Point, used float64) {
	used = max(0, used)
	keep, velocity := math.Exp(-seconds/memoryS), way.Scale(1/seconds)
	f.tt = f.tt*keep + seconds
	f.tx, f.ty = f.tx*keep+way.X, f.ty*keep+way.Y
	f.xx, f.xy, f.yy = f.xx*keep+way.X*velocity.X, f.xy*keep+way.X*velocity.Y, f.yy*keep+way.Y*velocity.Y
	f.charge, f.moved = f.charge*keep+used, f.moved.Scale(keep).Add(velocity.Scale(used))
	f.totalS += seconds
	f.recentRate += (used/seconds - f.recentRate) * min(1, seconds/min(recentS, f.totalS))
}

func (f *costFit) solve() (perSecond float64, perMetre field.Point) {
	xx, xy, yy := f.xx-f.tx*f.tx/f.tt+calmPrior, f.xy-f.tx*f.ty/f.tt, f.yy-f.ty*f.ty/f.tt+calmPrior
	x, y := f.moved.X-f.tx*f.charge/f.tt, f.moved.Y-f.ty*f.charge/f.tt
	perMetre = field.Point{X: yy*x - xy*y, Y: xx*y - xy*x}.Scale(1 / (xx*yy - xy*xy))
	return (f.charge - perMetre.X*f.tx - perMetre.Y*f.ty) / f.tt, perMetre
}

// voltTrend keeps the mean voltage of successive spans.
type voltTrend struct {
	means       []float64
	sum, startS float64
	count       int
}

func (t *voltTrend) add(nowS, volts float64) {
	if t.count == 0 {
		t.startS = nowS
	}
	t.sum, t.count = t.sum+volts, t.count+1
	if nowS-t.startS >= voltSpanS {
		t.means, t.sum, t.count = append(t.means, t.sum/float64(t.count)), 0, 0
	}
}

// fall is the volts lost a second. It takes the gentlest of the last three steps, since a sag under load is no trend.
func (t *voltTrend) fall() float64 {
	if len(t.means) < 4 {
		return 0
	}
	m := t.means[len(t.means)-4:]
	return max(0, min(m[0]-m[1], m[1]-m[2], m[2]-m[3])) / voltSpanS
}
