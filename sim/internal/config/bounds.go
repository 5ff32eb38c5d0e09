package config

import "fmt"

// bounds is the range of a numeric setting.
type bounds struct {
	name          string
	value, lo, hi float64
}

// Within describes a setting that must lie from lo to hi.
func Within(name string, value, lo, hi float64) bounds { return bounds{name, value, lo, hi} }

// CheckBounds names the first setting that is out of its range.
func CheckBounds(all ...bounds) error {
	for _, b := range all {
		if !(b.value >= b.lo && b.value <= b.hi) {
			return fmt.Errorf("%s is %g: it must be from %g to %g", b.name, b.value, b.lo, b.hi)
		}
	}
	return nil
}
