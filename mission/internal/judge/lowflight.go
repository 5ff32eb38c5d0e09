package judge

import (
	"math"
	"time"

	"sprayd/planner/field"
	"sprayd/sim"
)

// lowFlight holds the allowance that sprayd has after taking the aircraft over from somebody else.
type lowFlight struct {
	others   bool          // somebody else was in command at the last step
	until    time.Duration // when the aircraft must be safe again
	reachM   float64       // how far from the low zone it may be until then
	reported bool          // one excursion is one fault
	tooLow   bool          // and so is one dip towards the ground
}

// high counts from the true ground. Hills and drift that no plan knew of may take from the safe height what they may
// take from the work height.
func (j *Judge) high(state sim.State) bool {
	lostM := min(j.unplannedM(state), j.setup.Job.WorkHeightM-j.leastHeightM()+j.hiddenM(state))
	return state.Height+lostM > j.setup.Job.SafeHeightM-trackingM
}

// watchHeight holds the aircraft to the low zone at every step of sprayd's command, even while sprayd is deaf or dead:
// its mission must be safe alone.
func (j *Judge) watchHeight(state sim.State) {
	l := &j.low
	if !j.steers(state) {
		*l = lowFlight{others: state.Flying}
		return
	}
	at := j.local(state.Position)
	if l.others {
		outsideM := j.outsideM(at)
		*l = lowFlight{
			until:  j.now + j.escapeWithin(state.Speed, state.Height, outsideM),
			reachM: outsideM + j.brakingM(state.Speed),
		}
	}
	if j.high(state) || at.Dist(j.home) < padM {
		l.reported = false
		return
	}
	allowedM := trackingM + j.trouble.gpsErrorM
	if j.now < l.until {
		allowedM += l.reachM
	}
	outsideM := j.outsideM(at)
	if outsideM > allowedM && !l.reported {
		j.fail("it is %.1f m outside the low zone and only %.1f m high under sprayd's command, at %.1f %.1f",
			outsideM, state.Height, at.X, at.Y)
	}
	l.reported = outsideM > allowedM
}

// outsideM is the distance to the low zone, and 0 inside it.
func (j *Judge) outsideM(at field.Point) float64 {
	site := j.setup.Job.Site
	if site.Low(at) {
		return 0
	}
	return edgeM(site.LowZone(), at)
}

// edgeM is the distance to the nearest edge of an area.
func edgeM(area []field.Polygon, at field.Point) float64 {
	nearest := math.Inf(1)
	for _, polygon := range area {
		for _, ring := range polygon.Rings() {
			for i, corner := range ring {
				nearest = min(nearest, distanceToSegment(at, corner, ring[(i+1)%len(ring)]))
			}
		}
	}
	return nearest
}

func distanceToSegment(p, a, b field.Point) float64 {
	along := b.Sub(a).Unit()
	return p.Dist(a.Add(along.Scale(min(max(p.Sub(a).Dot(along), 0), a.Dist(b)))))
}
