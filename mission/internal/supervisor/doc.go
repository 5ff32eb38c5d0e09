// Package supervisor flies a job with one aircraft. It is a state machine with no clock and no I/O: every [Event] goes
// in through [Supervisor.Step], and all that must be done comes out through [Supervisor.Ready].
//
// It is always in one [Phase], and each phase has one function. After each event that function looks at the whole
// state and asks for whatever is still missing, so a lost answer only delays it.
//
// Each file uses only files that stand before it in this list, which is also the order to read them in:
//
//	phase, event, request   the phases with their transitions; what comes in; what goes out
//	runstate                what is known of a run of the pump on the ground
//	failure, shared         how long a request that fails is repeated; what all phases work with
//	explain                 what the operator is told of a request that fails
//	params, survey, barren  reading the autopilot's setup; the evidence of the ground; sorties that came to nothing
//	renew                   telling the autopilot of a fresh battery and a filled tank
//	upload, ground, service the mission on board; the phases on the ground; the operator's commands there
//	watch, remarks          lasting faults; those that are only said
//	flight                  an open flight, and the changes of course that any phase may make
//	place, way              where the aircraft is, and how high; whether it is safely on its way
//	heading                 keeping the boom square to the swaths
//	brake, steer, homing    the phases in flight
//	launch                  the phases of a launch
//	tank                    when to believe the tank's switch
//	height, distress, guard the rangefinder; an aircraft that is stuck or down; when to turn back
//	observe                 what telemetry means for a flight
//	landing, command        closing a flight; the operator's commands in flight
//	pumprun, calibrate      running the pump on the ground; its calibration
//	pumptools               the operator's commands for both
//	alone, describe         what a flight does without sprayd; the sentences that the operator reads
//	supervisor, step        the whole, and its way in and out
//	status                  what it says of itself
//
// testdata/ holds its behaviour as text: events in, effects out.
package supervisor
