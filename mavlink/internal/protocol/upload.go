package protocol

import (
	"fmt"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/mavlink/internal/wire"
)

const (
	uploadSilence = 9 * time.Second // by then both firmwares have given up
	// An autopilot that goes on with an upload asks again within a second. So a refusal that stands this long is real.
	refusalStands = 2500 * time.Millisecond
)

func (c *Client) hearItemRequest(j *transferJob, seq int, overtaken bool) {
	switch {
	case j.phase == announcing && seq > 0:
		// PX4 is still in an upload that we left, and refuses a new one until that is cancelled.
		if !overtaken && j.refusal != nil {
			c.sendMissionAck(j, ardupilotmega.MAV_MISSION_OPERATION_CANCELLED)
			j.refusal = nil
		}
		return
	case j.phase > serving, j.repeated.sends == 0, seq >= len(j.Items),
		j.phase == serving && overtaken && seq <= j.serving:
		return
	case j.phase == serving && seq == j.serving:
		j.refusal = nil
		if !j.repeated.due(c.now, min(c.quality.roundTrip/2, maxItemSpacing)) {
			return // it crossed our answer
		}
	case j.phase == serving && seq < j.serving:
		// A late copy of our count has made ArduPilot start again.
		j.setbacks++
		if j.setbacks > maxSetbacks {
			c.endTransfer(fmt.Errorf("uploading the %s: the autopilot keeps starting again", listName(j.Type)))
			return
		}
		fallthrough
	default:
		if j.phase == serving && seq == j.serving+1 {
			c.quality.measure(c.now.Sub(j.repeated.firstAt))
		}
		j.enter(c.now, serving)
		j.serving, j.lastError = seq, nil
	}
	c.sendItem(j)
}

func (c *Client) sendItem(j *transferJob) {
	it := j.Items[j.serving]
	m := &ardupilotmega.MessageMissionItemInt{
		TargetSystem: c.target, TargetComponent: wire.AutopilotComponent, Seq: uint16(j.serving), MissionType: j.Type,
		Command: common.MAV_CMD(it.Command), Frame: it.Frame, Autocontinue: 1,
		Param1: it.Params[0], Param2: it.Params[1], Param3: it.Params[2], Param4: it.Params[3], X: it.X, Y: it.Y,
		Z: it.Z,
	}
	if it.Current {
		m.Current = 1
	}
	c.ask(m, false)
	j.repeated.sent(c.now)
}

func (c *Client) tickServing(j *transferJob) {
	timeout, waited := c.quality.timeout(c.now), c.now.Sub(j.progressAt)
	switch {
	case j.refusal != nil && waited > refusalStands+2*timeout:
		c.retryTransfer(j, announcing, j.refusal)
	case waited > uploadSilence+timeout:
		c.retryTransfer(j, announcing, fmt.Errorf("uploading item %d of the %s: %w",
			j.serving, listName(j.Type), ErrTimeout))
	case j.repeated.due(c.now, c.itemSpacing()):
		c.sendItem(j)
	}
}

func (c *Client) hearMissionAck(j *transferJob, result ardupilotmega.MAV_MISSION_RESULT) {
	if j.phase == fetching || j.repeated.sends == 0 || result == ardupilotmega.MAV_MISSION_INVALID_SEQUENCE {
		return // drawn by a repeated item; the transfer goes on
	}
	allSent := j.phase == serving && j.serving == len(j.Items)-1 || j.phase == announcing && len(j.Items) == 0
	switch result {
	case ardupilotmega.MAV_MISSION_ACCEPTED:
		if allSent {
			c.startReadBack(j)
		}
	case ardupilotmega.MAV_MISSION_NO_SPACE:
		if j.phase != listing {
			c.endTransfer(&NoSpaceError{Type: j.Type, Items: len(j.Items)})
		}
	case ardupilotmega.MAV_MISSION_OPERATION_CANCELLED:
		if j.phase == serving {
			c.retryTransfer(j, announcing, fmt.Errorf("the autopilot gave up waiting for item %d of the %s: %w",
				j.serving, listName(j.Type), ErrTimeout))
		}
	case ardupilotmega.MAV_MISSION_ERROR, ardupilotmega.MAV_MISSION_DENIED:
		j.refusal = j.refused(result)
		if j.phase != serving {
			j.progressAt = c.now // busy, but not silent
		} else if allSent {
			// ArduPilot says this to a repeat of the last item although the upload succeeded. The read-back will tell.
			j.lastError = j.refusal
			c.startReadBack(j)
		}
	default:
		c.endTransfer(j.refused(result))
	}
}

func (j *transferJob) refused(result ardupilotmega.MAV_MISSION_RESULT) error {
	why := inWords(result, "MAV_MISSION_")
	if j.phase != serving {
		return fmt.Errorf("the autopilot refused the transfer of the %s: %s", listName(j.Type), why)
	}
	return fmt.Errorf("the autopilot refused item %d (%s) of the %s: %s",
		j.serving, commandName(j.Items[j.serving].Command), listName(j.Type), why)
}
