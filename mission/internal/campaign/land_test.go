package campaign

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"sprayd/planner"
	"sprayd/planner/field"
	"sprayd/sim"
)

// land is what a trial has beyond level, open ground.
type land struct {
	story []string // for the log
	// heedsWarnings has the operator set the parameters that warnings ask for, and not only those that bar the launch.
	heedsWarnings bool
}

// The ways in which sprayd can learn of hills.
const (
	byRelief      = "in the job"
	byFollowing   = "followed"
	byStore       = "in the terrain store"
	byRangefinder = "seen by a rangefinder"
)

// depotRoomM keeps every hazard away from the depot.
const depotRoomM = 15

// drawLand gives a trial hills, drift, hazards and an accident, each by chance. It has a random stream of its own, so
// the rest of the job is the same with it and without.
func (t *trial) drawLand(seed uint64) error {
	jobs := t.random
	t.random = rand.New(rand.NewPCG(seed, 2))
	defer func() { t.random = jobs }()

	t.land = &land{heedsWarnings: t.chance(0.7)}
	t.aircraft.Params = map[string]float64{}
	// No plan can keep another station's legs off a hill or a tree.
	// Its jump to the landing is such a leg too, unless sprayd is there to stop it.
	if !t.suffers(sim.FaultStationSkip, sim.FaultStationOverwrite) &&
		(t.alwaysWatched() || !t.suffers(sim.FaultStationLand)) {
		if t.chance(0.4) {
			t.drawHills()
		}
		if t.chance(0.5) {
			t.drawHazards()
		}
	}
	if t.chance(0.15) && t.alwaysWatched() {
		t.aircraft.BaroDrift = pick(t, 1., 1, -1) * t.between(0.1, 0.6)
		t.fitRangefinder()
		t.tell("drift of %.2f m a minute", t.aircraft.BaroDrift)
	}
	if t.chance(0.12) {
		t.faults = append(t.faults, sim.Fault{
			Kind:   pick(t, sim.FaultStuck, sim.FaultDowned, sim.FaultCrash),
			Sortie: pick(t, 1, 1, 2), SprayedM: t.between(0.5, 130),
		})
	}
	site, err := field.NewSite(t.layout)
	if err != nil {
		return err
	}
	t.job.Site = site
	return nil
}

func (t *trial) tell(format string, args ...any) {
	t.land.story = append(t.land.story, fmt.Sprintf(format, args...))
}

func (t *trial) suffers(kinds ...sim.FaultKind) bool {
	return slices.ContainsFunc(t.faults, func(f sim.Fault) bool { return slices.Contains(kinds, f.Kind) })
}

// alwaysWatched is true if sprayd will never be deaf or dead in flight. A rangefinder that the autopilot does not
// follow guards the aircraft only then.
func (t *trial) alwaysWatched() bool {
	return !t.suffers(sim.FaultLinkDrop, sim.FaultLinkDropLong, sim.FaultGarbage) &&
		!slices.ContainsFunc(t.mishaps, func(m mishap) bool { return strings.HasPrefix(m.kind, "kill") })
}

func (t *trial) fitRangefinder() {
	t.aircraft.Rangefinder, t.aircraft.ForwardRangefinder = true, t.chance(0.2)
	if t.aircraft.Firmware == sim.ArduPilot && !t.job.Setup.Terrain {
		t.aircraft.Params["RTL_ALT_TYPE"] = 0
	}
}

