package overflight

import (
	"sprayd/planner"
	"sprayd/planner/field"
)

// Lines is a sortie as seen from above.
type Lines struct {
	Spray [][]field.Point
	Low   [][]field.Point // transfers at the work height
	High  [][]field.Point // transfers above it
}

// LinesOf sorts a sortie's segments by how a map should show them.
func LinesOf(sortie planner.Sortie) Lines {
	const slackM = 0.01
	var lines Lines
	for _, leg := range sortie.Legs {
		var previous *[][]field.Point
		for i := 1; i < len(leg.Path); i++ {
			a, b := leg.Path[i-1], leg.Path[i]
			if a.Dist(b.Point) < slackM {
				continue
			}
			kind := &lines.Low
			if leg.Kind == planner.Spray {
				kind = &lines.Spray
			} else if leg.Layers[i-1] == planner.LayerTransit {
				kind = &lines.High
			}
			if kind != previous {
				*kind = append(*kind, []field.Point{a.Point})
			}
			last := len(*kind) - 1
			(*kind)[last], previous = append((*kind)[last], b.Point), kind
		}
	}
	return lines
}
