package console

import (
	"strings"
	"testing"
	"time"

	"sprayd/internal/console/browsertest"
	"sprayd/mission"
	"sprayd/planner"
	"sprayd/planner/field"
)

func between(d *fakeDaemon) {
	d.fly(2, 0)
	s := &d.status
	s.Message, s.TankL, s.BatteryPct = "Sortie 1 has landed and is disarmed.", 0.3, new(34.0)
	s.Next = mission.Action{Verb: mission.Serviced, LoadL: 9.4, Refill: true, SwapBattery: true}
	s.Allowed = []mission.Verb{
		mission.Serviced, mission.SprayAgain, mission.SkipField, mission.RestoreField, mission.SetResume,
	}
	s.Breakpoint = &d.scene.Plan[0].Legs[1].Path[0].Point
	s.Resumes = []mission.ResumeCost{
		{Resume: planner.ResumeBreakpoint, Sorties: 3, JobS: 1560, TransferM: 1480},
		{Resume: planner.ResumeReorder, Sorties: 3, JobS: 1410, TransferM: 1105},
	}
}

func ready(d *fakeDaemon) {
	between(d)
	s := &d.status
	s.State, s.Message = mission.Ready, "The mission is on board, and all checks pass."
	s.TankL, s.BatteryPct = 9.4, new(100.0)
	s.Next, s.Allowed = mission.Action{Verb: mission.Launch}, append(s.Allowed, mission.Launch)
}

func inTheAir(state mission.State, message string, allowed ...mission.Verb) func(*fakeDaemon) {
	return func(d *fakeDaemon) {
		d.fly(2, 0.5)
		s, legs := &d.status, d.scene.Plan[0].Legs
		s.State, s.Message, s.Allowed, s.LandingInS = state, message, allowed, new(192.0)
		s.Aircraft.Pumping, s.DryPoint = state == mission.Flying, &legs[len(legs)-1].Path[0].Point
		if state != mission.Flying {
			s.Breakpoint, s.Aircraft.At = new(s.Aircraft.At), s.Aircraft.At.Add(field.Point{X: 14, Y: 4})
		}
	}
}

var flying = inTheAir(mission.Flying, "Flying sortie 2 of 3.", mission.Pause, mission.Return)

func unheard(d *fakeDaemon) {
	d.fly(1, 0)
	s := &d.status
	s.State, s.Message, s.Link, s.Aircraft = mission.Connecting, "Waiting for the aircraft.", mission.Link{}, nil
	s.TankL, s.BatteryPct, s.BatteryV, s.Notices = 0, nil, nil, nil
	s.Next = mission.Action{Text: "Switch on the aircraft and the radio"}
}

