package mission

import (
	"fmt"
	"time"

	"sprayd/mavlink"
	"sprayd/mission/internal/gauge"
	"sprayd/planner"
	"sprayd/planner/field"
)

// A supervisor flies a job. It has no clock and does no I/O: each event comes with its time, and take hands over what must be done.
// After each event it looks at its whole state and asks for whatever is still missing, so a lost answer only delays it.
type supervisor struct {
	job    Job
	craft  *aircraft
	book   *book
	runs   []planner.Run
	ledger ledger // the book's, plus what the open flight has marked since it was last stored
	depot  field.Point

	now     time.Time
	out     ready
	fatal   error // ends the daemon
	errands errands

	link      linkState
	telemetry mavlink.Telemetry
	learned   learned
	battery   gauge.Battery
	excess    float64 // by which the autopilot's count overstates the charge
	pumpOwed  bool    // a pump-off has yet to be acknowledged

	planning planning
	ground   groundState
	flight   *flight // nil unless the book has an open flight

	unsaved   changes
	saveErr   error
	saveRetry time.Time

	view viewState
}

// ready is what the supervisor needs done, in this order: nothing is sent before the change that led to it is saved.
type ready struct {
	save     changes
	requests []request
	plan     *planOrder
	notices  []Notice
}

// A request is one call of the MAVLink client; exactly one of its payloads is set.
type request struct {
	op       mavlink.Op
	cancel   bool
	command  *mavlink.Command
	upload   *mavlink.Transfer
	verify   *mavlink.Transfer
	params   []string
	set      *Check // the parameter change that cures it
	rates    []mavlink.Rate
	aircraft uint8
}

// newSupervisor takes up a book where it was left. It never carries a word to launch over from an earlier run.
func newSupervisor(now time.Time, job Job, b *book) (*supervisor, error) {
	notes, err := b.reconcile(job.Site, job.Spec.SwathM)
	if err != nil {
		return nil, &JobError{err}
	}
	// Until an aircraft is heard, plan for the one that flew last.
	firmware, err := job.Firmware(b.Layout.Firmware)
	if err != nil {
		firmware, err = job.Firmware("")
	}
	if err != nil {
		return nil, err
	}
	craft, err := job.on(firmware)
	if err != nil {
		return nil, err
	}
	if job.Options.Resume != "" {
		b.Standing.Resume = ""
	}
	job.Options.Progress = nil
	s := &supervisor{job: job, craft: craft, book: b, now: now, unsaved: changes{layout: true, standing: true, flights: true}}
	s.link.pace = 1
	s.depot = job.Site.Frame.ToLocal(b.Standing.Depot)
	s.rebuildLedger()
	for _, note := range append(notes, job.Site.Notes...) {
		s.notify(Info, "%s", note)
	}
	s.warnOfNewRate()
	if b.open() != nil {
		s.takeUpFlight()
	} else if n := len(b.Flights); n > 0 {
		s.ground.tankL = b.Flights[n-1].Tank.LeftL()
		s.notify(Info, "Continuing the job after %s.", count(n, "sortie"))
	}
	s.advance()
	return s, nil
}

// hear takes an event from the MAVLink client.
func (s *supervisor) hear(now time.Time, event mavlink.Event) {
	s.now = now
	switch e := event.(type) {
	case mavlink.Heard:
		if !s.absorb(e) || s.flight == nil && !s.telemetry.Armed {
			return // on the ground the tick is soon enough
		}
	case mavlink.Result:
		s.finishErrand(e)
	case mavlink.Connected:
		s.connected(e)
	case mavlink.Lost:
		s.lost()
	case mavlink.Rebooted:
		s.rebooted()
	case mavlink.Ambiguous:
		s.link.systems = e.Systems
		s.notify(Warning, "Several aircraft are in sight (systems %v): choose one, or set vehicle.system_id.", e.Systems)
	case mavlink.MissionTouched:
		s.missionTouched()
	}
	s.advance()
}

// tick lets time pass.
func (s *supervisor) tick(now time.Time, health mavlink.LinkHealth) {
	s.now = now
	if health.Problem != "" && health.Problem != s.link.health.Problem {
		s.notify(Warning, "%s", health.Problem)
	}
	s.link.health = health
	s.advance()
}

func (s *supervisor) advance() {
	if s.link.up {
		s.learn()
		s.adoptLaunch()
	}
	if s.flight != nil {
		s.advanceFlight()
	}
	if s.flight == nil {
		s.advancePlanning()
		s.advanceGround()
	}
	if s.link.up && s.pumpOwed && s.idle(errandPump) {
		s.command(errandPump, s.craft.firmware.SwitchPump(&s.craft.setup, false))
	}
}

// take hands over what the events since the last call have asked for.
func (s *supervisor) take() ready {
	out := s.out
	s.out = ready{}
	if s.unsaved != (changes{}) && (len(out.requests) > 0 || !s.now.Before(s.saveRetry)) {
		if s.flight != nil {
			s.storeFlight()
		}
		out.save, s.unsaved = s.unsaved, changes{}
	}
	return out
}

// saved reports on a save. While the journal cannot be written, a flight is still supervised but none is started.
func (s *supervisor) saved(err error) {
	if err == nil {
		if s.saveErr != nil {
			s.notify(Info, "The journal can be written again; nothing was lost.")
		}
		s.saveErr = nil
		return
	}
	if s.saveErr == nil {
		s.notify(Alarm, "The journal cannot be written (%v). Progress is kept in memory: free some disk space, and keep sprayd running.", err)
	}
	s.saveErr, s.saveRetry = err, s.now.Add(2*time.Second)
	s.unsaved = changes{layout: true, standing: true, flights: true}
	if s.flight != nil && s.flight.Phase == phaseLaunching {
		s.abortLaunch("the journal cannot be written")
	}
}

func (s *supervisor) touchFlight() {
	last := max(0, len(s.book.Flights)-1)
	if !s.unsaved.flights || last < s.unsaved.fromFlight {
		s.unsaved.flights, s.unsaved.fromFlight = true, last
	}
}

func (s *supervisor) rebuildLedger() {
	s.runs = s.book.runs(s.job.Site.Frame)
	s.ledger = s.book.ledger(s.runs, len(s.book.Flights))
	s.view.groundRevision++
}

func (s *supervisor) notify(level Level, format string, args ...any) {
	const kept = 50
	s.view.noticeCount++
	notice := Notice{ID: s.view.noticeCount, Time: s.now, Level: level, Text: fmt.Sprintf(format, args...)}
	recent := s.view.notices[max(0, len(s.view.notices)-kept+1):]
	s.view.notices = append(recent[:len(recent):len(recent)], notice) // snapshots share the old slice
	s.out.notices = append(s.out.notices, notice)
}

func count(n int, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return fmt.Sprintf("%d %ss", n, thing)
}
