package campaign

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink"
	"sprayd/mission"
	"sprayd/mission/internal/course"
	"sprayd/planner"
	"sprayd/planner/field"
)

// onPathM allows for a mission's rounding of degrees.
const onPathM = 0.05

// uploadedPath services the aircraft, and returns the places in the mission items that sprayd then puts on the link.
func (s *scenario) uploadedPath() (path []planner.Waypoint) {
	var splitter mavlink.Splitter
	items := map[uint16]*ardupilotmega.MessageMissionItemInt{}
	s.tap = func(raw []byte) {
		for _, frame := range splitter.Push(raw) {
			switch m := frame.Message.(type) {
			case *ardupilotmega.MessageMissionCount:
				clear(items)
			case *ardupilotmega.MessageMissionItemInt:
				items[m.Seq] = m
			}
		}
	}
	s.makeReady()
	const conditionGate = 4501
	for _, seq := range slices.Sorted(maps.Keys(items)) {
		item := items[seq]
		command := ardupilotmega.MAV_CMD(item.Command)
		isHome := seq == 0 && command == ardupilotmega.MAV_CMD_NAV_WAYPOINT
		if isHome || command != ardupilotmega.MAV_CMD_NAV_WAYPOINT && command != conditionGate {
			continue
		}
		at := s.job.Site.Frame.ToLocal(field.LatLon{Lat: float64(item.X) / 1e7, Lon: float64(item.Y) / 1e7})
		height := float64(item.Z)
		if item.Frame == ardupilotmega.MAV_FRAME_GLOBAL {
			height -= s.trial.aircraft.Alt
		}
		path = append(path, planner.Waypoint{Point: at, Height: height})
	}
	return path
}

// offSegment is the distance in space from p to the segment from a to b.
func offSegment(p, a, b planner.Waypoint) float64 {
	flat, rise := b.Sub(a.Point), b.Height-a.Height
	share := (p.Sub(a.Point).Dot(flat) + (p.Height-a.Height)*rise) / max(1e-12, flat.Dot(flat)+rise*rise)
	share = min(max(share, 0), 1)
	return math.Hypot(p.Dist(a.Add(flat.Scale(share))), p.Height-a.Height-rise*share)
}

func onPath(p planner.Waypoint, legs []planner.Leg) bool {
	return slices.ContainsFunc(legs, func(leg planner.Leg) bool {
		for i := 1; i < len(leg.Path); i++ {
			if offSegment(p, leg.Path[i-1], leg.Path[i]) < onPathM {
				return true
			}
		}
		return false
	})
}

// isLeadOf is true when p is a planned point that stands on a swath's end, moved along that swath.
func isLeadOf(p, planned planner.Waypoint, legs []planner.Leg) bool {
	const longestLeadM, farthestBackM = 3, 1
	return slices.ContainsFunc(legs, func(leg planner.Leg) bool {
		n := len(leg.Path)
		for _, end := range [][2]planner.Waypoint{{leg.Path[0], leg.Path[1]}, {leg.Path[n-1], leg.Path[n-2]}} {
			outward := end[0].Sub(end[1].Point).Unit()
			nearest, farthest := planned, planned
			nearest.Point = planned.Sub(outward.Scale(farthestBackM))
			farthest.Point = planned.Add(outward.Scale(longestLeadM))
			if leg.Kind == planner.Spray && end[0].Dist(planned.Point) < onPathM &&
				offSegment(p, nearest, farthest) < onPathM {
				return true
			}
		}
		return false
	})
}

// checkPathIsFlown holds the uploaded mission against the plan that the operator sees, in both directions.
func (s *scenario) checkPathIsFlown() {
	uploaded := s.uploadedPath()
	legs := s.scene().Plan[0].Legs
	var corners []planner.Waypoint
	for _, leg := range legs {
		corners = append(corners, leg.Path...)
	}
	for i, p := range uploaded {
		// A stop on the way from one waypoint to the next changes no path.
		if i > 0 && i+1 < len(uploaded) && min(p.Dist(uploaded[i-1].Point), p.Dist(uploaded[i+1].Point)) > 1 &&
			offSegment(p, uploaded[i-1], uploaded[i+1]) < onPathM {
			continue
		}
		isLead := slices.ContainsFunc(corners, func(c planner.Waypoint) bool { return isLeadOf(p, c, legs) })
		s.expect(onPath(p, legs) || isLead, "the uploaded waypoint %v is not on the plan's path", p)
	}
	// The take-off has no waypoint item. Nor has ArduPilot's last straight, which its own return flies at RTL_ALT.
	s.expect(s.details().Aircraft.Spec.Timing.ReturnHeight >= s.job.Spec.SafeHeight, "its return is too low")
	top := planner.Waypoint{Height: s.job.Spec.SafeHeight}
	flown := slices.Concat([]planner.Waypoint{{}, top}, uploaded, []planner.Waypoint{top, {}})
	for _, c := range corners {
		i := slices.IndexFunc(flown, func(p planner.Waypoint) bool {
			return offSegment(p, c, c) < onPathM || isLeadOf(p, c, legs)
		})
		if i < 0 {
			s.Fatalf("the mission leaves out the plan's point %v, or flies it out of order", c)
		}
		flown = flown[i:]
	}
}

