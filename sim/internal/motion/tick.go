package motion

import "time"

const (
	// Tick is the only step that the world takes, so that a coarse step flies the same as a fine one.
	Tick  = 50 * time.Millisecond
	TickS = float64(Tick) / float64(time.Second)
)
