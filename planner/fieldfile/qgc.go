package fieldfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"sprayd/planner/field"
)

// qgcRing holds corners as QGroundControl writes them: latitude first.
type qgcRing [][2]scalar

type qgcFence struct {
	Polygons []struct {
		Inclusion bool
		Polygon   qgcRing
	}
	Circles []struct {
		Inclusion bool
		Circle    struct {
			Center [2]scalar
			Radius float64
		}
	}
	Polygon qgcRing // the one inclusion polygon of version 1
}

// qgcPlan reads a QGroundControl plan. Its survey areas are the fields; without any, its inclusion fences are.
func (r *reader) qgcPlan(text string) error {
	r.drawing.Format = "QGroundControl plan"
	if err := r.count(strings.Count(text, ",") / 2); err != nil {
		return err
	}
	var plan struct {
		qgcFence // a fence file has these at its top
		GeoFence qgcFence
		Mission  struct {
			Items []struct {
				ComplexItemType string
				Polygon         qgcRing
			}
		}
	}
	if err := json.Unmarshal([]byte(text), &plan); err != nil {
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			return locateJSON(err, text, syntax.Offset)
		}
		return fmt.Errorf("malformed plan: %w", err)
	}
	surveys := 0
	for _, item := range plan.Mission.Items {
		if strings.EqualFold(item.ComplexItemType, "survey") {
			surveys++
			survey := shape{name: fmt.Sprintf("survey %d", surveys), claim: claim{role: boundary}}
			if err := r.addQGC(survey, item.Polygon); err != nil {
				return err
			}
		}
	}
	first := len(r.shapes)
	asFields := surveys == 0
	if err := errors.Join(r.qgcFence(plan.GeoFence, asFields), r.qgcFence(plan.qgcFence, asFields)); err != nil {
		return err
	}
	if surveys == 0 && len(r.shapes) == first {
		return errors.New("this plan holds waypoints but no boundary; draw the field in it as a Survey pattern")
	}
	return nil
}

func (r *reader) qgcFence(fence qgcFence, asFields bool) error {
	var faults []error
	if asFields {
		faults = append(faults, r.addQGC(shape{claim: claim{role: boundary}}, fence.Polygon))
	}
	for _, p := range fence.Polygons {
		if !p.Inclusion {
			faults = append(faults, r.addQGC(exclusion(area, 0), p.Polygon))
		} else if asFields {
			r.note("the plan has no survey area, so its inclusion fence is taken as the boundary")
			faults = append(faults, r.addQGC(shape{claim: claim{role: boundary}}, p.Polygon))
		}
	}
	for _, c := range fence.Circles {
		if !c.Inclusion {
			faults = append(faults, r.addQGC(exclusion(point, c.Circle.Radius), qgcRing{c.Circle.Center}))
		}
	}
	return errors.Join(faults...)
}

// exclusion starts the shape of a fence's exclusion zone.
func exclusion(form form, radius float64) shape {
	return shape{name: "exclusion zone", form: form, claim: claim{role: noFly}, radius: radius}
}

func (r *reader) addQGC(s shape, ring qgcRing) error {
	s.points = make([]field.LatLon, len(ring))
	for i, p := range ring {
		var err error
		s.points[i], err = parsePair(string(p[0]), string(p[1]))
		if err != nil {
			return err
		}
	}
	return r.add(s)
}
