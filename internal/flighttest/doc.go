// Package flighttest holds the tests that fly whole jobs with the built program: on its own simulator,
// and on the real ArduCopter and PX4 simulators. An independent tool judges each flight from its telemetry log.
package flighttest
