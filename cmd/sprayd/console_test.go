package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"io"
	"math"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"sprayd/configs"
	"sprayd/internal/console"
	"sprayd/internal/console/browsertest"
	"sprayd/internal/testenv"
	"sprayd/mission"
)

// servedDemo is `sprayd demo` running inside the test, on a port of its own.
type servedDemo struct {
	t          *testing.T
	job, state string
	link       string
	stop       func()
}

func serveDemo(t *testing.T, job string, flags ...string) *servedDemo {
	d := &servedDemo{t: t, job: job, state: t.TempDir()}
	if job == "" {
		var err error
		d.job, err = configs.WriteDemo(t.TempDir())
		if err != nil {
			t.Fatal(err)
		}
	}
	ctx, cancel := context.WithCancel(context.Background())
	reader, writer := io.Pipe()
	var log bytes.Buffer
	root := newRootCommand()
	args := []string{"demo", d.job, "--state", d.state, "--listen", "127.0.0.1:0", "--log-format", "json"}
	root.SetArgs(append(args, flags...))
	root.SetOut(writer)
	root.SetErr(&log)
	var running sync.WaitGroup
	running.Go(func() {
		defer writer.Close()
		if status := execute(ctx, root); status != 0 || t.Failed() {
			t.Errorf("the demo ended with status %d:\n%s", status, &log)
		}
	})
	d.stop = func() { cancel(); running.Wait() }
	t.Cleanup(d.stop)

	for lines := bufio.NewScanner(reader); d.link == "" && lines.Scan(); {
		_, d.link, _ = strings.Cut(lines.Text(), "Console: ")
	}
	running.Go(func() { _, _ = io.Copy(io.Discard, reader) })
	if d.link == "" {
		t.Fatal("the demo printed no link")
	}
	return d
}

// run runs another sprayd command against the demo, which must end with the given status.
func (d *servedDemo) run(want int, args ...string) string {
	d.t.Helper()
	var out bytes.Buffer
	root := newRootCommand()
	root.SetArgs(append(args, "--listen", d.link))
	root.SetOut(&out)
	root.SetErr(&out)
	if status := execute(d.t.Context(), root); status != want {
		d.t.Fatalf("%v: exit status %d, want %d:\n%s", args, status, want, &out)
	}
	return out.String()
}

func (d *servedDemo) until(reached func(console.Status) bool) console.Status {
	d.t.Helper()
	for deadline := time.Now().Add(5 * time.Minute); ; time.Sleep(30 * time.Millisecond) {
		var status console.Status
		err := json.Unmarshal([]byte(d.run(0, "ctl", "status", "--json")), &status)
		if err != nil || time.Now().After(deadline) {
			d.t.Fatalf("the job is stuck (%v): %s", err, status.Message)
		}
		if reached(status) {
			return status
		}
	}
}

func inState(state mission.State) func(console.Status) bool {
	return func(s console.Status) bool { return s.State == state }
}

type recordTotals struct {
	SwathM    float64 `json:"swath_m"`
	CropM2    float64 `json:"crop_m2"`
	CoveredM2 float64 `json:"covered_m2"`
	SprayedM2 float64 `json:"sprayed_m2"`
	LeftM2    float64 `json:"left_m2"`
}

func (d *servedDemo) record() recordTotals {
	d.t.Helper()
	out := d.t.TempDir()
	d.run(0, "report", d.job, "--state", d.state, "--out", out)
	var record struct{ Job recordTotals }
	content, err := os.ReadFile(filepath.Join(out, "record.geojson"))
	if err == nil {
		err = json.Unmarshal(content, &record)
	}
	if err != nil {
		d.t.Fatal(err)
	}
	return record.Job
}

