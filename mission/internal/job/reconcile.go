package job

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"sprayd/mission/internal/coverage"
	"sprayd/mission/internal/journal"
	"sprayd/planner"
	"sprayd/planner/field"
)

// reconcile fits a journal to the job's fields as they are now, and returns notes on what differed. Fields may be
// added, renamed or reordered, and an unsprayed one changed or removed. One that has been flown may only shrink.
func reconcile(j *journal.Journal, site *field.Site, swathM float64) (notes []string, err error) {
	old, state, flown := j.Layout(), j.State(), flownFields(j)
	if swathM != old.SwathM && slices.Contains(flown, true) {
		return nil, fmt.Errorf("spray.swath_m is now %g, but ground was already sprayed at %g: "+
			"set it back, or start afresh with another --state folder", swathM, old.SwathM)
	}
	fields := make([]journal.Field, len(site.Fields))
	for i, f := range site.Fields {
		fields[i] = describeField(f, site.Frame)
	}
	_, inFlight := j.OpenFlight()
	successor := slices.Repeat([]int{dropped}, len(old.Fields))
	var skipped []int
	var cut []planner.Stretch
	for i, was := range old.Fields {
		now, redrawn := findField(was, fields, site.Frame)
		if now >= 0 && slices.Contains(state.Skipped, i) {
			skipped = append(skipped, now)
		}
		if redrawn && flown[i] {
			if err := allowRedrawing(was, now, site, inFlight); err != nil {
				return nil, fmt.Errorf("field %q has been flown, and %w, or start afresh with another --state folder",
					was.Name, err)
			}
			cut = append(cut, outsideCrop(loadRuns(old, site.Frame), i, site)...)
			notes = append(notes,
				fmt.Sprintf("Field %q has shrunk: its swaths are kept, less what is now outside it.", was.Name))
		}
		if now >= 0 && was.HasRuns && swathM == old.SwathM && (flown[i] || !redrawn) {
			successor[i], fields[now].HasRuns = now, true
		}
	}
	if len(j.Flights()) > 0 && slices.ContainsFunc(fields, func(f journal.Field) bool { return !f.HasRuns }) {
		notes = append(notes, "The job has new or redrawn fields; all that was sprayed is kept.")
	}
	j.EditLayout(func(layout *journal.Layout) { layout.Fields, layout.SwathM = fields, swathM })
	j.EditState(func(s *journal.JobState) {
		const movedM = 0.02 // more than a job file's rounding
		s.Skipped, s.Cut = skipped, append(s.Cut, journal.StoreStretches(cut)...)
		if s.JobDepot.Load(site.Frame).Len() > movedM {
			s.JobDepot = journal.LatLon(site.Frame.Origin())
			s.Depot = s.JobDepot
		}
	})
	keepRuns(j, successor)
	return notes, nil
}

// findField finds a stored field among those that are not matched yet: by its shape, or else by its name.
// The index is -1 when it is gone.
func findField(was journal.Field, fields []journal.Field, frame field.Frame) (index int, redrawn bool) {
	index = slices.IndexFunc(fields, func(f journal.Field) bool { return !f.HasRuns && sameShape(was, f, frame) })
	if index >= 0 {
		return index, false
	}
	return slices.IndexFunc(fields, func(f journal.Field) bool { return !f.HasRuns && f.Name == was.Name }), true
}

// allowRedrawing lets a flown field shrink to the site's field of index now.
func allowRedrawing(was journal.Field, now int, site *field.Site, inFlight bool) error {
	const roundingM2, roundingShare = 1, 0.002 // what saving a boundary again can add to it; chosen
	if now < 0 {
		return errors.New("is no longer in the job: put it back (the console and `sprayd ctl skip` can leave it out)")
	}
	if inFlight {
		return errors.New("was changed with a sortie in the air: put it back as it was until the landing")
	}
	crop := make([]field.Polygon, len(was.Crop))
	for i, rings := range was.Crop {
		crop[i].Outer = journal.LoadPath(site.Frame, rings[0])
		for _, hole := range rings[1:] {
			crop[i].Holes = append(crop[i].Holes, journal.LoadPath(site.Frame, hole))
		}
	}
	gained, err := site.Fields[now].CropBeyond(crop)
	if err != nil {
		return fmt.Errorf("cannot be compared with its new shape (%w): put it back as it was", err)
	}
	if gained > max(roundingM2, roundingShare*was.AreaM2) {
		return fmt.Errorf("now has %.0f m² of crop that it had not: "+
			"put it back as it was and add that ground as a field of its own", gained)
	}
	return nil
}

func describeField(f field.Field, frame field.Frame) journal.Field {
	described := journal.Field{Name: f.Name, AreaM2: f.CropArea()}
	var centre field.Point
	for _, polygon := range f.Crop {
		var rings [][]journal.LatLon
		for _, ring := range polygon.Rings() {
			rings = append(rings, journal.StorePath(frame, ring))
			for i, a := range ring {
				b := ring[(i+1)%len(ring)]
				described.PerimeterM += a.Dist(b)
				centre = centre.Add(a.Add(b).Scale(a.Dist(b) / 2))
			}
		}
		described.Crop = append(described.Crop, rings)
	}
	if described.PerimeterM > 0 {
		described.Centre = journal.StorePoint(frame, centre.Scale(1/described.PerimeterM))
	}
	return described
}

func sameShape(a, b journal.Field, frame field.Frame) bool {
	const areaM2, perimeterM, centreM = 0.5, 0.1, 0.01 // above what a moved depot's frame changes; chosen
	if a.PerimeterM == 0 || b.PerimeterM == 0 {
		return a.PerimeterM == b.PerimeterM
	}
	return math.Abs(a.AreaM2-b.AreaM2) < areaM2 && math.Abs(a.PerimeterM-b.PerimeterM) < perimeterM &&
		a.Centre.Load(frame).Dist(b.Centre.Load(frame)) < centreM
}

// flownFields says of each field whether any flight has marked it, or is on its way to it.
func flownFields(j *journal.Journal) []bool {
	layout := j.Layout()
	flown := make([]bool, len(layout.Fields))
	for _, flight := range j.Flights() {
		for _, m := range flight.Marks {
			flown[layout.Runs[m.Stretch.Run].Field] = true
		}
		if flight.Open != nil {
			for _, leg := range flight.Open.Legs {
				flown[layout.Runs[leg.Stretch.Run].Field] = true
			}
		}
	}
	return flown
}

// outsideCrop lists the parts of one field's runs that the site no longer holds.
func outsideCrop(runs []planner.Run, fieldIndex int, site *field.Site) (outside []planner.Stretch) {
	const stepM = 0.2 // far finer than a pump can follow
	for i, run := range runs {
		if run.Field != fieldIndex {
			continue
		}
		length := run.Length()
		for from := 0.0; from < length; from += stepM {
			step := planner.Stretch{Run: i, From: from, To: min(length, from+stepM)}
			a, b := run.At(step.From), run.At(step.To)
			if !site.InCrop(a.Add(b).Scale(0.5)) || !site.LowLeg(a, b) {
				outside = coverage.Join(outside, step)
			}
		}
	}
	return outside
}
