package console

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/performance"
	"github.com/chromedp/chromedp"

	"sprayd/internal/console/browsertest"
	"sprayd/internal/testenv"
	"sprayd/mission"
	"sprayd/planner"
)

func openPage(t *testing.T, cfg Config, set func(*fakeDaemon)) (*browsertest.Page, *fakeDaemon, *Server) {
	page := browsertest.Open(t)
	d := demoDaemon(t)
	d.change(set)
	server := serve(t, d, cfg)
	page.Visit(server.URL(), browsertest.Phone)
	return page, d, server
}

// nextCommand waits for the page to send something, which must be one command only.
func nextCommand(t *testing.T, d *fakeDaemon) mission.Word {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		if told := d.commands(); len(told) > 1 {
			t.Fatalf("the page sent %+v", told)
		} else if len(told) == 1 {
			return told[0]
		}
	}
	t.Fatal("the page sent nothing")
	return mission.Word{}
}

func wantCommand(t *testing.T, d *fakeDaemon, want mission.Word) {
	t.Helper()
	if got := nextCommand(t, d); !reflect.DeepEqual(got, want) {
		t.Errorf("the page sent %+v, want %+v", got, want)
	}
}

func TestLaunchNeedsAHoldByMouseOrKey(t *testing.T) {
	page, d, _ := openPage(t, Config{Token: "correct-horse-battery"}, ready)
	launch := mission.Word{Verb: mission.Launch, Sortie: 2}
	page.Click("#launch")
	page.Click("#launch")
	page.UntilText("#launch", "Keep holding")
	page.Click("#resume-reorder") // had a tap launched, that command would come first
	wantCommand(t, d, mission.Word{Verb: mission.SetResume, Resume: planner.ResumeReorder})

	page.Hold("#launch")
	wantCommand(t, d, launch)

	d.change(func(d *fakeDaemon) { d.answer = &mission.Refusal{Reason: "the GPS fix is lost"} })
	page.Do(chromedp.Focus("#launch"))
	must(chromedp.Call(page.Context(), input.DispatchKeyEvent, input.DispatchKeyEventParams{
		Type: input.DispatchKeyEventTypeKeyDown, Key: " ",
	}))
	wantCommand(t, d, launch)
	page.UntilText("#refusal", "The GPS fix is lost")
}

func TestChoicesBetweenSorties(t *testing.T) {
	page, d, server := openPage(t, Config{Tiles: "mbtiles/testdata/plain.mbtiles"}, between)
	page.Click("#serviced")
	wantCommand(t, d, mission.Word{Verb: mission.Serviced, Litres: new(9.4)})

	page.Click("#other-load")
	page.Click("#load-less")
	page.Click("#load-battery")
	page.Shoot("phone-load")
	page.Click("#load-confirm")
	wantCommand(t, d, mission.Word{Verb: mission.Serviced, Litres: new(9.0), KeepBattery: true})

	page.Click("#field-2")
	wantCommand(t, d, mission.Word{Verb: mission.SkipField, Field: 1})
	page.Shoot("phone-choices")

	page.Click("#again-open")
	page.Click("#map")
	page.Click("#again-from") // the slider's middle
	page.Shoot("phone-again")
	page.Click("#again-confirm")
	if s := nextCommand(t, d).Stretch; s.From <= 0 || math.Abs(s.From/s.To-0.5) > 0.1 {
		t.Errorf("spray again: %+v, want the second half of a run", s)
	}

	page.Click("#units")
	page.UntilText("#serviced", "Load 2.48 gal and swap the battery")
	page.UntilText("#areas", " ac sprayed")
	page.Shoot("phone-us")
	page.Click("#other-load")
	page.Do(chromedp.Evaluate[chromedp.Void](browsertest.Find("#load-amount")+".select()"), chromedp.KeyEvent("9\r"))
	page.UntilText("#load-fault", "from 0 to 2.64 gal")
	page.Do(chromedp.Evaluate[chromedp.Void](browsertest.Find("#load-amount")+".select()"), chromedp.KeyEvent("1,5\r"))
	if command := nextCommand(t, d); math.Abs(*command.Litres-5.678) > 0.001 {
		t.Errorf("1,5 gallons came as %v L", *command.Litres)
	}
	page.CheckClean(server.URL())
}

