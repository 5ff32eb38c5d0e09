package mission

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink"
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

// book holds the recording's swaths, with its mission staged: the supervisor then follows whoever launches it.
func (r recording) book(job Job) *book {
	site := job.Site
	b := &book{Standing: standing{JobDepot: r.home, Depot: r.home}}
	b.Layout = layout{Firmware: r.firmware, SwathM: 5, Fields: []laidField{describeField(site.Fields[0], site.Frame)}}
	b.Layout.Fields[0].Laid = true
	air := &airborne{Tail: r.tail, Total: 25, LoadedL: 10, StartCharge: 1, Settings: settingsOf(job.Spec)}
	air.Points = []storedPoint{{r.home, 0, 0}, {r.home, 8, 0}}
	for i, east := range r.east {
		path := toDegrees(site.Frame, []field.Point{{X: east, Y: 20}, {X: east, Y: 80}})
		b.Layout.Runs = append(b.Layout.Runs, laidRun{Path: path})
		stretch := planner.Stretch{Run: i, To: 60}
		if i%2 == 1 {
			path, stretch = []field.LatLon{path[1], path[0]}, planner.Stretch{Run: i, From: 60}
		}
		air.Legs = append(air.Legs, courseLeg{stretch, len(air.Points), len(air.Points) + 1})
		air.Points = append(air.Points, storedPoint{path[0], 3, r.items[i][0]}, storedPoint{path[1], 3, r.items[i][1]})
	}
	air.Points = append(air.Points, storedPoint{r.home, 8, r.tail})
	air.Progress = progress{Crossed: make([]float64, len(air.Legs)), LastAt: r.home}
	b.Standing.Staged = air
	return b
}

// replay feeds a recording to a supervisor, up to the end of its first flight.
func (r recording) replay(t *testing.T) *supervisor {
	frame := field.NewFrame(r.home)
	outline := field.Outline{Outer: toDegrees(frame, []field.Point{{X: -5, Y: 10}, {X: 30, Y: 10}, {X: 30, Y: 90}, {X: -5, Y: 90}})}
	job := plainTrial(t).job
	job.Setup.Pump.Kind, job.Spec.TankL = mavlink.PumpAuto, 10
	var err error
	if job.Site, err = field.NewSite(field.Layout{Origin: r.home, Fields: []field.Outline{outline}, SafetyDistance: 1}); err != nil {
		t.Fatal(err)
	}
	s, err := newSupervisor(worldStart, job, r.book(job))
	if err != nil {
		t.Fatal(err)
	}
	file, err := os.Open(filepath.Join("..", "internal", "testenv", "recordings", r.file))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	e := Options{}.engine(s, discard{})
	e.send, e.plan = func(mavlink.Outgoing) {}, func(*planOrder) {}
	for entry, err := range mavlink.ReadLog(file) {
		if err != nil {
			t.Fatal(err)
		}
		if staged := s.book.Standing.Staged; staged != nil && !s.telemetry.Armed {
			staged.GroundM, staged.Progress.Last.S = s.telemetry.Position.AltitudeM, s.clockS()
		}
		// The acknowledgements were for the recorded supervisor, whose id is ours.
		if _, ack := entry.Frame.Message.(*ardupilotmega.MessageCommandAck); entry.Frame.System == 1 && !ack {
			e.receive(entry.Time, entry.Frame)
			e.tick(entry.Time)
		}
		if s.book.landed() > 0 {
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
			flight := s.scene().Flights[0]
			if len(flight.Sprayed) > len(c.east) {
				t.Errorf("the swaths are in pieces: %v", flight.Sprayed)
			}
			last := flight.Sprayed[len(flight.Sprayed)-1]
			end := s.runs[last.Run].At(either(last.Run%2 == 0, last.To, last.From))
			t.Logf("spraying ended %.2f m from the true place", end.Dist(c.breakpoint))
			if end.Dist(c.breakpoint) > 1.5 {
				t.Errorf("spraying ended at %v, not %v", end, c.breakpoint)
			}
			if at := s.breakpoint(); s.tally().left > 10 && (at == nil || at.Dist(c.breakpoint) > 1.5) {
				t.Errorf("the breakpoint is %v, not %v", at, c.breakpoint)
			}
			if done := s.tally().done; math.Abs(done-c.sprayedM) > 3 || s.tally().unconfirmed > 0 {
				t.Errorf("%+v; want about %.0f m sprayed", s.tally(), c.sprayedM)
			}
			if (len(flight.OffTarget) > 0) != c.offTarget {
				t.Errorf("off target: %+v", flight.OffTarget)
			}
		})
	}
}
