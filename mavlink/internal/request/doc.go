// Package request holds the plain values that a firmware makes and a protocol client sends: commands, mission items and
// message rates.
package request