func TestOutsideTextStaysText(t *testing.T) {
	const markup = `<script>x</script><img src=y>`
	page, _, server := openPage(t, Config{}, func(d *fakeDaemon) {
		between(d)
		d.job.Name, d.status.Message, d.status.Notices[0].Text, d.status.Aircraft.Mode = markup, markup, markup, markup
		d.status.Checks = []mission.Check{{Level: mission.Warning, Detail: markup, Cure: markup}}
		for i := range d.scene.Site.Fields {
			d.scene.Site.Fields[i].Name = markup + strings.Repeat("!", i)
		}
	})
	page.Visit(server.URL(), browsertest.Laptop)
	page.Click("#checks summary")
	page.Click("#again-open")
	for _, place := range []string{
		"#message", "#alerts", "#events", "#fields", "#job-name", "#aircraft", "#map", "#again",
	} {
		page.UntilText(place, markup)
	}
	const smuggled = `document.querySelectorAll("body script, body img:not(#profile-picture)").length`
	if n := browsertest.Eval[int](page, smuggled); n > 0 {
		t.Errorf("the console has %d elements from outside", n)
	}
	page.Visit(server.URL()+apiRoot+"record.html", browsertest.Laptop)
	page.UntilText("table", markup)
	if n := browsertest.Eval[int](page, smuggled); n > 0 {
		t.Errorf("the record has %d elements from outside", n)
	}
	page.CheckClean(server.URL())
}

func TestReturnAndAlarmsSound(t *testing.T) {
	page, d, _ := openPage(t, Config{}, flying)
	page.Do(chromedp.Evaluate[chromedp.Void](`window.tones = [];
		OscillatorNode.prototype.start = function () { tones.push(this.frequency.value) };
		OscillatorNode.prototype.stop = () => {}; 0`))
	page.Click("#pause")
	wantCommand(t, d, mission.Word{Verb: mission.Pause})
	d.change(func(d *fakeDaemon) { d.status.State = mission.Returning })
	page.Until(`tones.join() === "784,659,523"`)
	d.change(func(d *fakeDaemon) {
		d.status.Notices = []mission.Notice{{ID: 3, Time: time.Now(), Level: mission.Alarm, Text: "Failsafe"}}
	})
	page.Until(`tones.includes(1320)`)
}

func TestPageTakesUpARestartedDaemon(t *testing.T) {
	page, d, server := openPage(t, Config{}, ready)
	page.UntilText("#launch", "Launch")
	if err := server.Close(); err != nil {
		t.Fatal(err)
	}
	page.UntilText("#state", "No contact")
	if dock := page.Text("#dock"); strings.Contains(dock, "Launch") {
		t.Errorf("without a daemon the dock offers %q", dock)
	}
	d.change(between)
	serve(t, d, Config{Listen: server.address.String()})
	page.UntilText("#serviced", "Load")
}

// BenchmarkPageOnLargeJob measures the page's thread halfway through a job of 324 ha. In each step, a second long, the
// plan and the ground are sent anew and one control is clicked. It counts CPU time, which other load does not change.
func BenchmarkPageOnLargeJob(b *testing.B) {
	page := browsertest.Open(b)
	d := newFakeDaemon(testenv.Shared(b, "bench", "large.yaml"))
	step := func(share float64) {
		d.change(func(d *fakeDaemon) {
			d.fly(len(d.plan.Sorties)/2, share)
			d.status.State, d.status.Allowed = mission.Flying, []mission.Verb{mission.Pause, mission.Return}
		})
	}
	step(0.1)
	page.Visit(serve(b, d, Config{}).URL(), browsertest.Laptop)
	page.UntilText("#fields", "done")
	page.Shoot("laptop-large")
	must(chromedp.Call(page.Context(), performance.Enable, performance.EnableParams{
		TimeDomain: performance.EnableTimeDomainThreadTicks,
	}))
	busyMS := func() float64 {
		metrics := must(chromedp.Call(page.Context(), performance.GetMetrics, cdp.Empty{})).Metrics
		i := slices.IndexFunc(metrics, func(m *performance.Metric) bool { return m.Name == "TaskDuration" })
		return 1000 * metrics[i].Value
	}
	var steps []float64
	for i := 0; b.Loop(); i++ {
		before := busyMS()
		step(float64(i%10) / 10)
		page.Click([]string{"#zoom-in", "#zoom-in", "#sortie-after", "#zoom-out", "#zoom-out", "#pause"}[i%6])
		time.Sleep(time.Second)
		steps = append(steps, busyMS()-before)
	}
	slices.Sort(steps)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(steps[len(steps)/2], "median-cpu-ms/step")
	b.ReportMetric(steps[len(steps)-1], "worst-cpu-ms/step")
}
