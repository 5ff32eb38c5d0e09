// Package stream keeps the rate of each message that an autopilot sends regularly. Each firmware lists its own
// messages.
package stream
