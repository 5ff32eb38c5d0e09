// Package mavlink talks to ArduPilot and PX4.
//
// It has an I/O side and a pure side. A [Router] owns the aircraft's link and the ground stations' links, passes frames
// between them byte for byte, and records a telemetry log. A [Client] runs the command, parameter and mission
// protocols: it has no goroutine, socket or clock, so the same code runs against a radio and on virtual time. The
// caller joins the two, feeding [Router.Frames] to [Client.Receive] and what [Client.Drain] returns to [Router.Send].
//
// A [Firmware] holds what differs between the autopilots, and [Telemetry] the state that their messages add up to.
//
// The types are aliases of those in the packages under internal, where their fields and methods are documented.
package mavlink
