// Package autopilot is what the simulated firmwares share: the link, the serving of parameters, the commands and
// messages that they treat alike, and the names of failsafes and flight phases.
//
// A firmware embeds [Base] and implements [Firmware]. Nothing here asks which firmware it serves: a small difference is
// a field of [Quirks], and a greater one is the firmware's own code.
package autopilot
