package swath

import (
	"cmp"
	"context"
	"math"
	"slices"

	"sprayd/planner/internal/parallel"
)

// How much a survey at full effort looks at. All are chosen, to leave most of the time to the search.
const (
	fullSteps        = 90 // headings at even steps
	fullEdges        = 16 // headings along edges
	fullOffsets      = 8  // of the lines, at each heading
	fullDestinations = 60
	closerLooks      = 6 // the best headings, which are surveyed again
	closerOffsets    = 3 // times the offsets, in a closer look
	fixedOffsets     = 4 // times the offsets, where only one heading is allowed
)

// closerTurnsDeg are tried in a closer look. They are chosen to fill the gap between two even steps.
var closerTurnsDeg = [...]float64{0, -0.8, -0.3, 0.3, 0.8}

// Which layouts are worth routing. All are chosen, not measured.
const (
	distinctDeg = 12.0 // apart, two headings make different routes
	// The guesses at a layout's turns and at the transfer that it saves may be wrong by these shares.
	turnsUncertainty, savedUncertainty = 0.1, 0.3
)

// Choice is one layout for each field of a block, all at one heading.
type Choice []Layout

func liquidOf(l *Layout) float64 { return l.Liquid }

func (c Choice) sum(figure func(*Layout) float64) float64 {
	total := 0.0
	for i := range c {
		total += figure(&c[i])
	}
	return total
}

// Query says which layouts to look at.
type Query struct {
	Fields []int
	Common bool     // the fields are one block, with one heading; otherwise each is its own
	Apart  bool     // each field is finished before the next, so sharing lines gains nothing
	Fixed  *float64 // the only heading allowed
	Effort float64  // 1 or more is a full survey
	Keep   int      // choices for each block
}

// survey holds a block's layouts by heading, field and offset.
type survey [][][]Layout

// Shortlist is the layouts that are worth routing. What each is worth in a whole job is for the search to find.
type Shortlist struct {
	Start Choice // the best guess for all fields
	// Each of the Alternatives holds choices for the same fields, best first.
	Alternatives [][]Choice
	// MostMissed bounds the crop that the layouts taken may leave out together.
	MostMissed float64
}

func (m *Shortlist) add(choices []Choice) {
	if len(choices) > 0 {
		m.Alternatives = append(m.Alternatives, choices)
	}
}

// Shortlist surveys headings and offsets, and returns the promising ones.
func (c Cutter) Shortlist(ctx context.Context, query Query) Shortlist {
	blocks := slices.Collect(slices.Chunk(query.Fields, 1))
	if query.Common {
		blocks = [][]int{query.Fields}
	}
	destinations := c.destinations(query.Fields, int(fullDestinations*math.Sqrt(min(query.Effort, 1))))
	surveys := make([]survey, len(blocks))
	for b, fields := range blocks {
		surveys[b] = c.survey(ctx, slices.Collect(slices.Chunk(fields, 1)), query, destinations)
	}
	blockWeights, mostMissed := c.chooseWeights(surveys, c.usualMissed(query.Fields))
	list := Shortlist{MostMissed: mostMissed}
	weightsOf, startOf := make(map[int]weights), make(map[int]Layout)
	for b, s := range surveys {
		best := s.best(blockWeights[b])
		for _, l := range best {
			list.Start, weightsOf[l.Field], startOf[l.Field] = append(list.Start, l), blockWeights[b], l
		}
		if query.Keep > 1 {
			list.add(s.contenders(blockWeights[b], best, query.Keep))
		}
	}
	if query.Keep <= 1 || query.Common || query.Apart {
		return list
	}
	// Fields that touch may share their lines, so that swaths go straight on from one into the other.
	query.Effort = min(query.Effort, 1) / 2
	for _, fields := range c.neighbours(query.Fields) {
		var apart Choice
		for _, f := range fields {
			apart = append(apart, startOf[f])
		}
		var choices []Choice
		together := c.survey(ctx, [][]int{fields}, query, destinations)
		for _, joint := range together.contenders(weightsOf[fields[0]], apart, query.Keep/2) {
			choice := c.byField(joint[0], fields)
			if !slices.ContainsFunc(choice, func(l Layout) bool { return l.Liquid == 0 }) {
				choices = append(choices, choice)
			}
		}
		list.add(choices)
	}
	return list
}

