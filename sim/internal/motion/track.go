package motion

import "math"

// Limits bound a trajectory.
type Limits struct {
	Speed, Up, Down float64
	Accel, AccelZ   float64
	Jerk            float64
	Radius          float64 // how near to a waypoint counts as there
}

// These were chosen. The tests hold a pause's run-on, and the flights that result, against SITL.
const (
	leastClockShare = 0.05 // added to the share of the clock that the aircraft keeps up with
	pauseJerk       = 3.5  // m/s³
)

// Track steers as ArduCopter does. Every leg is an S-curve from rest to rest, and a corner is two legs that overlap in
// time.
type Track struct {
	Limits
	Paused bool // slows the track's clock to a stop

	origin, dest     Vec
	prev, this, next leg
	through, reached bool    // through: the destination is passed without stopping
	pace, paceRate   float64 // the pause's share of the clock
	keepUp           float64 // the share of the clock left after waiting for an aircraft that lags
	last             Vec     // the setpoint's velocity
}

// Reset abandons the track and holds p.
func (t *Track) Reset(p Vec) {
	*t = Track{Limits: t.Limits, origin: p, dest: p, reached: true, pace: 1, keepUp: 1}
}

// Raise moves the whole track up.
func (t *Track) Raise(metres float64) { t.origin.Z, t.dest.Z = t.origin.Z+metres, t.dest.Z+metres }

// Dest returns the end of the current leg.
func (t *Track) Dest() Vec { return t.dest }

// Reached says whether the current leg is done. At a corner that is half-way round it.
func (t *Track) Reached() bool { return t.reached }

// Go starts a leg from the last destination.
func (t *Track) Go(dest Vec) {
	t.prev, t.origin, t.dest = t.this, t.dest, dest
	t.this = t.next
	if !t.through || t.next.time == 0 || t.next.span().Sub(dest.Sub(t.origin)).Len() > 0.01 {
		t.this = newLeg(dest.Sub(t.origin), &t.Limits)
	}
	t.next, t.through, t.reached = leg{}, false, false
}

// Then names the waypoint after the destination, so that the corner between them is rounded.
func (t *Track) Then(next Vec) { t.next, t.through = newLeg(next.Sub(t.dest), &t.Limits), true }

// StopAtDest takes back a Then, unless the corner has begun.
func (t *Track) StopAtDest() {
	if t.next.time == 0 {
		t.next, t.through = leg{}, false
	}
}

// Advance moves the track on by dt.
func (t *Track) Advance(b *Body, dt float64) Setpoint {
	step := dt * t.clock(b, dt)
	if t.this.length > 0 {
		t.this.setLimit(along(t.this.dir, t.Speed, t.Up, t.Down))
	}
	sp := Setpoint{Pos: t.origin}
	if t.prev.time < t.prev.end {
		t.prev.time += step
		sp.Pos = sp.Pos.Sub(t.prev.span())
		t.prev.add(&sp, t.prev.time)
	}
	t.this.time += step
	t.this.add(&sp, t.this.time)
	left := t.this.end - t.this.time
	done := left <= 0
	if t.next.time > 0 || t.mayTurn(left) {
		t.next.time += step
		t.next.add(&sp, t.next.time)
		done = done || t.next.time >= left
	}
	if done && (t.through || b.Pos.Sub(t.dest).Len() <= t.Radius) {
		t.reached = true
	}
	sp.Acc = sp.Acc.Scale(t.pace * t.pace).Add(sp.Vel.Scale(t.paceRate))
	sp.Vel = sp.Vel.Scale(t.pace)
	t.last = sp.Vel
	return sp
}

// clock returns how fast the track's time runs.
func (t *Track) clock(b *Body, dt float64) float64 {
	want := 1.0
	if square := t.last.Dot(t.last); square > 1e-4 {
		want = Clamp(leastClockShare+b.Vel.Sub(b.correction).Dot(t.last)/square, 0, 1)
	}
	t.keepUp += (want - t.keepUp) * min(1, dt*t.Jerk/t.Accel)

	goal := 1.0
	if t.Paused {
		goal = 0
	}
	if t.pace != goal {
		gap, jerk := goal-t.pace, pauseJerk/t.Speed
		rate := math.Copysign(min(t.Accel/t.Speed, math.Sqrt(jerk*math.Abs(gap))), gap)
		t.paceRate += Clamp(rate-t.paceRate, -jerk*dt, jerk*dt)
		t.pace = Clamp(t.pace+t.paceRate*dt, 0, 1)
		if t.pace == goal {
			t.paceRate = 0
		}
	}
	return t.keepUp * t.pace
}

// mayTurn says whether starting the next leg now keeps the middle of the corner within the limits.
func (t *Track) mayTurn(left float64) bool {
	if !t.through || t.this.time < t.this.brakeAt || left > t.next.up.duration || t.next.length == 0 {
		return false
	}
	mid := Setpoint{Pos: t.this.span().Scale(-1)}
	t.this.add(&mid, t.this.time+left/2)
	t.next.add(&mid, left/2)
	return mid.Pos.Len() < t.Radius && mid.Vel.Len() < min(t.this.limit, t.next.limit)+1e-6 &&
		mid.Acc.Flat().Len() < 2*t.Accel && math.Abs(mid.Acc.Z) < t.AccelZ
}
