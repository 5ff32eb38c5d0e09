package mission

import (
	"math"
	"slices"

	"sprayd/mavlink"
	"sprayd/planner"
	"sprayd/planner/field"
)

// A course is one sortie as it is put on the aircraft.
type course struct {
	points  []coursePoint // from the ground at the depot to the safe height above it again
	legs    []courseLeg
	mission mavlink.Mission
}

type coursePoint struct {
	planner.Waypoint
	item    int // the mission item that flies here
	pass    mavlink.Pass
	pump    mavlink.Switch
	heading float64
}

// courseLeg is a planned spray leg, and the points at which the mission switches the pump for it.
type courseLeg struct {
	Stretch planner.Stretch `json:"stretch"`
	On      int             `json:"on"`
	Off     int             `json:"off"`
}

const (
	// longTransferM is the leg after which the aircraft arrives too fast to turn onto a swath without stopping.
	longTransferM = 12
	shortRunM     = 5
	sameSpotM     = 0.02
)

// lay turns a planned sortie into a mission. People stand at the depot, so it is always left and reached at the safe height.
func (a *aircraft) lay(sortie planner.Sortie, depot field.Point, groundM *float64) course {
	var c course
	legs := sprayingPart(sortie.Legs)
	for _, leg := range legs {
		if leg.Kind == planner.Spray {
			c.legs = append(c.legs, courseLeg{Stretch: leg.Stretch})
			c.addSpray(leg.Path)
			continue
		}
		for _, w := range leg.Path[1:] {
			c.add(coursePoint{Waypoint: w})
		}
	}
	high := func(p field.Point) coursePoint {
		return coursePoint{Waypoint: planner.Waypoint{Point: p, Height: a.spec.SafeHeight}}
	}
	first, last := c.points[0], c.points[len(c.points)-1]
	if first.Height < a.spec.SafeHeight {
		c.points = append([]coursePoint{high(first.Point)}, c.points...)
		c.points = append(c.points, high(last.Point))
	}
	a.sharpenEdges(&c)
	a.chooseStops(c.points)
	a.ungateTightEnds(c.points)
	holdHeadings(c.points)

	route := mavlink.Route{Depot: a.coordinate(depot), GroundM: groundM}
	for _, p := range c.points {
		route.Steps = append(route.Steps, mavlink.Step{Coordinate: a.coordinate(p.Point), HeightM: p.Height, HeadingDeg: p.heading, Pass: p.pass, Switch: p.pump})
	}
	c.mission = a.firmware.Encode(route, &a.setup)
	for i := range c.points {
		c.points[i].item = c.mission.Steps[i]
	}
	home := high(depot)
	home.item = c.mission.Tail
	c.points = append(append([]coursePoint{{Waypoint: planner.Waypoint{Point: depot}}, high(depot)}, c.points...), home)
	c.indexLegs()
	return c
}

// sprayingPart drops the transfers from and to the depot.
func sprayingPart(legs []planner.Leg) []planner.Leg {
	for legs[0].Kind != planner.Spray {
		legs = legs[1:]
	}
	for legs[len(legs)-1].Kind != planner.Spray {
		legs = legs[:len(legs)-1]
	}
	return legs
}

func (c *course) add(p coursePoint) {
	if n := len(c.points); n > 0 {
		if last := &c.points[n-1]; last.Dist(p.Point) < sameSpotM && last.Height == p.Height && (last.pump == mavlink.SwitchNone || p.pump == mavlink.SwitchNone) {
			last.pump = max(last.pump, p.pump)
			return
		}
	}
	c.points = append(c.points, p)
}

func (c *course) addSpray(path []planner.Waypoint) {
	c.add(coursePoint{Waypoint: path[0], pump: mavlink.SwitchOn})
	for _, w := range path[1 : len(path)-1] {
		c.add(coursePoint{Waypoint: w})
	}
	c.add(coursePoint{Waypoint: path[len(path)-1], pump: mavlink.SwitchOff})
}

func (c *course) indexLegs() {
	leg := 0
	for i, p := range c.points {
		switch p.pump {
		case mavlink.SwitchOn:
			c.legs[leg].On = i
		case mavlink.SwitchOff:
			c.legs[leg].Off = i
			leg++
		}
	}
}

