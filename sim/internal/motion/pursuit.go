package motion

import "math"

// Pursuit steers as PX4 does, and much as a pilot does: it heads for the target at the speed from which it can still
// slow down for the turn there, and smooths that velocity.
type Pursuit struct {
	Limits
	From, Target Vec
	Next         Vec // the waypoint after the target; equal to it for a stop

	sp        Setpoint
	turnSpeed float64
}

// These were chosen. The tests hold the flights that result against recordings of SITL.
const (
	maxLag       = 2.0 // metres by which the setpoint may lead before it waits
	lookAhead    = 5.0
	turnMargin   = 0.5 // the share of the acceleration that a turn may use
	stopDelay    = 0.6 // seconds before braking takes hold
	velocityGain = 4   // m/s² for each m/s that the setpoint is short of
	// It counts as turning above this speed, when the cosine between its course and the target is below straightCos.
	leastTurningSpeed, straightCos = 0.2, 0.98
	leastTurnSpeed                 = 1   // m/s that a turn may always be flown at
	creepSpeed                     = 0.5 // m/s below which the sideways and vertical limits do not cut each other
)

// Sync takes up the body's motion, after something else has steered it.
func (p *Pursuit) Sync(b *Body) { p.sp, p.turnSpeed = Setpoint{Pos: b.Pos, Vel: b.Vel}, p.Speed }

// Go heads for target, and means to go on to next.
func (p *Pursuit) Go(target, next Vec) {
	if target.Flat() != p.Target.Flat() {
		p.From = p.Target
	}
	p.Target, p.Next = target, next
}

// Stop heads for where the body can come to rest.
func (p *Pursuit) Stop(b *Body) {
	stop := b.Pos.Add(b.Vel.Flat().Scale(b.Vel.Flat().Len()/(2*p.Accel) + stopDelay))
	p.From, p.Target, p.Next = b.Pos, stop, stop
}

// Advance moves the setpoint on by dt.
func (p *Pursuit) Advance(b *Body, dt float64) Setpoint {
	if lead := p.sp.Pos.Sub(b.Pos).Flat(); lead.Dot(p.sp.Vel) > 0 {
		dt *= 1 - Clamp(lead.Len()/maxLag, 0, 1)
	}
	gap := p.wantedVelocity().Sub(p.sp.Vel)
	size := gap.Len()
	acc := gap.Unit().Scale(min(p.Accel, math.Sqrt(p.Jerk*size), velocityGain*size))
	p.sp.Acc = p.sp.Acc.Add(acc.Sub(p.sp.Acc).Limit(p.Jerk * dt))
	p.sp.Vel = p.sp.Vel.Add(p.sp.Acc.Scale(dt))
	p.sp.Pos = p.sp.Pos.Add(p.sp.Vel.Scale(dt))
	return p.sp
}

// wantedVelocity is what the setpoint is smoothed towards.
func (p *Pursuit) wantedVelocity() Vec {
	to := p.Target.Sub(p.sp.Pos)
	distance, heading := to.Flat().Len(), to.Flat().Unit()
	speed := min(p.Speed, p.approach(p.Accel, distance, p.cornerSpeed(heading)))
	aim := to
	moving := p.sp.Vel.Flat()
	if moving.Len() > leastTurningSpeed && distance > p.Radius && moving.Unit().Dot(heading) < straightCos {
		// While turning it does not speed up, and makes for the line rather than the target.
		speed = min(speed, p.turnSpeed)
		line := p.Target.Sub(p.From).Unit()
		abeam := p.From.Add(line.Scale(p.sp.Pos.Sub(p.From).Dot(line))).Sub(p.sp.Pos)
		ahead := math.Sqrt(max(0, lookAhead*lookAhead-abeam.Dot(abeam)))
		if line != (Vec{}) && to.Dot(line) > ahead {
			aim = abeam.Add(line.Scale(ahead))
		}
	} else {
		p.turnSpeed = max(speed, leastTurnSpeed)
	}
	climb := p.Up
	if to.Z < 0 {
		climb = p.Down
	}
	climb = min(climb, p.approach(p.AccelZ, math.Abs(to.Z), 0))
	aim = aim.Unit()
	if aim == (Vec{}) {
		return aim
	}
	wanted := aim.Scale(math.Sqrt(speed*speed + climb*climb))
	if flat := wanted.Flat().Len(); flat > max(speed, creepSpeed) {
		wanted = wanted.Scale(speed / flat)
	}
	if math.Abs(wanted.Z) > max(climb, creepSpeed) {
		wanted = wanted.Scale(climb / math.Abs(wanted.Z))
	}
	return wanted
}

func (p *Pursuit) cornerSpeed(heading Vec) float64 {
	onward := p.Next.Sub(p.Target).Flat()
	length := onward.Len()
	if length < p.Radius {
		return 0
	}
	cos := Clamp(heading.Dot(onward)/length, -1, 0.999999)
	return min(math.Sqrt(turnMargin*p.Accel*p.Radius*math.Sqrt((1+cos)/(1-cos))), p.approach(p.Accel, length, 0))
}

// approach is the speed from which the final speed can be reached within the distance, allowing for the time to lean
// back.
func (p *Pursuit) approach(accel, distance, final float64) float64 {
	delay := 2 * accel * accel / p.Jerk
	return max(final, math.Sqrt(delay*delay+2*accel*distance+final*final)-delay)
}
