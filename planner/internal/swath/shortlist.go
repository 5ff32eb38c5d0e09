package swath

import (
	"cmp"
	"context"
	"math"
	"slices"

	"sprayd/planner/internal/parallel"
)

// distinctDeg apart, two headings make different routes.
var distinctDeg = 12.0

// Choice is one layout for each field of a block, all at one heading.
type Choice []Layout

// Missed returns the crop that the choice leaves out, in metres of swath.
func (c Choice) Missed() float64 { return c.sum(func(l *Layout) float64 { return l.Missed }) }

// Penalty returns the cost of that.
func (c Choice) Penalty() float64 { return missedPrice * c.Missed() }

func liquidOf(l *Layout) float64 { return l.Liquid }

func (c Choice) sum(figure func(*Layout) float64) float64 {
	total := 0.0
	for i := range c {
		total += figure(&c[i])
	}
	return total
}

// Brief says which layouts to look at.
type Brief struct {
	Fields []int
	Common bool     // the fields are one block, with one heading; otherwise each is its own
	Fixed  *float64 // the only heading allowed
	Effort float64  // 1 or more is a full survey
	Keep   int      // choices for each block
}

// survey holds a block's layouts by heading, field and offset.
type survey [][][]Layout

// Shortlist returns, for each block of fields, promising choices at distinct
// headings, best first. What they are worth in a whole job is for the search
// to find. It must leave out no more than mostMissed in all.
func (c Cutter) Shortlist(ctx context.Context, brief Brief) (lists [][]Choice, mostMissed float64) {
	blocks := slices.Collect(slices.Chunk(brief.Fields, 1))
	if brief.Common {
		blocks = [][]int{brief.Fields}
	}
	errands := c.errands(brief.Fields, int(60*math.Sqrt(min(brief.Effort, 1))))
	surveys := make([]survey, len(blocks))
	for b, fields := range blocks {
		headings, offsets := c.headings(fields, brief)
		surveys[b] = make(survey, len(headings))
		parallel.Each(len(headings), func(h int) {
			for _, f := range fields {
				if h == 0 || ctx.Err() == nil {
					surveys[b][h] = append(surveys[b][h], c.survey(f, headings[h], offsets, errands))
				}
			}
		})
		surveys[b] = slices.DeleteFunc(surveys[b], func(layouts [][]Layout) bool { return len(layouts) < len(fields) })
	}
	tastes, mostMissed := c.settle(surveys, c.usualMissed(brief.Fields))
	lists = make([][]Choice, len(blocks))
	for b, s := range surveys {
		for _, choice := range s.ranked(tastes[b]) {
			similar := func(kept Choice) bool { return Between(kept[0].HeadingDeg, choice[0].HeadingDeg) < distinctDeg }
			if len(lists[b]) < brief.Keep && !slices.ContainsFunc(lists[b], similar) {
				lists[b] = append(lists[b], choice)
			}
		}
	}
	return lists, mostMissed
}

func (c Cutter) headings(fields []int, brief Brief) (headings []float64, offsets int) {
	const fullSteps, fullEdges, fullOffsets = 90, 16, 8
	if brief.Fixed != nil {
		return []float64{*brief.Fixed}, 4 * fullOffsets
	}
	share := min(brief.Effort, 1)
	for _, f := range fields {
		headings = append(headings, EdgeHeadings(c.Site.Fields[f].Crop, 1+int(fullEdges*math.Sqrt(share))/len(fields))...)
	}
	steps := int(fullSteps * share)
	for k := range steps {
		headings = append(headings, 180*float64(k)/float64(steps))
	}
	return headings, int(fullOffsets * math.Sqrt(share))
}

// choice returns the best offset of each field at one heading.
func (s survey) choice(heading int, t taste, into Choice) Choice {
	for _, layouts := range s[heading] {
		best, lowest := 0, math.Inf(1)
		for i := range layouts {
			if score := t.score(&layouts[i]) + edgePrice*layouts[i].Missed; score < lowest {
				best, lowest = i, score
			}
		}
		into = append(into, layouts[best])
	}
	return into
}

// bare is the score of a layout without any swath, which comes after all others.
const bare = 1e12

func (t taste) score(l *Layout) float64 {
	if l.Liquid == 0 {
		return bare
	}
	return l.Flying + t.missed*l.Missed + t.liquid*l.Liquid
}

func (s survey) best(t taste) Choice {
	var best, next Choice
	for h := range s {
		if next = s.choice(h, t, next[:0]); h == 0 || next.sum(t.score) < best.sum(t.score) {
			best, next = next, best
		}
	}
	return best
}

// ranked returns the best choice at each heading, best first.
func (s survey) ranked(t taste) []Choice {
	choices := make([]Choice, len(s))
	for h := range s {
		choices[h] = s.choice(h, t, nil)
	}
	slices.SortStableFunc(choices, func(a, b Choice) int { return cmp.Compare(a.sum(t.score), b.sum(t.score)) })
	limit := choices[0].sum(t.score) + bare/2
	return slices.DeleteFunc(choices, func(c Choice) bool { return c.sum(t.score) > limit })
}
