package flightpath

import (
	"cmp"
	"sync"

	"sprayd/planner/field"
)

// defaultMaxHeightM is chosen to pass over most trees and distribution lines, and stay in the pilot's sight.
const defaultMaxHeightM = 30

// Limits are how a job is flown. Heights are above the ground.
type Limits struct {
	WorkHeight, SafeHeight float64
	// MaxHeight is how high a transfer may climb to pass over a hazard. 0 stands for 30 m, and it is never taken as
	// less than SafeHeight.
	MaxHeight        float64
	Speed, ClimbRate float64
}

// Airspace is where a job's aircraft may fly. It is cheap to make, works out what it needs on first use and keeps that,
// so one should be kept for as long as its site, depot and limits hold. It is safe for concurrent use.
type Airspace struct {
	Limits
	Depot field.Point

	site       *field.Site
	terrain    func() terrain
	solids     func() []*solid
	levels     func() []*level // from the safe height up
	walls      func() *level   // a level above all that can be crossed
	everything func() *level   // a level in which every solid is in the way
	needs      func() ReturnNeeds
}

// NewAirspace returns the airspace over a site. A nil site is level and open.
func NewAirspace(site *field.Site, depot field.Point, limits Limits) *Airspace {
	limits.MaxHeight = max(cmp.Or(limits.MaxHeight, defaultMaxHeightM), limits.SafeHeight)
	a := &Airspace{Limits: limits, Depot: depot, site: cmp.Or(site, &field.Site{})}
	a.terrain = sync.OnceValue(func() terrain { return newTerrain(a.site.Relief, depot) })
	a.solids = sync.OnceValue(a.findSolids)
	a.levels = sync.OnceValue(a.findLevels)
	a.walls = sync.OnceValue(func() *level { return a.newLevel(aboveAll) })
	a.everything = sync.OnceValue(func() *level { return a.newLevel(0) })
	a.needs = sync.OnceValue(a.findReturnNeeds)
	return a
}

// At returns the waypoint of a layer over some ground.
func (a *Airspace) At(p field.Point, layer Layer) Waypoint {
	w := Waypoint{Point: p, Height: a.Ground(p), Layer: layer}
	switch layer {
	case Work:
		w.Height += a.WorkHeight
	case Transit:
		w.Height += a.SafeHeight
	}
	return w
}

// NeedsLowZone is true for a waypoint that is safe only in the low zone.
func (a *Airspace) NeedsLowZone(w Waypoint) bool {
	return w.Layer == Work && a.WorkHeight < a.SafeHeight
}

// Open is true when the ground is level and no hazard has a height, so that every transit is one straight line.
func (a *Airspace) Open() bool { return a.site.Relief == nil && len(a.solids()) == 0 }

// Blocker names a no-fly zone or an obstacle with a height that the straight flight from one waypoint to another comes
// within a clearance of, beside it or above it. An obstacle reaches down to the ground, so no flight passes under a
// wire.
func (a *Airspace) Blocker(from, to Waypoint, clearance float64) (name string, blocked bool) {
	for _, s := range a.solids() {
		if a.shortfall(s, from, to, clearance) > roundingM {
			return s.Name, true
		}
	}
	return "", false
}
