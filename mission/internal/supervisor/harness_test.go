package supervisor_test

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"sprayd/mavlink"
	"sprayd/mission/internal/job"
	"sprayd/mission/internal/journal"
	"sprayd/mission/internal/operator"
	"sprayd/mission/internal/reason"
	"sprayd/mission/internal/schedule"
	"sprayd/mission/internal/supervisor"
)

const tick = 100 * time.Millisecond

// harness stands where the engine would: it gives a supervisor events, and writes down what comes out.
type harness struct {
	t    *testing.T
	line string // the command being carried out

	job        job.Job
	supervisor *supervisor.Supervisor // nil until the first command
	puppet     *puppet
	now        time.Time
	linkUp     bool
	unanswered []supervisor.Request
	disk       journal.Entries
	diskFull   bool

	phase       supervisor.Phase
	effects     []string
	commitments string // as last saved

	// What the tests look at, besides the effects.
	forbidden     []change
	storedReasons map[reason.Kind]bool
	afterEvent    func()
	onReady       func(supervisor.Ready)
}

type change struct{ from, to supervisor.Phase }

func newHarness(t *testing.T) *harness {
	return &harness{
		t: t, now: time.Date(2026, 6, 1, 6, 0, 0, 0, time.UTC), disk: journal.Entries{},
		storedReasons: map[reason.Kind]bool{}, afterEvent: func() {}, onReady: func(supervisor.Ready) {},
	}
}

func (h *harness) fail(format string, args ...any) {
	h.t.Fatalf("%s: %s, after:\n%s", h.line, fmt.Sprintf(format, args...), strings.Join(h.effects, "\n"))
}

func (h *harness) must(err error) {
	if err != nil {
		h.fail("%v", err)
	}
}

func (h *harness) note(format string, args ...any) {
	h.effects = append(h.effects, fmt.Sprintf(format, args...))
}

// start runs sprayd on what the disk holds.
func (h *harness) start() {
	saved, err := journal.Decode(h.disk)
	h.must(err)
	h.supervisor, err = supervisor.New(h.now, h.job, saved)
	h.must(err)
	h.linkUp, h.unanswered, h.phase = false, nil, ""
	h.notePhase()
	h.settle()
}

// give hands over events that come together, and then carries out what they ask for.
func (h *harness) give(events ...supervisor.Event) {
	for _, event := range events {
		h.step(event)
	}
	h.settle()
}

func (h *harness) step(event supervisor.Event) {
	err := h.supervisor.Step(h.now, event)
	if _, refused := errors.AsType[*operator.Refusal](err); refused {
		h.note("refused: %s", masked(err.Error()))
	} else if err != nil {
		h.note("rejected: %v", err)
	}
	h.notePhase()
	h.afterEvent()
}

func (h *harness) notePhase() {
	if phase := h.supervisor.Details().Phase; phase != h.phase {
		h.phase = phase
		h.note("-> %s", phase)
	}
}

func (h *harness) ready() supervisor.Ready {
	ready := h.supervisor.Ready()
	h.onReady(ready)
	return ready
}

func (h *harness) settle() {
	ready, saved := h.ready(), ""
	if ready.Save != nil {
		if len(ready.Requests) > 0 {
			h.fail("requests came out before the save was done")
		}
		saved = h.save(ready.Save)
		ready = h.ready()
	}
	for _, notice := range ready.Notices {
		h.noteNotice(notice)
	}
	for _, request := range ready.Requests {
		if _, cancels := request.Call.(supervisor.Cancel); !cancels && saved != "" {
			h.note("%s", saved)
			saved = ""
		}
		h.take(request)
	}
	if ready.Fatal != nil {
		h.note("fatal: %v", ready.Fatal)
	}
	if ready.Plan != nil {
		h.give(supervisor.Planned{Result: h.fill(ready.Plan)})
	}
}

// plans holds each result by its order's fingerprint. Planning would otherwise take most of the tests' time.
var plans sync.Map

func (h *harness) fill(order *schedule.Order) schedule.Result {
	key := fingerprint(order)
	if result, known := plans.Load(key); known {
		return result.(schedule.Result)
	}
	result := order.Fill(h.t.Context())
	plans.Store(key, result)
	return result
}

