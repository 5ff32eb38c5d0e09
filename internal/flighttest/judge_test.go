package flighttest

import (
	"encoding/json"
	"errors"
	"io"
	"iter"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"sprayd/internal/config"
	"sprayd/internal/testenv"
	"sprayd/mavlink"
	"sprayd/mission"
)

// site is the job that a test flies.
type site struct {
	t     testing.TB
	path  string
	job   *config.Job
	state string
}

// newSite is the usual job: three real fields, concave, one with an obstacle.
func newSite(t testing.TB) *site { return siteOf(t, "autopilots", "job.yaml") }

func siteOf(t testing.TB, sharedPath ...string) *site {
	return siteAt(t, testenv.Shared(t, sharedPath...))
}

func siteAt(t testing.TB, jobPath string) *site {
	s := &site{t: t, path: jobPath, state: t.TempDir()}
	if keep := os.Getenv("SPRAYD_KEEP_FLIGHTS"); keep != "" {
		s.state = filepath.Join(keep, filepath.Base(t.Name()))
		must(t, os.MkdirAll(keep, 0o755))
		must(t, os.Mkdir(s.state, 0o755))
	}
	var err error
	s.job, err = config.Load(s.path, nil)
	must(t, err)
	return s
}

type measure struct {
	SprayM    float64  `json:"spray_m"`
	MissedPct float64  `json:"missed_pct"`
	DoublePct float64  `json:"double_pct"`
	Faults    []string `json:"faults"`
}

func (s *site) fieldcheck(what string, args ...string) (m measure) {
	s.t.Helper()
	cmd := exec.Command(testenv.Shared(s.t, "tools", "fieldcheck"), append([]string{what, s.path}, args...)...)
	cmd.Stderr = os.Stderr
	out, _ := cmd.Output() // its status only says whether it found faults
	must(s.t, json.Unmarshal(out, &m))
	s.t.Logf("fieldcheck %s: %s", what, out)
	return m
}

func (s *site) logs() []string {
	logs, err := filepath.Glob(filepath.Join(s.state, "*.tlog"))
	must(s.t, err)
	return logs
}

// plan writes the job's plan, and returns its folder.
func (s *site) plan(flags ...string) string {
	s.t.Helper()
	out := s.t.TempDir()
	start(s.t, append([]string{"plan", s.path, "--out", out}, flags...)...).exit(0)
	return out
}

// judge holds a flight to no fault, and to within two points of its plan's missed and double-sprayed area.
func (s *site) judge(firmware string, logs ...string) (flown measure) {
	s.t.Helper()
	pump := map[string]string{"ardupilot": "9", "px4": "5"}[firmware]
	planned := s.fieldcheck("plan", filepath.Join(s.plan("--firmware", firmware), "plan.geojson"))
	flown = s.fieldcheck("flight", append(logs, "--pump-servo", pump)...)
	if len(flown.Faults) > 0 {
		s.t.Errorf("faults: %q", flown.Faults)
	}
	if math.Abs(flown.MissedPct-planned.MissedPct) > 2 || math.Abs(flown.DoublePct-planned.DoublePct) > 2 {
		s.t.Errorf("missed %.2f %% and doubled %.2f %%, against the plan's %.2f and %.2f",
			flown.MissedPct, flown.DoublePct, planned.MissedPct, planned.DoublePct)
	}
	return flown
}

// flights is the journal's record, once the daemon has ended.
func (s *site) flights() []mission.Flight {
	s.t.Helper()
	ground, err := s.job.Site()
	must(s.t, err)
	scene, err := mission.ReadScene(s.state, ground)
	must(s.t, err)
	return scene.Flights
}

// logged gives the messages of the daemon's logs, in order.
func (s *site) logged() iter.Seq[message.Message] {
	return func(yield func(message.Message) bool) {
		for _, path := range s.logs() {
			file, err := os.Open(path)
			must(s.t, err)
			defer file.Close()
			for entry, err := range mavlink.ReadLog(file) {
				if errors.Is(err, io.ErrUnexpectedEOF) { // a daemon that is killed may leave half a frame
					break
				}
				must(s.t, err)
				if !yield(entry.Frame.Message) {
					return
				}
			}
		}
	}
}

// armedBeats gives the heartbeats that the aircraft sent while it was armed.
func (s *site) armedBeats() (beats []*ardupilotmega.MessageHeartbeat) {
	for m := range s.logged() {
		beat, ok := m.(*ardupilotmega.MessageHeartbeat)
		if ok && beat.BaseMode&ardupilotmega.MAV_MODE_FLAG_SAFETY_ARMED != 0 {
			beats = append(beats, beat)
		}
	}
	return beats
}

func (s *site) noFailsafeFired() {
	s.t.Helper()
	for i, beat := range s.armedBeats() {
		if beat.SystemStatus == ardupilotmega.MAV_STATE_CRITICAL {
			s.t.Fatalf("a failsafe fired after %d heartbeats in the air", i)
		}
	}
}