// states lists what the page must be able to show: its headline, and what its dock then offers.
var states = []struct {
	name, headline, dock string
	set                  func(*fakeDaemon)
}{
	{"connecting", "Connecting", "Switch on the aircraft", unheard},
	{"choosing", "Connecting", "System 7", func(d *fakeDaemon) {
		unheard(d)
		d.status.Message, d.status.Link.Systems = "Two aircraft are in sight.", []int{1, 7}
		d.status.Next, d.status.Allowed = mission.Action{Verb: mission.Choose}, []mission.Verb{mission.Choose}
	}},
	{"servicing", "Servicing", "Load 9.4 L and swap the battery", between},
	{"checks", "Not ready", "Mend what the checks name", func(d *fakeDaemon) {
		between(d)
		d.status.Message, d.status.Next = "A pre-flight check fails.", mission.Action{Text: "Mend what the checks name"}
		d.status.Checks = []mission.Check{
			{
				Name: "link loss", Level: mission.Warning,
				Detail: "Only the aircraft can stop the pump if the link is lost.",
				Cure:   "Keep the transmitter in hand.",
			},
			{
				Name: "return height", Level: mission.Alarm,
				Detail: "The aircraft would return at 5 m, below the safe height.", Cure: "Set RTL_ALT to 800.",
			},
		}
	}},
	{"away", "Not ready", "Move the depot to the aircraft", func(d *fakeDaemon) {
		between(d)
		s := &d.status
		s.Message, s.Next = "Not ready yet.", mission.Action{Text: "Carry it to the depot"}
		s.Aircraft.At = field.Point{X: 2, Y: 40}
		s.Checks = []mission.Check{
			{
				Name: "depot", Level: mission.Alarm, Detail: "the aircraft is 40 m from the depot",
				Cure: "carry it to the depot",
			},
		}
		s.Allowed = append(s.Allowed, mission.MoveDepot)
	}},
	{"sighted", "Not ready", "Forget what the rangefinder saw", sighted},
	{"given-up", "Not ready", "Try again", givenUp},
	{"pump-rate", "Not ready", "Set SPRAY_PUMP_RATE to 12.05", wrongPumpRate},
	{"pump-running", "Pump running", "Stop the pump", pumpRunning},
	{"ground-link-lost", "Servicing", "Load 9.4 L", func(d *fakeDaemon) {
		between(d)
		d.status.Link.Up, d.status.Link.SilentS = false, 20
	}},
	{"ready", "Ready", "Launch sortie 2 of", ready},
	{"warnings", "Ready", "assumed level", warned},
	{"alarm", "Flying", "Return", down},
	{"flying", "Spraying", "Pause", flying},
	{
		"paused", "Paused", "Continue",
		inTheAir(mission.Paused, "Hovering with the pump off.", mission.Continue, mission.Return),
	},
	{
		"returning", "Returning", "Return",
		inTheAir(mission.Returning, "Returning: the battery just covers the way home."),
	},
	{
		"manual", "Manual", "Continue",
		inTheAir(mission.Manual, "The pilot has the aircraft. The pump is off.", mission.Continue, mission.Return),
	},
	{"link-lost", "Link lost", "Return", func(d *fakeDaemon) {
		flying(d)
		d.status.Link.Up, d.status.Link.SilentS = false, 14
		d.status.Message = "The aircraft flies on by itself. The pump cannot be stopped from here."
	}},
	{"unconfirmed", "Servicing", "Respray it", func(d *fakeDaemon) {
		between(d)
		d.loseSight(5)
		d.status.Message = "Some ground was flown while the link was down."
		d.status.Next = mission.Action{Verb: mission.Accept}
		d.status.Allowed = append(d.status.Allowed, mission.Accept, mission.Respray)
	}},
	{"done", "Done", "Open the spray record", func(d *fakeDaemon) {
		d.fly(len(d.plan.Sorties)+1, 0)
		d.status.State, d.status.Message, d.status.TankL = mission.Done, "The job is done.", 0
	}},
}

// layoutFaults lists what spills out of the window, any control too small for a glove, and any value that failed to
// format.
const layoutFaults = `[
	...[document.documentElement, document.querySelector("main")]
		.filter(e => e.scrollWidth > e.clientWidth)
		.map(e => e.tagName + " scrolls sideways"),
	...[...document.querySelectorAll("#dock, #top")]
		.filter(e => e.getBoundingClientRect().bottom > innerHeight + 1)
		.map(e => e.id + " is off the screen"),
	...[...document.querySelectorAll("button, .button, select")]
		.filter(e => e.checkVisibility() && Math.min(e.offsetWidth, e.offsetHeight) < 48)
		.map(e => e.id + " is small"),
	...document.body.innerText.match(/NaN|undefined|null|false|\[object/g) ?? [],
]`

func TestPageShowsEveryState(t *testing.T) {
	page := browsertest.Open(t)
	for _, size := range []browsertest.Size{browsertest.Phone, browsertest.Laptop} {
		d := demoDaemon(t)
		server := serve(t, d, Config{})
		look := func(name, headline, dock string) {
			page.UntilText("#state", headline)
			page.UntilText("#dock", dock)
			page.Until(browsertest.Find(".marker.depot"))
			time.Sleep(150 * time.Millisecond) // for the picture only: the map draws on the next frame
			page.Shoot(size.Name + "-" + name)
			if faults := browsertest.Eval[[]string](page, layoutFaults); len(faults) > 0 {
				t.Errorf("%s on a %s: %s", name, size.Name, strings.Join(faults, "; "))
			}
			if stale, want := page.Text("#age") != "", strings.HasSuffix(name, "-lost"); stale != want {
				t.Errorf("%s on a %s: marked stale is %v, want %v", name, size.Name, stale, want)
			}
		}
		for _, state := range states {
			d.change(state.set)
			page.Visit(server.URL(), size)
			look(state.name, state.headline, state.dock)
		}
		d.change(flying)
		page.UntilText("#state", "Spraying")
		if size == browsertest.Phone { // later on, the lost daemon is in the browser's log
			page.CheckClean(server.URL())
		}
		_ = server.Close() // the cleanup reports its error
		look("daemon-lost", "No contact", "use the transmitter")
	}
}
