package mission

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"sprayd/mavlink"
	"sprayd/mission/internal/engine"
	"sprayd/mission/internal/journal"
	"sprayd/mission/internal/supervisor"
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
	// Progress, if set, is told ten times a second what a [Visit] is waiting for. It must not block.
	Progress func(mavlink.Progress)
}

// newEngine returns an engine that is ready for a runner.
func (o Options) newEngine(job Job, saved *journal.Journal, save func(journal.Entries) error) (*engine.Engine, error) {
	s, err := supervisor.New(time.Now(), job, saved)
	if err != nil {
		return nil, err
	}
	ports := engine.Ports{Save: save, Notice: o.Notice}
	if ports.Notice == nil {
		ports.Notice = func(Notice) {}
	}
	return engine.New(s, o.Client, ports), nil
}

// A Daemon supervises one job. Its methods may be called from any goroutine.
type Daemon struct {
	options Options
	file    *journal.File
	engine  *engine.Engine

	calls   chan func(now time.Time)
	stopped chan struct{}
	status  atomic.Pointer[Status]
	scene   atomic.Pointer[Scene]
	// The scene is costly for a large job, so it is drawn only when it has changed.
	sceneAt                      time.Time
	planRevision, groundRevision int
}

const sceneEvery = 500 * time.Millisecond

// ErrStopped is the answer to a command that came after Run returned.
var ErrStopped = errors.New("sprayd is stopping")

// Open takes the job's journal, and the progress in it. It sends nothing. Call Close when done.
func Open(job Job, options Options) (*Daemon, error) {
	file, saved, err := journal.Open(options.StateDir)
	if err != nil {
		return nil, journalError(err)
	}
	e, err := options.newEngine(job, saved, file.Write)
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	if options.AutoLaunch {
		e.Crew = &engine.Crew{}
	}
	d := &Daemon{options: options, file: file, engine: e}
	d.calls, d.stopped = make(chan func(time.Time)), make(chan struct{})
	d.publish(time.Now())
	return d, nil
}

// Close releases the journal, after Run has returned.
func (d *Daemon) Close() error { return d.file.Close() }

// Status returns the latest status.
func (d *Daemon) Status() Status { return *d.status.Load() }

// Scene returns the latest scene.
func (d *Daemon) Scene() Scene { return *d.scene.Load() }

// Tell gives the operator's command. It returns a [*Refusal] when the state forbids it, and a [*BadWord] when it makes
// no sense.
func (d *Daemon) Tell(ctx context.Context, word Word) error {
	answer := make(chan error, 1)
	call := func(now time.Time) {
		err := d.engine.Tell(now, word)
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

// Run supervises until the job cannot go on, or until the context ends, which leaves the aircraft as it is.
// Call it once.
func (d *Daemon) Run(ctx context.Context) (err error) {
	defer close(d.stopped)
	log, err := createLog(d.options.StateDir, time.Now())
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, log.Close()) }()

	links := mavlink.RouterConfig{Vehicle: d.options.Link, Stations: d.options.Stations, Log: log}
	r, err := engine.Start(d.engine, links)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, r.Stop()) }()

	r.Calls = d.calls
	err = r.Until(ctx, func(now time.Time) bool {
		d.publish(now)
		return d.options.UntilDone && d.finished()
	})
	if ctx.Err() != nil {
		err = nil
	}
	r.Calls = nil
	return errors.Join(err, d.endPumpRun(ctx, r), d.leave(time.Now()))
}

// endPumpRun keeps the link open until a run of the pump on the ground has been seen to stop.
func (d *Daemon) endPumpRun(ctx context.Context, r *engine.Runner) error {
	const patience = 5 * time.Second
	ended := func(time.Time) bool { return d.engine.Supervisor.Status().Pump.Run == nil }
	if ended(time.Now()) {
		return nil
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), patience)
	defer cancel()
	if d.engine.Tell(time.Now(), Word{Verb: StopPump}) != nil || r.Until(ctx, ended) != nil {
		return errors.New("the pump was not seen to stop: if it still runs, switch the aircraft off")
	}
	return nil
}

// finished is true when the job is done, and the last pump-off has been acknowledged or cannot be.
func (d *Daemon) finished() bool {
	status := d.status.Load()
	return status.State == Done && (!status.Link.Up || !d.engine.Supervisor.Details().PumpOffOwed)
}

func (d *Daemon) leave(now time.Time) error {
	d.engine.Notify(now, supervisor.Stopping{})
	d.sceneAt = time.Time{}
	d.publish(now)
	if err := d.engine.Supervisor.Details().SaveErr; err != nil {
		return fmt.Errorf("the latest progress is not in the journal: %w", err)
	}
	return nil
}

func (d *Daemon) publish(now time.Time) {
	s := d.engine.Supervisor
	status := s.Status()
	moving := status.GroundRevision != d.groundRevision || status.LandingInS != nil // a flight's track grows
	if d.scene.Load() == nil || status.PlanRevision != d.planRevision || moving && now.Sub(d.sceneAt) >= sceneEvery {
		d.scene.Store(new(s.Scene()))
		d.sceneAt, d.planRevision, d.groundRevision = now, status.PlanRevision, status.GroundRevision
	}
	status.GroundRevision = d.groundRevision // a client that sees a revision must find it in the scene
	d.status.Store(&status)
}
