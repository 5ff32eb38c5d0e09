package fieldfile

import (
	"errors"
	"fmt"
	"strings"
)

// Fence commands of MAVLink.
const (
	fenceInclusionVertex = "5001"
	fenceExclusionVertex = "5002"
	fenceExclusionCircle = "5004"
)

// fenceItems reads a fence that Mission Planner or MAVProxy saved in the waypoint format.
func (r *reader) fenceItems(text string) error {
	const command, param1, lat, lon, columns = 3, 4, 8, 9, 12
	r.drawing.Format = "fence"
	if err := checkAmount(text, maxLines, "lines", "\n"); err != nil {
		return err
	}
	var ring shape
	var wanted int
	first := len(r.shapes)
	for number, line := range numberedLines(text) {
		cells := strings.Fields(line[:min(len(line), maxLineBytes)])
		if len(cells) == 0 || strings.EqualFold(cells[0], "QGC") || cells[0][0] == '#' {
			continue
		}
		if len(cells) < columns-1 {
			return fmt.Errorf("line %d has %d columns, and a fence item has %d", number, len(cells), columns)
		}
		kind := cells[command]
		if kind != fenceInclusionVertex && kind != fenceExclusionVertex && kind != fenceExclusionCircle {
			continue
		}
		at, err := parsePair(cells[lat], cells[lon])
		size, ok := parseNumber(cells[param1])
		if !ok || size <= 0 || size > maxVertices {
			err = fmt.Errorf("%q is no vertex count or radius", clip(cells[param1]))
		}
		if err := errors.Join(err, r.count(1)); err != nil {
			return fmt.Errorf("line %d: %w", number, err)
		}
		sameRole := (kind == fenceInclusionVertex) == (ring.role == boundary)
		if len(ring.points) == 0 {
			wanted = int(size)
			switch kind {
			case fenceInclusionVertex:
				ring = shape{claim: claim{role: boundary}}
			case fenceExclusionVertex:
				ring = exclusion(area, 0)
			default:
				ring, wanted = exclusion(point, size), 1
			}
		} else if int(size) != wanted || kind == fenceExclusionCircle || !sameRole {
			break
		}
		ring.points = append(ring.points, at)
		if len(ring.points) == wanted {
			if err := r.add(ring); err != nil {
				return err
			}
			ring = shape{}
		}
	}
	if len(ring.points) > 0 {
		return fmt.Errorf("the fence polygon at %v has %d of its %d vertices; save the fence again",
			ring.points[0], len(ring.points), wanted)
	}
	if len(r.shapes) == first {
		return errors.New("this is a mission of waypoints, not a boundary; " +
			"in Mission Planner draw a polygon and save that")
	}
	return nil
}
