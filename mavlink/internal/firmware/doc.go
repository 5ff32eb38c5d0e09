// Package firmware says what a sprayer's autopilot must be told, and what its telemetry means.
//
// All of one firmware is in the files that bear its name, behind [Firmware]: ardupilot*.go and px4*.go. The other files
// hold what they share. To add a firmware, write such files and list it in registry.go.
package firmware