// sharpenEdges moves each start outward by the pump's lag, or puts gates at both ends, as far as the low zone allows.
func (a *aircraft) sharpenEdges(c *course) {
	handling := a.firmware.Handling(&a.setup)
	const shortestRunInM = 0.25 // a gate takes its direction from the next waypoint, so the two must stand apart
	for i := 0; i < len(c.points); i++ {
		edge := c.points[i]
		if edge.pump == mavlink.SwitchNone {
			continue
		}
		outward := either(edge.pump == mavlink.SwitchOff, 1, -1) // the side, in flying order, that lies outside the leg
		switch {
		case handling.RunInM > 0:
			gate := edge
			gate.pass = mavlink.PassGate
			if inward := c.points[i-outward].Sub(edge.Point); !a.extend(c.points, i, outward, shortestRunInM, handling.RunInM) {
				gate.Point = edge.Add(inward.Unit().Scale(min(shortestRunInM, inward.Len()/3)))
			}
			c.points[i].pump = mavlink.SwitchNone
			c.points = slices.Insert(c.points, i+max(0, -outward), gate)
			i++
		default:
			// Where the crop goes on beyond the leg, or there is no room, a stop takes the place of a longer leg.
			const tolerableM = 0.5
			leadM, cutM := either(outward < 0, handling.LeadM, 0), cornerCut(c.points, i, outward)
			midCrop := a.site.InCrop(edge.Add(edge.Sub(c.points[i-outward].Point).Unit()))
			a.extend(c.points, i, outward, 0.1, leadM+either(midCrop, 0, cutM))
			if cutM > tolerableM && c.points[i].Dist(edge.Point) < leadM+cutM-tolerableM {
				c.points[i].pass = mavlink.PassStop
			}
		}
	}
}

// cornerCut is how much of a leg's end is lost to a sharp turn there, since the pump switches in mid-corner.
func cornerCut(points []coursePoint, i, outward int) float64 {
	const overshootM = 0.7 // which makes up for a square corner
	end, inner := points[i], points[i-outward]
	if j := i + outward; j >= 0 && j < len(points) && points[j].Height == end.Height && points[j].Dist(end.Point) <= longTransferM {
		return max(0, roundedCorner(inner.Point, end.Point, points[j].Point).Sub(end.Point).Dot(inner.Sub(end.Point).Unit())-overshootM)
	}
	return 0
}

// extend moves a leg's end outward along the leg, with any climb that stands on it, if all low flight stays in the low zone.
func (a *aircraft) extend(points []coursePoint, i, outward int, leastM, mostM float64) bool {
	end := points[i].Point
	direction := end.Sub(points[i-outward].Point).Unit()
	stacked, neighbour := i, i+outward
	has := func(j int) bool { return j >= 0 && j < len(points) }
	if has(neighbour) && points[neighbour].Height != points[i].Height {
		stacked, neighbour = neighbour, neighbour+outward
	}
	handling := a.firmware.Handling(&a.setup)
	overrunM := either(outward < 0, handling.StartOverrunM, handling.EndOverrunM)
	reach := min(mostM, a.site.LowReach(end, direction, mostM+overrunM)-overrunM)
	for ; reach >= leastM; reach /= 2 {
		moved := end.Add(direction.Scale(reach))
		if has(neighbour) && stacked == i {
			// Never pass or crowd the neighbour: the aircraft would have to turn back.
			other := points[neighbour].Point
			if !a.site.LowLeg(moved, other) || moved.Dist(other) < min(1, end.Dist(other)) || other.Sub(moved).Dot(other.Sub(end)) <= 0 {
				continue
			}
		}
		// The aircraft may reach a descent from either side, and overruns it that way.
		aside := field.Point{X: -direction.Y, Y: direction.X}.Scale(overrunM)
		if outward < 0 && stacked != i && !a.site.LowLeg(moved.Sub(aside), moved.Add(aside)) {
			continue
		}
		points[i].Point, points[stacked].Point = moved, moved
		return true
	}
	return false
}

