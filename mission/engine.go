package mission

import (
	"context"
	"time"

	"sprayd/mavlink"
	"sprayd/planner"
)

// An engine joins a supervisor to its journal and its MAVLink client. It is synchronous and takes the time from its caller,
// so the same code runs under the daemon's goroutines and on virtual time.
type engine struct {
	supervisor *supervisor
	client     *mavlink.Client
	store      store
	crew       *crew // nil unless sprayd plays the crew

	lastAt time.Time

	send   func(mavlink.Outgoing)
	plan   func(*planOrder) // answered later, through planned
	notice func(Notice)
}

func (e *engine) receive(now time.Time, frame mavlink.Frame) {
	e.wake(now)
	e.client.Receive(now, frame)
	e.settle(now)
}

func (e *engine) tick(now time.Time) {
	e.wake(now)
	e.client.Tick(now)
	e.supervisor.tick(now, e.client.Health(now))
	if e.crew != nil {
		e.crew.act(now, e.supervisor)
	}
	e.settle(now)
}

// wake calls off a launch when the computer has been asleep or stalled, before anything more is sent for it.
func (e *engine) wake(now time.Time) {
	const stall = 3 * time.Second
	stalled := !e.lastAt.IsZero() && elapsed(e.lastAt, now) > stall
	if e.lastAt = now; stalled {
		e.supervisor.now = now
		e.supervisor.callOffLaunch("this computer stood still for a while")
		e.settle(now)
	}
}

// elapsed counts sleep too, through which the monotonic clock stands still on some systems.
func elapsed(from, to time.Time) time.Duration {
	return max(to.Sub(from), to.Round(0).Sub(from.Round(0)))
}

func (e *engine) tell(now time.Time, word Word) error {
	err := e.supervisor.tell(now, word)
	e.settle(now)
	return err
}

func (e *engine) planned(now time.Time, result planResult) {
	e.supervisor.now = now
	e.supervisor.planned(result)
	e.settle(now)
}

// settle passes events and requests to and fro until neither side has more to say.
func (e *engine) settle(now time.Time) {
	for busy := true; busy; {
		outgoing, events := e.client.Drain()
		for _, frame := range outgoing {
			e.send(frame)
		}
		for _, event := range events {
			e.supervisor.hear(now, event)
		}
		busy = e.carryOut(now, e.supervisor.take())
	}
}

// carryOut saves, then sends. It reports whether that may have more consequences.
func (e *engine) carryOut(now time.Time, r ready) bool {
	if r.save != (changes{}) {
		out, err := e.supervisor.book.encode(r.save)
		if err == nil {
			err = e.store.write(out)
		}
		// A launch that could not be saved is called off here, which cancels its requests.
		e.supervisor.saved(err)
		r.requests = append(r.requests, e.supervisor.out.requests...)
		e.supervisor.out.requests = nil
	}
	for _, notice := range r.notices {
		e.notice(notice)
	}
	if r.plan != nil {
		e.plan(r.plan)
	}
	for i, request := range r.requests {
		if request.cancel || !cancelled(request.op, r.requests[i+1:]) {
			e.submit(now, request)
		}
	}
	return len(r.requests) > 0 || len(e.supervisor.out.notices) > 0
}

// cancelled is true for a request that the supervisor withdrew before it was sent.
func cancelled(op mavlink.Op, later []request) bool {
	for _, r := range later {
		if r.cancel && r.op == op {
			return true
		}
	}
	return false
}

func (e *engine) submit(now time.Time, r request) {
	switch {
	case r.cancel:
		e.client.Cancel(r.op)
	case r.command != nil:
		e.client.Command(now, r.op, *r.command)
	case r.upload != nil:
		e.client.Upload(now, r.op, *r.upload)
	case r.verify != nil:
		e.client.Verify(now, r.op, *r.verify)
	case r.params != nil:
		e.client.ReadParams(now, r.op, r.params)
	case r.set != nil:
		e.client.SetParam(now, r.op, r.set.Param, r.set.Value)
	case r.rates != nil:
		e.client.WantRates(r.rates)
	case r.aircraft != 0:
		e.client.Choose(r.aircraft)
	}
}

// fill makes the plans that an order asks for.
func (o *planOrder) fill(ctx context.Context) planResult {
	result := planResult{id: o.id}
	for _, request := range o.requests {
		plan, err := planner.Make(ctx, request)
		if err != nil {
			return planResult{id: o.id, err: err}
		}
		result.plans = append(result.plans, plan)
	}
	return result
}
