package supervisor_test

import (
	"fmt"
	"math"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink"
	"sprayd/planner/field"
)

// move flies for one tick, as the mode says. In any other mode the aircraft hovers.
func (p *puppet) move() {
	p.velocity = field.Point{}
	switch {
	case !p.armed:
	case p.mode == p.auto:
		p.followMission()
	case p.mode == p.rtl:
		p.goHome()
	case p.mode == p.hold && p.sentTo != nil:
		p.approach(*p.sentTo)
	}
}

// approach flies straight towards a place for one tick, and reports whether it is there.
func (p *puppet) approach(to place) bool {
	way, rise := to.Sub(p.at), to.height-p.height
	seconds := max(way.Len()/spec.Speed, math.Abs(rise)/spec.ClimbRate)
	if seconds <= tick.Seconds() {
		p.at, p.height, p.velocity = to.Point, to.height, way.Scale(1/tick.Seconds())
		return true
	}
	p.velocity = way.Scale(1 / seconds)
	p.at, p.height = p.at.Add(p.velocity.Scale(tick.Seconds())), p.height+rise*tick.Seconds()/seconds
	return false
}

// face turns the nose at once.
func (p *puppet) face(degrees float64) {
	if !p.noseHeld && !math.IsNaN(degrees) {
		p.headingDeg = math.Mod(degrees+360, 360)
	}
}

// goHome climbs, flies home, lands and disarms.
func (p *puppet) goHome() {
	level := max(p.params["RTL_ALT"]/100, p.params["RTL_RETURN_ALT"])
	switch {
	case p.at == p.home:
		p.armed = !p.approach(place{p.home, p.driftM})
	case p.height < level:
		p.approach(place{p.at, level})
	default:
		p.approach(place{p.home, p.height})
	}
}

func (p *puppet) followMission() {
	for ; p.item < len(p.mission); p.item++ {
		item := p.mission[p.item]
		if on, switches := pumpSwitch(item.Command, item.Params[0]); switches {
			p.pumping = on
		}
		if item.Command == mav.MAV_CMD_CONDITION_YAW {
			p.face(float64(item.Params[0]))
		} else if item.Command == mav.MAV_CMD_NAV_WAYPOINT && p.autopilot == mav.MAV_AUTOPILOT_PX4 {
			p.face(float64(item.Params[3]))
		}
		if item.Command == mav.MAV_CMD_NAV_RETURN_TO_LAUNCH || item.Command == mav.MAV_CMD_NAV_LAND {
			p.goHome()
			return
		}
		if to, flies := p.placeOf(p.item); flies && to != (place{p.at, p.height}) {
			p.approach(to)
			return
		}
	}
}

// placeOf is where a mission item leads, if it leads anywhere.
func (p *puppet) placeOf(seq int) (to place, flies bool) {
	const conditionGate = 4501
	item := p.mission[seq]
	switch item.Command {
	case mav.MAV_CMD_NAV_TAKEOFF:
		return place{p.at, heightOf(item)}, true
	case mav.MAV_CMD_NAV_WAYPOINT, conditionGate:
		return place{metres(item.X, item.Y), heightOf(item)}, seq > 0 // ArduPilot's first item stands for home
	}
	return place{}, false
}

func heightOf(item mavlink.Item) float64 {
	if item.Frame == mav.MAV_FRAME_GLOBAL {
		return float64(item.Z) - depotAltitudeM
	}
	return float64(item.Z)
}

// swath holds the items that fly to where the mission starts the pump, and to where it stops it.
type swath struct{ start, end int }

func (p *puppet) swaths() (swaths []swath) {
	last, pumping := 0, false
	for seq, item := range p.mission {
		if _, flies := p.placeOf(seq); flies {
			last = seq
		}
		on, switches := pumpSwitch(item.Command, item.Params[0])
		switch {
		case !switches || on == pumping:
			continue
		case on:
			swaths = append(swaths, swath{start: last})
		default:
			swaths[len(swaths)-1].end = last
		}
		pumping = on
	}
	return swaths
}

// hasFlown is true once the mission has flown so great a share of a swath, or has left it behind.
func (p *puppet) hasFlown(s swath, share float64) bool {
	from, _ := p.placeOf(s.start)
	to, _ := p.placeOf(s.end)
	return p.item > s.end || p.item > s.start && p.at.Dist(from.Point) >= share*to.Dist(from.Point)
}

// itemName names a mission item by what it means, since its number changes with the encoding.
func (p *puppet) itemName(seq int) string {
	if seq == 0 {
		return "first"
	}
	for i, s := range p.swaths() {
		switch {
		case seq == s.start:
			return fmt.Sprintf("swath-%d-start", i+1)
		case seq == s.end:
			return fmt.Sprintf("swath-%d-end", i+1)
		case seq < s.end:
			return fmt.Sprintf("before-swath-%d-end", i+1)
		}
	}
	if p.mission[seq].Command == mav.MAV_CMD_NAV_WAYPOINT && p.mission[seq+1].Command == mav.MAV_CMD_NAV_LAND &&
		p.autopilot != mav.MAV_AUTOPILOT_PX4 {
		return "landing" // ArduPilot's own ending, which its way home by a return follows
	}
	return "way-home"
}

// itemNamed is the last item of that name, apart from the landing itself. It is -1 if there is none.
func (p *puppet) itemNamed(name string) int {
	seq := len(p.mission) - 2
	for seq >= 0 && p.itemName(seq) != name {
		seq--
	}
	return seq
}
