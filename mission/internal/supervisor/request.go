package supervisor

import (
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"sprayd/mavlink"
)

// Request is one call of the MAVLink client. Its result comes back under the same Op.
type Request struct {
	Op   mavlink.Op // 0 for a call that has no result
	Call Call
}

// Call is what a [Request] asks of the client. It is one of the types below.
type Call interface{ isCall() }

// The calls.
type (
	// Send sends a command.
	Send struct{ mavlink.Command }
	// Upload puts a list on the aircraft, and reads it back.
	Upload struct{ mavlink.Transfer }
	// Verify compares a list with the one on board.
	Verify struct{ mavlink.Transfer }
	// ReadParams reads parameters.
	ReadParams struct{ Names []string }
	// SetParam changes a parameter.
	SetParam struct {
		Name  string
		Value float64
	}
	// WantRates keeps telemetry coming.
	WantRates struct{ Rates []mavlink.Rate }
	// Query sends a message once. Any answer comes as telemetry.
	Query struct{ message.Message }
	// Choose names the aircraft to talk to.
	Choose struct{ System uint8 }
	// Cancel ends the request that has the same Op.
	Cancel struct{}
)

func (Send) isCall()       {}
func (Upload) isCall()     {}
func (Verify) isCall()     {}
func (ReadParams) isCall() {}
func (SetParam) isCall()   {}
func (WantRates) isCall()  {}
func (Query) isCall()      {}
func (Choose) isCall()     {}
func (Cancel) isCall()     {}

// purpose is what a request is for. At most one request is under way for each.
type purpose int

const (
	forParams purpose = iota
	forRally
	forVersion
	forPrepare // the commands that follow a service
	forUpload
	forVerify // the read-back before a launch
	forReread // a read-back in flight
	forHome   // its answer is not needed, since home is checked before the start
	forStart
	forPumpOff
	forSteer
	forRestore // the pump and the speed, when a mission is taken up again
	forHeading
	forPumpRun // on the ground
	forSetParam
	purposes
)

// requests keeps the requests that are under way, and those that have yet to be handed out.
type requests struct {
	lastOp  mavlink.Op
	pending [purposes]pendingRequest
	outbox  []Request
}

type pendingRequest struct {
	op        mavlink.Op        // 0 when there is none
	then      []mavlink.Command // to follow it, each once the one before is acknowledged
	notBefore time.Time
}

func (r *requests) busy(p purpose) bool { return r.pending[p].op != 0 }

// mayAsk is true when no request is under way for the purpose, and it is not being held back.
func (r *requests) mayAsk(p purpose, now time.Time) bool {
	return !r.busy(p) && !now.Before(r.pending[p].notBefore)
}

func (r *requests) holdBack(p purpose, until time.Time) { r.pending[p].notBefore = until }

// ask replaces any request that is under way for the purpose.
func (r *requests) ask(p purpose, call Call) {
	r.cancel(p)
	r.lastOp++
	r.pending[p].op = r.lastOp
	r.outbox = append(r.outbox, Request{r.lastOp, call})
}

// tell makes a call that has no result.
func (r *requests) tell(call Call) { r.outbox = append(r.outbox, Request{Call: call}) }

// send sends commands one after another. The purpose's result is that of the last, or of the first that fails.
func (r *requests) send(p purpose, commands ...mavlink.Command) {
	r.ask(p, Send{commands[0]})
	r.pending[p].then = commands[1:]
}

// once marks a command that must not be repeated blindly: by the time of a repeat, it may be unsafe.
func once(c mavlink.Command) mavlink.Command {
	c.Tries = 1
	return c
}

// cancel withdraws requests. One that has not been handed out yet is never sent.
func (r *requests) cancel(list ...purpose) {
	for _, p := range list {
		if op := r.pending[p].op; op != 0 {
			r.outbox = slices.DeleteFunc(r.outbox, func(unsent Request) bool { return unsent.Op == op })
			r.outbox = append(r.outbox, Request{op, Cancel{}})
		}
		r.pending[p].op, r.pending[p].then = 0, nil
	}
}

// finish takes a result, and says which purpose it ends, if it ends one.
func (r *requests) finish(result mavlink.Result) (p purpose, ended bool) {
	p = purpose(slices.IndexFunc(r.pending[:], func(request pendingRequest) bool { return request.op == result.Op }))
	if p < 0 {
		return p, false
	}
	then := r.pending[p].then
	r.pending[p].op, r.pending[p].then = 0, nil
	if result.Err == nil && len(then) > 0 {
		r.send(p, then...)
		return p, false
	}
	return p, true
}

func (r *requests) take() []Request {
	out := r.outbox
	r.outbox = nil
	return out
}
