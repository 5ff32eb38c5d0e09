package mavlink

import (
	"math"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
)

// Coordinate is a place in degrees.
type Coordinate struct{ Lat, Lon float64 }

// Route is one sortie, before any firmware's encoding. It starts after a vertical take-off to the safe height,
// and its last step is at the safe height, from where the aircraft flies straight home.
type Route struct {
	Depot Coordinate
	// GroundM is the depot's altitude above sea level as the autopilot sees it, or nil when that is not known.
	GroundM *float64
	Steps   []Step
}

// Step is one point of a Route.
type Step struct {
	Coordinate
	HeightM    float64
	HeadingDeg float64 // to hold on the way here
	Pass       Pass
	Switch     Switch // what the pump does here
}

// Pass is how the aircraft takes a Step.
type Pass uint8

// The ways to take a step.
const (
	PassCorner Pass = iota // it may round the corner
	PassStop               // it comes to rest first
	PassGate               // a line that it crosses on its way to the next step
)

// Switch is a change of the pump.
type Switch uint8

// The pump's changes.
const (
	SwitchNone Switch = iota
	SwitchOn
	SwitchOff
)

// Handling says how closely a firmware flies a route, and how it makes the ends of a spray run sharp.
type Handling struct {
	// LeadM is how far before its place the pump must be switched on, since it starts late.
	LeadM float64
	// RunInM, if not zero, asks for gates at both ends, with up to this much straight flight outside them.
	RunInM float64
	// The overruns are how far the aircraft may stray beyond the waypoints before and after a run.
	StartOverrunM, EndOverrunM float64
	// DriftM is how far, to any side, it may be off the next leg when it turns without stopping.
	DriftM float64
	// HomeSlackM is how far home's altitude may be from the aircraft's at the start.
	HomeSlackM float64
	// SlowEnds is the time that a fixed pump runs in excess at a run's ends, over the ideal speed/acceleration. 0 when the pump follows the speed.
	SlowEnds float64
	// StopAtStart asks for a stop before each run.
	StopAtStart bool
}

// Mission is a Route as one firmware's items.
type Mission struct {
	Items []Item
	Steps []int // the item of each of the route's steps
	Tail  int   // the first item of the way home
	Total int   // the count that MISSION_CURRENT shows for it
	// AboveSea is true when its heights hold only for the route's GroundM.
	AboveSea bool
}

func (m *Mission) add(items ...Item) { m.Items = append(m.Items, items...) }

func degreesE7(degrees float64) int32 { return int32(math.Round(degrees * 1e7)) }

func itemAt(command ardupilotmega.MAV_CMD, frame ardupilotmega.MAV_FRAME, at Coordinate, z float64, params ...float32) Item {
	item := Item{Command: command, Frame: frame, X: degreesE7(at.Lat), Y: degreesE7(at.Lon), Z: float32(z)}
	copy(item.Params[:], params)
	return item
}

// commandItem makes a mission item of a command that has no place.
func commandItem(c Command, frame ardupilotmega.MAV_FRAME) Item {
	return itemAt(c.ID, frame, Coordinate{}, 0, c.Params[:4]...)
}

func commandOf(id ardupilotmega.MAV_CMD, params ...float32) Command {
	c := Command{ID: id}
	copy(c.Params[:], params)
	return c
}

// SpeedCommand sets the ground speed, which both firmwares forget when they leave the mission.
func SpeedCommand(metresPerSecond float64) Command {
	return commandOf(ardupilotmega.MAV_CMD_DO_CHANGE_SPEED, 1, float32(metresPerSecond), -1)
}

// VersionCommand asks for AUTOPILOT_VERSION.
func VersionCommand() Command {
	return commandOf(ardupilotmega.MAV_CMD_REQUEST_MESSAGE, float32((&ardupilotmega.MessageAutopilotVersion{}).GetID()))
}

// HomeCommand asks for HOME_POSITION.
func HomeCommand() Command {
	return commandOf(ardupilotmega.MAV_CMD_REQUEST_MESSAGE, float32((&ardupilotmega.MessageHomePosition{}).GetID()))
}

// StartCommand takes off and flies the mission. Selecting its mode alone would not.
func StartCommand() Command { return commandOf(ardupilotmega.MAV_CMD_MISSION_START) }

// DisarmCommand disarms an aircraft on the ground; both firmwares refuse it in the air.
func DisarmCommand() Command { return commandOf(ardupilotmega.MAV_CMD_COMPONENT_ARM_DISARM, 0) }

// FenceTransfer is the upload of one polygon that the aircraft must stay inside.
func FenceTransfer(corners []Coordinate) Transfer {
	items := make([]Item, len(corners))
	for i, corner := range corners {
		items[i] = itemAt(ardupilotmega.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION, ardupilotmega.MAV_FRAME_GLOBAL, corner, 0, float32(len(corners)))
	}
	return Transfer{Type: ardupilotmega.MAV_MISSION_TYPE_FENCE, Items: items, Same: func(_ int, sent, got Item) bool {
		return sent.Command == got.Command && sent.Params[0] == got.Params[0] && sameSpot(sent, got)
	}}
}

// sameSpot allows for PX4, which keeps degrees as floating point.
func sameSpot(a, b Item) bool {
	return math.Abs(float64(a.X)-float64(b.X)) <= 2 && math.Abs(float64(a.Y)-float64(b.Y)) <= 2
}

// samePlace compares position, height and what the height is measured from. Read-back turns a frame into its twin.
func samePlace(a, b Item) bool {
	return sameSpot(a, b) && nearly(a.Z, b.Z, 0.02) && plainFrame(a.Frame) == plainFrame(b.Frame)
}

func plainFrame(frame ardupilotmega.MAV_FRAME) ardupilotmega.MAV_FRAME {
	switch frame {
	case ardupilotmega.MAV_FRAME_GLOBAL_INT:
		return ardupilotmega.MAV_FRAME_GLOBAL
	case ardupilotmega.MAV_FRAME_GLOBAL_RELATIVE_ALT_INT:
		return ardupilotmega.MAV_FRAME_GLOBAL_RELATIVE_ALT
	case ardupilotmega.MAV_FRAME_GLOBAL_TERRAIN_ALT_INT:
		return ardupilotmega.MAV_FRAME_GLOBAL_TERRAIN_ALT
	}
	return frame
}

// sameParams compares the first n parameters; firmwares do not keep the others.
func sameParams(a, b Item, n int) bool {
	for i := range n {
		if !nearly(a.Params[i], b.Params[i], 0.01) {
			return false
		}
	}
	return true
}

func nearly(a, b, within float32) bool {
	x, y := float64(a), float64(b)
	return math.Abs(x-y) <= float64(within) || math.IsNaN(x) && math.IsNaN(y)
}
