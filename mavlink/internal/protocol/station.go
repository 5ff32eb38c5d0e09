package protocol

import (
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"sprayd/mavlink/internal/wire"
)

const (
	// A station's transfer counts as running this long after its last message.
	stationTransferGap = 1500 * time.Millisecond
	// Mission Planner sets its rates in a burst of requests. Ours must come after the last.
	streamBurstGap = 300 * time.Millisecond
	touchedEvery   = time.Second
)

// stationActivity is what other ground stations have been seen doing with our aircraft.
type stationActivity struct {
	busyUntil time.Time
	touchedAt time.Time
	wroteAt   time.Time // the last sign of a write, to any list
}

// overhearStation takes a message that is neither ours nor the autopilot's.
func (c *Client) overhearStation(msg message.Message) {
	autopilot := wire.Address{System: c.target, Component: wire.AutopilotComponent}
	m, setsRates := msg.(*ardupilotmega.MessageRequestDataStream)
	if setsRates && (wire.Address{System: m.TargetSystem, Component: m.TargetComponent}).Reaches(autopilot) {
		c.rates.recheckAt = c.now.Add(streamBurstGap)
		return
	}
	// Both firmwares also take the mission protocol under other component ids.
	to, list, ok := wire.MissionEnvelope(msg)
	if !ok || to.System != 0 && to.System != c.target {
		return
	}
	c.station.busyUntil = c.now.Add(stationTransferGap)
	switch msg.(type) {
	case *ardupilotmega.MessageMissionCount, *ardupilotmega.MessageMissionWritePartialList,
		*ardupilotmega.MessageMissionClearAll:
		c.station.touchedAt = time.Time{}
		c.noteForeignWrite(list)
	case *ardupilotmega.MessageMissionAck:
		c.station.busyUntil = c.now
	}
}

// overhearAutopilot takes the autopilot's half of another station's transfer. Behind a router it may be all we see.
func (c *Client) overhearAutopilot(msg message.Message, list ardupilotmega.MAV_MISSION_TYPE) {
	c.station.busyUntil = c.now.Add(stationTransferGap)
	switch m := msg.(type) {
	case *ardupilotmega.MessageMissionRequest, *ardupilotmega.MessageMissionRequestInt:
		c.noteForeignWrite(list)
	case *ardupilotmega.MessageMissionAck:
		c.station.busyUntil = c.now
		if m.Type != ardupilotmega.MAV_MISSION_ACCEPTED { // the autopilot accepts only writes
			return
		}
		// Mission Planner's "Change Alt" and "Fly to here" are accepted like a mission, but no item is requested for
		// them. Nor is one for a clearing, and a request may have been lost, so a lone acceptance leaves a doubt.
		lone := c.now.Sub(c.station.wroteAt) > uploadSilence
		c.station.touchedAt, c.station.wroteAt = time.Time{}, time.Time{}
		c.noteChange(list, MissionTouched{Unsure: lone && c.quirks.AcceptsGuidedItems})
		c.station.touchedAt = time.Time{} // whatever follows is another write
	}
}

// hearText may be the only sign of a write over another link.
func (c *Client) hearText(text string) {
	if start := c.quirks.MissionChanged; start != "" && strings.HasPrefix(text, start) {
		c.emit(MissionTouched{Unsure: true})
	}
}

func (c *Client) noteForeignWrite(list ardupilotmega.MAV_MISSION_TYPE) {
	c.station.wroteAt = c.now
	c.noteChange(list, MissionTouched{})
}

func (c *Client) noteChange(list ardupilotmega.MAV_MISSION_TYPE, touched MissionTouched) {
	all := list == ardupilotmega.MAV_MISSION_TYPE_ALL
	if len(c.transfers) > 0 && (all || list == c.transfers[0].Type) && c.transfers[0].phase == fetching {
		c.retryTransfer(c.transfers[0], listing, errOverwritten)
	}
	if (all || list == ardupilotmega.MAV_MISSION_TYPE_MISSION) && c.now.Sub(c.station.touchedAt) >= touchedEvery {
		c.station.touchedAt = c.now
		c.emit(touched)
	}
}
