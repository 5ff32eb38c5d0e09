package mission

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"sprayd/mavlink"
)

// Options say how a daemon reaches its aircraft and where it keeps its state.
type Options struct {
	StateDir string // holds the journal and the telemetry logs
	Link     mavlink.Endpoint
	Stations []mavlink.Endpoint
	Client   mavlink.ClientConfig
	// AutoLaunch plays the crew, and makes Run return when the job is done. It is refused unless the vehicle is a simulator.
	AutoLaunch bool
	// Notice, if set, is called for each line of the event log. It must not block.
	Notice func(Notice)
}

// A Daemon supervises one job. Its methods may be called from any goroutine.
type Daemon struct {
	options Options
	journal *journal
	engine  *engine

	words   chan spokenWord
	stopped chan struct{}
	status  atomic.Pointer[Status]
	scene   atomic.Pointer[Scene]
	// The scene is costly for a large job, so it is drawn only when it has changed.
	sceneAt                      time.Time
	planRevision, groundRevision int
}

type spokenWord struct {
	word   Word
	answer chan error
}

const (
	tickEvery  = 100 * time.Millisecond
	sceneEvery = 500 * time.Millisecond
)

// ErrStopped is the answer to a word that came after Run returned.
var ErrStopped = errors.New("sprayd is stopping")

// Open takes the job's journal, and the progress in it. It sends nothing. Call Close when done.
func Open(job Job, options Options) (*Daemon, error) {
	journal, b, err := openJournal(options.StateDir)
	if err != nil {
		return nil, err
	}
	s, err := newSupervisor(time.Now(), job, b)
	if err != nil {
		return nil, errors.Join(err, journal.close())
	}
	d := &Daemon{options: options, journal: journal, words: make(chan spokenWord), stopped: make(chan struct{})}
	d.engine = &engine{supervisor: s, client: mavlink.NewClient(options.Client), store: journal, notice: func(Notice) {}}
	if options.Notice != nil {
		d.engine.notice = options.Notice
	}
	if options.AutoLaunch {
		d.engine.crew = &crew{}
	}
	d.publish(time.Now())
	return d, nil
}

// Close releases the journal, after Run has returned.
func (d *Daemon) Close() error { return d.journal.close() }

// Status returns the latest status.
func (d *Daemon) Status() Status { return *d.status.Load() }

// Scene returns the latest scene.
func (d *Daemon) Scene() Scene { return *d.scene.Load() }

// Tell gives the operator's word. It returns a *Refusal when the state forbids it, and a *BadWord when it makes no sense.
func (d *Daemon) Tell(ctx context.Context, word Word) error {
	spoken := spokenWord{word, make(chan error, 1)}
	select {
	case d.words <- spoken:
		return <-spoken.answer
	case <-d.stopped:
		return ErrStopped
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Run supervises until the context ends, which leaves the aircraft as it is, or until the job cannot go on. Call it once.
func (d *Daemon) Run(ctx context.Context) (err error) {
	defer close(d.stopped)
	log, err := createLog(d.options.StateDir, time.Now())
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, log.Close()) }()

	linkNotices := make(chan mavlink.LinkNotice, 16)
	router, err := mavlink.OpenRouter(mavlink.RouterConfig{
		Vehicle: d.options.Link, Stations: d.options.Stations, Log: log,
		Notice: func(n mavlink.LinkNotice) {
			select {
			case linkNotices <- n:
			default: // the same few repeat, and the link must not wait
			}
		},
	})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, router.Close()) }()

	planners := newPlanners()
	defer planners.stop()
	d.engine.send, d.engine.plan = router.Send, planners.start
	return d.loop(ctx, router.Frames(), planners.results, linkNotices)
}

func (d *Daemon) loop(ctx context.Context, frames <-chan mavlink.Frame, plans <-chan planResult, linkNotices <-chan mavlink.LinkNotice) error {
	e, s := d.engine, d.engine.supervisor
	ticker := time.NewTicker(tickEvery)
	defer ticker.Stop()
	for s.fatal == nil {
		select {
		case frame := <-frames:
			e.receive(time.Now(), frame)
		case result := <-plans:
			e.planned(time.Now(), result)
		case n := <-linkNotices:
			s.notify(Level(either(n.Up, string(Info), string(Warning))), "%s: %s", n.Link, n.Text)
		case spoken := <-d.words:
			err := e.tell(time.Now(), spoken.word)
			d.sceneAt = time.Time{}
			d.publish(time.Now())
			spoken.answer <- err
		case <-ticker.C:
			now := time.Now()
			e.tick(now)
			d.publish(now)
			if d.options.AutoLaunch && s.done() && (!s.pumpOwed || !s.link.up) {
				return d.leave(now)
			}
		case <-ctx.Done():
			return d.leave(time.Now())
		}
	}
	return errors.Join(s.fatal, d.leave(time.Now()))
}

// leave saves the last progress, and says what the aircraft will do without us.
func (d *Daemon) leave(now time.Time) error {
	s := d.engine.supervisor
	s.now, s.saveRetry = now, time.Time{}
	if s.flight != nil {
		s.touchFlight()
	}
	if parting := s.parting(); parting != "" {
		s.notify(Alarm, "%s", parting)
	}
	d.engine.settle(now)
	d.sceneAt = time.Time{}
	d.publish(now)
	if s.saveErr != nil {
		return fmt.Errorf("the latest progress is not in the journal: %w", s.saveErr)
	}
	return nil
}

func (d *Daemon) publish(now time.Time) {
	s := d.engine.supervisor
	status := s.status()
	if status.PlanRevision != d.planRevision || now.Sub(d.sceneAt) >= sceneEvery && (status.GroundRevision != d.groundRevision || s.flight != nil) || d.scene.Load() == nil {
		d.scene.Store(pointer(s.scene()))
		d.sceneAt, d.planRevision, d.groundRevision = now, status.PlanRevision, status.GroundRevision
	}
	status.GroundRevision = d.groundRevision // a client that sees a revision must find it in the scene
	d.status.Store(&status)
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
