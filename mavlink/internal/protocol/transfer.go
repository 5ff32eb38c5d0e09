package protocol

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"sprayd/mavlink/internal/request"
	"sprayd/mavlink/internal/wire"
)

// These limits were chosen, not measured. TestUploadOverAFoulLink tries them on a slow and lossy link.
const (
	maxSetbacks   = 10
	maxMismatches = 3
	// Within a transfer, a message is repeated at least this often, even before its answer can be back. PX4 gives up
	// after 5 s and ArduPilot after 8, which on a slow link leaves room for few round trips.
	maxItemSpacing = 400 * time.Millisecond
	// An opening message is given up after openingSilence and openingSilenceTimeouts time-outs without an answer.
	openingSilence, openingSilenceTimeouts = 12 * time.Second, 4

	busyLimit = 90 * time.Second // for another station to finish its transfer
)

var errOverwritten = errors.New("another station keeps writing to the aircraft")

// transferPhase is the step that a transfer is at. An upload goes through all four, a verification through the last
// two. A transfer that merges first goes through those two, to learn what is on board.
type transferPhase uint8

const (
	announcing transferPhase = iota // MISSION_COUNT, until item 0 is requested
	serving                         // each item on request
	listing                         // MISSION_REQUEST_LIST, until the count comes
	fetching                        // requests, until every item has been compared
)

type transferJob struct {
	request.Transfer
	op      Op
	uploads bool

	phase      transferPhase
	phaseAt    time.Time // zero until the job's turn comes
	progressAt time.Time
	repeated   exchange // the opening message, or the item being served
	refusal    error    // a no that may be passing, or meant for a repeat; cleared by progress

	serving   int
	lastError error // the autopilot's answer to the last item, should the read-back then differ

	held    []request.Item // the list on board, while Merge has yet to be called
	reads   []itemRead
	unread  int       // the first item not yet compared
	holdOff time.Time // no new request before this

	setbacks, mismatches int
}

// exchange is a message that is repeated until answered.
type exchange struct {
	sends           int
	firstAt, lastAt time.Time
}

func (e *exchange) due(now time.Time, spacing time.Duration) bool {
	return e.sends == 0 || now.Sub(e.lastAt) >= spacing
}

func (e *exchange) sent(now time.Time) {
	e.sends++
	if e.sends == 1 {
		e.firstAt = now
	}
	e.lastAt = now
}

// Upload puts a list on the aircraft, reads it back and compares. It starts again after an attempt that fails.
// A list that does not fit gives a *NoSpaceError, and one that will not read back the same a *MismatchError.
func (c *Client) Upload(now time.Time, id Op, t request.Transfer) {
	c.queueTransfer(now, &transferJob{Transfer: t, op: id, uploads: true, phase: announcing})
}

// Verify reads a list from the aircraft and compares. A difference gives a *MismatchError.
func (c *Client) Verify(now time.Time, id Op, t request.Transfer) {
	c.queueTransfer(now, &transferJob{Transfer: t, op: id, phase: listing})
}

func (c *Client) queueTransfer(now time.Time, j *transferJob) {
	c.now = now
	if len(j.Items) > math.MaxUint16 {
		c.emit(Result{Op: j.op, Err: &NoSpaceError{Type: j.Type, Items: len(j.Items)}})
		return
	}
	j.Items = slices.Clone(j.Items)
	if j.Merge != nil {
		j.phase = listing
	}
	c.transfers = append(c.transfers, j)
	c.tickTransfers()
}

func (c *Client) tickTransfers() {
	if len(c.transfers) == 0 {
		return
	}
	j := c.transfers[0]
	if j.phaseAt.IsZero() {
		j.enter(c.now, j.phase)
	}
	switch j.phase {
	case announcing:
		c.tickOpening(j, "starting the upload of", &ardupilotmega.MessageMissionCount{
			TargetSystem: c.target, TargetComponent: wire.AutopilotComponent, Count: uint16(len(j.Items)),
			MissionType: j.Type,
		})
	case serving:
		c.tickServing(j)
	case listing:
		c.tickOpening(j, "starting to read back", &ardupilotmega.MessageMissionRequestList{
			TargetSystem: c.target, TargetComponent: wire.AutopilotComponent, MissionType: j.Type,
		})
	case fetching:
		c.tickFetching(j)
	}
}

