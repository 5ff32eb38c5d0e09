package planner

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"sprayd/internal/flightpath"
	"sprayd/planner/field"
	"sprayd/planner/internal/flight"
)

// placeError says that the job cannot be flown from its depot, though it might be from another.
type placeError string

func (e placeError) Error() string { return string(e) }

func placeErrorf(format string, values ...any) error {
	return placeError(fmt.Sprintf(format, values...))
}

// beside names a no-fly zone or an obstacle with a height that a line on the map comes within the clearance of.
func (r *Request) beside(a *flightpath.Airspace, from, to field.Point) (name string, found bool) {
	const belowAll = -math.MaxFloat32
	start, end := flightpath.Waypoint{Point: from, Height: belowAll}, flightpath.Waypoint{Point: to, Height: belowAll}
	return a.Blocker(start, end, r.Site.Clearance)
}

// checkDepot refuses a depot at which the aircraft may not take off, or be filled.
func (r *Request) checkDepot(a *flightpath.Airspace) error {
	at := r.Site.Frame.ToLatLon(r.Depot)
	if name, found := r.beside(a, r.Depot, r.Depot); found {
		return placeErrorf("the depot at %v is within the clearance of %g m from %q: move it farther away",
			at, r.Site.Clearance, name)
	}
	holdsDepot := func(p field.Polygon) bool { return p.Contains(r.Depot) }
	for _, h := range r.Site.Hazards {
		if h.Kind == field.NoSpray && slices.ContainsFunc(h.Area, holdsDepot) {
			return placeErrorf("the depot at %v is on the no-spray ground %q, where a spill or a drip would land: "+
				"move it off that ground", at, h.Name)
		}
	}
	if _, unknown := a.Uncharted(r.Depot, r.Depot); unknown {
		return placeErrorf("the elevation data has no ground at the depot, %v: give data that covers it", at)
	}
	return nil
}

// assumedHeights says what is assumed of the obstacles that have no height, and of the holes in fields.
func (r *Request) assumedHeights() []string {
	var names []string
	for _, h := range r.Site.Hazards {
		if h.Kind == field.Solid && h.Height == 0 {
			names = append(names, fmt.Sprintf("%q", h.Name))
		}
	}
	for _, f := range r.Site.Fields {
		if holes := len(f.Drawn.Holes); holes == 1 {
			names = append(names, fmt.Sprintf("the hole in field %q", f.Name))
		} else if holes > 1 {
			names = append(names, fmt.Sprintf("the %d holes in field %q", holes, f.Name))
		}
	}
	if names == nil {
		return nil
	}
	return []string{fmt.Sprintf("no height is given for %s: each is assumed to be well under the safe height of %g m, "+
		"and may be flown over at that height; draw any that is not as an obstacle with a height",
		strings.Join(names, ", "), r.Spec.SafeHeight)}
}

// cutOff is crop that hazards leave no way to.
type cutOff struct {
	field int
	area  float64
	at    field.Point
	by    string // a hazard's name
}

// dropWalledIn gives the request a site without the parts of the crop from which there is no way home, and returns
// those.
func (r *Request) dropWalledIn(a *flightpath.Airspace) (lost []cutOff) {
	if a.Open() {
		return nil
	}
	const tries = 16 // places round a part; chosen
	site := *r.Site
	site.Fields = slices.Clone(site.Fields)
	for _, i := range r.fields() {
		site.Fields[i].Crop = slices.DeleteFunc(slices.Clone(site.Fields[i].Crop), func(part field.Polygon) bool {
			places, _ := spreadAlong([][]field.Point{part.Outer}, tries)
			if slices.ContainsFunc(places, func(p field.Point) bool { return a.WalledIn(p) == "" }) {
				return false
			}
			lost = append(lost, cutOff{i, part.Area(), places[0], a.WalledIn(places[0])})
			return true
		})
	}
	r.Site = &site
	return lost
}

// reachable drops, in place, the runs that have an end with no way home, such as one in a narrow gap between hazards.
func (r *Request) reachable(a *flightpath.Airspace, runs []flight.Run) (kept []flight.Run, lost []cutOff) {
	if a.Open() {
		return runs, nil
	}
	kept = slices.DeleteFunc(runs, func(run flight.Run) bool {
		for _, end := range []field.Point{run.Path[0], run.Path[len(run.Path)-1]} {
			if by := a.WalledIn(end); by != "" {
				lost = append(lost, cutOff{run.Field, run.Length() * r.Spec.SwathM, end, by})
				return true
			}
		}
		return false
	})
	return kept, lost
}

