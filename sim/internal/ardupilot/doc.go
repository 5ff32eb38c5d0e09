// Package ardupilot imitates ArduCopter, awkward ways included.
//
// A behaviour of the real firmware belongs in the file of its subject, such as modes.go, arming.go, failsafe.go,
// mission.go or telemetry.go. A parameter gets its default in params.go. One that is needed often is read in
// settings.go.
package ardupilot
