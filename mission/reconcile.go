package mission

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"sprayd/planner"
	"sprayd/planner/field"
)

// reconcile fits a saved book to the job's fields as they are now, and returns notes on what differed.
// Fields may be added, renamed or reordered, and an unsprayed one changed or removed. One that has been flown may only shrink.
func (b *book) reconcile(site *field.Site, swathM float64) (notes []string, err error) {
	depot := site.Frame.Origin()
	if site.Frame.ToLocal(b.Standing.JobDepot).Len() > sameSpotM {
		b.Standing.JobDepot, b.Standing.Depot = depot, depot
	}
	fields := make([]laidField, len(site.Fields))
	for i, f := range site.Fields {
		fields[i] = describeField(f, site.Frame)
	}
	runs, flown := b.runs(site.Frame), b.flownFields()
	if swathM != b.Layout.SwathM && slices.Contains(flown, true) {
		return nil, fmt.Errorf("spray.swath_m is now %g, but ground was already sprayed at %g: set it back, or start afresh with another --state folder", swathM, b.Layout.SwathM)
	}

	successor := make([]int, len(b.Layout.Fields)) // each old field's new index; -1 if its runs are dropped
	var skipped []int
	for old, was := range b.Layout.Fields {
		now := slices.IndexFunc(fields, func(f laidField) bool { return !f.Laid && sameShape(was, f, site.Frame) })
		redrawn := now < 0
		if redrawn {
			now = slices.IndexFunc(fields, func(f laidField) bool { return !f.Laid && f.Name == was.Name })
		}
		if now >= 0 && slices.Contains(b.Standing.Skipped, old) {
			skipped = append(skipped, now)
		}
		if redrawn && flown[old] {
			if err := b.allowRedrawing(was, now, site); err != nil {
				return nil, fmt.Errorf("field %q has been flown, and %w, or start afresh with another --state folder", was.Name, err)
			}
			b.Standing.Cut = append(b.Standing.Cut, outsideCrop(runs, old, site)...)
			notes = append(notes, fmt.Sprintf("Field %q has shrunk: its swaths are kept, less what is now outside it.", was.Name))
		}
		if successor[old] = -1; now >= 0 && was.Laid && swathM == b.Layout.SwathM && (flown[old] || !redrawn) {
			successor[old], fields[now].Laid = now, true
		}
	}
	if len(b.Flights) > 0 && slices.ContainsFunc(fields, func(f laidField) bool { return !f.Laid }) {
		notes = append(notes, "The job has new or redrawn fields; all that was sprayed is kept.")
	}
	b.Layout.Fields, b.Layout.SwathM, b.Standing.Skipped = fields, swathM, skipped
	b.keepRuns(successor)
	return notes, nil
}

// allowRedrawing lets a flown field shrink to the site's field of index now.
func (b *book) allowRedrawing(was laidField, now int, site *field.Site) error {
	if now < 0 {
		return errors.New("is no longer in the job: put it back (the console and `sprayd ctl skip` can leave it out)")
	}
	if b.open() != nil {
		return errors.New("was changed with a sortie in the air: put it back as it was until the landing")
	}
	crop := make([]field.Polygon, len(was.Crop))
	for i, rings := range was.Crop {
		crop[i].Outer = toMetres(site.Frame, rings[0])
		for _, hole := range rings[1:] {
			crop[i].Holes = append(crop[i].Holes, toMetres(site.Frame, hole))
		}
	}
	gained, err := site.Fields[now].CropBeyond(crop)
	if err != nil {
		return fmt.Errorf("cannot be compared with its new shape (%w): put it back as it was", err)
	}
	if gained > max(1, 0.002*was.AreaM2) {
		return fmt.Errorf("now has %.0f m² of crop that it had not: put it back as it was and add that ground as a field of its own", gained)
	}
	return nil
}