// trimLeft cuts from a re-plan's work what may not be flown or sprayed, since its runs may be older than the hazards.
func (r *Request) trimLeft(a *flightpath.Airspace) (lost []cutOff) {
	if len(r.Site.Hazards) == 0 {
		return nil
	}
	const stepM = 0.5 // chosen as about what a pump can be switched to
	left := make([]Stretch, 0, len(r.Left))
	for _, s := range r.Left {
		run := r.Runs[s.Run]
		if r.forbids(a, run.Between(s.From, s.To)) == "" {
			left = append(left, s)
			continue
		}
		steps, open := math.Ceil(s.Length()/stepM), false
		for i := 0.0; i < steps; i++ {
			step := Stretch{s.Run, s.From + (s.To-s.From)*i/steps, s.From + (s.To-s.From)*(i+1)/steps}
			by := r.forbids(a, run.Between(step.From, step.To))
			switch {
			case by != "":
				lost = append(lost, cutOff{run.Field, step.Length() * r.Spec.SwathM, run.At(step.From), by})
			case open:
				left[len(left)-1].To = step.To
			default:
				left = append(left, step)
			}
			open = by == ""
		}
	}
	r.Left = left
	return lost
}

// forbids names a hazard because of which a line cannot be sprayed, or is empty.
func (r *Request) forbids(a *flightpath.Airspace, line []field.Point) string {
	const storedM = 0.05 // chosen: well above the rounding of a stored run
	for i := 1; i < len(line); i++ {
		from, to := line[i-1], line[i]
		if name, found := r.beside(a, from, to); found {
			return name
		}
		if !r.Site.LowLeg(from, to) {
			return r.nearestHazard(from)
		}
		dir, metres := to.Sub(from).Unit(), from.Dist(to)
		start := from.Sub(dir.Scale(flightpath.DryEndM - storedM))
		if name := a.Wets(start, dir, r.Spec.SwathM-2*storedM, metres+flightpath.DryEndM-2*storedM); name != "" {
			return name
		}
	}
	if name := a.WalledIn(line[0]); name != "" {
		return name
	}
	return a.WalledIn(line[len(line)-1])
}

// nearestHazard names the hazard that is nearest to p.
func (r *Request) nearestHazard(p field.Point) (name string) {
	least := math.Inf(1)
	for _, h := range r.Site.Hazards {
		for _, polygon := range h.Area {
			if polygon.Contains(p) {
				return h.Name
			}
			for i, a := range polygon.Outer {
				side := polygon.Outer[(i+1)%len(polygon.Outer)].Sub(a)
				nearest := a.Add(side.Scale(min(max(p.Sub(a).Dot(side)/side.Dot(side), 0), 1)))
				if metres := nearest.Dist(p); metres < least {
					name, least = h.Name, metres
				}
			}
		}
	}
	return name
}

// cutOffNotes names the crop that is left out, once for each field and hazard.
func (r *Request) cutOffNotes(lost []cutOff) (notes []string) {
	var sums []cutOff
	for _, c := range lost {
		if i := slices.IndexFunc(sums, func(s cutOff) bool { return s.field == c.field && s.by == c.by }); i >= 0 {
			sums[i].area += c.area
		} else {
			sums = append(sums, c)
		}
	}
	for _, s := range sums {
		notes = append(notes, fmt.Sprintf(
			"%.0f m2 of field %q near %v cannot be reached and are left out: %q is in the way",
			s.area, r.Site.Fields[s.field].Name, r.Site.Frame.ToLatLon(s.at), s.by))
	}
	return notes
}

// checkPaths is the last word on a plan: no part of it may come near a hazard, or lead over unknown ground.
func (r *Request) checkPaths(a *flightpath.Airspace, plan *Plan) error {
	if a.Open() {
		return nil
	}
	for _, sortie := range plan.Sorties {
		for _, leg := range sortie.Legs {
			for i := 1; i < len(leg.Path); i++ {
				from := flightpath.Waypoint{Point: leg.Path[i-1].Point, Height: leg.Path[i-1].Height}
				to := flightpath.Waypoint{Point: leg.Path[i].Point, Height: leg.Path[i].Height}
				if at, unknown := a.Uncharted(from.Point, to.Point); unknown {
					return placeErrorf("the elevation data has no ground at %v, where the job flies: "+
						"give data that covers it", r.Site.Frame.ToLatLon(at))
				}
				if name, blocked := a.Blocker(from, to, r.Site.Clearance); blocked {
					return placeErrorf("no way was found from %v that keeps clear of %q: move the depot, "+
						"or leave out the ground there", r.Site.Frame.ToLatLon(from.Point), name)
				}
			}
		}
	}
	return nil
}
