package mission

import (
	"time"

	"sprayd/mavlink"
)

// An errand is a purpose for which at most one request is under way.
type errand int

const (
	errandParams errand = iota
	errandRally
	errandVersion
	errandPrepare // the commands that follow a service
	errandUpload
	errandVerify
	errandReread
	errandStart
	errandPump // pump-off
	errandSteer
	errandRestore // pump and speed, when a mission is taken up again
	errandVisit   // for a visit, which reads the answer itself
	errandCount
)

type errands struct {
	last      mavlink.Op
	pending   [errandCount]mavlink.Op // 0 when idle
	notBefore [errandCount]time.Time
	queue     [errandCount][]mavlink.Command // to follow the pending one
	visitErr  error
}

func (s *supervisor) busy(e errand) bool { return s.errands.pending[e] != 0 }

// idle is true when the errand may be run now.
func (s *supervisor) idle(e errand) bool { return !s.busy(e) && !s.now.Before(s.errands.notBefore[e]) }

func (s *supervisor) rest(e errand, d time.Duration) { s.errands.notBefore[e] = s.now.Add(d) }

func (s *supervisor) ask(e errand, r request) {
	s.cancel(e)
	s.errands.last++
	r.op, s.errands.pending[e] = s.errands.last, s.errands.last
	s.out.requests = append(s.out.requests, r)
}

// command sends commands one after another, each once the one before is acknowledged.
func (s *supervisor) command(e errand, commands ...mavlink.Command) {
	s.ask(e, request{command: &commands[0]})
	s.errands.queue[e] = commands[1:]
}

// once marks a command that must not be repeated blindly: by the time of a repeat, it may be unsafe.
func once(c mavlink.Command) mavlink.Command {
	c.Tries = 1
	return c
}

func (s *supervisor) cancel(list ...errand) {
	for _, e := range list {
		if s.busy(e) {
			s.out.requests = append(s.out.requests, request{op: s.errands.pending[e], cancel: true})
		}
		s.errands.pending[e], s.errands.queue[e] = 0, nil
	}
}

func (s *supervisor) finishErrand(result mavlink.Result) {
	e := errand(0)
	for e < errandCount && s.errands.pending[e] != result.Op {
		e++
	}
	if e == errandCount {
		return
	}
	rest := s.errands.queue[e]
	s.errands.pending[e], s.errands.queue[e] = 0, nil
	if result.Err == nil && len(rest) > 0 {
		s.command(e, rest...)
		return
	}
	switch e {
	case errandParams:
		s.paramsRead(result)
	case errandRally:
		s.rallyRead(result.Err)
	case errandVisit:
		s.errands.visitErr = result.Err
	case errandVersion:
		s.rest(e, time.Second)
	case errandPrepare:
		s.prepared(result.Err)
	case errandUpload:
		s.uploaded(result.Err)
	case errandVerify:
		s.verified(result.Err)
	case errandReread:
		s.rereadDone(result.Err)
	case errandStart:
		s.started(result.Err)
	case errandPump:
		// The pause lets reports from before the command drain, so that they do not prompt another.
		s.pumpOwed = result.Err != nil
		s.rest(e, s.vehicleTime(0.4))
	case errandSteer:
		s.steered(result.Err)
	}
}

// stopPump repeats pump-off until it is acknowledged. One already under way may have been overtaken by the mission.
func (s *supervisor) stopPump() {
	s.cancel(errandRestore, errandPump)
	s.rest(errandPump, 0)
	s.pumpOwed = true
}
