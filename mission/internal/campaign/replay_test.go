package campaign

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink"
	"sprayd/mission"
	"sprayd/mission/internal/engine"
	"sprayd/mission/internal/job"
	"sprayd/mission/internal/journal"
	"sprayd/mission/internal/schedule"
	"sprayd/mission/internal/supervisor"
	"sprayd/planner"
	"sprayd/planner/field"
)

// A recording is a flight of a real autopilot over swaths that run north from 20 m to 80 m, alternately up and down.
type recording struct {
	file     string
	firmware string
	home     field.LatLon
	east     []float64
	items    [][2]int // that switch the pump on and off, for each swath
	tail     int
}

var (
	copterHome  = field.LatLon{Lat: 47, Lon: 8}
	copterItems = [][2]int{{6, 8}, {10, 12}, {14, 16}, {18, 20}}
	px4Home     = field.LatLon{Lat: 47.397742, Lon: 8.545594}
	px4Items    = [][2]int{{5, 7}, {11, 13}, {17, 19}}
)

func copterRecording(file string) recording {
	return recording{file, "ardupilot", copterHome, []float64{10, 15, 20, 25}, copterItems, 24}
}

func px4Recording(file string) recording {
	return recording{file, "px4", px4Home, []float64{0, 4, 8}, px4Items, 23}
}

// staged is the recording's mission. With it in the journal, the supervisor follows whoever launches it.
func (r recording) staged(j mission.Job) ([]planner.Run, *journal.OpenFlight) {
	var runs []planner.Run
	home := journal.LatLon(r.home)
	open := &journal.OpenFlight{LoadedL: 10, StartCharge: 1, Settings: journal.SettingsOf(j.Spec)}
	open.Course = journal.Course{
		Tail:   r.tail,
		Total:  25,
		Points: []journal.Point{{LatLon: home}, {LatLon: home, HeightM: 8}},
	}
	for i, east := range r.east {
		runs = append(runs, planner.Run{Path: []field.Point{{X: east, Y: 20}, {X: east, Y: 80}}})
		ends, stretch := journal.StorePath(j.Site.Frame, runs[i].Path), journal.Stretch{Run: i, To: 60}
		if i%2 == 1 {
			slices.Reverse(ends)
			stretch = journal.Stretch{Run: i, From: 60}
		}
		open.Legs = append(open.Legs, journal.Leg{Stretch: stretch, On: len(open.Points), Off: len(open.Points) + 1})
		for k, end := range ends {
			open.Points = append(open.Points, journal.Point{LatLon: end, HeightM: 3, Item: r.items[i][k]})
		}
	}
	open.Points = append(open.Points, journal.Point{LatLon: home, HeightM: 8, Item: r.tail})
	open.Tracking = journal.Tracking{Crossed: make([]float64, len(open.Legs)), LastAt: home}
	return runs, open
}

func (r recording) job(t *testing.T) mission.Job {
	var outline field.Outline
	for _, corner := range []field.Point{{X: -5, Y: 10}, {X: 30, Y: 10}, {X: 30, Y: 90}, {X: -5, Y: 90}} {
		outline.Outer = append(outline.Outer, field.NewFrame(r.home).ToLatLon(corner))
	}
	site, err := field.NewSite(field.Layout{Origin: r.home, Fields: []field.Outline{outline}, SafetyDistance: 1})
	if err != nil {
		t.Fatal(err)
	}
	j := plainTrial(t).job
	j.Site, j.Setup.Pump.Kind, j.Spec.TankL = site, mavlink.PumpAuto, 10
	return j
}

// replay feeds a recording to a supervisor, up to the end of its first flight.
func (r recording) replay(t *testing.T) *supervisor.Supervisor {
	j, saved := r.job(t), &journal.Journal{}
	work, _, err := job.Open(j, saved)
	if err != nil {
		t.Fatal(err)
	}
	runs, staged := r.staged(j)
	work.AddRuns(runs, nil, r.firmware)
	saved.EditState(func(state *journal.JobState) { state.Staged = staged })
	s, err := supervisor.New(worldStart, j, saved)
	if err != nil {
		t.Fatal(err)
	}
	file, err := os.Open(filepath.Join("..", "..", "..", "internal", "testenv", "recordings", r.file))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	e := engine.New(s, mavlink.ClientConfig{}, engine.Ports{
		Save: func(journal.Entries) error { return nil }, Send: func(mavlink.Outgoing) {},
		Plan: func(*schedule.Order) {}, Notice: func(mission.Notice) {},
	})
	for entry, err := range mavlink.ReadLog(file) {
		if err != nil {
			t.Fatal(err)
		}
		if craft := s.Details().Aircraft; !craft.Telemetry.Armed && len(saved.Flights()) == 0 {
			staged.GroundM, staged.Tracking.Last.S = craft.Telemetry.Position.AltitudeM, craft.ClockS()
		}
		// The acknowledgements were for the recorded supervisor, whose id is ours.
		if _, ack := entry.Frame.Message.(*ardupilotmega.MessageCommandAck); entry.Frame.System == 1 && !ack {
			e.Receive(entry.Time, entry.Frame)
			e.Tick(entry.Time)
		}
		if _, isOpen := saved.OpenFlight(); !isOpen && len(saved.Flights()) > 0 {
			return s
		}
	}
	t.Fatal("the flight never ended")
	return nil
}

func TestRecordedFlightsGiveTheirBreakpoints(t *testing.T) {
	for _, c := range []struct {
		recording
		breakpoint field.Point // where the simulator's own record has the pump stop
		sprayedM   float64
		offTarget  bool
	}{
		{copterRecording("sortie-complete.tlog"), field.Point{X: 24.95, Y: 19.61}, 236, false},
		{copterRecording("return-reboot-resume.tlog"), field.Point{X: 14.93, Y: 53.89}, 84, false},
		{copterRecording("battery-failsafe-takeover.tlog"), field.Point{X: 14.91, Y: 57.82}, 80, true},
		{px4Recording("px4-sortie.tlog"), field.Point{X: 8, Y: 80}, 180, false},
		{px4Recording("px4-return.tlog"), field.Point{X: 4, Y: 49.7}, 90, false},
	} {
		t.Run(c.file, func(t *testing.T) {
			s := c.replay(t)
			scene, status := s.Scene(), s.Status()
			flight := scene.Flights[0]
			if len(flight.Sprayed) > len(c.east) {
				t.Errorf("the swaths are in pieces: %v", flight.Sprayed)
			}
			last := flight.Sprayed[len(flight.Sprayed)-1]
			end := scene.Runs[last.Run].At(last.To)
			if backwards := last.Run%2 == 1; backwards {
				end = scene.Runs[last.Run].At(last.From)
			}
			t.Logf("spraying ended %.2f m from the true place", end.Dist(c.breakpoint))
			if end.Dist(c.breakpoint) > 1.5 {
				t.Errorf("spraying ended at %v, not %v", end, c.breakpoint)
			}
			if at := status.Breakpoint; status.LeftM2 > 10*5 && (at == nil || at.Dist(c.breakpoint) > 1.5) {
				t.Errorf("the breakpoint is %v, not %v", at, c.breakpoint)
			}
			if done := status.SprayedM2 / 5; math.Abs(done-c.sprayedM) > 3 || status.UnconfirmedM2 > 0 {
				t.Errorf(
					"%.0f m sprayed and %.0f m² unconfirmed; want about %.0f m",
					done,
					status.UnconfirmedM2,
					c.sprayedM,
				)
			}
			if (len(flight.OffTarget) > 0) != c.offTarget {
				t.Errorf("off target: %+v", flight.OffTarget)
			}
		})
	}
}
