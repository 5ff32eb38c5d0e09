// Package sim simulates a spraying multicopter, its crew and its telemetry radio.
//
// A [Vehicle] speaks MAVLink as ArduCopter or PX4 does, awkward ways included, and keeps its own record of where
// it flew, where liquid fell and who was in command, by which a supervisor can be judged. Vehicle and [Radio]
// have no goroutines and no clock: the same Config and the same calls give the same bytes. Neither is safe for
// concurrent use. [Serve] runs them in real time.
//
// Most types are aliases of those in the packages under internal, where their fields and methods are documented.
package sim
