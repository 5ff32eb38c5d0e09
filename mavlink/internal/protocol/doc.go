// Package protocol runs the command, parameter and mission protocols with one autopilot, keeps its telemetry coming and
// watches the link. It has no goroutine, socket or clock. Where firmwares differ, it follows [firmware.Quirks].
package protocol
