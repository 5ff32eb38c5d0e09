package firmware

import (
	"fmt"
	"math"
)

// ReturnNeeds is what the autopilot's own return must clear. Its zero value stands for level, open ground.
type ReturnNeeds struct {
	HeightM      float64 // the least level above the depot that clears all ground and hazards
	AboveGroundM float64 // the same for a return that follows the terrain
	HighestM     float64 // how far the level of HeightM is above the lowest ground
	MaxHeightM   float64 // the job's limit above the ground; 0 if it has none
	ReachM       float64 // the farthest that the aircraft flies from the depot; 0 if that is not known
	Because      string  // names what sets the height
	Walls        string  // names what a straight return may cross and no height clears; empty if nothing
}

// These margins were chosen, not measured.
const (
	// A height fence must be this far above the return, and the cure puts it this far.
	leastFenceRoomM, fenceRoomM = 3, 10
	// The same for a round fence and the job's far end, where the aircraft may have to brake.
	leastCircleRoomM, circleRoomM = 10, 30
)

// levelReturnM is the least height of a return that keeps to one level above the depot.
func (s *Setup) levelReturnM() float64 { return s.roundUp(s.Return.HeightM) }

// terrainReturnM is the least height of a return that follows the ground.
func (s *Setup) terrainReturnM() float64 { return s.roundUp(s.Return.AboveGroundM) }

// roundUp gives a need in whole metres, so that the value to set is a plain one, or else the safe height.
func (s *Setup) roundUp(needM float64) float64 {
	const noiseM = 1e-3
	if needM <= s.SafeHeightM+noiseM {
		return s.SafeHeightM
	}
	return math.Ceil(needM - noiseM)
}

// lowestGroundM is how far the lowest ground lies below the depot.
func (s *Setup) lowestGroundM() float64 { return max(0, s.Return.HighestM-s.Return.HeightM) }

func (s *Setup) fitsCircle(radiusM float64) bool { return radiusM >= s.Return.ReachM+leastCircleRoomM }
func (s *Setup) fenceRadiusM() float64           { return 10 * math.Ceil((s.Return.ReachM+circleRoomM)/10) }

// beyondCircle ends a sentence on a round fence that is too small.
func (s *Setup) beyondCircle() string {
	return fmt.Sprintf("it would cut off part of the job, which reaches %.0f m from the depot", s.Return.ReachM)
}

// tooLow ends a sentence on a return that is lower than leastM.
func (s *Setup) tooLow(leastM float64) string {
	if leastM <= s.SafeHeightM || s.Return.Because == "" {
		return "below the safe height"
	}
	return fmt.Sprintf("too low for %s, which takes %s m", s.Return.Because, number(leastM))
}

// returnTooHigh warns of a return that may get further above the ground than the job allows.
func (s *Setup) returnTooHigh(aboveGroundM float64, param string) []Finding {
	const slackM = 0.5 // the heights are said in whole metres
	if s.Return.MaxHeightM == 0 || aboveGroundM <= s.Return.MaxHeightM+slackM {
		return nil
	}
	return []Finding{{
		Subject: "return ceiling", Verdict: Caution,
		Detail: fmt.Sprintf("the autopilot's own return may fly %.0f m above the ground, and flight.max_height_m is %s",
			aboveGroundM, number(s.Return.MaxHeightM)),
		Cure: fmt.Sprintf("set %s no higher than its check asks; raise flight.max_height_m only if you may fly so high",
			param),
	}}
}

// overflown names what a failsafe would fly across, on an autopilot that cannot go round.
func (s *Setup) overflown(why string) []Finding {
	if s.Return.Walls == "" {
		return nil
	}
	return []Finding{{
		Subject: "failsafe path", Verdict: Caution,
		Detail: fmt.Sprintf("a failsafe flies straight home, which may take it over or into %s: %s",
			s.Return.Walls, why),
		Cure: "move the depot to where no straight way home is blocked, or keep a pilot ready to take over",
	}}
}
