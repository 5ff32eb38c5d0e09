// Package wire is the MAVLink frame format: splitting, encoding, addresses, signatures and the telemetry log. It opens
// nothing and reads no clock.
package wire
