// Package aircraft is the physical sprayer and the people around it, moved tick by tick. It knows no MAVLink and no
// firmware: an [Autopilot] says where it should be.
//
//   - airframe.go follows the setpoint, spray.go pumps, and battery.go drains.
//   - estimate.go is the difference between where the autopilot believes it is and the truth. It holds the drift of
//     the GPS and the barometer.
//   - contact.go finds whether it has met something, and whether that was a landing, a crash or a snag.
//   - sensor.go gives the readings of tank and battery, and rangefinder.go those of distance.
//   - effects.go holds what faults have done.
//   - crew.go and pilot.go are the people, and record.go keeps the truth for a judge.
package aircraft
