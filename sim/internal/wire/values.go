package wire

import (
	"math"
	"time"
)

// Flag is 1 for true and 0 for false, as fields and parameters have it.
func Flag(on bool) float64 {
	if on {
		return 1
	}
	return 0
}

// Finite says whether x is neither NaN nor infinite.
func Finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// Index turns a parameter from the link into an index or id; what cannot be one becomes −1.
func Index(p float64) int {
	if p >= 0 && p <= math.MaxInt32 {
		return int(p)
	}
	return -1
}

// Seconds turns a number from the link into a duration, whatever it holds.
func Seconds(s float64) time.Duration {
	if !(s > 0) {
		return 0
	}
	return time.Duration(min(s, 1e6) * float64(time.Second))
}

// Round is the nearest 32-bit integer.
func Round(x float64) int32 { return int32(math.Round(x)) }
