package flight

// These two methods alone say how much liquid the ground takes. Whether a
// sortie fits its tank, and where it is cut, rests on them and on no rate.

// Litres returns the liquid that falls on a stretch, in either direction.
func (g *Ground) Litres(s Stretch) float64 { return s.Length() * g.LitresPerMetre }

// MetresSprayed returns how far some litres last from the start of a stretch: from 0 up to its length.
func (g *Ground) MetresSprayed(s Stretch, litres float64) float64 {
	return min(max(litres/g.LitresPerMetre, 0), s.Length())
}
