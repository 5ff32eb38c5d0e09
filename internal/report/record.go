package report

import (
	"cmp"
	"slices"
	"time"

	"sprayd/internal/config"
	"sprayd/mission"
	"sprayd/planner"
	"sprayd/planner/field"
)

// outside stands for the ground that is in no field.
const outside = -1

// Record is the account of what a job has sprayed.
type Record struct {
	job   *config.Job
	scene mission.Scene
	made  time.Time

	total   tally
	fields  []tally // as the site's
	beyond  tally   // off-target spray outside every field
	sorties []sortieTally
}

// tally is the account of one field, one sortie, one sortie in one field, or the whole job. Areas are square metres
// of swath, that is length times width, but for crop and covered.
type tally struct {
	start, end time.Time // of the sorties concerned
	sorties    []int

	sprayed     float64 // seen sprayed, counted once
	twice       float64 // sprayed again on the operator's command
	unseen      float64 // flown while the aircraft was not heard, whatever was decided about it
	accepted    float64
	unconfirmed float64
	gaps        float64
	left        float64
	skipped     float64

	crop    float64
	covered float64 // the crop that lies under sprayed swaths

	litres              float64 // on target
	offLitres, offM     float64
	measured, estimated bool // where the litres come from
}

type sortieTally struct {
	tally
	flight mission.Flight
	fields map[int]*tally // by the field's index, or outside
}

// rate returns the litres a hectare on the ground that was or may have been sprayed, and whether there is any.
func (t *tally) rate() (float64, bool) {
	wetted := t.wetted()
	return t.litres / wetted * 1e4, wetted > 0
}

func (t *tally) wetted() float64 { return t.sprayed + t.unseen }

func (t *tally) source() string {
	switch {
	case t.measured && t.estimated:
		return "mixed"
	case t.measured:
		return "measured"
	case t.estimated:
		return "estimated"
	}
	return ""
}

func (t *tally) add(u *tally) {
	if t.start.IsZero() || !u.start.IsZero() && u.start.Before(t.start) {
		t.start = u.start
	}
	if u.end.After(t.end) {
		t.end = u.end
	}
	t.sorties = slices.Compact(slices.Sorted(slices.Values(slices.Concat(t.sorties, u.sorties))))
	t.sprayed += u.sprayed
	t.twice += u.twice
	t.unseen += u.unseen
	t.accepted += u.accepted
	t.unconfirmed += u.unconfirmed
	t.gaps += u.gaps
	t.left += u.left
	t.skipped += u.skipped
	t.crop += u.crop
	t.covered += u.covered
	t.litres += u.litres
	t.offLitres += u.offLitres
	t.offM += u.offM
	t.measured = t.measured || u.measured
	t.estimated = t.estimated || u.estimated
}

// addGround counts a patch. Sprayed ground is not counted here: the flights know it better, as they also remember
// what was later marked to be sprayed again.
func (t *tally) addGround(ground mission.Ground, area float64) {
	switch ground {
	case mission.GroundAccepted:
		t.accepted += area
	case mission.GroundUnconfirmed:
		t.unconfirmed += area
	case mission.GroundGap:
		t.gaps += area
	case mission.GroundLeft:
		t.left += area
	case mission.GroundSkipped:
		t.skipped += area
	}
}

// NewRecord works out the record of a scene, as of now. Times are shown in now's zone.
func NewRecord(job *config.Job, scene mission.Scene, now time.Time) *Record {
	r := &Record{job: job, scene: scene, made: now, fields: make([]tally, len(scene.Site.Fields))}
	bySortie := map[int]*sortieTally{}
	r.sorties = make([]sortieTally, len(scene.Flights))
	var sprayed []planner.Stretch
	for i, flight := range scene.Flights {
		r.sorties[i] = r.tallyFlight(flight)
		bySortie[flight.Sortie] = &r.sorties[i]
		sprayed = append(sprayed, flight.Sprayed...)
	}
	for _, patch := range scene.Patches {
		in := r.fieldOf(patch.Stretch)
		account := &r.fields[in]
		if sortie := bySortie[patch.Sortie]; sortie != nil && patch.Ground != mission.GroundSprayed {
			account = sortie.in(in)
		}
		account.addGround(patch.Ground, r.area(patch.Stretch))
	}
	for i := range r.sorties {
		r.sorties[i].shareLitres()
		for in, part := range r.sorties[i].parts {
			r.sorties[i].add(part)
			r.account(in).add(part)
		}
	}
	r.countOnce(sprayed)
	r.countUnplanned()
	for i := range r.fields {
		r.total.add(&r.fields[i])
	}
	r.total.add(&r.beyond)
	for _, sortie := range r.sorties {
		r.total.add(newTally(sortie.flight)) // a sortie that sprayed nothing still counts for the times
	}
	return r
}