func TestCtlSteersAndADoubleLaunchFliesOnce(t *testing.T) {
	d := serveDemo(t, "", "--crew=false", "--speedup", "20", "--effort", "0.05", "--token", "correct-horse-battery")
	d.until(func(s console.Status) bool { return s.Next.Verb == mission.Serviced })
	for _, c := range []struct {
		status     int
		args, want string
	}{
		{exitFailed, "launch", "not been serviced"},
		{exitFailed, "pause", "pause refused"},
		{exitFailed, "launch --token wrong-horse-battery", "token is missing or wrong"},
		{exitBadInput, "serviced --litres 500", "cannot be in a tank"},
		{exitBadInput, "serviced --litres NaN", "finite"},
		{exitBadInput, "skip Nowhere", "Long Acre"},
		{exitBadInput, "lunch", "lunch"},
		{0, "status", "Next"},
		{0, "serviced --litres 6.5", ""},
	} {
		if out := d.run(c.status, strings.Fields("ctl "+c.args)...); !strings.Contains(out, c.want) {
			t.Errorf("ctl %s: %q lacks %q", c.args, out, c.want)
		}
	}
	if status := d.until(inState(mission.Ready)); status.TankL != 6.5 {
		t.Errorf("the tank holds %v L, want 6.5", status.TankL)
	}

	base, token, _ := strings.Cut(d.link, "/?token=")
	codes := make([]int, 2)
	var taps sync.WaitGroup
	for i := range codes {
		taps.Go(func() {
			request, _ := http.NewRequest(http.MethodPost, base+"/api/v1/launch", nil)
			request.Header.Set("Authorization", "Bearer "+token)
			if response, err := http.DefaultClient.Do(request); err == nil {
				codes[i] = response.StatusCode
				response.Body.Close()
			}
		})
	}
	taps.Wait()
	slices.Sort(codes)
	if !slices.Equal(codes, []int{http.StatusOK, http.StatusConflict}) {
		t.Errorf("a double launch got %v, want one taken and one refused", codes)
	}

	d.until(func(s console.Status) bool { return s.SprayedPct > 1 })
	d.run(0, "ctl", "return")
	landed := d.until(func(s console.Status) bool { return s.Next.Verb == mission.Serviced })
	fromDaemon := d.record()
	d.stop()
	fromJournal := d.record()
	if math.Abs(fromJournal.SprayedM2-landed.SprayedM2) > 0.1 || math.Abs(fromDaemon.SprayedM2-landed.SprayedM2) > 0.1 {
		t.Errorf("%.1f m2 were sprayed; the daemon's record has %+v, the journal's %+v",
			landed.SprayedM2, fromDaemon, fromJournal)
	}
}

func TestRecordAgreesWithTheFlightLog(t *testing.T) {
	fieldcheck, job := testenv.Shared(t, "tools", "fieldcheck"), testenv.Shared(t, "autopilots", "job.yaml")
	for _, firmware := range []struct{ name, output string }{{"ardupilot", "9"}, {"px4", "5"}} {
		t.Run(firmware.name, func(t *testing.T) {
			t.Parallel()
			d := serveDemo(t, job, "--firmware", firmware.name, "--speedup", "100", "--effort", "0.05")
			d.until(inState(mission.Done))
			d.stop()
			logs, _ := filepath.Glob(filepath.Join(d.state, "*.tlog"))
			args := slices.Concat([]string{"flight", job}, logs, []string{"--pump-servo", firmware.output})
			out, err := exec.Command(fieldcheck, args...).Output()
			var flown struct {
				SprayM    float64 `json:"spray_m"`
				MissedPct float64 `json:"missed_pct"`
			}
			if json.Unmarshal(out, &flown) != nil {
				t.Fatalf("fieldcheck: %v: %s", err, out)
			}
			record := d.record()
			for _, area := range []struct {
				name                      string
				recorded, logged, mostPct float64
			}{
				{"sprayed", record.SprayedM2, flown.SprayM * record.SwathM, 1},
				// The record lays each swath on its planned line; the log also shows the aircraft's wander about it.
				{"covered", record.CoveredM2, record.CropM2 * (1 - flown.MissedPct/100), 3},
			} {
				off := 100 * (area.recorded/area.logged - 1)
				t.Logf("%s: %.0f m2 in the record, %.0f m2 by the log (%+.2f %%)",
					area.name, area.recorded, area.logged, off)
				if !(math.Abs(off) <= area.mostPct) {
					t.Errorf("the %s area is off by more than %g %%", area.name, area.mostPct)
				}
			}
		})
	}
}

// The page is only clicked and read. Every step waits for what the page shows, and the one that must fall within a
// flight has the whole of the first sortie, about a quarter of a minute, to do so.
func TestWholeJobByClicking(t *testing.T) {
	page := browsertest.Open(t)
	d := serveDemo(t, "", "--crew=false", "--speedup", "30", "--effort", "0.05")
	page.Visit(d.link, browsertest.Laptop)
	find := browsertest.Find
	serviceAndLaunch := func() {
		page.Click("#serviced")
		page.Hold("#launch")
		page.Until(find("#return"))
	}

	serviceAndLaunch()
	page.Until("parseInt(" + find("#sprayed") + ".textContent) >= 3")
	page.Click("#return")
	page.UntilText("#events", "operator asked")
	page.Until(find("#serviced") + "&&" + find(".marker.breakpoint"))
	page.Click("#resume-reorder")
	page.Until(find("#resume-reorder[aria-pressed=true]"))
	page.Shoot("job-between")

	for page.Text("#state") != "Done" {
		if page.Text("#dock #accept") == "" {
			serviceAndLaunch()
		} else { // a starved machine lost the simulator for a moment
			page.Click("#accept")
			page.Until("!" + find("#accept"))
		}
		page.Until(find("#serviced, #dock #accept, #open-record"))
	}
	page.Shoot("job-done")
	page.UntilText("#areas", "0.00 ha left")
	page.Visit(browsertest.Eval[string](page, find("#open-record")+".href"), browsertest.Laptop)
	page.UntilText("body", "the operator asked for it")
	page.CheckClean(d.link)
	if record := d.record(); record.LeftM2 > 0 || record.CoveredM2 < 0.9*record.CropM2 {
		t.Errorf("the job is not all sprayed: %+v", record)
	}
}
