package course

import (
	"math"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"sprayd/mavlink"
	"sprayd/mission/internal/aircraft"
	"sprayd/mission/internal/operator"
	"sprayd/planner/field"
)

const (
	fenceSides = 24
	// fenceCorners is the most that sprayd uploads. PX4 holds 64, and ArduPilot a few more on its usual boards.
	fenceCorners = 64
)

// Fences are what a job puts in the autopilot's fence list.
type Fences struct {
	Boundary   []field.Point   // to stay inside; nil unless the job asks for one
	Exclusions [][]field.Point // round the walls, for an autopilot that can go round them
	Unfenced   []string        // the walls that should have an exclusion, and lack one

	tidy bool // the exclusions of other jobs would be obeyed, so they must go
}

// NewFences works out a job's fences. With nil parameters they are for the firmware's usual build.
func NewFences(p *aircraft.Profile, params mavlink.Params, depot field.Point, marginM float64) *Fences {
	needs := p.Airspace.ReturnNeeds()
	detourMarginM, fenceOn := p.Firmware.Detours(params)
	f := &Fences{tidy: fenceOn}
	if p.Setup.Fence {
		f.Boundary = Fence(p.Site, depot, marginM, needs.Over...)
	}
	if detourMarginM == 0 {
		return f
	}
	around := outline{depot: depot}
	walls := drawWalls(needs.Walls, around, p.Site.Clearance, detourMarginM)
	if room := fenceCorners - len(f.Boundary); cornersOf(walls...) > room {
		around.flown = needs.Over
		walls = drawWalls(needs.Walls, around, p.Site.Clearance, detourMarginM)
	}
	f.admit(walls)
	return f
}

// Wanted is true if the fence list on board is to be read and brought up to date.
func (f *Fences) Wanted() bool { return f.Boundary != nil || f.Exclusions != nil || f.tidy }

// Check warns of the walls that the autopilot will not know of.
func (f *Fences) Check(list *operator.Checklist) {
	if len(f.Unfenced) > 0 {
		list.Add(operator.Check{
			Name: "failsafe path", Level: operator.Warning,
			Detail: "a failsafe may fly over or into " + strings.Join(f.Unfenced, ", ") +
				": no fence exclusion that the autopilot can hold and go round fits there",
			Cure: "draw it wider, with fewer corners and no hole; or keep a pilot ready to take over",
		})
	}
}

type fencedWall struct {
	name  string
	rings [][]field.Point // nil if some part of it cannot be fenced
}

func cornersOf(walls ...fencedWall) (n int) {
	for _, wall := range walls {
		for _, ring := range wall.rings {
			n += len(ring)
		}
	}
	return n
}

// admit takes as many walls as fit, the simplest first.
func (f *Fences) admit(walls []fencedWall) {
	slices.SortStableFunc(walls, func(a, b fencedWall) int { return cornersOf(a) - cornersOf(b) })
	room := fenceCorners - len(f.Boundary)
	for _, wall := range walls {
		if wall.rings == nil || cornersOf(wall) > room {
			f.Unfenced = append(f.Unfenced, wall.name)
			continue
		}
		f.Exclusions, room = append(f.Exclusions, wall.rings...), room-cornersOf(wall)
	}
}

func drawWalls(hazards []field.Hazard, around outline, clearanceM, detourMarginM float64) (walls []fencedWall) {
	for _, hazard := range hazards {
		wall := fencedWall{name: hazard.Name}
		for _, part := range hazard.Area {
			ring := drawExclusion(part, around, clearanceM, detourMarginM)
			if ring == nil {
				wall.rings = nil
				break
			}
			wall.rings = append(wall.rings, ring)
		}
		walls = append(walls, wall)
	}
	return walls
}

// drawExclusion shares the clearance between two needs. The autopilot's return may graze the exclusion, so that must
// stand off the wall. Swaths run right up to the clearance, and an aircraft that strays into an exclusion is stuck.
// A wall that is too thin for the autopilot to find its corners gets a wider one.
func drawExclusion(wall field.Polygon, around outline, clearanceM, detourMarginM float64) []field.Point {
	edge := make(orb.Ring, 0, len(wall.Outer)+1)
	for _, p := range slices.Concat(wall.Outer, wall.Outer[:1]) {
		edge = append(edge, orbPoint(p))
	}
	around.wall = orb.Polygon{edge}
	for _, share := range []struct{ least, most float64 }{{1. / 3, 1. / 2}, {1. / 2, 2. / 3}} {
		around.leastM, around.mostM = share.least*clearanceM, share.most*clearanceM
		if ring := around.draw(); ring != nil && thickerThan(ring, detourMarginM) {
			return ring
		}
	}
	return nil
}

// Fence is a convex polygon that stands marginM clear of the fields, the depot and any further points that are flown
// over, so every transfer lies inside it.
func Fence(site *field.Site, depot field.Point, marginM float64, further ...field.Point) []field.Point {
	var normals [fenceSides]field.Point
	var reaches [fenceSides]float64
	for i := range fenceSides {
		normals[i].Y, normals[i].X = math.Sincos(2 * math.Pi * float64(i) / fenceSides)
		reaches[i] = depot.Dot(normals[i])
		for _, f := range site.Fields {
			for _, p := range f.Drawn.Outer {
				reaches[i] = max(reaches[i], p.Dot(normals[i]))
			}
		}
		for _, p := range further {
			reaches[i] = max(reaches[i], p.Dot(normals[i]))
		}
		reaches[i] += marginM
	}
	corners := make([]field.Point, fenceSides)
	for i := range fenceSides {
		j := (i + 1) % fenceSides
		m, n := normals[i], normals[j]
		corner := field.Point{X: reaches[i]*n.Y - reaches[j]*m.Y, Y: reaches[j]*m.X - reaches[i]*n.X}
		corners[i] = corner.Scale(1 / m.Cross(n))
	}
	return corners
}
