package campaign

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"hash"
	"maps"
	"slices"
	"strings"
	"time"

	"sprayd/mavlink"
	"sprayd/mission"
	"sprayd/mission/internal/engine"
	"sprayd/mission/internal/job"
	"sprayd/mission/internal/journal"
	"sprayd/mission/internal/schedule"
	"sprayd/mission/internal/supervisor"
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
	job     mission.Job
	vehicle *sim.Vehicle
	radio   *sim.Radio
	judge   *worldJudge

	elapsed    time.Duration
	clockError time.Duration // of sprayd's computer
	disk       *memoryDisk
	engine     *engine.Engine // nil while sprayd is dead
	splitter   mavlink.Splitter
	order      *schedule.Order
	orderDue   time.Duration

	// dieIn counts down the writes and sends after which sprayd is killed; 0 is never.
	dieIn     int
	downFor   time.Duration
	restartAt time.Duration

	station stationLink
	// wallAlarmAt is when sprayd said that a return was heading for a wall; 0 once that is dealt with.
	wallAlarmAt time.Duration

	// hotSwaps leaves the autopilot on while the battery is swapped.
	hotSwaps bool

	// unheard, if set, keeps frames from sprayd.
	unheard func(mavlink.Frame) bool
	// tap, if set, sees what sprayd sends.
	tap func(raw []byte)

	sent hash.Hash // of every frame that sprayd sent, with its time

	log []string
	err error // sprayd's own, which ended it
}

// memoryDisk stands in for the journal's file. It holds the very bytes that the file would.
type memoryDisk struct {
	world   *world
	entries journal.Entries
	full    bool
}

type killed struct{}

func (d *memoryDisk) write(out journal.Entries) error {
	d.world.mayDie()
	if d.full {
		return errors.New("no space left on device")
	}
	maps.Copy(d.entries, out)
	d.world.mayDie()
	return nil
}

func newWorld(job mission.Job, aircraft sim.Config, radio sim.RadioConfig) (*world, error) {
	w := &world{job: job, sent: sha256.New()}
	var err error
	if w.vehicle, err = sim.New(aircraft); err != nil {
		return nil, err
	}
	if w.radio, err = sim.NewRadio(w.vehicle, radio); err != nil {
		return nil, err
	}
	w.disk = &memoryDisk{world: w, entries: journal.Entries{}}
	w.judge = newJudge(w, aircraft, radio)
	w.start()
	return w, w.err
}

func (w *world) now() time.Time { return worldStart.Add(w.elapsed + w.clockError) }

func (w *world) logf(format string, args ...any) {
	w.log = append(w.log, fmt.Sprintf("%7.1f  %s", w.elapsed.Seconds(), fmt.Sprintf(format, args...)))
}

func (w *world) start() {
	saved, err := journal.Decode(w.disk.entries)
	if err != nil {
		w.err = err
		return
	}
	s, err := supervisor.New(w.now(), w.job, saved)
	if err != nil {
		w.err = err
		return
	}
	w.engine = engine.New(s, mavlink.ClientConfig{}, engine.Ports{
		Save: w.disk.write, Send: w.send, Notice: w.notice,
		Plan: func(order *schedule.Order) { w.order, w.orderDue = order, w.elapsed+300*time.Millisecond },
	})
}

func (w *world) send(frame mavlink.Outgoing) {
	fmt.Fprintf(w.sent, "%d %x\n", w.elapsed, frame.Raw)
	w.judge.Sent(frame.Raw)
	if w.tap != nil {
		w.tap(frame.Raw)
	}
	w.radio.Receive(frame.Raw)
	w.mayDie()
}

func (w *world) notice(n mission.Notice) {
	w.logf("sprayd: %s", n.Text)
	if strings.Contains(n.Text, "Give Return to have sprayd take it round") && hasMast(w.job.Site) {
		w.wallAlarmAt = w.elapsed
	}
	if strings.HasPrefix(n.Text, supervisor.OwnFault) {
		w.judge.fail("%s", n.Text)
	}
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
func (w *world) alive(work func(e *engine.Engine)) {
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
	w.err = w.engine.Err()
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
	w.beatStation()
	w.alive(func(e *engine.Engine) {
		for _, data := range arrived {
			for _, frame := range w.splitter.Push(data) {
				w.judge.Heard(frame)
				if w.unheard == nil || !w.unheard(frame) {
					e.Receive(w.now(), frame)
				}
			}
		}
		if order := w.order; order != nil && w.elapsed >= w.orderDue {
			w.order = nil
			e.Notify(w.now(), supervisor.Planned{Result: order.Fill(context.Background())})
		}
		if w.elapsed%engine.TickEvery == 0 {
			e.Tick(w.now())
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

func (w *world) tell(word mission.Word) error {
	err := mission.ErrStopped
	w.alive(func(e *engine.Engine) {
		// The judge must know of the word even if sprayd dies while obeying it.
		if w.allows(word.Verb) {
			w.logf("operator: %s", word.Verb)
			w.judge.told(word)
		}
		err = e.Tell(w.now(), word)
	})
	return err
}

func (w *world) state() mission.State {
	if w.engine == nil {
		return ""
	}
	return w.engine.Supervisor.State()
}

func (w *world) details() supervisor.Details { return w.engine.Supervisor.Details() }

func (w *world) allows(verb mission.Verb) bool {
	return slices.Contains(w.engine.Supervisor.Status().Allowed, verb)
}

// settled is true when sprayd has nothing left to save, and no pump-off to send.
func (w *world) settled() bool { return !w.details().Unsaved && !w.details().PumpOffOwed }

func (w *world) local(p sim.Position) field.Point {
	return w.job.Site.Frame.ToLocal(field.LatLon{Lat: p.Lat, Lon: p.Lon})
}

// service does to the aircraft what the crew would, and tells sprayd. A usual battery swap restarts the autopilot.
func (w *world) service(litres, charge float64, swap bool) error {
	err := w.vehicle.Fill(litres)
	if swap {
		err = errors.Join(err, w.vehicle.SwapBattery(charge))
	}
	if swap && !w.hotSwaps {
		err = errors.Join(err, w.vehicle.Reboot(3*time.Second))
	}
	return errors.Join(err, w.tell(mission.Word{Verb: mission.Serviced, Litres: &litres, KeepBattery: !swap}))
}

// savedWork is the job as the journal alone gives it.
func (w *world) savedWork() (*job.Work, error) {
	saved, err := journal.Decode(w.disk.entries)
	if err != nil {
		return nil, err
	}
	work, _, err := job.Open(w.job, saved)
	return work, err
}
