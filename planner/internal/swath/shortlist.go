package swath

import (
	"cmp"
	"context"
	"math"
	"slices"

	"sprayd/planner/internal/parallel"
)

// distinctDeg apart, two headings make different routes.
const distinctDeg = 12.0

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

// Brief says which layouts to look at.
type Brief struct {
	Fields []int
	Common bool     // the fields are one block, with one heading; otherwise each is its own
	Apart  bool     // each field is finished before the next, so sharing lines gains nothing
	Fixed  *float64 // the only heading allowed
	Effort float64  // 1 or more is a full survey
	Keep   int      // choices for each block
}

// survey holds a block's layouts by heading, field and offset.
type survey [][][]Layout

// Menu is the layouts that are worth routing. What each is worth in a whole job is for the search to find.
type Menu struct {
	Start Choice // the best guess for all fields
	// Contests each hold choices for the same fields, best first.
	Contests [][]Choice
	// MostMissed bounds the crop that the layouts taken may leave out together.
	MostMissed float64
}

func (m *Menu) add(contest []Choice) {
	if len(contest) > 0 {
		m.Contests = append(m.Contests, contest)
	}
}

// Shortlist surveys headings and offsets, and returns the promising ones.
func (c Cutter) Shortlist(ctx context.Context, brief Brief) Menu {
	blocks := slices.Collect(slices.Chunk(brief.Fields, 1))
	if brief.Common {
		blocks = [][]int{brief.Fields}
	}
	errands := c.errands(brief.Fields, int(60*math.Sqrt(min(brief.Effort, 1))))
	surveys := make([]survey, len(blocks))
	for b, fields := range blocks {
		surveys[b] = c.survey(ctx, slices.Collect(slices.Chunk(fields, 1)), brief, errands)
	}
	tastes, mostMissed := c.settle(surveys, c.usualMissed(brief.Fields))
	menu := Menu{MostMissed: mostMissed}
	tasteOf, startOf := make(map[int]taste), make(map[int]Layout)
	for b, s := range surveys {
		best := s.best(tastes[b])
		for _, l := range best {
			menu.Start, tasteOf[l.Field], startOf[l.Field] = append(menu.Start, l), tastes[b], l
		}
		if brief.Keep > 1 {
			menu.add(s.contenders(tastes[b], best, brief.Keep))
		}
	}
	if brief.Keep <= 1 || brief.Common || brief.Apart {
		return menu
	}
	// Fields that touch may share their lines, so that swaths go straight on from one into the other.
	brief.Effort = min(brief.Effort, 1) / 2
	for _, fields := range c.neighbours(brief.Fields) {
		var apart Choice
		for _, f := range fields {
			apart = append(apart, startOf[f])
		}
		var contest []Choice
		for _, joint := range c.survey(ctx, [][]int{fields}, brief, errands).contenders(tasteOf[fields[0]], apart, brief.Keep/2) {
			if choice := c.byField(joint[0], fields); !slices.ContainsFunc(choice, func(l Layout) bool { return l.Liquid == 0 }) {
				contest = append(contest, choice)
			}
		}
		menu.add(contest)
	}
	return menu
}

// survey measures groups of fields at common headings, and then looks closer
// round the best few. The fields of a group share their lines.
func (c Cutter) survey(ctx context.Context, groups [][]int, brief Brief, errands []errand) survey {
	const closerLooks = 6
	headings, offsets := c.headings(slices.Concat(groups...), brief)
	s := c.surveyAt(ctx, groups, headings, offsets, errands)
	if brief.Fixed != nil || brief.Effort < 1 {
		return s
	}
	headings = nil
	for _, choice := range s.ranked(taste{missed: missedPrice})[:min(closerLooks, len(s))] {
		for _, turn := range [...]float64{0, -0.8, -0.3, 0.3, 0.8} {
			headings = append(headings, choice[0].HeadingDeg+turn)
		}
	}
	return append(s, c.surveyAt(ctx, groups, headings, 3*offsets, errands)...)
}

func (c Cutter) surveyAt(ctx context.Context, groups [][]int, headings []float64, offsets int, errands []errand) survey {
	s := make(survey, len(headings))
	parallel.Each(len(headings), func(h int) {
		if h > 0 && ctx.Err() != nil {
			return
		}
		for _, fields := range groups {
			saved := 0.0
			for _, f := range fields {
				saved += c.shortcuts(f, NewView(c.Site.Fields[f].Crop, headings[h]), errands)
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
		choice[i] = c.layout(joint, NewView(c.Site.Fields[f].Crop, joint.HeadingDeg), c.Site.Fields[f].CropArea())
		// Only some swaths will really be flown straight through, so the guess lies between joint and apart.
		l := &choice[i]
		share := l.Liquid / joint.Liquid
		l.Flying = (joint.Flying*share + l.Flying + joint.saved*(1-share)) / 2
	}
	return choice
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
	return choices
}

// contenders returns the best choices at distinct headings that might beat a
// favourite, given how rough the guesses at turns and savings are.
func (s survey) contenders(t taste, favourite Choice, count int) []Choice {
	doubt := func(l *Layout) float64 { return 0.1*l.turns + 0.3*l.saved }
	var kept []Choice
	for _, choice := range s.ranked(t) {
		similar := func(other Choice) bool { return Between(other[0].HeadingDeg, choice[0].HeadingDeg) < distinctDeg }
		hopeful := choice.sum(t.score)-choice.sum(doubt) <= favourite.sum(t.score)+favourite.sum(doubt)
		if len(kept) < count && hopeful && !slices.ContainsFunc(kept, similar) {
			kept = append(kept, choice)
		}
	}
	return kept
}