// save returns the effect to show if a request follows. A save of mere progress has none.
func (h *harness) save(entries journal.Entries) (effect string) {
	if h.diskFull {
		h.step(supervisor.Saved{Err: errors.New("no space left on device")})
		return "save fails"
	}
	maps.Copy(h.disk, entries)
	h.step(supervisor.Saved{})
	saved, err := journal.Decode(h.disk)
	h.must(err)
	for _, flight := range saved.Flights() {
		h.storedReasons[flight.Ending.Load().Kind] = true
		if flight.Open != nil {
			h.storedReasons[flight.Open.Control.Reason.Load().Kind] = true
		}
	}
	if now := commitmentsOf(saved); now != h.commitments {
		h.commitments = now
		return "save"
	}
	return ""
}

// commitmentsOf picks what a restarted sprayd must know of the requests that the last one sent.
func commitmentsOf(saved *journal.Journal) string {
	var control journal.Control
	if flight, isOpen := saved.OpenFlight(); isOpen {
		control = flight.Open.Control
	}
	var staged journal.Course
	if open := saved.State().Staged; open != nil {
		staged = open.Course
	}
	return fmt.Sprintln(len(saved.Flights()), staged, control.Phase, control.Asked, control.StartSent)
}

var (
	forbiddenChange = regexp.MustCompile("^" + supervisor.OwnFault + `: it went from ([a-z-]+) to ([a-z-]+)`)
	// figures depend on the planner and the mission's encoding, which the scenarios are not about.
	figures = regexp.MustCompile(`[\d.]+( (?:minutes?|items|L)\b| m²| % sprayed)|(item |, not )\d+`)
)

func masked(text string) string { return figures.ReplaceAllString(text, "${2}N${1}") }

func (h *harness) noteNotice(notice operator.Notice) {
	if m := forbiddenChange.FindStringSubmatch(notice.Text); m != nil {
		h.forbidden = append(h.forbidden, change{supervisor.Phase(m[1]), supervisor.Phase(m[2])})
	}
	h.note("%s: %s", notice.Level, masked(notice.Text))
}

func (h *harness) take(request supervisor.Request) {
	if _, cancels := request.Call.(supervisor.Cancel); cancels {
		if i := slices.IndexFunc(h.unanswered, func(r supervisor.Request) bool { return r.Op == request.Op }); i >= 0 {
			h.note("cancel: %s", h.puppet.describe(h.unanswered[i].Call))
			h.unanswered = slices.Delete(h.unanswered, i, i+1)
		}
		return
	}
	if query, asks := request.Call.(supervisor.Query); asks { // there are too many to show
		h.puppet.query(query)
		return
	}
	h.note("%s", h.puppet.describe(request.Call))
	if request.Op != 0 {
		h.unanswered = append(h.unanswered, request)
	}
}

// answer ends the oldest unanswered request whose description holds the words.
func (h *harness) answer(words []string, result func(supervisor.Call) mavlink.Result) {
	i := slices.IndexFunc(h.unanswered, func(r supervisor.Request) bool {
		return strings.Contains(h.puppet.describe(r.Call), strings.Join(words, " "))
	})
	if i < 0 {
		h.fail("no such request waits for an answer")
	}
	request := h.unanswered[i]
	h.unanswered = slices.Delete(h.unanswered, i, i+1)
	outcome := result(request.Call)
	outcome.Op = request.Op
	h.give(supervisor.FromClient{Event: outcome})
}

// obey has the aircraft accept a request, carry it out, and report what has changed.
func (h *harness) obey(words []string) {
	var reports []message.Message
	h.answer(words, func(call supervisor.Call) mavlink.Result {
		reports = h.puppet.carryOut(call)
		return h.puppet.accept(call)
	})
	h.hear(reports...)
}

func (h *harness) hear(messages ...message.Message) {
	for _, m := range messages {
		if h.linkUp {
			h.give(supervisor.FromClient{Event: mavlink.Heard{Message: m}})
		}
	}
}

// pass lets one tick pass, in which the aircraft reports as usual.
func (h *harness) pass() {
	h.now = h.now.Add(tick)
	h.hear(h.puppet.age()...)
	h.give(supervisor.Tick{})
}

// runUntil lets time pass while the aircraft obeys, and moves as it is told to.
func (h *harness) runUntil(done func() bool, move func()) {
	const longest = 5 * time.Minute
	for end := h.now.Add(longest); !done(); {
		switch {
		case h.now.After(end):
			h.fail("that did not happen within %v", longest)
		case h.linkUp && len(h.unanswered) > 0:
			h.obey(nil)
		default:
			move()
			h.pass()
		}
	}
}
