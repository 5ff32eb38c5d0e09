package elevation

import (
	"image"
	"math"
	"slices"

	"sprayd/planner/field"
)

// No land is lower or higher than this, so a value beyond is a marker for no data.
const lowestM, highestM = -500, 9000

var unknown = float32(math.NaN())

func isHole(altitude float32) bool { return math.IsNaN(float64(altitude)) }

// window is the part of a grid that is read. Where the grid is finer than the relief, it keeps the highest of each
// block of posts, so that memory stays bounded and no bank is lost. A hole in a block makes all of it one.
type window struct {
	image.Rectangle             // in the grid's columns and rows
	block, size     image.Point // the posts in a block, and the blocks in the window
	altitudes       []float32
}

func newWindow(bounds image.Rectangle, block image.Point) *window {
	const mostBlocks = 3 * mostPosts
	w := &window{Rectangle: bounds, block: block}
	for ; ; w.block = w.block.Mul(2) {
		w.size = image.Pt((w.Dx()+w.block.X-1)/w.block.X, (w.Dy()+w.block.Y-1)/w.block.Y)
		if int64(w.size.X)*int64(w.size.Y) <= mostBlocks {
			break
		}
	}
	w.altitudes = slices.Repeat([]float32{float32(math.Inf(-1))}, w.size.X*w.size.Y)
	return w
}

// put takes the metres, or NaN, of a post inside the window.
func (w *window) put(column, row int, metres float64) {
	if metres < lowestM || metres > highestM {
		metres = math.NaN()
	}
	kept := &w.altitudes[(row-w.Min.Y)/w.block.Y*w.size.X+(column-w.Min.X)/w.block.X]
	*kept = max(*kept, float32(metres))
}

// finish makes holes of the blocks that were never put, and of fill. Tools pad a grid with 0 or -99 and do not say so;
// such a value is ground only if other ground comes near it.
func (w *window) finish(cell float64) {
	erase := func(value float32) {
		for i, a := range w.altitudes {
			if a == value {
				w.altitudes[i] = unknown
			}
		}
	}
	erase(float32(math.Inf(-1)))
	near := float32(max(10, cell/2)) // chosen: more than a shore rises in one cell
	for _, fill := range []float32{-99, 0} {
		others := slices.ContainsFunc(w.altitudes, func(a float32) bool { return a < fill || a > fill })
		alike := slices.ContainsFunc(w.altitudes, func(a float32) bool {
			return a != fill && a > fill-near && a < fill+near
		})
		if !alike && (others || fill != 0) {
			erase(fill)
		}
	}
}

// blend is a weighted sum of the posts round a place. Their weight is under 1 where some lie beyond the window.
type blend struct{ sum, weight float64 }

// at interpolates at a position on the grid.
func (w *window) at(p field.Point) (b blend) {
	x := (p.X-float64(w.Min.X)+0.5)/float64(w.block.X) - 0.5
	y := (p.Y-float64(w.Min.Y)+0.5)/float64(w.block.Y) - 0.5
	if !(x > -1 && y > -1 && x < float64(w.size.X) && y < float64(w.size.Y)) {
		return blend{}
	}
	left, top := int(math.Floor(x)), int(math.Floor(y))
	for row := max(top, 0); row <= min(top+1, w.size.Y-1); row++ {
		for column := max(left, 0); column <= min(left+1, w.size.X-1); column++ {
			weight := (1 - math.Abs(x-float64(column))) * (1 - math.Abs(y-float64(row)))
			b.sum += weight * float64(w.altitudes[row*w.size.X+column])
			b.weight += weight
		}
	}
	return b
}
