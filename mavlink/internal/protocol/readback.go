package protocol

import (
	"fmt"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink/internal/request"
	"sprayd/mavlink/internal/wire"
)

// These limits were chosen, not measured. TestUploadOverAFoulLink tries them on a slow and lossy link.
const (
	readWindow = 8 // items requested at once, where the firmware allows it
	// A read-back starts again after readSilence and readSilenceTimeouts time-outs without progress.
	readSilence, readSilenceTimeouts = 3 * time.Second, 3
	// A repeat has arrived after half a round trip. repeatLandsTenths allows a little more.
	repeatLandsTenths = 6
)

type itemRead struct {
	exchange
	compared bool
}

func (c *Client) startReadBack(j *transferJob) {
	j.enter(c.now, listing)
	c.tickTransfers()
}

func (c *Client) hearCount(j *transferJob, count int) {
	if j.phase != listing || j.repeated.sends == 0 {
		return
	}
	if j.Merge != nil {
		j.held = make([]request.Item, count)
	} else if count != len(j.Items) {
		c.differs(j, &MismatchError{Type: j.Type, Seq: -1, SentCount: len(j.Items), GotCount: count})
		return
	}
	c.letRepeatsLand(j, j.repeated)
	j.enter(c.now, fetching)
	j.reads, j.unread = make([]itemRead, count), 0
	c.tickFetching(j)
}

// letRepeatsLand holds back the next request while it could overtake a repeat of the one just answered.
func (c *Client) letRepeatsLand(j *transferJob, answered exchange) {
	if !c.quirks.ReadsInAnyOrder && answered.sends > 1 {
		j.holdOff = answered.lastAt.Add(c.quality.roundTrip * repeatLandsTenths / 10)
	}
}

func (c *Client) tickFetching(j *transferJob) {
	if j.unread == len(j.reads) {
		c.sendMissionAck(j, ardupilotmega.MAV_MISSION_ACCEPTED)
		if j.Merge != nil {
			c.merge(j)
		} else {
			c.endTransfer(nil)
		}
		return
	}
	timeout := c.quality.timeout(c.now)
	if c.now.Sub(j.progressAt) > readSilence+readSilenceTimeouts*timeout {
		c.retryTransfer(j, listing, fmt.Errorf("reading back item %d of the %s: %w",
			j.unread, listName(j.Type), ErrTimeout))
		return
	}
	if c.now.Before(j.holdOff) {
		return
	}
	window, spacing := readWindow/c.quality.backOff(c.now), min(timeout, time.Second)
	if !c.quirks.ReadsInAnyOrder {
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
				TargetSystem: c.target, TargetComponent: wire.AutopilotComponent, Seq: uint16(seq), MissionType: j.Type,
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
	got := request.Item{
		Command: ardupilotmega.MAV_CMD(m.Command), Frame: m.Frame,
		Params: [4]float32{m.Param1, m.Param2, m.Param3, m.Param4},
		X:      m.X, Y: m.Y, Z: m.Z, Current: m.Current != 0,
	}
	if j.Merge != nil {
		j.held[seq] = got
	} else if mismatch := j.compare(seq, got); mismatch != nil {
		c.differs(j, mismatch)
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

func (j *transferJob) compare(seq int, got request.Item) *MismatchError {
	same := j.Same
	if same == nil {
		same = identicalItem
	}
	if same(seq, j.Items[seq], got) {
		return nil
	}
	return &MismatchError{
		Type: j.Type, Seq: seq, Sent: j.Items[seq], Got: got, SentCount: len(j.Items), GotCount: len(j.Items),
	}
}

// merge settles the list once the one on board is known. It does so only once, since a failed upload may spoil that.
func (c *Client) merge(j *transferJob) {
	j.Items, j.Merge = j.Merge(slices.Clone(j.held)), nil
	var mismatch *MismatchError
	if len(j.held) != len(j.Items) {
		mismatch = &MismatchError{Type: j.Type, Seq: -1, SentCount: len(j.Items), GotCount: len(j.held)}
	}
	for seq := 0; mismatch == nil && seq < len(j.held); seq++ {
		mismatch = j.compare(seq, j.held[seq])
	}
	switch {
	case mismatch == nil:
		c.endTransfer(nil)
	case !j.uploads:
		c.endTransfer(mismatch)
	default:
		j.enter(c.now, announcing)
		c.tickTransfers()
	}
}

func identicalItem(_ int, a, b request.Item) bool {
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
	j.mismatches++
	if !j.uploads || j.mismatches == maxMismatches {
		c.endTransfer(err)
		return
	}
	c.retryTransfer(j, announcing, err)
}
