package motion

// WrapDegrees brings an angle of less than one and a half turns to between −180 and 180 degrees.
func WrapDegrees(degrees float64) float64 {
	switch {
	case degrees > 180:
		return degrees - 360
	case degrees < -180:
		return degrees + 360
	}
	return degrees
}
