// Package earth is the ground, and the map between degrees and metres from the depot. Every height above the ground
// comes from [Earth.Ground], so that is where the shape of the land belongs. So does anything solid that stands on it.
package earth