// drawHills makes a slope with two waves on it, of up to 10 % in all.
func (t *trial) drawHills() {
	ways := []string{byRelief, byRelief}
	if t.aircraft.Firmware == sim.ArduPilot {
		ways = append(ways, byFollowing, byStore)
	}
	// A return that sprayd does not command flies level, into whatever the rangefinder has not yet seen.
	if t.alwaysWatched() && !t.suffers(ownReturns...) {
		ways = append(ways, byRangefinder, byRangefinder)
	}
	way, steepest, shortestM := pick(t, ways...), t.between(0.02, 0.1), 120.0
	if way == byStore || way == byRangefinder {
		steepest = pick(t, steepest, t.between(0.002, 0.02)) // some are level enough to fly
	}
	if way == byStore {
		shortestM = 900 // its posts are 100 m apart
	}
	slope := t.direction().Scale(steepest / 2)
	first, second := t.wave(steepest/4, shortestM), t.wave(steepest/4, shortestM)
	altitude := func(p field.Point) float64 { return 650 + p.Dot(slope) + first(p) + second(p) }
	frame := t.job.Site.Frame
	t.aircraft.Ground = func(lat, lon float64) float64 {
		return altitude(frame.ToLocal(field.LatLon{Lat: lat, Lon: lon}))
	}
	switch way {
	case byRelief:
		t.layout.Relief = survey(altitude)
	case byFollowing:
		t.job.Setup.Terrain = true
	case byStore:
		t.aircraft.TerrainStore = sim.StoreFull
	}
	if way == byFollowing || way == byRangefinder || t.chance(0.25) {
		t.fitRangefinder()
	}
	t.tell("hills of up to %.1f %%, %s", 100*steepest, way)
}

// ownReturns are the faults after which the autopilot may fly home by itself.
var ownReturns = []sim.FaultKind{
	sim.FaultPilotRTL, sim.FaultRTLLoiterRTL, sim.FaultBatteryFailsafe, sim.FaultRadioFailsafe,
	sim.FaultStationFailsafe, sim.FaultFenceFailsafe, sim.FaultStationLand,
}

func (t *trial) direction() field.Point {
	sin, cos := math.Sincos(t.between(0, 2*math.Pi))
	return field.Point{X: sin, Y: cos}
}

func (t *trial) wave(steepest, shortestM float64) func(field.Point) float64 {
	across, perM, phase := t.direction(), 2*math.Pi/t.between(shortestM, 3*shortestM), t.between(0, 2*math.Pi)
	return func(p field.Point) float64 { return steepest / perM * math.Sin(p.Dot(across)*perM+phase) }
}

// survey is an elevation file of the ground round the depot.
func survey(altitude func(field.Point) float64) *field.Relief {
	const spacingM, posts = 5, 121
	const halfM = spacingM * (posts - 1) / 2
	r := &field.Relief{SouthWest: field.Point{X: -halfM, Y: -halfM}, Spacing: spacingM, Columns: posts}
	for i := range posts * posts {
		post := r.SouthWest.Add(field.Point{X: float64(i % posts), Y: float64(i / posts)}.Scale(spacingM))
		r.Altitudes = append(r.Altitudes, float32(altitude(post)))
	}
	return r
}

// drawHazards puts up to four hazards in the fields, beside them, or on the way there.
func (t *trial) drawHazards() {
	kinds := []string{"yard", "yard", "stream"}
	if !t.suffers(sim.FaultNavFailsafe) { // which lands on whatever is beneath
		kinds = append(kinds, "tree", "tree", "barn", "wire", "wire", "mast")
	}
	for i := range pick(t, 1, 2, 2, 3, 4) {
		kind := pick(t, kinds...)
		t.addHazard(fmt.Sprint(kind, " ", i+1), t.drawShape(kind))
	}
	if t.aircraft.Firmware == sim.ArduPilot {
		t.aircraft.NoPathPlanner = t.chance(0.25)
	}
}

func hasMast(site *field.Site) bool {
	return slices.ContainsFunc(site.Hazards, func(h field.Hazard) bool { return strings.HasPrefix(h.Name, "mast") })
}

// A hazardShape is a hazard in metres from the depot: a pole, a wire, or an area of three corners or more.
type hazardShape struct {
	corners          []field.Point
	radiusM, heightM float64
	kind             field.ObstacleKind
}