func TestEveryUploadedWaypointIsOnThePlansPath(t *testing.T) {
	for seed := range uint64(80) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			drawn, err := newTrial(seed)
			if err != nil {
				t.Fatal(err)
			}
			newScenario(t, func(tr *trial) { tr.job, tr.aircraft = drawn.job, drawn.aircraft }).checkPathIsFlown()
		})
	}
}

// Here a low way from the depot would be safe, so nothing but the way home's own rule keeps plan and mission alike.
func TestPlanIsFlownFromADepotInTheField(t *testing.T) {
	for name, outline := range map[string]field.Outline{
		"in the middle":      rectangle("round", -20, -30, 20, 50),
		"on a swath's start": rectangle("touching", -2.5, 0, 27.5, 60),
	} {
		for _, method := range []planner.Method{planner.MethodPaper, planner.MethodOptimized} {
			for _, workHeight := range []float64{3, 8} {
				t.Run(fmt.Sprint(name, " ", method, " ", workHeight), func(t *testing.T) {
					here := func(tr *trial) {
						tr.job.Site = siteOf(t, field.Layout{Fields: []field.Outline{outline}})
						tr.job.Options.Method, tr.job.Options.Effort = method, 0.01
						tr.job.Spec.WorkHeight = workHeight
					}
					for _, s := range []*scenario{newScenario(t, here), newScenario(t, here, onPX4)} {
						s.checkPathIsFlown()
						s.say(mission.Launch)
						s.untilSaid("has landed (sortie complete)") // the judge watches the low zone
					}
				})
			}
		}
	}
}

// A program may have kept a sortie that release 1 planned: it has no layers, and its depot's legs may be low.
func TestSortieOfReleaseOneExportsAsBefore(t *testing.T) {
	for seed := range uint64(10) {
		j, profile, plan := plannedTrial(t, seed, func(*trial) {})
		want, err := mission.Export(j, profile.Firmware, plan.Sorties[0])
		if err != nil {
			t.Fatal(err)
		}
		var old planner.Sortie
		for _, leg := range plan.Sorties[0].Legs {
			old.Legs = append(old.Legs, planner.Leg{Kind: leg.Kind, Path: leg.Path, Stretch: leg.Stretch})
		}
		old.Legs[0].Path = []planner.Waypoint{{}, {Height: j.Spec.WorkHeight}, old.Legs[1].Path[0]}
		got, err := mission.Export(j, profile.Firmware, old)
		if err != nil || !bytes.Equal(got.Waypoints, want.Waypoints) {
			t.Errorf("seed %d: %v; got\n%s\nwant\n%s", seed, err, got.Waypoints, want.Waypoints)
		}
		if _, err := mission.Export(j, profile.Firmware, planner.Sortie{}); err == nil {
			t.Error("an empty sortie was exported")
		}
	}
}

func TestTrimmedSortieStillLeavesAndReachesTheDepotHigh(t *testing.T) {
	for _, firmware := range []setting{func(*trial) {}, onPX4} {
		j, profile, plan := plannedTrial(t, 0, func(tr *trial) { *tr = *plainTrial(t, firmware) })
		legs := plan.Sorties[0].Legs
		trimmed, err := course.Complete(profile.Airspace, planner.Sortie{Legs: legs[2 : len(legs)-2]})
		if err != nil {
			t.Fatal(err)
		}
		points := course.Build(profile, trimmed, nil).Points
		n, safe := len(points), j.Spec.SafeHeight
		for _, pair := range [][2]course.Point{{points[1], points[2]}, {points[n-1], points[n-2]}} {
			if pair[0].Len() != 0 || pair[0].Height != safe || pair[1].Height != safe {
				t.Errorf("%s flies between %v and %v", profile.Firmware.Name(), pair[0], pair[1])
			}
		}
	}
}

// countingFirmware is a caller's own wrapper.
type countingFirmware struct {
	mavlink.Firmware
	encoded *int
}

func (f countingFirmware) Encode(route mavlink.Route, setup *mavlink.Setup) mavlink.Mission {
	*f.encoded++
	return f.Firmware.Encode(route, setup)
}

func TestExportUsesTheCallersFirmware(t *testing.T) {
	j, profile, plan := plannedTrial(t, 1, func(*trial) {})
	wrapped := countingFirmware{profile.Firmware, new(int)}
	if _, err := mission.Export(j, wrapped, plan.Sorties[0]); err != nil || *wrapped.encoded != 1 {
		t.Errorf("%v; it encoded %d times", err, *wrapped.encoded)
	}
}
