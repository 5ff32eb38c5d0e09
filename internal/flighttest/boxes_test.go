package flighttest

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"sprayd/planner/field"
)

// box is a field's sides, in metres from the depot.
type box struct{ west, south, east, north float64 }

// siteOfBoxes is a job of small fields, for a short flight.
func siteOfBoxes(t testing.TB, boxes ...box) *site {
	const job = `fields: boxes.geojson
depot: {lat: 47.1, lon: 8.2}
vehicle: {tank_l: 12, range_m: 4000, reserve_pct: 20, accel_m_s2: 2.5, climb_m_s: 1.5}
spray: {swath_m: 5, rate_l_ha: 18, margin_m: 1.5}
flight: {speed_m_s: 5, work_height_m: 3, safe_height_m: 8, safety_distance_m: 1}
`
	type object = map[string]any
	frame := field.NewFrame(field.LatLon{Lat: 47.1, Lon: 8.2})
	var features []object
	for _, b := range boxes {
		var ring [][2]float64
		for _, c := range [][2]float64{
			{b.west, b.south}, {b.east, b.south}, {b.east, b.north}, {b.west, b.north}, {b.west, b.south},
		} {
			at := frame.ToLatLon(field.Point{X: c[0], Y: c[1]})
			ring = append(ring, [2]float64{at.Lon, at.Lat})
		}
		polygon := object{"type": "Polygon", "coordinates": []any{ring}}
		features = append(features, object{"type": "Feature", "properties": object{}, "geometry": polygon})
	}
	fields, err := json.Marshal(object{"type": "FeatureCollection", "features": features})
	must(t, err)
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "boxes.geojson"), fields, 0o600))
	must(t, os.WriteFile(filepath.Join(dir, "job.yaml"), []byte(job), 0o600))
	return siteAt(t, filepath.Join(dir, "job.yaml"))
}

// newStrip is a field so long that a swath lasts a minute.
func newStrip(t testing.TB) *site { return siteOfBoxes(t, box{-7.5, 22, 7.5, 355}) }
