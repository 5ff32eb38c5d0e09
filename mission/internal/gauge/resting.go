package gauge

// restingCell is a lithium-polymer cell's usual voltage at rest, at each tenth of its charge.
var restingCell = [...]float64{3.3, 3.69, 3.73, 3.77, 3.80, 3.84, 3.87, 3.95, 4.02, 4.11, 4.2}

// RestingCharge judges the charge of a pack at rest from its voltage, to about a tenth.
func RestingCharge(volts float64, cells int) float64 {
	cell := volts / float64(cells)
	for i, above := range restingCell[1:] {
		if below := restingCell[i]; cell < above {
			return max(0, (float64(i)+(cell-below)/(above-below))/10)
		}
	}
	return 1
}
