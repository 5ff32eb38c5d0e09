package terrain

import (
	"math"
	"time"

	"sprayd/internal/flightpath"
	"sprayd/planner"
	"sprayd/planner/field"
)

const (
	// postEveryM is a little finer than the finest store that ground stations fill.
	postEveryM = 25.0
	// endEveryM lets the ends of narrow swaths share a post.
	endEveryM = 3.0
	// storeRoundingM is how much a store's whole metres may add to a fall.
	storeRoundingM = 0.5
	// finestStepM bounds the work of looking for hazards under a path.
	finestStepM = 0.5
	// A store answers "no data" while it reads its card or waits for a ground station, so a place is asked for so many
	// times before it counts as unknown. After that it is asked for slowly, since the store may yet be filled.
	tries                = 3
	tryEvery, retryEvery = time.Second, 2 * time.Second
	// These gaps between two questions leave most of a radio's bandwidth to the mission's upload.
	quickGap, slowGap = 90 * time.Millisecond, 500 * time.Millisecond
)

// Survey asks the autopilot's terrain store for the ground under a sortie that was planned for level ground.
// It remembers the answers when the sortie is planned again.
type Survey struct {
	posts  []post // the first is the depot
	index  map[postKey]int
	wanted []want

	airspace  *flightpath.Airspace
	clearance float64

	askedAt, learnedAt time.Time
}

// postKey keeps the uses of the ground apart, so that a swath is never judged by the bank beside its field.
type postKey struct {
	cell
	use use
}

// use is what a sortie does over a post.
type use int

const (
	transit use = iota
	spray
	swathEnd // where sloping ground is highest and lowest, so each has a post of its own
	crossing // of a hazard, which rises with the ground
)

type post struct {
	at        field.Point
	altitudeM float64
	known     bool
	asks      int
	askedAt   time.Time
}

// want is a post under the present sortie, and the least height at which that is flown over.
type want struct {
	post    int
	heightM float64
	use     use
}

// Cover turns the survey to a sortie, and to the straight ways home from its swaths at the return's height.
func (s *Survey) Cover(sortie planner.Sortie, airspace *flightpath.Airspace, clearance, returnM float64) {
	if len(s.posts) == 0 || s.posts[0].at != airspace.Depot {
		*s = Survey{posts: []post{{at: airspace.Depot}}, index: map[postKey]int{}}
	}
	s.wanted, s.airspace, s.clearance = nil, airspace, clearance
	wantOf := map[int]int{}
	cover := func(a, b planner.Waypoint, everyM float64, u use) {
		steps := max(1, math.Ceil(a.Dist(b.Point)/everyM))
		for step := range int(steps) + 1 {
			w := between(a, b, float64(step)/steps)
			if u == crossing && Lifted(airspace, clearance, w, w, w.Height) == "" {
				continue
			}
			p := s.postAt(w.Point, u)
			if i, has := wantOf[p]; has {
				s.wanted[i].heightM = min(s.wanted[i].heightM, w.Height)
			} else {
				wantOf[p], s.wanted = len(s.wanted), append(s.wanted, want{p, w.Height, u})
			}
		}
	}
	coverTransit := func(a, b planner.Waypoint) {
		cover(a, b, postEveryM/2, transit)
		if !airspace.Open() {
			cover(a, b, max(clearance/2, finestStepM), crossing)
		}
	}
	forEachSegment(sortie, func(a, b planner.Waypoint, sprays bool) {
		switch {
		case sprays:
			cover(a, b, postEveryM/2, spray)
			cover(a, b, math.Inf(1), swathEnd)
			coverTransit(planner.Waypoint{Point: b.Point, Height: returnM},
				planner.Waypoint{Point: airspace.Depot, Height: returnM})
		case min(a.Height, b.Height) >= airspace.SafeHeight:
			coverTransit(a, b)
		case a.Dist(b.Point) > postEveryM: // a shorter turn lies beside the swath before it
			cover(a, b, postEveryM/2, spray)
		}
	})
}

