package protocol

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"sprayd/mavlink/internal/request"
	"sprayd/mavlink/internal/wire"
)

// These limits were chosen, not measured.
const (
	defaultTries, urgentTries = 10, 24
	urgentSpacing             = 250 * time.Millisecond
	minCommandSpacing         = 400 * time.Millisecond // arming takes the autopilot a moment, however fast the link
	lastAnswerWait            = 2 * time.Second
	inProgressWait            = 10 * time.Second
)

type pendingCommand struct {
	request.Command
	op              Op
	rate            *keptRate // set when the Client sent it for itself
	sends           int
	firstAt, lastAt time.Time
	due             time.Time
	answered        bool
}

// commandEcho is a finished command that may still draw an acknowledgement. That carries only the command's ID, so it
// would pass for the answer to the next command with that ID: "pump on" confirming "pump off".
type commandEcho struct {
	request.Command
	until time.Time
}

// Command sends a command until it is acknowledged. A refusal is a *RefusedError.
//
// Commands with the same ID go one after another, unless either is urgent: then the newer goes at once, and the older,
// if it differs, ends with ErrSuperseded. Arming and starting a mission fail as soon as the link is lost, so that
// neither can take effect when it returns.
func (c *Client) Command(now time.Time, id Op, cmd request.Command) {
	c.now = now
	for _, older := range slices.Clone(c.commands) {
		if older.ID == cmd.ID && (older.Urgent || cmd.Urgent) && !sameCommand(older.Command, cmd) {
			c.endCommand(older, fmt.Errorf("%s: %w", commandName(older.ID), ErrSuperseded))
		}
	}
	c.commands = append(c.commands, &pendingCommand{Command: cmd, op: id})
	c.tickCommands()
}

func sameCommand(c, other request.Command) bool {
	return c.ID == other.ID && slices.EqualFunc(c.Params[:], other.Params[:], sameFloat) &&
		(c.Place == other.Place || c.Place != nil && other.Place != nil && *c.Place == *other.Place)
}

func sameFloat(a, b float32) bool { return a == b || math.IsNaN(float64(a)) && math.IsNaN(float64(b)) }

func startsMotors(c request.Command) bool {
	return c.ID == ardupilotmega.MAV_CMD_COMPONENT_ARM_DISARM && c.Params[0] != 0 ||
		c.ID == ardupilotmega.MAV_CMD_MISSION_START || c.ID == ardupilotmega.MAV_CMD_NAV_TAKEOFF
}

func (p *pendingCommand) tries() int {
	if p.Urgent {
		return cmp.Or(max(0, p.Tries), urgentTries)
	}
	return cmp.Or(max(0, p.Tries), defaultTries)
}

func (c *Client) tickCommands() {
	c.echoes = slices.DeleteFunc(c.echoes, func(e commandEcho) bool { return c.now.After(e.until) })
	for i := 0; i < len(c.commands); i++ {
		p := c.commands[i]
		switch {
		case startsMotors(p.Command) && !c.connected:
			c.endCommand(p, fmt.Errorf("%s is not sent while the link is down: %w", commandName(p.ID), ErrTimeout))
			i--
		case c.now.Before(p.due):
		case p.sends >= p.tries() || p.answered:
			c.endCommand(p, fmt.Errorf("sending %s: %w", commandName(p.ID), ErrTimeout))
			i--
		case p.Urgent || !c.mayEcho(p) && !p.waitsBehind(c.commands[:i]):
			c.sendCommand(p)
		}
	}
}

func (p *pendingCommand) waitsBehind(earlier []*pendingCommand) bool {
	return slices.ContainsFunc(earlier, func(q *pendingCommand) bool { return q.ID == p.ID && !q.Urgent })
}

// mayEcho tells whether an acknowledgement now could be meant for an earlier, different command. Rate requests take
// the risk: one that is confirmed in error is found out by its silence, which costs less than waiting.
func (c *Client) mayEcho(p *pendingCommand) bool {
	return p.rate == nil && slices.ContainsFunc(c.echoes, func(e commandEcho) bool {
		return e.ID == p.ID && !c.now.After(e.until) && !sameCommand(e.Command, p.Command)
	})
}

