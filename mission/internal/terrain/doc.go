// Package terrain holds the evidence of where the ground really is: what a downward rangefinder reads in flight, what
// it saw on earlier flights, and what the autopilot's terrain store says. It holds that evidence against the ground
// that a sortie was planned for. It sends nothing, and has no clock.
package terrain
