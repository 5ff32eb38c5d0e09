package protocol

import (
	"errors"
	"fmt"
	"strings"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink/internal/request"
)

var (
	// ErrTimeout is wrapped by every error that comes from the aircraft's silence. The wrapping names the step.
	ErrTimeout = errors.New("no answer from the aircraft")
	// ErrRebooted ends the operations that were pending when the autopilot restarted.
	ErrRebooted = errors.New("the autopilot restarted")
	// ErrNoSpace matches every *NoSpaceError.
	ErrNoSpace = errors.New("the autopilot has no room")
	// ErrSuperseded ends a command that a newer one with the same ID took the place of.
	ErrSuperseded = errors.New("replaced by a newer command")
)

// RefusedError is the autopilot's no to a command.
type RefusedError struct {
	Command ardupilotmega.MAV_CMD
	Result  ardupilotmega.MAV_RESULT
}

func (e *RefusedError) Error() string {
	return fmt.Sprintf("the autopilot refused %s: %s", commandName(e.Command), inWords(e.Result, "MAV_RESULT_"))
}

// NoSpaceError means that a list is longer than the autopilot can store.
type NoSpaceError struct {
	Type  ardupilotmega.MAV_MISSION_TYPE
	Items int
}

func (e *NoSpaceError) Error() string {
	return fmt.Sprintf("%v for a %s of %d items", ErrNoSpace, listName(e.Type), e.Items)
}

// Unwrap makes the error match ErrNoSpace.
func (e *NoSpaceError) Unwrap() error { return ErrNoSpace }

// MismatchError means that the list on board is not the one expected.
type MismatchError struct {
	Type                ardupilotmega.MAV_MISSION_TYPE
	Seq                 int // the item that differs; -1 when the lengths do
	Sent, Got           request.Item
	SentCount, GotCount int
}

func (e *MismatchError) Error() string {
	if e.Seq < 0 {
		return fmt.Sprintf("the %s on board has %d items, not %d", listName(e.Type), e.GotCount, e.SentCount)
	}
	return fmt.Sprintf("item %d of the %s on board is %s, not %s",
		e.Seq, listName(e.Type), describeItem(e.Got), describeItem(e.Sent))
}

func describeItem(it request.Item) string {
	return fmt.Sprintf("%s %v at (%d, %d, %v) in frame %d",
		commandName(it.Command), it.Params, it.X, it.Y, it.Z, it.Frame)
}

// commandName is a command's name without its prefix.
func commandName(id ardupilotmega.MAV_CMD) string { return strings.TrimPrefix(id.String(), "MAV_CMD_") }

// inWords turns MAV_RESULT_TEMPORARILY_REJECTED into "temporarily rejected".
func inWords(value fmt.Stringer, prefix string) string {
	return strings.ToLower(strings.ReplaceAll(strings.TrimPrefix(value.String(), prefix), "_", " "))
}

func listName(t ardupilotmega.MAV_MISSION_TYPE) string {
	switch t {
	case ardupilotmega.MAV_MISSION_TYPE_FENCE:
		return "fence"
	case ardupilotmega.MAV_MISSION_TYPE_RALLY:
		return "rally list"
	default:
		return "mission"
	}
}
