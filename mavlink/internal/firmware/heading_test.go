package firmware

import (
	"slices"
	"testing"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
)

// northward lays steps so many metres north of the depot, at the safe height.
func northward(steps []Step, metres ...float64) Route {
	for i := range steps {
		steps[i].Lat, steps[i].HeightM = metres[i]/111_200, 8
	}
	return Route{Steps: steps}
}

func TestCopterTurnIsRepeatedUntilItHasHadTime(t *testing.T) {
	s, _ := sprayerSetup(t, arduPilot{}, func(*Setup) {})
	steps := []Step{{}, {}, {}, {HeadingDeg: 90}, {HeadingDeg: 90}, {HeadingDeg: 90}}
	m := arduPilot{}.Encode(northward(steps, 5, 100, 200, 203, 300, 400), s)
	var turns []bool
	for _, seq := range m.Steps {
		turns = append(turns, m.Items[seq-1].Command == ardupilotmega.MAV_CMD_CONDITION_YAW)
	}
	if want := []bool{true, true, false, true, true, false}; !slices.Equal(turns, want) {
		t.Errorf("the steps follow a turn: %v, want %v", turns, want)
	}
}

func TestPX4KeepsASwathsHeadingThroughItsLastGate(t *testing.T) {
	s, _ := sprayerSetup(t, px4{}, func(*Setup) {})
	steps := []Step{
		{}, {Pass: PassGate, Switch: SwitchOn}, {Pass: PassGate, Switch: SwitchOff}, {HeadingDeg: 90}, {HeadingDeg: 90},
	}
	m := px4{}.Encode(northward(steps, 10, 12, 100, 102, 150), s)
	if runOut, next := m.Items[m.Steps[3]].Params[3], m.Items[m.Steps[4]].Params[3]; runOut != 0 || next != 90 {
		t.Errorf("the headings behind the gate are %v and %v", runOut, next)
	}
}
