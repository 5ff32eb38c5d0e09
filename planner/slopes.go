package planner

import (
	"fmt"
	"math"

	"sprayd/internal/flightpath"
	"sprayd/planner/field"
)

// overshoot is where the legs of one kind fly higher than they should, because the ground is too steep to follow.
type overshoot struct {
	limit         float64 // above the ground
	metres, worst float64 // flown above the limit, and the greatest height above the ground
	at            field.Point
	steepest      float64 // the ground's slope along the legs
}

func measureOvershoot(a *flightpath.Airspace, plan *Plan, kind LegKind, limit float64) overshoot {
	o := overshoot{limit: limit}
	for _, sortie := range plan.Sorties {
		for _, leg := range sortie.Legs {
			for i := 1; leg.Kind == kind && i < len(leg.Path); i++ {
				o.add(a, leg.Path[i-1], leg.Path[i])
			}
		}
	}
	return o
}

func (o *overshoot) add(a *flightpath.Airspace, from, to Waypoint) {
	metres, before := from.Dist(to.Point), a.Ground(from.Point)
	steps := math.Ceil(metres)
	for i := 1.0; i <= steps; i++ {
		p := from.Add(to.Sub(from.Point).Scale(i / steps))
		ground := a.Ground(p)
		o.steepest, before = max(o.steepest, math.Abs(ground-before)*steps/metres), ground
		above := from.Height + (to.Height-from.Height)*i/steps - ground
		if above > o.limit {
			o.metres += metres / steps
		}
		if above > o.worst {
			o.worst, o.at = above, p
		}
	}
}

func (r *Request) describe(o overshoot, what string) string {
	const rounding = 0.01 // of a tenth: altitudes are stored with few digits
	speed := math.Floor(10*r.Spec.ClimbRate/o.steepest+rounding) / 10
	return fmt.Sprintf("the ground slopes by up to %.0f %%, which is too steep to follow at %g m/s "+
		"with a climb rate of %g m/s, so %.0f m of %s are flown too high, up to %.1f m above the ground at %v: "+
		"fly at %g m/s or less",
		100*o.steepest, r.Spec.Speed, r.Spec.ClimbRate, o.metres, what, o.worst, r.Site.Frame.ToLatLon(o.at),
		max(speed, 0.1))
}

// checkSlopes says where steep ground leaves the aircraft too high. Spray from far too high is an error, since it
// drifts.
func (r *Request) checkSlopes(a *flightpath.Airspace, plan *Plan) (notes []string, err error) {
	const (
		noticeM = 0.6 // chosen: a little more than a path on gentle ground may be off
		// Spray may be this much too high, or the work height if that is more. It is chosen.
		tolerableM = 2
	)
	if r.Site.Relief == nil {
		return nil, nil
	}
	spray := measureOvershoot(a, plan, Spray, a.WorkHeight+noticeM)
	if spray.worst > a.WorkHeight+max(a.WorkHeight, tolerableM) {
		return nil, fmt.Errorf("%s, or leave that ground out", r.describe(spray, "swaths"))
	}
	if spray.metres > 0 {
		notes = append(notes, r.describe(spray, "swaths"))
	}
	if transfers := measureOvershoot(a, plan, Transfer, a.MaxHeight+noticeM); transfers.metres > 0 {
		notes = append(notes, r.describe(transfers, "transfers"))
	}
	return notes, nil
}
