package protocol

import (
	"errors"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink/internal/request"
)

// These limits were chosen, not measured.
const (
	// A message is asked for again when it has not come on time for this many periods, and at least minRatePatience.
	ratePatiencePeriods = 8
	minRatePatience     = 2 * time.Second
	// Asking does not help with a sensor that is absent or a rate that is fixed, so patience doubles, this many times.
	maxRateDoublings = 3
	// With no other answer for this long, a rate is asked for again to show that the link still works both ways.
	probeAfter = 10 * time.Second
	// A message is on time if it follows the last one within this many quarters of its period.
	onTimeQuarters = 5
	// A message is not asked for again after so many refusals, until the link or the autopilot has been away.
	maxRateRefusals = 3
)

// rateKeeper keeps the wanted messages coming. It asks for one at a time, since an acknowledgement does not say which
// request it answers.
type rateKeeper struct {
	kept      []*keptRate
	asking    bool
	recheckAt time.Time     // when to undo a station's change of rates; zero if there was none
	busyAt    time.Duration // on bootClock.elapsed, when a transfer of ours was last under way
}

// keptRate's times are on bootClock.elapsed.
type keptRate struct {
	request.Rate
	wanted    bool // a request is due
	heard     bool
	heardAt   time.Duration
	onTimeAt  time.Duration
	doublings int

	accepted bool // so its arrivals are at our rate, and not at one from before
	arrivals arrivalMeter
	refusals int
	refusal  ardupilotmega.MAV_RESULT
}

// WantRates replaces the list of messages to keep coming. They are requested until acknowledged, and again after a
// reboot, after a silence, and when another station has slowed them. One that is refused is given up.
func (c *Client) WantRates(rates []request.Rate) {
	old := c.rates.kept
	c.rates.kept = nil
	for _, rate := range rates {
		kept := &keptRate{Rate: rate, wanted: true}
		if i := slices.IndexFunc(old, func(k *keptRate) bool { return k.Rate == rate }); i >= 0 {
			kept = old[i]
		}
		c.rates.kept = append(c.rates.kept, kept)
	}
}

func (r *rateKeeper) restart(elapsed time.Duration) {
	for _, k := range r.kept {
		*k = keptRate{Rate: k.Rate, wanted: true, onTimeAt: elapsed}
	}
}

// hearRate looks for two arrivals one period apart. Loss makes those rarer, but only a slower rate stops them.
func (c *Client) hearRate(id uint32) {
	elapsed := c.clock.elapsed
	for _, k := range c.rates.kept {
		if k.ID != id {
			continue
		}
		// Our own transfers slow the streams, which says nothing of how they will come in flight.
		if k.heard && k.accepted && c.rates.busyAt < k.heardAt {
			k.arrivals.add(elapsed - k.heardAt)
		}
		if k.heard && elapsed-k.heardAt <= k.Every*onTimeQuarters/4 {
			k.onTimeAt, k.doublings = elapsed, 0
		}
		k.heard, k.heardAt = true, elapsed
	}
}

func (r *rateKeeper) noteOutcome(k *keptRate, answered bool, err error, elapsed time.Duration) {
	r.asking = false
	if refusal, refused := errors.AsType[*RefusedError](err); refused {
		k.refusals, k.refusal = k.refusals+1, refusal.Result
	} else if err == nil {
		k.refusals, k.heard, k.accepted = 0, k.heard && k.accepted, true
	}
	k.wanted, k.onTimeAt = k.wanted || !answered, elapsed
}

func (c *Client) transferring() bool { return len(c.transfers) > 0 || len(c.files) > 0 }

func (c *Client) tickRates() {
	r := &c.rates
	if c.transferring() {
		r.busyAt = c.clock.elapsed
	}
	if !c.connected || r.asking || len(r.kept) == 0 {
		return
	}
	recheck := !r.recheckAt.IsZero() && !c.now.Before(r.recheckAt)
	if recheck {
		r.recheckAt = time.Time{}
	}
	for _, k := range r.kept {
		patience := max(minRatePatience, ratePatiencePeriods*k.Every) << k.doublings
		switch {
		case k.wanted, k.refusals >= maxRateRefusals:
		case recheck && k.Every < time.Second: // stations ask for 1 Hz at the least
			k.wanted = true
		case c.transferring():
		case c.clock.elapsed-k.onTimeAt > patience*time.Duration(c.quality.backOff(c.now)):
			k.wanted, k.doublings = true, min(k.doublings+1, maxRateDoublings)
		}
	}
	next := slices.IndexFunc(r.kept, func(k *keptRate) bool { return k.wanted })
	if next < 0 && c.now.Sub(c.quality.answeredAt) < probeAfter {
		return
	}
	k := r.kept[max(0, next)]
	r.asking, k.wanted = true, false
	c.commands = append(c.commands, &pendingCommand{rate: k, Command: request.Command{
		ID:     ardupilotmega.MAV_CMD_SET_MESSAGE_INTERVAL,
		Params: [7]float32{float32(k.ID), float32(k.Every.Microseconds())},
	}})
	c.tickCommands()
}
