package firmware

import (
	"math"
	"slices"
	"testing"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
)

func TestOnlyAValidDownwardReadingIsARange(t *testing.T) {
	const down, ahead = ardupilotmega.MAV_SENSOR_ROTATION_PITCH_270, ardupilotmega.MAV_SENSOR_ROTATION_NONE
	var tm Telemetry
	for i, c := range []struct {
		facing      ardupilotmega.MAV_SENSOR_ORIENTATION
		id, quality uint8
		ms          uint32
		cm          uint16
		update      Update
		want        float64
	}{
		{facing: down, ms: 100, cm: 310, update: UpdatedRange, want: 3.1},
		{facing: ahead, id: 1, ms: 200, cm: 900, want: 3.1},
		{facing: down, id: 2, ms: 300, cm: 0, want: 3.1}, // a second sensor that sees nothing
		{facing: down, id: 2, ms: 1300, cm: 0, update: UpdatedRange, want: math.NaN()},
		{facing: down, ms: 1400, cm: 19, update: UpdatedRange, want: math.NaN()},
		{facing: down, ms: 1500, cm: 20, quality: 100, update: UpdatedRange, want: 0.2},
		{facing: down, ms: 1600, cm: 4000, update: UpdatedRange, want: math.NaN()},
		{facing: down, ms: 1700, cm: 300, quality: 1, update: UpdatedRange, want: math.NaN()},
	} {
		update := tm.Absorb(&ardupilotmega.MessageDistanceSensor{
			TimeBootMs: c.ms, MinDistance: 20, MaxDistance: 4000, CurrentDistance: c.cm, Id: c.id,
			Orientation: c.facing, SignalQuality: c.quality,
		}, px4{}, &Setup{})
		if update != c.update || !nearly(float32(tm.Range.Metres), float32(c.want), 0) || tm.Range.MostM != 40 {
			t.Errorf("reading %d gave %v and %+v", i, update, tm.Range)
		}
	}
}

// PX4 SITL reads 19.75 m when it cruises 17 m above level ground.
func TestARangeIsCorrectedForTilt(t *testing.T) {
	var tm Telemetry
	tm.Absorb(&ardupilotmega.MessageAttitude{TimeBootMs: 1000, Roll: 0.3, Pitch: -0.45}, px4{}, &Setup{})
	for ms, want := range map[uint32]float64{1200: 17, 3000: 19.75} { // an old tilt says nothing
		tm.Absorb(&ardupilotmega.MessageDistanceSensor{
			TimeBootMs: ms, MaxDistance: 10000, CurrentDistance: 1975,
			Orientation: ardupilotmega.MAV_SENSOR_ROTATION_PITCH_270,
		}, px4{}, &Setup{})
		if math.Abs(tm.Range.Metres-want) > 0.05 {
			t.Errorf("at %d ms the range is %.2f m, want %g", ms, tm.Range.Metres, want)
		}
	}
}

func TestTelemetryReadsTheClimbAndTheTerrainStore(t *testing.T) {
	var tm Telemetry
	tm.Absorb(&ardupilotmega.MessageGlobalPositionInt{Vz: -150}, arduPilot{}, &Setup{})
	update := tm.Absorb(&ardupilotmega.MessageTerrainReport{Lat: 48e7, Lon: -15e7, Spacing: 30, TerrainHeight: 212.5},
		arduPilot{}, &Setup{})
	if tm.Position.Up != 1.5 || update != UpdatedTerrain || tm.Terrain != (Terrain{Coordinate{48, -15}, 212.5, 30}) {
		t.Errorf("it climbs at %v over %+v", tm.Position.Up, tm.Terrain)
	}
}

func slopingRoute(ownEnding bool) Route {
	return Route{Depot: Coordinate{48, 15}, TakeOffM: 11, ArriveM: 17, OwnEnding: ownEnding, Steps: []Step{
		{Coordinate: Coordinate{48.001, 15}, HeightM: 2, Switch: SwitchOn},
		{Coordinate: Coordinate{48.002, 15}, HeightM: 0.004},
		{Coordinate: Coordinate{48.003, 15}, HeightM: -4, Switch: SwitchOff},
	}}
}

func TestAMissionKeepsItsRoutesHeights(t *testing.T) {
	for _, firmware := range firmwares {
		s, _ := sprayerSetup(t, firmware, func(*Setup) {})
		var heights []float32
		for _, item := range firmware.Encode(slopingRoute(true), s).Items[1:] {
			if item.Command == ardupilotmega.MAV_CMD_NAV_WAYPOINT {
				heights = append(heights, item.Z)
			}
		}
		near := func(a, b float32) bool { return nearly(a, b, 0.02) }
		if !slices.EqualFunc(heights, []float32{2, 0, -4, 17}, near) {
			t.Errorf("%s flies at %v", firmware.Name(), heights)
		}
		for _, item := range firmware.Encode(slopingRoute(false), s).Items {
			if item.Command == ardupilotmega.MAV_CMD_NAV_TAKEOFF && item.Z != 11 {
				t.Errorf("%s takes off to %v", firmware.Name(), item.Z)
			}
		}
	}
}

func TestACopterWaypointIsNeverAtHeightZero(t *testing.T) {
	s, _ := sprayerSetup(t, arduPilot{}, func(*Setup) {})
	m := arduPilot{}.Encode(slopingRoute(true), s)
	if z := m.Items[m.Steps[1]].Z; int(z*100) == 0 {
		t.Errorf("%v m is stored as 0 cm, which means the height before", z)
	}
}

func TestACoptersEscapeStopsThePumpAndReturns(t *testing.T) {
	const (
		off, marker = ardupilotmega.MAV_CMD_DO_SPRAYER, ardupilotmega.MAV_CMD_DO_LAND_START
		fly, land   = ardupilotmega.MAV_CMD_NAV_WAYPOINT, ardupilotmega.MAV_CMD_NAV_LAND
		home        = ardupilotmega.MAV_CMD_NAV_RETURN_TO_LAUNCH
	)
	for own, want := range map[bool][]ardupilotmega.MAV_CMD{
		false: {off, home}, true: {off, fly, land, marker, off, home},
	} {
		s, _ := sprayerSetup(t, arduPilot{}, func(s *Setup) { s.OwnEnding = own })
		m := arduPilot{}.Encode(slopingRoute(own), s)
		var tail []ardupilotmega.MAV_CMD
		for _, item := range m.Items[m.Tail:] {
			tail = append(tail, item.Command)
		}
		if !slices.Equal(tail, want) || m.Escape != len(m.Items)-2 || m.Items[m.Escape-1].Command != marker {
			t.Errorf("own ending %v: the tail is %v, and the escape %d of %d", own, tail, m.Escape, len(m.Items))
		}
		if (arduPilot{}).Timing(nil, s).EndsWithReturn == own {
			t.Errorf("own ending %v is timed as the other", own)
		}
	}
}
