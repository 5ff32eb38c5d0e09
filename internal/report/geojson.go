package report

import (
	"encoding/json"
	"io"
	"math"

	"github.com/paulmach/orb"

	"sprayd/internal/overflight"
	"sprayd/mission"
	"sprayd/planner"
	"sprayd/planner/field"
)

// attributes are a feature's properties: strings, numbers and booleans.
type attributes map[string]any

type feature struct {
	Type       string     `json:"type"`
	Properties attributes `json:"properties"`
	Geometry   shape      `json:"geometry"`
}

type shape struct {
	Type        string       `json:"type"`
	Coordinates orb.Geometry `json:"coordinates"`
}

type featureCollection struct {
	Type     string     `json:"type"`
	Job      attributes `json:"job"`
	Features []feature  `json:"features"`
}

// writeGeoJSON writes the as-applied map. It is metric whatever the job's units, so that programs can rely on it.
func (r *Record) writeGeoJSON(w io.Writer) error {
	summary := r.properties(&r.total)
	summary["name"], summary["swath_m"], summary["made"] = r.job.Name, r.scene.SwathM, r.stamp(r.made)
	summary["product"], summary["operator"] = r.job.Record.Product, r.job.Record.Operator
	summary["weather"], summary["notes"] = r.job.Record.Weather, r.job.Record.Notes
	summary["simulated"] = r.scene.Rehearsal
	collection := featureCollection{Type: "FeatureCollection", Job: summary}

	add := func(kind string, geometry orb.Geometry, properties attributes) {
		properties["kind"] = kind
		f := feature{"Feature", properties, shape{geometry.GeoJSONType(), geometry}}
		collection.Features = append(collection.Features, f)
	}
	addStretch := func(ground mission.Ground, stretch planner.Stretch, sortie int, properties attributes) {
		properties["field"], properties["run"] = r.fieldName(r.fieldOf(stretch)), stretch.Run+1
		properties["swath_m"], properties["area_m2"] = r.scene.SwathM, hundredths(r.area(stretch))
		if sortie > 0 {
			properties["sortie"] = sortie
		}
		add(string(ground), r.lineString(r.path(stretch)), properties)
	}

	for i, f := range r.scene.Site.Fields {
		properties := r.properties(&r.fields[i])
		properties["field"] = f.Name
		add("field", r.polygon(f.Drawn), properties)
	}
	for _, h := range r.scene.Site.Hazards {
		properties := attributes{"name": h.Name}
		if h.Height > 0 {
			properties["height_m"] = hundredths(h.Height)
		}
		for _, polygon := range h.Area {
			add(overflight.Kind(h), r.polygon(polygon), properties)
		}
	}
	add("depot", r.point(r.scene.Depot), attributes{})
	for _, s := range r.sorties {
		for _, stretch := range s.flight.Sprayed {
			addStretch(mission.GroundSprayed, stretch, s.flight.Sortie, r.application(&s.tally))
		}
		for _, spill := range s.flight.OffTarget {
			properties := attributes{"sortie": s.flight.Sortie, "litres": hundredths(spill.Litres)}
			if len(spill.Path) > 1 {
				add("off-target", r.lineString(spill.Path), properties)
			} else if len(spill.Path) == 1 {
				add("off-target", r.point(spill.Path[0]), properties)
			}
		}
	}
	for _, patch := range r.scene.Patches {
		if patch.Ground != mission.GroundSprayed {
			addStretch(patch.Ground, patch.Stretch, patch.Sortie, attributes{})
		}
	}
	return json.NewEncoder(w).Encode(collection)
}

// application says when and at what rate, as far as that is known.
func (r *Record) application(t *tally) attributes {
	properties := attributes{}
	for name, text := range map[string]string{
		"start": r.stamp(t.start), "end": r.stamp(t.end), "volume_source": t.source(),
	} {
		if text != "" {
			properties[name] = text
		}
	}
	if rate, ok := t.rate(); ok {
		properties["rate_l_ha"] = hundredths(rate)
	}
	return properties
}

func (r *Record) properties(t *tally) attributes {
	properties := r.application(t)
	for name, value := range map[string]float64{
		"crop_m2": t.crop, "covered_m2": t.covered, "sprayed_m2": t.sprayed, "sprayed_again_m2": t.twice,
		"accepted_m2": t.accepted, "unconfirmed_m2": t.unconfirmed, "gaps_m2": t.gaps,
		"left_m2": t.left, "skipped_m2": t.skipped,
		"applied_l": t.litres, "off_target_l": t.offLitres,
	} {
		properties[name] = hundredths(value)
	}
	return properties
}

func hundredths(x float64) float64 { return math.Round(x*100) / 100 }

func (r *Record) point(p field.Point) orb.Point {
	at := r.scene.Site.Frame.ToLatLon(p)
	return orb.Point{math.Round(at.Lon*1e8) / 1e8, math.Round(at.Lat*1e8) / 1e8}
}

func (r *Record) lineString(path []field.Point) orb.LineString {
	line := make(orb.LineString, len(path))
	for i, p := range path {
		line[i] = r.point(p)
	}
	return line
}

func (r *Record) polygon(p field.Polygon) orb.Polygon {
	var polygon orb.Polygon
	for _, ring := range p.Rings() {
		line := r.lineString(ring)
		polygon = append(polygon, orb.Ring(append(line, line[0])))
	}
	return polygon
}
