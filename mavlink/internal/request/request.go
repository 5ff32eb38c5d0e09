package request

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
)

// Command is one MAV_CMD, sent as COMMAND_LONG until it is acknowledged.
type Command struct {
	ID     ardupilotmega.MAV_CMD
	Params [7]float32
	Urgent bool // goes before all other traffic, and is repeated sooner
	Tries  int  // 0: the default; 1: never sent again
	// Place, if set, sends the command as COMMAND_INT, since COMMAND_LONG rounds a position to half a metre.
	// Params[6] is then the altitude.
	Place *Place
}

// Place is a command's position, in 1e-7 degrees.
type Place struct {
	Frame ardupilotmega.MAV_FRAME
	X, Y  int32
}

// Item is one item of a mission, fence or rally list.
type Item struct {
	Command ardupilotmega.MAV_CMD
	Frame   ardupilotmega.MAV_FRAME
	Params  [4]float32
	X, Y    int32 // latitude and longitude in 1e-7 degrees, or parameters 5 and 6
	Z       float32
	Current bool
}

// Transfer is a list to put on the aircraft, or to compare with the one it holds.
type Transfer struct {
	Type  ardupilotmega.MAV_MISSION_TYPE
	Items []Item
	// Same allows for what the firmware changes in storing an item. Nil asks for equality in all but Current.
	Same func(seq int, sent, got Item) bool
	// Merge, if set, takes the place of Items. It is given the list on board, and returns the list that should be
	// there. An upload then writes nothing if the two are the same.
	Merge func(onBoard []Item) []Item
}

// Rate asks for the message with this ID once in every period of the vehicle's clock.
type Rate struct {
	ID    uint32
	Every time.Duration
	// Optional marks a message that not every aircraft has, so that its refusal is no fault.
	Optional bool
}
