package report

import (
	"cmp"
	"iter"
	"maps"
	"math"
	"slices"

	"sprayd/internal/bounds"
	"sprayd/internal/scanline"
	"sprayd/planner"
	"sprayd/planner/field"
)

func pathLength(path []field.Point) float64 { return planner.Run{Path: path}.Length() }

func sortedKeys[V any](m map[int]V) []int { return slices.Sorted(maps.Keys(m)) }

// steps yields the middle and the length of each piece of a path, cut to about a metre.
func steps(path []field.Point) iter.Seq2[field.Point, float64] {
	const mostPieces = 1000 // of one segment, so that a wild position costs no time
	return func(yield func(field.Point, float64) bool) {
		for i := 1; i < len(path); i++ {
			along := path[i].Sub(path[i-1])
			pieces := min(math.Ceil(along.Len()), mostPieces)
			for piece := 0.5; piece < pieces; piece++ {
				if !yield(path[i-1].Add(along.Scale(piece/pieces)), along.Len()/pieces) {
					return
				}
			}
		}
	}
}

// fieldAt returns the index of the first field whose drawn outline holds p, or outside.
func fieldAt(site *field.Site, p field.Point) int {
	for i, f := range site.Fields {
		if f.Drawn.Contains(p) {
			return i
		}
	}
	return outside
}

// strips returns a rectangle for each segment of a path, and a wedge for the outside of each bend.
func strips(path []field.Point, widthM float64) [][]field.Point {
	var shapes [][]field.Point
	var before field.Point
	for i := 1; i < len(path); i++ {
		a, b := path[i-1], path[i]
		along := b.Sub(a).Unit()
		side := field.Point{X: -along.Y, Y: along.X}.Scale(widthM / 2)
		if bend := before.Cross(side); bend != 0 {
			outward := -math.Copysign(1, bend)
			shapes = append(shapes, []field.Point{a, a.Add(before.Scale(outward)), a.Add(side.Scale(outward))})
		}
		shapes, before = append(shapes, []field.Point{a.Add(side), a.Sub(side), b.Sub(side), b.Add(side)}), side
	}
	return shapes
}

// skew turns a ring by an angle that no heading in whole or half degrees shares, so that no swath lies along a scan
// line.
func skew(ring []field.Point) []field.Point {
	const radians = 0.65 // any such angle would do
	sin, cos := math.Sincos(radians)
	turned := make([]field.Point, len(ring))
	for i, p := range ring {
		turned[i] = field.Point{X: p.X*cos - p.Y*sin, Y: p.X*sin + p.Y*cos}
	}
	return turned
}

// coveredCrop returns, for each field, the square metres of crop that lie under any of the swaths. It sums scan lines,
// because an exact union of thousands of strips that just touch is slow and fragile.
func coveredCrop(site *field.Site, swaths [][]field.Point, widthM float64) []float64 {
	type strip struct {
		rings [][]field.Point
		bounds.Box
	}
	var all []strip
	for _, swath := range swaths {
		for _, ring := range strips(skew(swath), widthM) {
			all = append(all, strip{[][]field.Point{ring}, bounds.Of(ring)})
		}
	}
	covered := make([]float64, len(site.Fields))
	for i, f := range site.Fields {
		var crop [][]field.Point
		for _, polygon := range f.Crop {
			for _, ring := range polygon.Rings() {
				crop = append(crop, skew(ring))
			}
		}
		extent := bounds.Of(crop...)
		near := slices.DeleteFunc(slices.Clone(all), func(s strip) bool { return !s.Meets(extent) })
		const rows = 500 // chosen; a test holds the result within 0.2 % of the crop from the exact area
		var wetM, allM float64
		var wet []scanline.Span
		for row := 0.5; row < rows && len(near) > 0; row++ {
			y := extent.Min.Y + row/rows*(extent.Max.Y-extent.Min.Y)
			wet = wet[:0]
			for _, s := range near {
				if s.Min.Y <= y && y <= s.Max.Y {
					wet = append(wet, scanline.Spans(s.rings, y)...)
				}
			}
			slices.SortFunc(wet, func(a, b scanline.Span) int { return cmp.Compare(a.From, b.From) })
			for _, across := range scanline.Spans(crop, y) {
				allM += across.To - across.From
				wetM += under(across, wet)
			}
		}
		if allM > 0 {
			covered[i] = f.CropArea() * wetM / allM
		}
	}
	return covered
}

// under returns the length of s that lies under any of the spans, which are sorted by their starts.
func under(s scanline.Span, spans []scanline.Span) float64 {
	length, reached := 0.0, s.From
	for _, other := range spans {
		if from, to := max(other.From, reached), min(other.To, s.To); from < to {
			length, reached = length+to-from, to
		}
	}
	return length
}