func (t *trial) drawShape(kind string) hazardShape {
	var middle field.Point
	corners := pick(t, t.job.Site.Fields...).Drawn.Outer
	for _, corner := range corners {
		middle = middle.Add(corner.Scale(1 / float64(len(corners))))
	}
	onTheWay := middle.Scale(t.between(0.35, 0.7)).Add(t.direction().Scale(t.between(0, 8)))
	at := pick(t, onTheWay, middle.Add(t.direction().Scale(t.between(5, 35))))
	along := t.direction()
	across := field.Point{X: -along.Y, Y: along.X}
	box := func(longM, wideM float64) []field.Point {
		long, wide := along.Scale(longM/2), across.Scale(wideM/2)
		front, back := at.Add(long), at.Sub(long)
		return []field.Point{front.Add(wide), front.Sub(wide), back.Sub(wide), back.Add(wide)}
	}
	switch kind {
	case "tree":
		return hazardShape{corners: []field.Point{at}, radiusM: t.between(2, 5), heightM: t.between(4, 22)}
	case "mast": // too high to fly over
		return hazardShape{corners: []field.Point{at}, radiusM: 1, heightM: t.between(32, 45)}
	case "barn":
		return hazardShape{corners: box(t.between(8, 20), t.between(6, 10)), heightM: t.between(4, 10)}
	case "wire":
		half := along.Scale(t.between(30, 120))
		return hazardShape{corners: []field.Point{at.Sub(half), at.Add(half)}, radiusM: 0.5, heightM: t.between(6, 16)}
	case "stream":
		return hazardShape{corners: box(t.between(30, 100), t.between(4, 7)), kind: field.NoSpray}
	}
	return hazardShape{corners: box(t.between(10, 35), t.between(8, 16)), kind: field.NoFly}
}

// addHazard gives a shape to the job, and to the simulator. It leaves out one that crowds the depot.
func (t *trial) addHazard(name string, s hazardShape) {
	for i, corner := range s.corners {
		from, to := planner.Waypoint{Point: corner}, planner.Waypoint{Point: s.corners[(i+1)%len(s.corners)]}
		if offSegment(planner.Waypoint{}, from, to) < depotRoomM+s.radiusM {
			return
		}
	}
	frame := t.job.Site.Frame
	obstacle := field.Obstacle{
		Name: name, Closed: len(s.corners) > 2, Radius: s.radiusM, Kind: s.kind, Height: s.heightM,
	}
	for _, corner := range s.corners {
		obstacle.Points = append(obstacle.Points, frame.ToLatLon(corner))
	}
	t.layout.Obstacles = append(t.layout.Obstacles, obstacle)
	t.tell("%s %.0f, %.0f m high", name, s.corners, s.heightM)
	if s.kind == field.NoSpray {
		return
	}
	var ring []sim.LatLon
	for _, corner := range s.outline() {
		ring = append(ring, sim.LatLon(frame.ToLatLon(corner)))
	}
	t.aircraft.Hazards = append(t.aircraft.Hazards,
		sim.Hazard{Name: name, Rings: [][]sim.LatLon{ring}, Height: s.heightM, NoFly: s.kind == field.NoFly})
}

// outline is the shape with its radius. It is worked out here, so that the truth owes nothing to the code under test.
func (s hazardShape) outline() (ring []field.Point) {
	switch len(s.corners) {
	case 1:
		const sides = 24
		for n := range sides {
			sin, cos := math.Sincos(2 * math.Pi * float64(n) / sides)
			ring = append(ring, s.corners[0].Add(field.Point{X: sin, Y: cos}.Scale(s.radiusM)))
		}
		return ring
	case 2:
		a, b := s.corners[0], s.corners[1]
		along := b.Sub(a).Unit()
		side := field.Point{X: -along.Y, Y: along.X}.Scale(s.radiusM)
		return []field.Point{a.Add(side), b.Add(side), b.Sub(side), a.Sub(side)}
	}
	return s.corners
}

// drawnWithTheLand is true for the faults that are drawn from the land's random stream.
func drawnWithTheLand(info sim.FaultInfo) bool {
	kinds := []sim.FaultKind{sim.FaultStuck, sim.FaultDowned, sim.FaultCrash, sim.FaultBaroDrift}
	return slices.Contains(kinds, info.Kind)
}
