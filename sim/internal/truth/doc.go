// Package truth holds the values in which the simulator tells a judge what really happened: states, events, and the
// traces along which liquid fell.
package truth
