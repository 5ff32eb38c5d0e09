package campaign

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"sprayd/internal/flightpath"
	"sprayd/internal/testenv"
	"sprayd/mavlink"
	"sprayd/mission"
	"sprayd/mission/internal/aircraft"
	"sprayd/mission/internal/course"
	"sprayd/mission/internal/job"
	"sprayd/planner"
	"sprayd/planner/field"
)

// plannedTrial is a campaign job's first plan, and its aircraft.
func plannedTrial(t *testing.T, seed uint64, change setting) (mission.Job, *aircraft.Profile, *planner.Plan) {
	t.Helper()
	tr, err := newTrial(seed)
	if err != nil {
		t.Fatal(err)
	}
	change(tr)
	firmware, err := tr.job.Firmware(string(tr.aircraft.Firmware))
	if err != nil {
		t.Fatal(err)
	}
	profile, _ := job.Profile(tr.job, firmware)
	request, _ := tr.job.Request(firmware)
	plan, err := planner.Make(context.Background(), request)
	if err != nil {
		t.Fatal(err)
	}
	return tr.job, &profile, plan
}

func TestEveryMissionIsSafeAlone(t *testing.T) {
	const mostItems = 45
	for seed := range uint64(150) {
		j, profile, plan := plannedTrial(t, seed, func(tr *trial) { tr.job.Spec.MaxItems = int(seed%2) * mostItems })
		for _, sortie := range plan.Sorties {
			c := course.Build(profile, sortie, nil)
			if j.Spec.MaxItems > 0 && len(c.Mission.Items) > mostItems {
				t.Errorf("seed %d: %d items", seed, len(c.Mission.Items))
			}
			pumping := false
			for i, b := range c.Points[1:] {
				a := c.Points[i]
				switch flat := a.Dist(b.Point); {
				case a.Height != b.Height && flat > 1e-6:
					t.Errorf("seed %d: a ramp from %v to %v", seed, a, b)
				case a.Height < j.Spec.SafeHeight && flat > 1e-6 && !j.Site.LowLeg(a.Point, b.Point):
					t.Errorf("seed %d: low outside the low zone, from %v to %v", seed, a, b)
				case pumping && b.Height != j.Spec.WorkHeight:
					t.Errorf("seed %d: sprays at %v", seed, b)
				}
				pumping = b.Pump == flightpath.On || pumping && b.Pump != flightpath.Off
			}
			if pumping {
				t.Errorf("seed %d: ends with the pump on", seed)
			}
			fence := course.Fence(j.Site, field.Point{}, 10)
			for i, a := range fence {
				edge := fence[(i+1)%len(fence)].Sub(a).Unit()
				if slices.ContainsFunc(c.Points, func(p course.Point) bool { return edge.Cross(p.Sub(a)) < 8 }) {
					t.Errorf("seed %d: the course comes near the fence", seed)
				}
			}
		}
	}
}

func TestExportsHoldTheItemsThatAreUploaded(t *testing.T) {
	for seed := range uint64(8) {
		j, profile, plan := plannedTrial(t, seed, func(*trial) {})
		files, err := mission.Export(j, profile.Firmware, plan.Sorties[0])
		if err != nil {
			t.Fatal(err)
		}
		m := course.Build(profile, plan.Sorties[0], nil).Mission
		rows := strings.Split(strings.TrimSpace(string(files.Waypoints)), "\r\n")
		var qgc struct {
			Mission struct {
				Items []struct {
					Command, Frame float64
					Params         []*float64
				}
			}
		}
		if err := json.Unmarshal(files.Plan, &qgc); err != nil || rows[0] != "QGC WPL 110" || len(rows) != m.Total+2 ||
			len(qgc.Mission.Items) != m.Total {
			t.Fatalf("seed %d: %v; %d rows and %d items for %d", seed, err, len(rows), len(qgc.Mission.Items), m.Total)
		}
		for i, item := range m.Items[len(m.Items)-m.Total:] {
			p := item.Params
			want := []float64{
				float64(item.Frame),
				float64(item.Command),
				float64(p[0]),
				float64(p[1]),
				float64(p[2]),
				float64(p[3]),
				float64(item.X) / 1e7,
				float64(item.Y) / 1e7,
				float64(item.Z),
			}
			var row []float64
			for _, text := range strings.Split(rows[i+2], "\t")[2:11] {
				value, _ := strconv.ParseFloat(text, 64)
				row = append(row, value)
			}
			simple := qgc.Mission.Items[i]
			listed := []float64{simple.Frame, simple.Command}
			for _, value := range simple.Params {
				listed = append(listed, *cmp.Or(value, new(math.NaN())))
			}
			same := func(a, b float64) bool {
				within := 1e-4
				if isLatitude := math.Abs(a-testDepot.Lat) < 1; isLatitude {
					within = 1e-8
				}
				return float32(a) == float32(b) && math.Abs(a-b) < within || math.IsNaN(a) && math.IsNaN(b)
			}
			if !slices.EqualFunc(row, want, same) || !slices.EqualFunc(listed, want, same) {
				t.Errorf("seed %d, item %d: %v and %v, want %v", seed, i, row, listed, want)
			}
		}
	}
}

// shape lists the paths and JSON types in a document, looking at the first item of each list.
func shape(prefix string, value json.RawMessage, paths map[string]bool) {
	var object map[string]json.RawMessage
	var list []json.RawMessage
	switch {
	case json.Unmarshal(value, &object) == nil && object != nil:
		for key, member := range object {
			shape(prefix+"/"+key, member, paths)
		}
	case json.Unmarshal(value, &list) == nil && len(list) > 0:
		if !strings.HasSuffix(prefix, "items") { // only that list's length may differ
			prefix += fmt.Sprintf("[%d]", len(list))
		}
		shape(prefix, list[0], paths)
	case strings.ContainsAny(string(value[:1]), "-0123456789"):
		paths[prefix+":number"] = true
	default:
		paths[prefix+":"+string(value[:1])] = true
	}
}

func TestExportsAreShapedAsRealFiles(t *testing.T) {
	real, ours := map[string]bool{}, map[string]bool{}
	shape("", readFile(t, testenv.Shared(t, "formats", "missions", "qgc_ardupilot.plan")), real)
	j, profile, plan := plannedTrial(
		t,
		1,
		func(tr *trial) { tr.equip("ardupilot", mavlink.PumpSprayer, mavlink.TankEstimate) },
	)
	files, err := mission.Export(j, profile.Firmware, plan.Sorties[0])
	if err != nil {
		t.Fatal(err)
	}
	shape("", files.Plan, ours)
	if !maps.Equal(real, ours) {
		t.Errorf(
			"QGroundControl writes %v, and sprayd %v",
			slices.Sorted(maps.Keys(real)),
			slices.Sorted(maps.Keys(ours)),
		)
	}
	realRows := strings.Split(
		string(readFile(t, testenv.Shared(t, "formats", "missions", "missionplanner_takeoff_do_cmds.waypoints"))),
		"\r\n",
	)
	for i, row := range strings.Split(string(files.Waypoints), "\r\n")[:3] { // the header, home and the take-off
		got, want := strings.Split(row, "\t"), strings.Split(realRows[i], "\t")
		if n := min(4, len(want)); len(got) != len(want) || !slices.Equal(got[:n], want[:n]) {
			t.Errorf("row %d is %q; Mission Planner writes %q", i, row, realRows[i])
		}
	}
}
