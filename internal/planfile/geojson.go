package planfile

import (
	"bytes"
	"encoding/json"
	"math"

	"sprayd/internal/overflight"
	"sprayd/planner/field"
)

type properties struct {
	Kind   string `json:"kind"`
	Sortie int    `json:"sortie,omitempty"`
	Name   string `json:"name,omitempty"`
	Field  string `json:"field,omitempty"`
	// HeightM is an obstacle's, above its own ground.
	HeightM float64 `json:"height_m,omitempty"`
}

type geometry[C any] struct {
	Type        string `json:"type"`
	Coordinates C      `json:"coordinates"`
}

// featureList writes one feature a line, so that two plans can be compared as text.
type featureList struct {
	lines [][]byte
	err   error
}

func addFeature[C any](list *featureList, about properties, kind string, coordinates C) {
	line, err := json.Marshal(struct {
		Type       string      `json:"type"`
		Properties properties  `json:"properties"`
		Geometry   geometry[C] `json:"geometry"`
	}{"Feature", about, geometry[C]{kind, coordinates}})
	if err != nil {
		list.err = err
	}
	list.lines = append(list.lines, line)
}

// GeoJSON returns a FeatureCollection of the fields, the hazards, the depot, and then every leg in flying order. A
// leg is a LineString of longitude, latitude and metres above the depot, with the properties sortie and kind.
func (j Job) GeoJSON() ([]byte, error) {
	var list featureList
	for _, f := range j.Site.Fields {
		addFeature(&list, properties{Kind: "field", Name: f.Name}, "Polygon", j.polygon(f.Drawn))
	}
	for _, h := range j.Site.Hazards {
		about := properties{Kind: overflight.Kind(h), Name: h.Name, HeightM: h.Height}
		for _, polygon := range h.Area {
			addFeature(&list, about, "Polygon", j.polygon(polygon))
		}
	}
	addFeature(&list, properties{Kind: "depot"}, "Point", lonLat(j.Site.Frame.ToLatLon(j.Depot)))
	for i, sortie := range j.Plan.Sorties {
		for _, leg := range sortie.Legs {
			about := properties{Kind: string(leg.Kind), Sortie: i + 1, Field: j.fieldOf(leg)}
			path := make([][3]float64, len(leg.Path))
			for k, w := range leg.Path {
				at := lonLat(j.Site.Frame.ToLatLon(w.Point))
				path[k] = [3]float64{at[0], at[1], w.Height}
			}
			addFeature(&list, about, "LineString", path)
		}
	}
	document := bytes.NewBufferString(`{"type":"FeatureCollection","features":[` + "\n")
	document.Write(bytes.Join(list.lines, []byte(",\n")))
	document.WriteString("\n]}\n")
	return document.Bytes(), list.err
}

func (j Job) polygon(p field.Polygon) (rings [][][2]float64) {
	for _, ring := range p.Rings() {
		var line [][2]float64
		for _, at := range j.closed(ring) {
			line = append(line, lonLat(at))
		}
		rings = append(rings, line)
	}
	return rings
}

// lonLat rounds to a tenth of a millimetre, so that rounding moves no leg over an edge.
func lonLat(at field.LatLon) [2]float64 {
	return [2]float64{math.Round(at.Lon*1e9) / 1e9, math.Round(at.Lat*1e9) / 1e9}
}
