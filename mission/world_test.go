package mission

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"hash"
	"maps"
	"time"

	"sprayd/mavlink"
	"sprayd/planner/field"
	"sprayd/sim"
)

const (
	worldStep = 50 * time.Millisecond
	ourSystem = 254
)

var worldStart = time.Date(2026, 6, 1, 6, 0, 0, 0, time.UTC)

// A world is the daemon's engine, a simulated aircraft and the radio between them, on virtual time.
type world struct {
	job     Job
	vehicle *sim.Vehicle
	radio   *sim.Radio
	judge   *worldJudge

	elapsed    time.Duration
	clockError time.Duration // of sprayd's computer
	disk       *memoryDisk
	engine     *engine // nil while sprayd is dead
	splitter   mavlink.Splitter
	order      *planOrder
	orderDue   time.Duration

	// dieIn counts down the writes and sends after which sprayd is killed; 0 is never.
	dieIn     int
	downFor   time.Duration
	restartAt time.Duration

	sent hash.Hash // of every frame that sprayd sent, with its time

	log []string
	err error // sprayd's own, which ended it
}

// memoryDisk stands in for the journal's file. It holds the very bytes that the file would.
type memoryDisk struct {
	world   *world
	entries entries
	full    bool
}

type killed struct{}

func (d *memoryDisk) write(out entries) error {
	d.world.mayDie()
	if d.full {
		return errors.New("no space left on device")
	}
	maps.Copy(d.entries, out)
	d.world.mayDie()
	return nil
}

func newWorld(job Job, aircraft sim.Config, radio sim.RadioConfig) (*world, error) {
	w := &world{job: job, sent: sha256.New()}
	var err error
	if w.vehicle, err = sim.New(aircraft); err != nil {
		return nil, err
	}
	if w.radio, err = sim.NewRadio(w.vehicle, radio); err != nil {
		return nil, err
	}
	w.disk = &memoryDisk{world: w, entries: entries{}}
	w.judge = newJudge(w, aircraft, radio)
	w.start()
	return w, w.err
}

func (w *world) now() time.Time { return worldStart.Add(w.elapsed + w.clockError) }

func (w *world) logf(format string, args ...any) {
	w.log = append(w.log, fmt.Sprintf("%7.1f  %s", w.elapsed.Seconds(), fmt.Sprintf(format, args...)))
}

func (w *world) start() {
	b, err := decodeBook(w.disk.entries)
	var s *supervisor
	if err == nil {
		s, err = newSupervisor(w.now(), w.job, b)
	}
	if w.err = err; err != nil {
		return
	}
	w.engine = Options{Notice: func(n Notice) { w.logf("sprayd: %s", n.Text) }}.engine(s, w.disk)
	w.engine.send = func(frame mavlink.Outgoing) {
		fmt.Fprintf(w.sent, "%d %x\n", w.elapsed, frame.Raw)
		w.judge.Sent(frame.Raw)
		w.radio.Receive(frame.Raw)
		w.mayDie()
	}
	w.engine.plan = func(order *planOrder) { w.order, w.orderDue = order, w.elapsed+300*time.Millisecond }
}

func (w *world) mayDie() {
	if w.dieIn--; w.dieIn == 0 {
		panic(killed{})
	}
}

func (w *world) kill(downFor time.Duration) {
	w.logf("sprayd is killed")
	w.engine, w.order, w.splitter, w.dieIn, w.restartAt = nil, nil, mavlink.Splitter{}, 0, w.elapsed+downFor
	w.judge.Killed()
}

// alive runs part of sprayd, which may be killed in the middle of it.
func (w *world) alive(work func(e *engine)) {
	if w.engine == nil {
		return
	}
	defer func() {
		if cause := recover(); cause == (killed{}) {
			w.kill(w.downFor)
		} else if cause != nil {
			panic(cause)
		}
	}()
	work(w.engine)
	w.err = w.engine.supervisor.fatal
}

func (w *world) step() {
	w.elapsed += worldStep
	w.radio.Step(worldStep)
	arrived := w.radio.Drain()
	if w.engine == nil && w.elapsed >= w.restartAt {
		w.logf("sprayd starts")
		w.start()
	}
	w.judge.watch()
	w.alive(func(e *engine) {
		for _, data := range arrived {
			for _, frame := range w.splitter.Push(data) {
				w.judge.Heard(frame)
				e.receive(w.now(), frame)
			}
		}
		if order := w.order; order != nil && w.elapsed >= w.orderDue {
			w.order = nil
			e.planned(w.now(), order.fill(context.Background()))
		}
		if w.elapsed%tickEvery == 0 {
			e.tick(w.now())
		}
	})
}

// runUntil steps until the condition holds, and says whether it did within the limit.
func (w *world) runUntil(limit time.Duration, condition func() bool) bool {
	for end := w.elapsed + limit; w.elapsed < end && w.err == nil; w.step() {
		if condition() {
			return true
		}
	}
	return false
}

func (w *world) tell(word Word) error {
	err := ErrStopped
	w.alive(func(e *engine) {
		// The judge must know of the word even if sprayd dies while obeying it.
		if e.supervisor.forbids(word.Verb) == "" {
			w.logf("operator: %s", word.Verb)
			w.judge.told(word)
		}
		err = e.tell(w.now(), word)
	})
	return err
}

func (w *world) state() State {
	if w.engine == nil {
		return ""
	}
	return w.engine.supervisor.state()
}

func (w *world) local(p sim.Position) field.Point {
	return w.job.Site.Frame.ToLocal(field.LatLon{Lat: p.Lat, Lon: p.Lon})
}

// service does to the aircraft what the crew would, and tells sprayd. A battery swap restarts the autopilot.
func (w *world) service(litres, charge float64, swap bool) error {
	err := w.vehicle.Fill(litres)
	if swap {
		err = errors.Join(err, w.vehicle.SwapBattery(charge), w.vehicle.Reboot(3*time.Second))
	}
	return errors.Join(err, w.tell(Word{Verb: Serviced, Litres: &litres, KeepBattery: !swap}))
}

// finalLedger is the ledger as the journal alone gives it.
func (w *world) finalLedger() (*book, ledger, error) {
	b, err := decodeBook(w.disk.entries)
	if err != nil {
		return nil, nil, err
	}
	return b, b.ledger(b.runs(w.job.Site.Frame), len(b.Flights)), nil
}