// chooseStops brings the aircraft to rest wherever rounding a corner would be unsafe or would blur a swath's end.
func (a *aircraft) chooseStops(points []coursePoint) {
	flown := make([]*coursePoint, 0, len(points))
	for i := range points {
		if points[i].pass == mavlink.PassGate {
			continue
		}
		flown = append(flown, &points[i])
		if a.firmware.Handling(&a.setup).StopAtStart && i+1 < len(points) && points[i+1].pump == mavlink.SwitchOn {
			points[i].pass = mavlink.PassStop
		}
	}
	for i, p := range flown {
		if i == 0 || i == len(flown)-1 {
			p.pass = mavlink.PassStop
			continue
		}
		before, after := flown[i-1], flown[i+1]
		climbs := before.Height != p.Height || after.Height != p.Height
		blurs := p.pump == mavlink.SwitchOn && before.Dist(p.Point) > longTransferM || p.pump == mavlink.SwitchOff && after.Dist(p.Point) > longTransferM
		// Between two rounded corners, a short swath would hardly be touched.
		blurs = blurs || p.pump == mavlink.SwitchOn && after.Dist(p.Point) < shortRunM
		if climbs || blurs || p.Height < a.spec.SafeHeight && !a.roomToCorner(before.Point, p.Point, after.Point) {
			p.pass = mavlink.PassStop
		}
	}
}

// ungateTightEnds ends a swath at a waypoint where a gate would carry the aircraft out of the low zone.
// Behind a gate PX4 ignores the next waypoint's hold, and takes a shallow corner at speed before it stops. A second waypoint on the same spot makes it brake.
func (a *aircraft) ungateTightEnds(points []coursePoint) {
	for i := 1; i+2 < len(points); i++ {
		gate, runOut, after := &points[i], points[i+1], points[i+2]
		if gate.pass != mavlink.PassGate || gate.pump != mavlink.SwitchOff || runOut.pass != mavlink.PassStop || after.Height != runOut.Height {
			continue
		}
		along := runOut.Sub(points[i-1].Point).Unit()
		cos := along.Dot(after.Sub(runOut.Point).Unit())
		// The overrun grows with the cotangent of half the turn. The run-out has room for that of a turn of 53 degrees.
		usualM := a.firmware.Handling(&a.setup).EndOverrunM
		overrunM := min(a.spec.Speed*a.spec.Speed/(2*a.spec.Accel), usualM/2*math.Sqrt((1+cos)/max(1e-9, 1-cos)))
		tight := overrunM > usualM && a.site.LowReach(gate.Point, along, overrunM) < overrunM
		// It regains the next leg only slowly, so even the usual overrun matters where that leg grazes the zone's edge.
		wide := runOut.Add(along.Scale(max(overrunM, usualM) / 2))
		if tight || !a.site.LowLeg(wide, wide.Add(after.Sub(runOut.Point).Scale(0.5))) {
			gate.Point, gate.pass = runOut.Point, mavlink.PassCorner
		}
	}
}

// roomToCorner is true when the low zone holds both the inside of a corner taken at speed, and the drift after it.
func (a *aircraft) roomToCorner(before, corner, after field.Point) bool {
	const settledAfterM = 8
	driftM, onward := a.firmware.Handling(&a.setup).DriftM, after.Sub(corner).Unit()
	settled, aside := corner.Add(onward.Scale(min(settledAfterM, after.Dist(corner)))), field.Point{X: -onward.Y, Y: onward.X}
	for _, drift := range []field.Point{corner.Sub(before).Unit(), aside, aside.Scale(-1)} {
		if drift = drift.Scale(driftM); !a.site.LowLeg(corner.Add(drift), settled.Add(drift)) {
			return false
		}
	}
	return a.site.Low(roundedCorner(before, corner, after))
}

// roundedCorner is where the aircraft passes a corner at speed.
func roundedCorner(before, corner, after field.Point) field.Point {
	const longestBlendM = 5
	blend := min(longestBlendM, before.Dist(corner)/2, after.Dist(corner)/2)
	return corner.Add(before.Sub(corner).Unit().Add(after.Sub(corner).Unit()).Scale(blend / 4))
}

// holdHeadings keeps the boom square to the swath ahead. The aircraft flies alternate swaths backwards rather than turn.
func holdHeadings(points []coursePoint) {
	const worthTurningDeg = 5
	heading, from := math.NaN(), 0
	for i, p := range points {
		switch p.pump {
		case mavlink.SwitchOn:
			along := points[i+1].Sub(p.Point)
			bearing := math.Atan2(along.X, along.Y) * 180 / math.Pi
			if math.IsNaN(heading) {
				heading = bearing
			} else if turn := math.Remainder(bearing-heading, 180); math.Abs(turn) > worthTurningDeg {
				heading += turn
			}
			heading = math.Mod(heading+360, 360)
			for j := from; j < len(points); j++ {
				points[j].heading = heading
			}
		case mavlink.SwitchOff:
			from = i + 1
		}
	}
}