// padIfOverdue puts padding before an urgent command that an aircraft which is heard has left unanswered. The spacing
// grows with the round trip, so that a slow link is not filled with it.
func (c *Client) padIfOverdue(p *pendingCommand) {
	timeout := c.quality.timeout(c.now)
	overdue := p.Urgent && c.connected && p.sends > 1 && c.now.Sub(p.firstAt) > timeout
	if overdue && c.now.Sub(c.paddedAt) > max(time.Second, 2*timeout) {
		c.out, c.paddedAt = append(c.out, wire.Padding()), c.now
	}
}

func (c *Client) sendCommand(p *pendingCommand) {
	c.padIfOverdue(p)
	c.ask(p.message(c.target), p.Urgent)
	p.sends++
	if p.sends == 1 {
		p.firstAt = c.now
	}
	wait := c.quality.timeout(c.now)
	switch {
	case p.sends >= p.tries():
		wait += lastAnswerWait
	case p.Urgent:
		wait = urgentSpacing
	default:
		wait = max(wait, minCommandSpacing)
	}
	p.lastAt, p.due = c.now, c.now.Add(wait)
}

func (p *pendingCommand) message(target uint8) message.Message {
	v := p.Params
	if p.Place != nil {
		return &ardupilotmega.MessageCommandInt{
			TargetSystem: target, TargetComponent: wire.AutopilotComponent, Command: common.MAV_CMD(p.ID),
			Frame:  p.Place.Frame,
			Param1: v[0], Param2: v[1], Param3: v[2], Param4: v[3], X: p.Place.X, Y: p.Place.Y, Z: v[6],
		}
	}
	return &ardupilotmega.MessageCommandLong{
		TargetSystem: target, TargetComponent: wire.AutopilotComponent, Command: common.MAV_CMD(p.ID),
		Confirmation: uint8(min(p.sends, math.MaxUint8)),
		Param1:       v[0], Param2: v[1], Param3: v[2], Param4: v[3], Param5: v[4], Param6: v[5], Param7: v[6],
	}
}

func (c *Client) hearCommandAck(ack *ardupilotmega.MessageCommandAck) {
	if !(wire.Address{System: ack.TargetSystem, Component: ack.TargetComponent}).Reaches(c.self) {
		return
	}
	c.quality.noteAnswer(c.now)
	for _, p := range slices.Clone(c.commands) {
		if p.ID != ardupilotmega.MAV_CMD(ack.Command) || p.sends == 0 || c.mayEcho(p) {
			continue
		}
		if !p.answered && !slices.ContainsFunc(c.echoes, func(e commandEcho) bool { return e.ID == p.ID }) {
			c.quality.measure(c.now.Sub(p.firstAt))
		}
		p.answered = true
		switch ack.Result {
		case ardupilotmega.MAV_RESULT_ACCEPTED:
			c.endCommand(p, nil)
		case ardupilotmega.MAV_RESULT_IN_PROGRESS:
			p.due = c.now.Add(inProgressWait)
		default:
			c.endCommand(p, &RefusedError{Command: p.ID, Result: ack.Result})
		}
	}
	c.tickCommands()
	c.tickRates()
}

func (c *Client) endCommand(p *pendingCommand, err error) {
	c.dropCommand(p)
	if p.rate != nil {
		c.rates.noteOutcome(p.rate, p.answered, err, c.clock.elapsed)
		return
	}
	c.emit(Result{Op: p.op, Err: err})
}

func (c *Client) dropCommand(p *pendingCommand) {
	c.commands = slices.DeleteFunc(c.commands, func(q *pendingCommand) bool { return q == p })
	if p.sends > 1 || p.sends == 1 && !p.answered {
		c.echoes = append(c.echoes, commandEcho{p.Command, p.lastAt.Add(c.quality.timeout(c.now))})
	}
}
