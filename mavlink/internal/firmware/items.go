package firmware

import (
	"math"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink/internal/request"
)

var notANumber = float32(math.NaN())

func degreesE7(degrees float64) int32 { return int32(math.Round(degrees * 1e7)) }

func itemAt(
	command ardupilotmega.MAV_CMD, frame ardupilotmega.MAV_FRAME, at Coordinate, z float64, params ...float32,
) request.Item {
	item := request.Item{Command: command, Frame: frame, X: degreesE7(at.Lat), Y: degreesE7(at.Lon), Z: float32(z)}
	copy(item.Params[:], params)
	return item
}

// commandItem makes a mission item of a command that has no place.
func commandItem(c request.Command, frame ardupilotmega.MAV_FRAME) request.Item {
	return itemAt(c.ID, frame, Coordinate{}, 0, c.Params[:4]...)
}

// FenceTransfer is the upload of one polygon that the aircraft must stay inside.
func FenceTransfer(corners []Coordinate) request.Transfer {
	items := make([]request.Item, len(corners))
	for i, corner := range corners {
		items[i] = itemAt(ardupilotmega.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION, ardupilotmega.MAV_FRAME_GLOBAL,
			corner, 0, float32(len(corners)))
	}
	same := func(_ int, sent, got request.Item) bool {
		return sent.Command == got.Command && sent.Params[0] == got.Params[0] && sameSpot(sent, got)
	}
	return request.Transfer{Type: ardupilotmega.MAV_MISSION_TYPE_FENCE, Items: items, Same: same}
}

// A read-back may differ by this much. Firmwares round positions and cut heights to centimetres; these are chosen
// margins over that.
const spotSlackE7, heightSlackM, paramSlack = 2, 0.02, 0.01

// sameSpot allows for a firmware that keeps degrees as floating point, as PX4 does.
func sameSpot(a, b request.Item) bool {
	return math.Abs(float64(a.X)-float64(b.X)) <= spotSlackE7 && math.Abs(float64(a.Y)-float64(b.Y)) <= spotSlackE7
}

// samePlace compares position, height and what the height is measured from. Read-back turns a frame into its twin.
func samePlace(a, b request.Item) bool {
	return sameSpot(a, b) && nearly(a.Z, b.Z, heightSlackM) && plainFrame(a.Frame) == plainFrame(b.Frame)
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
func sameParams(a, b request.Item, n int) bool {
	for i := range n {
		if !nearly(a.Params[i], b.Params[i], paramSlack) {
			return false
		}
	}
	return true
}

func nearly(a, b, within float32) bool {
	x, y := float64(a), float64(b)
	return math.Abs(x-y) <= float64(within) || math.IsNaN(x) && math.IsNaN(y)
}
