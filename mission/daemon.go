package mission

import (
	"context"
	"errors"
	"fmt"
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
	// AutoLaunch plays the crew, and is refused unless the vehicle shows that it is a simulator.
	AutoLaunch bool
	// UntilDone makes Run return when the job is done.
	UntilDone bool
	// Notice, if set, is called for each line of the event log. It must not block.
	Notice func(Notice)
}

func (o Options) engine(s *supervisor, st store) *engine {
	e := &engine{supervisor: s, client: mavlink.NewClient(o.Client), store: st, notice: o.Notice}
	if e.notice == nil {
		e.notice = func(Notice) {}
	}
	return e
}

// A Daemon supervises one job. Its methods may be called from any goroutine.
type Daemon struct {
	options Options
	journal *journal
	engine  *engine

	calls   chan func(now time.Time)
	stopped chan struct{}
	status  atomic.Pointer[Status]
	scene   atomic.Pointer[Scene]
	// The scene is costly for a large job, so it is drawn only when it has changed.
	sceneAt                      time.Time
	planRevision, groundRevision int
}

const sceneEvery = 500 * time.Millisecond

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
	d := &Daemon{options: options, journal: journal, calls: make(chan func(time.Time)), stopped: make(chan struct{})}
	d.engine = options.engine(s, journal)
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
	answer := make(chan error, 1)
	call := func(now time.Time) {
		err := d.engine.tell(now, word)
		d.sceneAt = time.Time{}
		d.publish(now)
		answer <- err
	}
	select {
	case d.calls <- call:
		return <-answer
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

	r, err := startRunner(d.engine, mavlink.RouterConfig{Vehicle: d.options.Link, Stations: d.options.Stations, Log: log})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, r.stop()) }()

	s := d.engine.supervisor
	r.calls = d.calls
	err = r.until(ctx, func(now time.Time) bool {
		d.publish(now)
		return d.options.UntilDone && s.done() && (!s.pumpOwed || !s.link.up)
	})
	if ctx.Err() != nil {
		err = nil
	}
	return errors.Join(err, d.leave(time.Now()))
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
