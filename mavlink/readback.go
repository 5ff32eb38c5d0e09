package mavlink

import (
	"fmt"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
)

const (
	readWindow  = 8
	readSilence = 3 * time.Second
)

type itemRead struct {
	exchange
	compared bool
}

func (c *Client) startReadBack(j *transferJob) {
	j.enter(c.now, listing)
	c.tickTransfers()
}

// readsInOrder tells whether the autopilot abandons a download on any request but that for the next item or the last
// one again. PX4 does. ArduPilot keeps no state, and can be asked for several items at once.
func (c *Client) readsInOrder() bool { return c.autopilot != ardupilotmega.MAV_AUTOPILOT_ARDUPILOTMEGA }

func (c *Client) hearCount(j *transferJob, count int) {
	if j.phase != listing || j.request.sends == 0 {
		return
	}
	if count != len(j.Items) {
		c.differs(j, &MismatchError{Type: j.Type, Seq: -1, SentCount: len(j.Items), GotCount: count})
		return
	}
	c.letRepeatsLand(j, j.request)
	j.enter(c.now, fetching)
	j.reads, j.unread = make([]itemRead, count), 0
	c.tickFetching(j)
}

// letRepeatsLand holds back the next request while it could overtake a repeat of the one just answered.
func (c *Client) letRepeatsLand(j *transferJob, answered exchange) {
	if c.readsInOrder() && answered.sends > 1 {
		j.holdOff = answered.lastAt.Add(c.quality.roundTrip * 3 / 5)
	}
}

func (c *Client) tickFetching(j *transferJob) {
	if j.unread == len(j.reads) {
		c.sendMissionAck(j, ardupilotmega.MAV_MISSION_ACCEPTED)
		c.endTransfer(nil)
		return
	}
	timeout := c.quality.timeout(c.now)
	if c.now.Sub(j.progressAt) > readSilence+3*timeout {
		c.retryTransfer(j, listing, fmt.Errorf("reading back item %d of the %s: %w", j.unread, listName(j.Type), ErrTimeout))
		return
	}
	if c.now.Before(j.holdOff) {
		return
	}
	window, spacing := readWindow/c.quality.backOff(c.now), min(timeout, time.Second)
	if c.readsInOrder() {
		window, spacing = 1, c.itemSpacing()
	}
	for seq := j.unread; seq < len(j.reads) && window > 0; seq++ {
		read := &j.reads[seq]
		if read.compared {
			continue
		}
		window--
		if read.due(c.now, spacing) {
			c.ask(&ardupilotmega.MessageMissionRequestInt{
				TargetSystem: c.target, TargetComponent: autopilotComponent, Seq: uint16(seq), MissionType: j.Type,
			}, false)
			read.sent(c.now)
		}
	}
}

func (c *Client) hearItem(j *transferJob, m *ardupilotmega.MessageMissionItemInt) {
	seq := int(m.Seq)
	if j.phase != fetching || seq >= len(j.reads) || j.reads[seq].compared || j.reads[seq].sends == 0 {
		return
	}
	got := Item{
		Command: ardupilotmega.MAV_CMD(m.Command), Frame: m.Frame, Params: [4]float32{m.Param1, m.Param2, m.Param3, m.Param4},
		X: m.X, Y: m.Y, Z: m.Z, Current: m.Current != 0,
	}
	same := j.Same
	if same == nil {
		same = identicalItem
	}
	if !same(seq, j.Items[seq], got) {
		c.differs(j, &MismatchError{Type: j.Type, Seq: seq, Sent: j.Items[seq], Got: got, SentCount: len(j.Items), GotCount: len(j.Items)})
		return
	}
	read := &j.reads[seq]
	read.compared, j.progressAt = true, c.now
	c.quality.measure(c.now.Sub(read.firstAt))
	c.letRepeatsLand(j, read.exchange)
	for j.unread < len(j.reads) && j.reads[j.unread].compared {
		j.unread++
	}
	c.tickFetching(j)
}

func identicalItem(_ int, a, b Item) bool {
	return a.Command == b.Command && a.Frame == b.Frame && a.X == b.X && a.Y == b.Y && sameFloat(a.Z, b.Z) &&
		slices.EqualFunc(a.Params[:], b.Params[:], sameFloat)
}

func (c *Client) differs(j *transferJob, mismatch *MismatchError) {
	// This frees PX4 for the next transfer. A cancellation would too, but if it came late it would cancel that one.
	c.sendMissionAck(j, ardupilotmega.MAV_MISSION_ACCEPTED)
	var err error = mismatch
	if j.lastError != nil {
		err = fmt.Errorf("%w; %w", j.lastError, mismatch)
	}
	if j.mismatches++; !j.uploads || j.mismatches == maxMismatches {
		c.endTransfer(err)
		return
	}
	c.retryTransfer(j, announcing, err)
}
