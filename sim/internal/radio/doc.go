// Package radio is a telemetry radio between a simulated autopilot and the ground: slow, late, lossy and noisy as
// asked.
package radio
