package mavlink

import (
	"sprayd/mavlink/internal/protocol"
	"sprayd/mavlink/internal/request"
	"sprayd/mavlink/internal/wire"
)

// Client talks to one autopilot. It has no goroutine, socket or clock, and the same calls always give the same output.
// It is not safe for concurrent use.
//
// Give it frames with Receive and the time with Tick, and call Drain after every other call. Command, ReadParams,
// SetParam, Upload, Verify and PutFile each start an operation, which ends in one Result unless Cancel ends it first.
// Tell sends one message, WantRates keeps telemetry coming, Choose names the aircraft, Health reports on the link, and
// Progress on the operation under way.
type Client = protocol.Client

// ClientConfig says who a Client is and whom it talks to.
type ClientConfig = protocol.ClientConfig

// NewClient returns a Client that has heard nothing yet.
func NewClient(cfg ClientConfig) *Client { return protocol.NewClient(cfg) }

// SigningKey turns 64 hexadecimal digits into the key that they spell, and any other text into its SHA-256, as ground
// stations do with a passphrase. Empty text gives nil: no signing.
func SigningKey(passphraseOrHex string) []byte { return wire.SigningKey(passphraseOrHex) }

// Op is the caller's name for an operation. It comes back in the operation's Result.
type Op = protocol.Op

// Command is one MAV_CMD, sent until it is acknowledged.
type Command = request.Command

// Place is a command's position, in 1e-7 degrees.
type Place = request.Place

// Item is one item of a mission, fence or rally list.
type Item = request.Item

// Transfer is a list to put on the aircraft, or to compare with the one it holds.
type Transfer = request.Transfer

// File is a file to put on the autopilot's card.
type File = request.File

// Rate asks for the message with this ID once in every period of the vehicle's clock.
type Rate = request.Rate

// Event is something that a Client learned: Connected, Lost, Rebooted, Heard, Ambiguous, MissionTouched or Result.
type Event = protocol.Event

// Connected comes with the aircraft's first heartbeat, and when it is heard again after each Lost.
type Connected = protocol.Connected

// Lost means about three seconds without a frame from the autopilot.
type Lost = protocol.Lost

// Rebooted means that the autopilot has started anew. Pending operations fail with ErrRebooted.
type Rebooted = protocol.Rebooted

// Heard is a message from the autopilot, or FUEL_STATUS from any component of its system.
type Heard = protocol.Heard

// Ambiguous means that several aircraft are in sight and none is chosen. Client.Choose settles it.
type Ambiguous = protocol.Ambiguous

// MissionTouched means that another station was seen writing or clearing the aircraft's mission.
type MissionTouched = protocol.MissionTouched

// Result ends an operation.
type Result = protocol.Result

// Progress is how far some lengthy work has come.
type Progress = protocol.Progress

// LinkHealth is the quality of the link as a Client measures it.
type LinkHealth = protocol.LinkHealth

// RadioHealth is a telemetry radio's own report.
type RadioHealth = protocol.RadioHealth

var (
	// ErrTimeout is wrapped by every error that comes from the aircraft's silence. The wrapping names the step.
	ErrTimeout = protocol.ErrTimeout
	// ErrRebooted ends the operations that were pending when the autopilot restarted.
	ErrRebooted = protocol.ErrRebooted
	// ErrNoSpace matches every *NoSpaceError.
	ErrNoSpace = protocol.ErrNoSpace
	// ErrSuperseded ends a command that a newer one with the same ID took the place of.
	ErrSuperseded = protocol.ErrSuperseded
)

// RefusedError is the autopilot's no to a command.
type RefusedError = protocol.RefusedError

// NoSpaceError means that a list is longer than the autopilot can store.
type NoSpaceError = protocol.NoSpaceError

// MismatchError means that the list on board is not the one expected.
type MismatchError = protocol.MismatchError