// survey measures groups of fields at common headings, and then looks closer
// round the best few. The fields of a group share their lines.
func (c Cutter) survey(ctx context.Context, groups [][]int, query Query, destinations []destination) survey {
	headings, offsets := c.headings(slices.Concat(groups...), query)
	s := c.surveyAt(ctx, groups, headings, offsets, destinations)
	if query.Fixed != nil || query.Effort < 1 {
		return s
	}
	headings = nil
	for _, choice := range s.ranked(weights{missed: missedPrice})[:min(closerLooks, len(s))] {
		for _, turn := range closerTurnsDeg {
			headings = append(headings, choice[0].HeadingDeg+turn)
		}
	}
	return append(s, c.surveyAt(ctx, groups, headings, closerOffsets*offsets, destinations)...)
}

func (c Cutter) surveyAt(
	ctx context.Context, groups [][]int, headings []float64, offsets int, destinations []destination,
) survey {
	s := make(survey, len(headings))
	parallel.Each(len(headings), func(h int) {
		if h > 0 && ctx.Err() != nil {
			return
		}
		for _, fields := range groups {
			saved := 0.0
			for _, f := range fields {
				saved += c.shortcuts(f, NewView(c.Site.Fields[f].Crop, headings[h]), destinations)
			}
			s[h] = append(s[h], c.measure(fields, headings[h], offsets, saved))
		}
	})
	return slices.DeleteFunc(s, func(layouts [][]Layout) bool { return layouts == nil })
}

// byField parts a layout of several fields into one for each.
func (c Cutter) byField(joint Layout, fields []int) Choice {
	choice := make(Choice, len(fields))
	for i, f := range fields {
		joint.Field = f
		choice[i] = c.layout(joint, c.View([]int{f}, joint.HeadingDeg), c.Site.Fields[f].CropArea())
		// Only some swaths will really be flown straight through, so the guess lies between joint and apart.
		l := &choice[i]
		share := l.Liquid / joint.Liquid
		l.Flying = (joint.Flying*share + l.Flying + joint.saved*(1-share)) / 2
	}
	return choice
}

func (c Cutter) headings(fields []int, query Query) (headings []float64, offsets int) {
	if query.Fixed != nil {
		return []float64{*query.Fixed}, fixedOffsets * fullOffsets
	}
	share := min(query.Effort, 1)
	for _, f := range fields {
		edges := 1 + int(fullEdges*math.Sqrt(share))/len(fields)
		headings = append(headings, EdgeHeadings(c.Site.Fields[f].Crop, edges)...)
	}
	steps := int(fullSteps * share)
	for k := range steps {
		headings = append(headings, 180*float64(k)/float64(steps))
	}
	return headings, int(fullOffsets * math.Sqrt(share))
}

// choice returns the best offset of each field at one heading.
func (s survey) choice(heading int, w weights, into Choice) Choice {
	for _, layouts := range s[heading] {
		best, lowest := 0, math.Inf(1)
		for i := range layouts {
			if score := w.score(&layouts[i]) + edgePrice*layouts[i].Missed; score < lowest {
				best, lowest = i, score
			}
		}
		into = append(into, layouts[best])
	}
	return into
}

// emptyScore is the score of a layout without any swath, which comes after all others.
const emptyScore = 1e12

func (w weights) score(l *Layout) float64 {
	if l.Liquid == 0 {
		return emptyScore
	}
	return l.Flying + w.missed*l.Missed + w.liquid*l.Liquid
}

func (s survey) best(w weights) Choice {
	var best, next Choice
	for h := range s {
		next = s.choice(h, w, next[:0])
		if h == 0 || next.sum(w.score) < best.sum(w.score) {
			best, next = next, best
		}
	}
	return best
}

// ranked returns the best choice at each heading, best first.
func (s survey) ranked(w weights) []Choice {
	choices := make([]Choice, len(s))
	for h := range s {
		choices[h] = s.choice(h, w, nil)
	}
	slices.SortStableFunc(choices, func(a, b Choice) int { return cmp.Compare(a.sum(w.score), b.sum(w.score)) })
	return choices
}

// contenders returns the best choices at distinct headings that might beat a
// favourite, given how rough the guesses at turns and savings are.
func (s survey) contenders(w weights, favourite Choice, count int) []Choice {
	uncertainty := func(l *Layout) float64 { return turnsUncertainty*l.turns + savedUncertainty*l.saved }
	var kept []Choice
	for _, choice := range s.ranked(w) {
		similar := func(other Choice) bool { return Between(other[0].HeadingDeg, choice[0].HeadingDeg) < distinctDeg }
		couldWin := choice.sum(w.score)-choice.sum(uncertainty) <= favourite.sum(w.score)+favourite.sum(uncertainty)
		if len(kept) < count && couldWin && !slices.ContainsFunc(kept, similar) {
			kept = append(kept, choice)
		}
	}
	return kept
}
