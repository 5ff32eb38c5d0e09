// Package supervisor flies a job with one aircraft. It is a state machine with no clock and no I/O: every [Event] goes
// in through [Supervisor.Step], and all that must be done comes out through [Supervisor.Ready].
//
// It is always in one [Phase], and each phase has one function. After each event that function looks at the whole
// state and asks for whatever is still missing, so a lost answer only delays it.
//
// Each file uses only files that stand before it in this list, which is also the order to read them in:
//
//	phase, event, request   the phases with their transitions; what comes in; what goes out
//	shared, params          what all phases work with; reading the autopilot's setup
//	upload, ground, service the mission on board; the phases on the ground; the operator's commands there
//	watch, flight           lasting faults; an open flight, and the changes of course that any phase may make
//	brake, steer, launch    the phases in flight
//	guard, observe          when to turn back; what telemetry means for a flight
//	landing, command        closing a flight; the operator's commands in flight
//	describe                the sentences that the operator reads
//	supervisor, step        the whole, and its way in and out
//	status                  what it says of itself
//
// testdata/ holds its behaviour as text: events in, effects out.
package supervisor
