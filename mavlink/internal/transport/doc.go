// Package transport moves frames over serial ports, UDP and TCP, routes them between the aircraft and the ground
// stations, and records them. All the goroutines, sockets and clocks of package mavlink are here.
package transport
