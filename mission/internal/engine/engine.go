// Package engine joins a supervisor to its journal and its MAVLink client. It is synchronous and takes the time from
// its caller, so the same code runs under the daemon's goroutines and on virtual time.
package engine

import (
	"cmp"
	"time"

	"sprayd/mavlink"
	"sprayd/mission/internal/journal"
	"sprayd/mission/internal/operator"
	"sprayd/mission/internal/schedule"
	"sprayd/mission/internal/supervisor"
)

// TickEvery is how often [Engine.Tick] must be called.
const TickEvery = 100 * time.Millisecond

// Ports are an engine's ways out. None may be nil, and none may call the engine.
type Ports struct {
	Save   func(journal.Entries) error
	Send   func(mavlink.Outgoing)
	Plan   func(*schedule.Order) // answered later, with a [supervisor.Planned]
	Notice func(operator.Notice)
}

// Engine drives a supervisor. It is not safe for concurrent use.
type Engine struct {
	Ports
	// Supervisor is there to be asked. Its events go through the engine.
	Supervisor *supervisor.Supervisor
	// Crew is nil unless sprayd plays the crew.
	Crew *Crew

	client *mavlink.Client
	system uint8 // the client's
	lastAt time.Time
	err    error
	own    ownRequest
}

// ownRequest is a request that does not come from the supervisor.
type ownRequest struct {
	op   mavlink.Op
	done func(error)
}

// firstOwnOp lies far above the supervisor's operations, which count from 1.
const firstOwnOp mavlink.Op = 1 << 62

// New returns an engine that has done nothing yet.
func New(s *supervisor.Supervisor, client mavlink.ClientConfig, ports Ports) *Engine {
	return &Engine{
		Ports: ports, Supervisor: s, client: mavlink.NewClient(client), system: cmp.Or(client.System, usualSystem),
		own: ownRequest{op: firstOwnOp},
	}
}

// Err is why the job cannot go on, or nil.
func (e *Engine) Err() error { return e.err }

// Progress says what the client is working on.
func (e *Engine) Progress() mavlink.Progress { return e.client.Progress() }

// Receive takes a frame from the link.
func (e *Engine) Receive(now time.Time, frame mavlink.Frame) {
	e.wake(now)
	if station, is := stationOf(frame); is {
		e.step(now, supervisor.StationHeard{Station: station})
	}
	e.client.Receive(now, frame)
	e.settle(now)
}

// Tick lets time pass.
func (e *Engine) Tick(now time.Time) {
	e.wake(now)
	e.client.Tick(now)
	e.step(now, supervisor.Tick{Health: e.client.Health(now), OwnSystem: e.system})
	if e.Crew != nil && e.err == nil {
		e.err = e.Crew.act(now, e.Supervisor)
	}
	e.settle(now)
}

// Tell gives the supervisor a command from the operator, and carries out what follows.
func (e *Engine) Tell(now time.Time, word operator.Word) error {
	err := e.Supervisor.Step(now, supervisor.Told{Word: word})
	e.settle(now)
	return err
}

// Notify gives the supervisor any other event, and carries out what follows.
func (e *Engine) Notify(now time.Time, event supervisor.Event) {
	e.step(now, event)
	e.settle(now)
}

// Ask starts one operation of the client beside the supervisor's, and calls done with its outcome.
// It forgets any earlier one.
func (e *Engine) Ask(now time.Time, start func(*mavlink.Client, time.Time, mavlink.Op), done func(error)) {
	e.client.Cancel(e.own.op)
	e.own = ownRequest{e.own.op + 1, done}
	start(e.client, now, e.own.op)
	e.settle(now)
}

// step is for the events that cannot be refused.
func (e *Engine) step(now time.Time, event supervisor.Event) { _ = e.Supervisor.Step(now, event) }

// wake tells the supervisor that the computer has been asleep or stalled, before anything more is sent.
func (e *Engine) wake(now time.Time) {
	const stall = 3 * time.Second // as long as the client takes to call a link lost
	stalled := !e.lastAt.IsZero() && supervisor.Elapsed(e.lastAt, now) > stall
	e.lastAt = now
	if stalled {
		e.Notify(now, supervisor.Stalled{})
	}
}

// settle passes events and requests to and fro until neither side has more to say.
func (e *Engine) settle(now time.Time) {
	for {
		outgoing, events := e.client.Drain()
		for _, frame := range outgoing {
			e.Send(frame)
		}
		for _, event := range events {
			if result, isResult := event.(mavlink.Result); isResult && result.Op == e.own.op {
				e.own.done(result.Err)
			} else {
				e.step(now, supervisor.FromClient{Event: event})
			}
		}
		ready := e.Supervisor.Ready()
		if ready.Save != nil {
			e.step(now, supervisor.Saved{Err: e.Save(ready.Save)})
			ready = e.Supervisor.Ready()
		}
		e.carryOut(now, ready)
		if len(ready.Requests) == 0 {
			return
		}
	}
}

func (e *Engine) carryOut(now time.Time, ready supervisor.Ready) {
	if ready.Fatal != nil {
		e.err = ready.Fatal
	}
	for _, notice := range ready.Notices {
		e.Notice(notice)
	}
	if ready.Plan != nil {
		e.Plan(ready.Plan)
	}
	for _, r := range ready.Requests {
		switch call := r.Call.(type) {
		case supervisor.Send:
			e.client.Command(now, r.Op, call.Command)
		case supervisor.Upload:
			e.client.Upload(now, r.Op, call.Transfer)
		case supervisor.Verify:
			e.client.Verify(now, r.Op, call.Transfer)
		case supervisor.ReadParams:
			e.client.ReadParams(now, r.Op, call.Names)
		case supervisor.SetParam:
			e.client.SetParam(now, r.Op, call.Name, call.Value)
		case supervisor.WantRates:
			e.client.WantRates(call.Rates)
		case supervisor.Query:
			e.client.Tell(now, call.Message)
		case supervisor.Choose:
			e.client.Choose(call.System)
		case supervisor.Cancel:
			e.client.Cancel(r.Op)
		}
	}
}
