package engine

import (
	"context"
	"sync"
	"time"

	"sprayd/mavlink"
	"sprayd/mission/internal/schedule"
	"sprayd/mission/internal/supervisor"
)

// Runner drives an engine in real time, from one goroutine.
type Runner struct {
	engine   *Engine
	router   *mavlink.Router
	planners *planners
	notices  chan mavlink.LinkNotice
	// Calls brings work from other goroutines. It may be nil.
	Calls <-chan func(now time.Time)
}

// Start opens the links, and becomes the engine's Send and Plan.
func Start(e *Engine, links mavlink.RouterConfig) (*Runner, error) {
	notices := make(chan mavlink.LinkNotice, 16)
	links.Notice = func(n mavlink.LinkNotice) {
		select {
		case notices <- n:
		default: // the same few repeat, and a link must not wait
		}
	}
	router, err := mavlink.OpenRouter(links)
	if err != nil {
		return nil, err
	}
	r := &Runner{engine: e, router: router, planners: newPlanners(), notices: notices}
	e.Send, e.Plan = router.Send, r.planners.start
	return r, nil
}

// Stop closes the links, and waits for any plan that is being made to give up.
func (r *Runner) Stop() error {
	r.planners.stop()
	return r.router.Close()
}

// Until runs the engine until the job cannot go on, the context ends, or enough says so. That is asked at each tick.
func (r *Runner) Until(ctx context.Context, enough func(now time.Time) bool) error {
	e := r.engine
	ticker := time.NewTicker(TickEvery)
	defer ticker.Stop()
	for e.Err() == nil {
		select {
		case frame := <-r.router.Frames():
			e.Receive(time.Now(), frame)
		case result := <-r.planners.results:
			e.Notify(time.Now(), supervisor.Planned{Result: result})
		case notice := <-r.notices:
			e.Notify(time.Now(), supervisor.LinkChanged{LinkNotice: notice})
		case call := <-r.Calls:
			call(time.Now())
		case <-ticker.C:
			now := time.Now()
			e.Tick(now)
			if enough(now) {
				return e.Err()
			}
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return e.Err()
}

// planners makes plans off the supervisor's goroutine. A new order cancels the one before.
type planners struct {
	results chan schedule.Result
	cancel  context.CancelFunc
	running sync.WaitGroup
}

func newPlanners() *planners {
	return &planners{results: make(chan schedule.Result), cancel: func() {}}
}

func (p *planners) start(order *schedule.Order) {
	p.cancel()
	ctx, cancel := context.WithCancel(context.Background())
	p.cancel = cancel
	p.running.Go(func() {
		result := order.Fill(ctx)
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