func (r *Record) fieldOf(s planner.Stretch) int  { return r.scene.Runs[s.Run].Field }
func (r *Record) area(s planner.Stretch) float64 { return s.Length() * r.scene.SwathM }

func (r *Record) path(s planner.Stretch) []field.Point {
	return r.scene.Runs[s.Run].Between(s.From, s.To)
}

func (r *Record) account(in int) *tally {
	if in == outside {
		return &r.beyond
	}
	return &r.fields[in]
}

func (r *Record) fieldName(in int) string {
	if in == outside {
		return "Outside the fields"
	}
	return r.scene.Site.Fields[in].Name
}

func newTally(f mission.Flight) *tally {
	return &tally{start: f.Start, end: f.End, sorties: []int{f.Sortie}, measured: f.Measured, estimated: !f.Measured}
}

func (r *Record) tallyFlight(flight mission.Flight) sortieTally {
	s := sortieTally{tally: *newTally(flight), flight: flight, fields: map[int]*tally{}}
	for _, stretch := range flight.Sprayed {
		s.in(r.fieldOf(stretch)).sprayed += r.area(stretch)
	}
	for _, stretch := range flight.Unconfirmed {
		s.in(r.fieldOf(stretch)).unseen += r.area(stretch)
	}
	for _, spill := range flight.OffTarget {
		length := pathLength(spill.Path)
		if length == 0 { // the aircraft hovered
			in := outside
			if len(spill.Path) > 0 {
				in = fieldAt(r.scene.Site, spill.Path[0])
			}
			s.in(in).offLitres += spill.Litres
			continue
		}
		for middle, metres := range steps(spill.Path) {
			part := s.in(fieldAt(r.scene.Site, middle))
			part.offM += metres
			part.offLitres += spill.Litres * metres / length
		}
	}
	return s
}

// in returns the sortie's account in one field.
func (s *sortieTally) in(field int) *tally {
	if s.fields[field] == nil {
		s.fields[field] = newTally(s.flight)
	}
	return s.fields[field]
}

// parts yields the sortie's accounts in the order of the fields.
func (s *sortieTally) parts(yield func(int, *tally) bool) {
	for _, in := range sortedKeys(s.fields) {
		if !yield(in, s.fields[in]) {
			return
		}
	}
}

// shareLitres divides what the sortie used among the fields by area. The tank is the only meter there is.
// What was used with no ground to show for it is off target, at no known place.
func (s *sortieTally) shareLitres() {
	onTarget, wetted := s.flight.UsedL, 0.0
	for _, part := range s.parts {
		onTarget -= part.offLitres
		wetted += part.wetted()
	}
	const traceL = 0.005 // less than this rounds to nothing in the record
	switch {
	case onTarget < traceL:
	case wetted == 0:
		s.in(outside).offLitres += onTarget
	default:
		for _, part := range s.parts {
			part.litres = onTarget * part.wetted() / wetted
		}
	}
}

// countOnce moves ground that several sorties sprayed from each field's sprayed to its twice, and measures the cover.
func (r *Record) countOnce(sprayed []planner.Stretch) {
	once := make([]float64, len(r.fields))
	var paths [][]field.Point
	for _, stretch := range merge(sprayed) {
		once[r.fieldOf(stretch)] += r.area(stretch)
		paths = append(paths, r.path(stretch))
	}
	covered := coveredCrop(r.scene.Site, paths, r.scene.SwathM)
	for i := range r.fields {
		t := &r.fields[i]
		t.sprayed, t.twice = once[i], max(0, t.sprayed-once[i])
		t.crop, t.covered = r.scene.Site.Fields[i].CropArea(), covered[i]
	}
}

// countUnplanned accounts for the fields that have no runs, so that they do not pass for finished.
func (r *Record) countUnplanned() {
	for i := range r.fields {
		switch t := &r.fields[i]; {
		case slices.ContainsFunc(r.scene.Runs, func(run planner.Run) bool { return run.Field == i }):
		case slices.Contains(r.scene.Skipped, i):
			t.skipped = t.crop
		default:
			t.left = t.crop
		}
	}
}

// merge returns the ground of the stretches, each part of it once.
func merge(stretches []planner.Stretch) []planner.Stretch {
	forward := make([]planner.Stretch, len(stretches))
	for i, s := range stretches {
		forward[i] = planner.Stretch{Run: s.Run, From: min(s.From, s.To), To: max(s.From, s.To)}
	}
	slices.SortFunc(forward, func(a, b planner.Stretch) int { return cmp.Or(a.Run-b.Run, cmp.Compare(a.From, b.From)) })
	var merged []planner.Stretch
	for _, s := range forward {
		if last := len(merged) - 1; last >= 0 && merged[last].Run == s.Run && s.From <= merged[last].To {
			merged[last].To = max(merged[last].To, s.To)
		} else {
			merged = append(merged, s)
		}
	}
	return merged
}
