package firmware

import (
	"math"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink/internal/request"
)

func (arduPilot) HoldsHeading(params Params) bool {
	behaviour, known := params["WP_YAW_BEHAVIOR"]
	return known && behaviour == 0
}

// The command changes no mode, and the pilot's stick outranks it.
func (arduPilot) Face(headingDeg float64) (request.Command, bool) {
	return yawCommand(headingDeg), true
}

// DO_REPOSITION has no heading here.
func (arduPilot) FaceWhileHolding(_ request.Command, headingDeg float64) request.Command {
	return yawCommand(headingDeg)
}

func yawCommand(headingDeg float64) request.Command {
	return commandOf(ardupilotmega.MAV_CMD_CONDITION_YAW, float32(math.Mod(math.Round(headingDeg)+360, 360)))
}

// copterTurn follows the turns of a mission that is being encoded. Before 4.6, each new waypoint cancels a turn that is
// unfinished, so it is asked for again until the legs since have given it time.
type copterTurn struct {
	begun      bool
	headingDeg float64
	leftS      float64
}

// before is true if a turn to this heading must come before a leg, which lasts at least so long.
func (t *copterTurn) before(headingDeg, legS float64) bool {
	const degreesPerS = 45 // chosen below ATC_SLEW_YAW's default of 60
	switch headingDeg = math.Mod(math.Round(headingDeg), 360); {
	case !t.begun:
		t.leftS = 180 / degreesPerS
	case headingDeg != t.headingDeg:
		t.leftS = max(0, t.leftS) + math.Abs(math.Remainder(headingDeg-t.headingDeg, 360))/degreesPerS
	}
	turning := t.leftS > 0
	t.begun, t.headingDeg, t.leftS = true, headingDeg, t.leftS-legS
	return turning
}

// metresBetween takes the earth to be flat between two steps.
func metresBetween(a, b Step) float64 {
	const metresPerDegree = 111_200
	east := math.Remainder(b.Lon-a.Lon, 360) * math.Cos(a.Lat*math.Pi/180)
	return math.Hypot(metresPerDegree*math.Hypot(east, b.Lat-a.Lat), b.HeightM-a.HeightM)
}

func (px4) HoldsHeading(Params) bool { return true }

// Each waypoint carries its heading, which PX4 takes up again by itself.
func (px4) Face(float64) (request.Command, bool) { return request.Command{}, false }

func (px4) FaceWhileHolding(goTo request.Command, headingDeg float64) request.Command {
	goTo.Params[3] = float32(math.Remainder(headingDeg, 360) * math.Pi / 180)
	return goTo
}
