package judge

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink"
	"sprayd/sim"
)

// hearing follows what sprayd could know of the aircraft. Any frame ends a silence, so on a sound radio sprayd cannot
// earn an allowance by failing to ask for the reports that it needs.
type hearing struct {
	alive       bool
	frameAt     time.Duration // the last frame of any kind
	heartbeatAt time.Duration
	heardArmed  bool // in that heartbeat

	deaf        bool          // or dead
	deafArmed   bool          // the aircraft has been armed during this silence, or was when last heard
	caughtUpAt  time.Duration // when the last silence stops being an excuse
	pastUnheard time.Duration // the silences that are over, and the gaps in single reports

	positionAt, pumpAt time.Duration // the last report of each
	pumpOn, switched   bool          // the truth, and whether that has changed since the pump's last report
	flying             bool
}

func (j *Judge) watchHearing(state sim.State, alive bool) {
	h := &j.hearing
	if alive && !h.alive && h.deafArmed {
		h.pastUnheard += j.reconnectWithin()
	}
	h.alive, h.flying = alive, state.Flying
	h.pumpOn, h.switched = state.PumpOn, h.switched || state.PumpOn != h.pumpOn
	if alive && j.now-h.frameAt <= deafAfter && !h.deaf {
		return
	}
	if !h.deaf && j.atWork(state) {
		j.interrupt(state.Position)
	}
	h.deaf, h.deafArmed = true, h.deafArmed || state.Armed || h.heardArmed
}

// Heard takes each frame that reaches sprayd.
func (j *Judge) Heard(frame mavlink.Frame) {
	h := &j.hearing
	if frame.System != max(1, j.setup.Aircraft.System) {
		return
	}
	if h.deafArmed {
		h.pastUnheard, h.caughtUpAt = h.unheardFor(j.now), j.now+catchUpWithin
	}
	if h.deaf {
		h.positionAt, h.pumpAt = j.now, j.now
	}
	h.deaf, h.deafArmed, h.frameAt = false, false, j.now
	switch message := frame.Message.(type) {
	case *ardupilotmega.MessageHeartbeat:
		h.heartbeatAt, h.heardArmed = j.now, message.BaseMode&ardupilotmega.MAV_MODE_FLAG_SAFETY_ARMED != 0
	case *ardupilotmega.MessageGlobalPositionInt:
		j.noteGap(j.now-h.positionAt, false)
		h.positionAt = j.now
	case *ardupilotmega.MessageServoOutputRaw, *ardupilotmega.MessageRelayStatus:
		j.noteGap(j.now-h.pumpAt, h.switched)
		h.pumpAt, h.switched = j.now, false
	}
}

// noteGap counts the time between two reports of one kind as unheard, if the radio may have lost those between,
// or the autopilot has left them out.
func (j *Judge) noteGap(gap time.Duration, pumpSwitched bool) {
	lossy := j.setup.Radio.Loss > 0 || j.setup.Radio.Corrupt > 0 || j.now-gap < j.trouble.slowedUntil
	if lossy && j.hearing.flying && (gap > deafAfter || pumpSwitched && gap > j.switchHiddenAfter()) {
		j.hearing.pastUnheard += gap
	}
}

// unheardFor totals the silences in which the aircraft was armed, each with the time to catch up after it.
// One counts whole even if the aircraft landed early in it, since sprayd cannot know that.
func (h *hearing) unheardFor(now time.Duration) time.Duration {
	if !h.deafArmed {
		return h.pastUnheard
	}
	return h.pastUnheard + now - h.frameAt + catchUpWithin
}

// knowsMode is true while sprayd has a recent heartbeat.
func (h *hearing) knowsMode(now time.Duration) bool {
	return h.alive && now-h.heartbeatAt < modeKnownFor
}

// inTouch is true when sprayd hears the aircraft, and has caught up with any silence.
func (h *hearing) inTouch(now time.Duration) bool { return !h.deaf && now >= h.caughtUpAt }