func (j *transferJob) enter(now time.Time, phase transferPhase) {
	j.phase, j.phaseAt, j.progressAt, j.repeated, j.refusal = phase, now, now, exchange{}, nil
}

// tickOpening repeats a transfer's first message. An autopilot serves one station at a time, so a refusal here most
// often means "later". While ArduPilot boots it claims to hold no mission and to have no room for one.
func (c *Client) tickOpening(j *transferJob, step string, opening message.Message) {
	timeout := c.quality.timeout(c.now)
	switch {
	case c.now.Sub(j.phaseAt) > busyLimit && j.refusal != nil:
		c.endTransfer(fmt.Errorf("%w; it may be busy with another station's transfer", j.refusal))
	case c.now.Sub(j.phaseAt) > busyLimit:
		c.endTransfer(fmt.Errorf("%s the %s: the autopilot stays busy, "+
			"with another station's transfer or with starting up", step, listName(j.Type)))
	case c.connected && c.booting, c.now.Before(c.station.busyUntil):
		j.progressAt = c.now
	case c.now.Sub(j.progressAt) > openingSilence+openingSilenceTimeouts*timeout:
		c.endTransfer(fmt.Errorf("%s the %s: %w", step, listName(j.Type), ErrTimeout))
	case j.repeated.due(c.now, max(maxItemSpacing, min(timeout, time.Second))):
		c.ask(opening, false)
		j.repeated.sent(c.now)
	}
}

func (c *Client) itemSpacing() time.Duration {
	return min(c.quality.timeout(c.now), maxItemSpacing*time.Duration(c.quality.backOff(c.now)))
}

// hearMission takes any message from the autopilot, and acts on those of the mission protocol.
func (c *Client) hearMission(msg message.Message, overtaken bool) {
	to, list, ok := wire.MissionEnvelope(msg)
	if !ok {
		return
	}
	if to.System != 0 && !to.Reaches(c.self) {
		c.overhearAutopilot(msg, list)
		return
	}
	c.quality.noteAnswer(c.now)
	if len(c.transfers) == 0 || c.transfers[0].Type != list || c.transfers[0].phaseAt.IsZero() {
		return
	}
	j := c.transfers[0]
	switch m := msg.(type) {
	case *ardupilotmega.MessageMissionRequest: // ArduPilot asks in the old form, yet takes the new
		c.hearItemRequest(j, int(m.Seq), overtaken)
	case *ardupilotmega.MessageMissionRequestInt:
		c.hearItemRequest(j, int(m.Seq), overtaken)
	case *ardupilotmega.MessageMissionAck:
		c.hearMissionAck(j, m.Type)
	case *ardupilotmega.MessageMissionCount:
		c.hearCount(j, int(m.Count))
	case *ardupilotmega.MessageMissionItemInt:
		c.hearItem(j, m)
	}
}

func (c *Client) sendMissionAck(j *transferJob, result ardupilotmega.MAV_MISSION_RESULT) {
	c.send(&ardupilotmega.MessageMissionAck{
		TargetSystem: c.target, TargetComponent: wire.AutopilotComponent, Type: result, MissionType: j.Type,
	}, false)
}

// retryTransfer goes back to an opening phase, or gives up with the cause.
func (c *Client) retryTransfer(j *transferJob, from transferPhase, cause error) {
	j.setbacks++
	if j.setbacks > maxSetbacks {
		c.endTransfer(cause)
		return
	}
	j.enter(c.now, from)
	c.tickTransfers()
}

func (c *Client) endTransfer(err error) {
	c.emit(Result{Op: c.transfers[0].op, Err: err})
	c.transfers = slices.Delete(c.transfers, 0, 1)
	c.tickTransfers()
}
