// Package param is a table of parameters, and their form in MAVLink. Each firmware fills it with its own.
package param
