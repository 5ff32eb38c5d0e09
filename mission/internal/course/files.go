package course

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"strconv"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink"
	"sprayd/mission/internal/aircraft"
)

// Files gives the mission as Mission Planner's .waypoints and QGroundControl's .plan. Only the second holds fences.
func (c *Course) Files(p *aircraft.Profile, fences *Fences) (waypoints, plan []byte, err error) {
	home, m := p.Coordinate(c.Points[0].Point), c.Mission
	items := m.Items[len(m.Items)-m.Total:] // both files keep home apart from the items
	plan, err = json.MarshalIndent(planFile(p, home, items, fences), "", "    ")
	return waypointsFile(home, items), append(plan, '\n'), err
}

func waypointsFile(home mavlink.Coordinate, items []mavlink.Item) []byte {
	var out bytes.Buffer
	fmt.Fprintf(&out, "QGC WPL 110\r\n0\t1\t0\t16\t0\t0\t0\t0\t%.7f\t%.7f\t0.000000\t1\r\n", home.Lat, home.Lon)
	for i, item := range items {
		p := item.Params
		fmt.Fprintf(&out, "%d\t0\t%d\t%d\t%.8f\t%.8f\t%.8f\t%.8f\t%.8f\t%.8f\t%.6f\t1\r\n",
			i+1, item.Frame, item.Command, p[0], p[1], p[2], p[3], float64(item.X)/1e7, float64(item.Y)/1e7, item.Z)
	}
	return out.Bytes()
}

type qgcPlan struct {
	FileType      string     `json:"fileType"`
	GeoFence      qgcFence   `json:"geoFence"`
	GroundStation string     `json:"groundStation"`
	Mission       qgcMission `json:"mission"`
	RallyPoints   qgcRally   `json:"rallyPoints"`
	Version       int        `json:"version"`
}

type qgcFence struct {
	Circles  []struct{}   `json:"circles"`
	Polygons []qgcPolygon `json:"polygons"`
	Version  int          `json:"version"`
}

type qgcPolygon struct {
	Inclusion bool         `json:"inclusion"`
	Polygon   [][2]float64 `json:"polygon"`
	Version   int          `json:"version"`
}

type qgcRally struct {
	Points  []struct{} `json:"points"`
	Version int        `json:"version"`
}

type qgcMission struct {
	CruiseSpeed  float64    `json:"cruiseSpeed"`
	FirmwareType uint64     `json:"firmwareType"`
	HoverSpeed   float64    `json:"hoverSpeed"`
	Items        []qgcItem  `json:"items"`
	Home         [3]float64 `json:"plannedHomePosition"`
	VehicleType  uint64     `json:"vehicleType"`
	Version      int        `json:"version"`
}

type qgcItem struct {
	AutoContinue bool        `json:"autoContinue"`
	Command      uint64      `json:"command"`
	DoJumpID     int         `json:"doJumpId"`
	Frame        uint64      `json:"frame"`
	Params       [7]*float64 `json:"params"` // null stands for NaN
	Type         string      `json:"type"`
}

func planFile(p *aircraft.Profile, home mavlink.Coordinate, items []mavlink.Item, fences *Fences) qgcPlan {
	plan := qgcPlan{
		FileType: "Plan", GroundStation: "QGroundControl", Version: 1,
		GeoFence:    qgcFence{Circles: []struct{}{}, Polygons: []qgcPolygon{}, Version: 2},
		RallyPoints: qgcRally{Points: []struct{}{}, Version: 2},
		Mission: qgcMission{
			CruiseSpeed: p.Spec.Speed, HoverSpeed: p.Spec.Speed, Home: [3]float64{home.Lat, home.Lon, 0}, Version: 2,
			FirmwareType: uint64(p.Firmware.Autopilot()), VehicleType: uint64(ardupilotmega.MAV_TYPE_QUADROTOR),
		},
	}
	for i, item := range items {
		plan.Mission.Items = append(plan.Mission.Items, qgcItem{
			AutoContinue: true, Command: uint64(item.Command), DoJumpID: i + 1, Frame: uint64(item.Frame),
			Type: "SimpleItem",
			Params: [7]*float64{
				decimal(item.Params[0]), decimal(item.Params[1]), decimal(item.Params[2]), decimal(item.Params[3]),
				new(float64(item.X) / 1e7), new(float64(item.Y) / 1e7), decimal(item.Z),
			},
		})
	}
	if fences.Boundary != nil {
		plan.GeoFence.add(true, coordinates(p, fences.Boundary))
	}
	for _, ring := range fences.Exclusions {
		plan.GeoFence.add(false, markedCoordinates(p, ring))
	}
	return plan
}

func (f *qgcFence) add(inclusion bool, corners []mavlink.Coordinate) {
	polygon := qgcPolygon{Inclusion: inclusion, Version: 1}
	for _, corner := range corners {
		polygon.Polygon = append(polygon.Polygon, [2]float64{corner.Lat, corner.Lon})
	}
	f.Polygons = append(f.Polygons, polygon)
}

// decimal widens a number without adding digits to it.
func decimal(value float32) *float64 {
	wide, err := strconv.ParseFloat(strconv.FormatFloat(float64(value), 'g', -1, 32), 64)
	if err != nil || math.IsNaN(wide) {
		return nil
	}
	return &wide
}
