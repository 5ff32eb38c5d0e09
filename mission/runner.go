package mission

import (
	"context"
	"sync"
	"time"

	"sprayd/mavlink"
)

const tickEvery = 100 * time.Millisecond

// A runner drives an engine in real time, from one goroutine.
type runner struct {
	engine   *engine
	router   *mavlink.Router
	planners *planners
	notices  chan mavlink.LinkNotice
	calls    <-chan func(now time.Time) // work from other goroutines; may be nil
}

func startRunner(e *engine, links mavlink.RouterConfig) (*runner, error) {
	r := &runner{engine: e, planners: newPlanners(), notices: make(chan mavlink.LinkNotice, 16)}
	links.Notice = func(n mavlink.LinkNotice) {
		select {
		case r.notices <- n:
		default: // the same few repeat, and a link must not wait
		}
	}
	var err error
	if r.router, err = mavlink.OpenRouter(links); err != nil {
		return nil, err
	}
	e.send, e.plan = r.router.Send, r.planners.start
	return r, nil
}

func (r *runner) stop() error {
	r.planners.stop()
	return r.router.Close()
}

// until runs the engine until enough, which is asked at each tick, says so, or the context ends, or the job cannot go on.
func (r *runner) until(ctx context.Context, enough func(now time.Time) bool) error {
	e, s := r.engine, r.engine.supervisor
	ticker := time.NewTicker(tickEvery)
	defer ticker.Stop()
	for s.fatal == nil {
		select {
		case frame := <-r.router.Frames():
			e.receive(time.Now(), frame)
		case result := <-r.planners.results:
			e.planned(time.Now(), result)
		case n := <-r.notices:
			s.notify(either(n.Up, Info, Warning), "%s: %s", n.Link, n.Text)
		case call := <-r.calls:
			call(time.Now())
		case <-ticker.C:
			now := time.Now()
			if e.tick(now); enough(now) {
				return s.fatal
			}
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return s.fatal
}

// planners makes plans off the supervisor's goroutine. A new order cancels the one before.
type planners struct {
	results chan planResult
	cancel  context.CancelFunc
	running sync.WaitGroup
}

func newPlanners() *planners { return &planners{results: make(chan planResult), cancel: func() {}} }

func (p *planners) start(order *planOrder) {
	p.cancel()
	ctx, cancel := context.WithCancel(context.Background())
	p.cancel = cancel
	p.running.Go(func() {
		result := order.fill(ctx)
		select {
		case p.results <- result:
		case <-ctx.Done():
		}
	})
}

func (p *planners) stop() {
	p.cancel()
	p.running.Wait()
}
