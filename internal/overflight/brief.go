package overflight

import (
	"fmt"
	"math"
	"strings"

	"sprayd/internal/units"
	"sprayd/planner/field"
)

// Basis is what a plan's heights rest on.
type Basis string

// The bases, as the API writes them.
const (
	Level    Basis = "level"       // nothing: the ground is assumed level
	Followed Basis = "rangefinder" // the aircraft follows ground whose shape is unknown
	Surveyed Basis = "elevation"   // an elevation file
)

// BasisOf returns the basis of a job's heights.
func BasisOf(site *field.Site, terrainFollowing bool) Basis {
	switch {
	case site.Relief != nil:
		return Surveyed
	case terrainFollowing:
		return Followed
	}
	return Level
}

// Meaning says how to read a profile.
func (b Basis) Meaning() string {
	switch b {
	case Surveyed:
		return "The ground is from the elevation file, and the scale counts from the depot."
	case Followed:
		return "The aircraft follows the ground by its rangefinder, so the ground is drawn level."
	}
	return "The ground is assumed level with the depot."
}

// Brief is what a grower must know of a plan's hazards and ground.
type Brief struct {
	Site       *field.Site
	Basis      Basis
	SafeHeight float64
	Length     units.Unit
	Profiles   []Profile
}

// LevelAssumption says what the basis Level means for the grower, and how to be rid of it.
const LevelAssumption = "The ground is assumed level with the depot. Where it rises, the aircraft flies that much " +
	"nearer to it. On sloping ground, give the job an elevation file, or fit a rangefinder and set " +
	"flight.terrain_following."

// Assumptions lists, in sentences, what the plan takes on trust.
func (b Brief) Assumptions() (assumed []string) {
	if b.Basis == Level {
		assumed = append(assumed, LevelAssumption)
	}
	var names []string
	for _, h := range b.Site.Hazards {
		if ClassOf(h) == Unmeasured {
			names = append(names, Short(h.Name))
		}
	}
	const mostNamed = 12 // chosen to keep it to a few lines; the table of hazards has them all
	if more := len(names) - mostNamed; more > 1 {
		names = append(names[:mostNamed], fmt.Sprintf("and %d more", more))
	}
	if len(names) > 0 {
		assumed = append(assumed, fmt.Sprintf("An obstacle with no height is assumed low enough to cross at the safe "+
			"height, %s: %s. Give a height to any that is not.",
			Height(b.SafeHeight, b.Length), strings.Join(names, ", ")))
	}
	return assumed
}

// Ground says how the plan follows the ground. It is empty for level ground, which is one of the assumptions.
func (b Brief) Ground() string {
	switch b.Basis {
	case Level:
		return ""
	case Followed:
		return "The aircraft follows the ground by its rangefinder. The plan does not know the ground's shape."
	}
	ground, spraying := extremes{0, 0}, extremes{math.Inf(1), math.Inf(-1)}
	for _, profile := range b.Profiles {
		for i, s := range profile.Samples {
			ground.take(s.Ground)
			if s.Spray && i > 0 {
				spraying.take(profile.Samples[i-1].AboveGround())
				spraying.take(s.AboveGround())
			}
		}
	}
	text := fmt.Sprintf("By the elevation file, the ground flown over lies from %s below the depot to %s above it.",
		Height(math.Abs(ground.least), b.Length), Height(ground.most, b.Length))
	if spraying.least <= spraying.most {
		text += fmt.Sprintf(" Swaths are flown from %s to %s above that ground.",
			Height(spraying.least, b.Length), Height(spraying.most, b.Length))
	}
	return text
}

type extremes struct{ least, most float64 }

func (e *extremes) take(x float64) {
	if !math.IsNaN(x) {
		e.least, e.most = min(e.least, x), max(e.most, x)
	}
}
