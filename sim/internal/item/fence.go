package item

import (
	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/earth"
	"sprayd/sim/internal/motion"
	"sprayd/sim/internal/plane"
	"sprayd/sim/internal/wire"
)

// zone is a polygon or a circle of a fence.
type zone struct {
	keepIn  bool
	Corners plane.Ring // a circle has one
	Radius  float64
}

func (z *zone) contains(p motion.Vec) bool {
	if z.Radius > 0 {
		return p.Sub(z.Corners[0]).Flat().Len() <= z.Radius
	}
	return z.Corners.Contains(p)
}

// Fence is the zones that an aircraft must keep in or out of.
type Fence []zone

// NewFence reads a fence's items, and says whether they are well formed.
func NewFence(e *earth.Earth, items []Item) (Fence, bool) {
	var f Fence
	for len(items) > 0 {
		first, n := items[0], 1
		z := zone{keepIn: first.Command == mav.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION ||
			first.Command == mav.MAV_CMD_NAV_FENCE_CIRCLE_INCLUSION}
		switch first.Command {
		case mav.MAV_CMD_NAV_FENCE_RETURN_POINT:
			items = items[1:]
			continue
		case mav.MAV_CMD_NAV_FENCE_CIRCLE_INCLUSION, mav.MAV_CMD_NAV_FENCE_CIRCLE_EXCLUSION:
			z.Radius = float64(first.Param1)
			if !(z.Radius > 0) {
				return nil, false
			}
		default:
			n = wire.Index(float64(first.Param1))
			if n < 3 || n > len(items) {
				return nil, false
			}
		}
		for _, it := range items[:n] {
			if it.Command != first.Command || it.Param1 != first.Param1 {
				return nil, false
			}
			z.Corners = append(z.Corners, e.FromE7(it.X, it.Y))
		}
		f, items = append(f, z), items[n:]
	}
	return f, true
}

// IsFencePart says whether an item may be part of a fence.
func IsFencePart(it *Item) bool {
	return it.Command >= mav.MAV_CMD_NAV_FENCE_RETURN_POINT && it.Command <= mav.MAV_CMD_NAV_FENCE_CIRCLE_EXCLUSION
}

// Allows says whether a place is on the right side of every zone.
func (f Fence) Allows(p motion.Vec) bool {
	for i := range f {
		if f[i].contains(p) != f[i].keepIn {
			return false
		}
	}
	return true
}
