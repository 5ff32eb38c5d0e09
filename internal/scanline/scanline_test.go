package scanline

import (
	"slices"
	"testing"

	"sprayd/planner/field"
)

func rectangle(west, south, east, north float64) []field.Point {
	return []field.Point{{X: west, Y: south}, {X: east, Y: south}, {X: east, Y: north}, {X: west, Y: north}}
}

func TestLabelKeepsClearOfAPondInTheMiddle(t *testing.T) {
	pond := field.Polygon{Outer: rectangle(0, 0, 100, 40), Holes: [][]field.Point{rectangle(10, 5, 60, 35)}}
	if got := Spans(pond.Rings(), 20); !slices.Equal(got, []Span{{0, 10}, {60, 100}}) {
		t.Errorf("spans %v", got)
	}
	if at, width := Label(pond); at != (field.Point{X: 80, Y: 20}) || width != 40 {
		t.Errorf("the label is at %v, with %v m", at, width)
	}
}