func describeField(f field.Field, frame field.Frame) laidField {
	described := laidField{Name: f.Name, AreaM2: f.CropArea()}
	var centre field.Point
	for _, polygon := range f.Crop {
		var rings [][]field.LatLon
		for _, ring := range polygon.Rings() {
			rings = append(rings, toDegrees(frame, ring))
			for i, a := range ring {
				b := ring[(i+1)%len(ring)]
				described.PerimeterM += a.Dist(b)
				centre = centre.Add(a.Add(b).Scale(a.Dist(b) / 2))
			}
		}
		described.Crop = append(described.Crop, rings)
	}
	if described.PerimeterM > 0 {
		described.Centre = frame.ToLatLon(centre.Scale(1 / described.PerimeterM))
	}
	return described
}

func sameShape(a, b laidField, frame field.Frame) bool {
	if a.PerimeterM == 0 || b.PerimeterM == 0 {
		return a.PerimeterM == b.PerimeterM
	}
	return math.Abs(a.AreaM2-b.AreaM2) < 0.5 && math.Abs(a.PerimeterM-b.PerimeterM) < 0.1 && frame.ToLocal(a.Centre).Dist(frame.ToLocal(b.Centre)) < 0.01
}

// flownFields says of each field whether any flight has marked it, or is on its way to it.
func (b *book) flownFields() []bool {
	flown := make([]bool, len(b.Layout.Fields))
	for _, flight := range b.Flights {
		for _, m := range flight.Marks {
			flown[b.Layout.Runs[m.Stretch.Run].Field] = true
		}
		if flight.Air != nil {
			for _, leg := range flight.Air.Legs {
				flown[b.Layout.Runs[leg.Stretch.Run].Field] = true
			}
		}
	}
	return flown
}

// outsideCrop lists the parts of one field's runs that the site no longer holds.
func outsideCrop(runs []planner.Run, fieldIndex int, site *field.Site) (outside []planner.Stretch) {
	const stepM = 0.2
	for i, run := range runs {
		if run.Field != fieldIndex {
			continue
		}
		length := run.Length()
		for from := 0.0; from < length; from += stepM {
			step := planner.Stretch{Run: i, From: from, To: min(length, from+stepM)}
			a, b := run.At(step.From), run.At(step.To)
			if site.InCrop(a.Add(b).Scale(0.5)) && site.LowLeg(a, b) {
				continue
			}
			if n := len(outside) - 1; n >= 0 && continues(outside[n], step) {
				outside[n].To = step.To
			} else {
				outside = append(outside, step)
			}
		}
	}
	return outside
}

// keepRuns drops the runs of fields that have no successor, and renumbers the rest wherever they are named.
func (b *book) keepRuns(successor []int) {
	index := make([]int, len(b.Layout.Runs))
	var kept []laidRun
	for i, run := range b.Layout.Runs {
		if index[i] = -1; successor[run.Field] >= 0 {
			index[i] = len(kept)
			kept = append(kept, laidRun{Field: successor[run.Field], Path: run.Path})
		}
	}
	if len(kept) == len(b.Layout.Runs) {
		b.Layout.Runs = kept
		return
	}
	renumber := func(stretches []planner.Stretch) (renumbered []planner.Stretch) {
		for _, s := range stretches {
			if s.Run = index[s.Run]; s.Run >= 0 {
				renumbered = append(renumbered, s)
			}
		}
		return renumbered
	}
	b.Layout.Runs, b.Standing.Order, b.Standing.Staged = kept, renumber(b.Standing.Order), nil
	b.Standing.Cut = renumber(b.Standing.Cut)
	for i := range b.Standing.Decisions {
		b.Standing.Decisions[i].Stretches = renumber(b.Standing.Decisions[i].Stretches)
	}
	for _, flight := range b.Flights {
		for i, m := range flight.Marks {
			flight.Marks[i].Stretch.Run = index[m.Stretch.Run]
		}
		if flight.Air != nil {
			for i, leg := range flight.Air.Legs {
				flight.Air.Legs[i].Stretch.Run = index[leg.Stretch.Run]
			}
		}
	}
}

// forgetLayout drops all runs, so that they are laid out afresh.
func (b *book) forgetLayout() {
	for i := range b.Layout.Fields {
		b.Layout.Fields[i].Laid = false
	}
	b.keepRuns(slices.Repeat([]int{-1}, len(b.Layout.Fields)))
}
