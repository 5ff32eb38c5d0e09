// Package overflight works out what a sortie passes over, and how high. The plan's page, picture and KML and the
// console all draw from it, so they cannot disagree. It is pure.
package overflight

import (
	"math"
	"slices"
	"sort"

	"sprayd/planner"
	"sprayd/planner/field"
)

// Sample is one place on a sortie. Its heights are above the depot.
type Sample struct {
	At     field.Point
	AlongM float64 // over the ground, so a vertical climb adds nothing
	Height float64 // the aircraft's
	Ground float64 // NaN where the site's relief does not know it
	Leg    int     // index of the leg that arrives here
	Spray  bool    // that leg sprays
}

// AboveGround is the aircraft's height over the ground below it, or NaN where that ground is unknown.
func (s Sample) AboveGround() float64 { return s.Height - s.Ground }

// Profile is a sortie as seen from the side. Path and ground both run straight from each sample to the next.
type Profile struct {
	Samples   []Sample
	Crossings []Crossing // in flying order
}

// groundSlackM is how far a profile's ground may stray from the relief. It is chosen as half of the tenth of a metre
// that heights are shown to.
const groundSlackM = 0.05

// Profiles returns the profile of each sortie that is flown from the depot.
func Profiles(site *field.Site, depot field.Point, sorties []planner.Sortie) []Profile {
	ground, hazards := groundOf(site.Relief, depot), newIndex(site)
	profiles := make([]Profile, len(sorties))
	for i, sortie := range sorties {
		profiles[i].Samples = ground.follow(sortie)
		profiles[i].Crossings = hazards.crossings(profiles[i], sortie)
	}
	return profiles
}

// LengthM is the sortie's metres over the ground.
func (p Profile) LengthM() float64 {
	if len(p.Samples) == 0 {
		return 0
	}
	return p.Samples[len(p.Samples)-1].AlongM
}

// Legs returns the samples of each leg that moves. A leg starts with the last sample of the one before.
func (p Profile) Legs() (legs [][]Sample) {
	start := 0
	for i := 1; i < len(p.Samples); i++ {
		if i+1 == len(p.Samples) || p.Samples[i+1].Leg != p.Samples[i].Leg {
			legs, start = append(legs, p.Samples[start:i+1]), i
		}
	}
	return legs
}

// Between returns the samples from one distance to a greater one, with new ones at both ends. A vertical climb at
// either end is left out.
func (p Profile) Between(fromM, toM float64) []Sample {
	const hairM = 1e-3
	fromM, toM = fromM+hairM, toM-hairM
	return slices.Concat([]Sample{p.At(fromM)}, p.Samples[p.after(fromM):p.after(toM)], []Sample{p.At(toM)})
}

// At returns the sample so many metres along the sortie.
func (p Profile) At(alongM float64) Sample {
	i := p.after(alongM)
	if i == 0 || i == len(p.Samples) {
		return p.Samples[max(i-1, 0)]
	}
	a, b := p.Samples[i-1], p.Samples[i]
	return mix(a, b, (alongM-a.AlongM)/(b.AlongM-a.AlongM))
}

func (p Profile) after(alongM float64) int {
	return sort.Search(len(p.Samples), func(i int) bool { return p.Samples[i].AlongM > alongM })
}

// mix returns the sample a share of the way from a to b.
func mix(a, b Sample, share float64) Sample {
	b.At = a.At.Add(b.At.Sub(a.At).Scale(share))
	b.AlongM = a.AlongM + share*(b.AlongM-a.AlongM)
	b.Height = a.Height + share*(b.Height-a.Height)
	b.Ground = a.Ground + share*(b.Ground-a.Ground)
	return b
}

// ground is a relief that counts from the depot. Without a relief it is level.
type ground struct {
	relief *field.Relief
	depot  float64
}

func groundOf(relief *field.Relief, depot field.Point) ground {
	return ground{relief, ground{relief: relief}.at(depot)}
}

func (g ground) at(p field.Point) float64 {
	if g.relief == nil {
		return 0
	}
	altitude, known := g.relief.At(p)
	if !known {
		return math.NaN()
	}
	return altitude - g.depot
}

// follow returns a sample at each waypoint, and between them wherever the ground bends.
func (g ground) follow(sortie planner.Sortie) (samples []Sample) {
	for i, leg := range sortie.Legs {
		for _, w := range leg.Path {
			next := Sample{
				At: w.Point, Height: w.Height, Ground: g.at(w.Point), Leg: i, Spray: leg.Kind == planner.Spray,
			}
			if len(samples) > 0 {
				last := samples[len(samples)-1]
				if last.At == next.At && last.Height == next.Height {
					continue
				}
				next.AlongM = last.AlongM + last.At.Dist(next.At)
				samples = appendBends(samples, g.probe(last, next))
			}
			samples = append(samples, next)
		}
	}
	return samples
}

// probe returns a, b and close samples of the ground between them.
func (g ground) probe(a, b Sample) []Sample {
	// Both are chosen: a ridge lies on a line of posts, which the steps seldom hit, and a coarse grid has sharp ones.
	const stepsAPost, longestStepM = 4, 1
	probes := []Sample{a}
	if g.relief != nil {
		steps := math.Ceil((b.AlongM - a.AlongM) / min(g.relief.Spacing/stepsAPost, longestStepM))
		for step := 1.0; step < steps; step++ {
			s := mix(a, b, step/steps)
			s.Ground = g.at(s.At)
			probes = append(probes, s)
		}
	}
	return append(probes, b)
}

// appendBends appends those of the evenly spaced probes, other than the first and last, that the ground's shape needs.
func appendBends(samples, probes []Sample) []Sample {
	last := len(probes) - 1
	first, end := probes[0].Ground, probes[last].Ground
	worst, worstM := 0, groundSlackM
	for i := 1; i < last; i++ {
		here := probes[i].Ground
		offM := math.Abs(here - (first + (end-first)*float64(i)/float64(last)))
		if math.IsNaN(here) != math.IsNaN(probes[i-1].Ground) || math.IsNaN(here) != math.IsNaN(probes[i+1].Ground) {
			offM = math.Inf(1) // the edge of what is known
		}
		if offM > worstM {
			worst, worstM = i, offM
		}
	}
	if worst == 0 {
		return samples
	}
	return appendBends(append(appendBends(samples, probes[:worst+1]), probes[worst]), probes[worst:])
}