// Forget drops the answers. ArduPilot shifts all its terrain heights at each arming, and back at each restart, so only
// those from one stay on the ground can be compared.
func (s *Survey) Forget() {
	for i := range s.posts {
		s.posts[i] = post{at: s.posts[i].at}
	}
}

func (s *Survey) postAt(at field.Point, u use) int {
	key := postKey{cellOf(at, postEveryM), u}
	if u == swathEnd {
		key.cell = cellOf(at, endEveryM)
	}
	i, has := s.index[key]
	if !has {
		i, s.posts = len(s.posts), append(s.posts, post{at: at})
		s.index[key] = i
	}
	return i
}

// unknown lists the posts that are worth asking for. Heights count from the depot, so without it no other is.
func (s *Survey) unknown() (posts []*post) {
	if len(s.posts) > 0 && !s.posts[0].known {
		return []*post{&s.posts[0]}
	}
	for _, w := range s.wanted {
		if p := &s.posts[w.post]; !p.known {
			posts = append(posts, p)
		}
	}
	return posts
}

// Ask returns the place to ask the store for now, if one is due.
func (s *Survey) Ask(now time.Time) (at field.Point, due bool) {
	if now.Sub(s.askedAt) < quickGap {
		return at, false
	}
	var next *post
	for _, p := range s.unknown() {
		if next == nil || min(p.asks, tries) < min(next.asks, tries) ||
			min(p.asks, tries) == min(next.asks, tries) && p.askedAt.Before(next.askedAt) {
			next = p
		}
	}
	if next == nil || now.Sub(next.askedAt) < tryEvery {
		return at, false
	}
	if next.asks >= tries && (now.Sub(next.askedAt) < retryEvery || now.Sub(s.askedAt) < slowGap) {
		return at, false
	}
	next.asks++
	next.askedAt, s.askedAt = now, now
	return next.at, true
}

// Answer takes the store's altitude for a place.
func (s *Survey) Answer(now time.Time, at field.Point, altitudeM float64) {
	const sameM = 0.1 // well above a coordinate's rounding
	for i := range s.posts {
		if p := &s.posts[i]; !p.known && p.at.Dist(at) < sameM {
			p.altitudeM, p.known, s.learnedAt = altitudeM, true, now
		}
	}
	// A store that has begun to answer is being filled, so the places that it lacked get another turn.
	if s.learnedAt.Equal(now) {
		for _, p := range s.unknown() {
			p.asks = min(p.asks, tries-1)
		}
	}
}

// Settled is true once the store has said all that it is likely to.
func (s *Survey) Settled(now time.Time) bool {
	for _, p := range s.unknown() {
		if p.asks < tries || p.asks == tries && now.Sub(p.askedAt) < tryEvery {
			return false
		}
	}
	return true
}

// Findings is what the store says of the ground under a sortie.
type Findings struct {
	KnownShare float64   // of the places that were asked for
	WithinM    float64   // the most by which the ground differs from the depot's
	Conflict   *Conflict // nil if the sortie can be flown
}

// Findings holds the answers against the sortie. A store is coarse, so it must show more than a rangefinder: ground
// that takes half of the planned height or of a hazard's clearance, or that falls too far to spray.
func (s *Survey) Findings() (f Findings) {
	if len(s.wanted) == 0 || !s.posts[0].known {
		return f
	}
	known := 0
	for _, w := range s.wanted {
		p := s.posts[w.post]
		if !p.known {
			continue
		}
		known++
		riseM := p.altitudeM - s.posts[0].altitudeM
		f.WithinM = max(f.WithinM, math.Abs(riseM))
		c := Conflict{At: p.at, PlannedM: w.heightM, LeftM: w.heightM - riseM}
		if w.use == crossing {
			over := planner.Waypoint{Point: p.at, Height: w.heightM}
			c.Hazard = Lifted(s.airspace, s.clearance, over, over, riseM)
		}
		fallsAway := (w.use == spray || w.use == swathEnd) && -riseM > HighByM+storeRoundingM
		if riseM > w.heightM/2 || c.Hazard != "" || fallsAway {
			f.Conflict = worse(f.Conflict, &c)
		}
	}
	f.KnownShare = float64(known) / float64(len(s.wanted))
	return f
}
