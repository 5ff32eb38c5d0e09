package terrain

import (
	"fmt"
	"math"

	"sprayd/mission/internal/operator"
)

// Check words a conflict as the check that forbids the launch. The witness is a clause, such as "the rangefinder saw".
func (c Conflict) Check(witness, place string, hasFile bool) operator.Check {
	file := "give the job an elevation file"
	if hasFile {
		file = "give the job a better elevation file"
	}
	cure := file + ", or set flight.terrain_following with a downward rangefinder, or skip that field"
	side, outcome := "lower", fmt.Sprintf("spray from %.1f m", c.LeftM)
	if c.Rises() {
		side, outcome = "higher", fmt.Sprintf("pass %.1f m above it", c.LeftM)
	}
	if c.Rises() && !c.InTransit {
		cure += ", or fly higher"
	}
	switch {
	case c.Hazard != "":
		outcome = fmt.Sprintf("come too near %q, which stands there", c.Hazard)
		cure = file + ", or raise flight.clearance_m to more than twice that rise"
	case c.LeftM <= 0:
		outcome = "fly into it"
	case c.InTransit:
		outcome += ", well under the safe height"
	case c.Rising && c.Rises():
		outcome += ", and it was still rising"
	}
	detail := fmt.Sprintf("%s the ground %.1f m %s than planned %s, so the aircraft would %s",
		witness, math.Abs(c.PlannedM-c.LeftM), side, place, outcome)
	return operator.Check{Name: "ground", Level: operator.Alarm, Detail: detail, Cure: cure}
}

// DriftCure is what an operator can do about a height that drifts.
const DriftCure = "let the autopilot warm up in the shade, fly higher, or take the height from RTK or a rangefinder"

// DriftMatters is true for half of the drift that would turn an aircraft with a rangefinder back.
func DriftMatters(driftM, workM float64) bool { return math.Abs(driftM) >= (1-lowShare)*workM/2 }

// DescribeDrift words the height that an autopilot showed when it had landed.
func DescribeDrift(driftM float64) string {
	side := "lower"
	if driftM < 0 {
		side = "higher"
	}
	return fmt.Sprintf("the autopilot's height drifted in the last flight: by its end, the aircraft was %.1f m %s "+
		"than it showed", math.Abs(driftM), side)
}
