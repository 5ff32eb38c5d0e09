package console

import (
	"testing"

	"github.com/chromedp/chromedp"

	"sprayd/internal/console/browsertest"
	"sprayd/mission"
)

func notReady(d *fakeDaemon, check mission.Check, next string, allowed mission.Verb) {
	between(d)
	s := &d.status
	s.Message, s.Next = "Not ready yet: "+check.Detail+".", mission.Action{Text: next}
	s.Checks, s.Allowed = []mission.Check{check}, append(s.Allowed, allowed)
}

func sighted(d *fakeDaemon) {
	const cure = "give the job an elevation file, or follow the terrain with a rangefinder; " +
		"if the cause has gone, have sprayd forget those readings"
	notReady(d, mission.Check{
		Name: "ground", Level: mission.Alarm,
		Detail: `on an earlier sortie, the rangefinder saw the ground 0.6 m higher than planned in field "near", ` +
			"68 m north of the depot (48.000609, 14.999933), so the aircraft would pass 2.4 m above it",
		Cure: cure,
	}, cure, mission.ForgetReadings)
}

func givenUp(d *fakeDaemon) {
	const cure = "free the autopilot's storage, and then have sprayd try again (sprayd ctl retry)"
	notReady(d, mission.Check{
		Name: "mission", Level: mission.Alarm, Detail: "the autopilot refused the upload: it has no space", Cure: cure,
	}, cure, mission.Retry)
	d.status.Next.Verb = mission.Retry
}

func wrongPumpRate(d *fakeDaemon) {
	notReady(d, mission.Check{
		Name: "pump rate", Level: mission.Alarm, Param: "SPRAY_PUMP_RATE", Value: 12.05,
		Detail: "SPRAY_PUMP_RATE is 15: by the pump's calibration that is not the job's rate",
		Cure:   "set SPRAY_PUMP_RATE to 12.05",
	}, "Set SPRAY_PUMP_RATE to 12.05", mission.SetParam)
}

func pumpRunning(d *fakeDaemon) {
	between(d)
	s := &d.status
	s.Message, s.Next = "The pump is running for 30 s.", mission.Action{Verb: mission.StopPump, Text: "Stop the pump"}
	s.Allowed, s.Pump.NextRun = []mission.Verb{mission.StopPump}, 2
	s.Pump.Run, s.Pump.Unavailable = &mission.PumpRun{Seconds: 30, RanS: 12.4}, "the pump is being run"
}

func withPumpTools(d *fakeDaemon) {
	between(d)
	d.status.Allowed = append(d.status.Allowed, mission.Prime, mission.Calibrate, mission.SetParam)
	d.status.Pump.Timer = mission.Check{
		Level: mission.Warning, Param: "SERVO9_TRIM", Value: 1000,
		Detail: "SERVO9_TRIM is 1500: the autopilot cannot stop the pump by itself, so if sprayd or the link fails, " +
			"it runs until the aircraft is switched off",
	}
}

func calibrated(d *fakeDaemon) {
	d.status.Allowed = append(d.status.Allowed, mission.UndoCalibration)
	d.status.Pump.FullFlowLMin, d.status.Pump.Origin = 4.98, "2.49 L was caught in 30.0 s on 12 May 07:10"
	d.status.Pump.Keep = `To keep it for other jobs, write "full_flow_l_min: 4.98" under "pump:" in the job file.`
}

// onEachScreen runs a story, in which look takes a picture and checks the layout.
func onEachScreen(t *testing.T, set func(*fakeDaemon), story func(*browsertest.Page, *fakeDaemon, func(string))) {
	page := browsertest.Open(t)
	for _, size := range []browsertest.Size{browsertest.Phone, browsertest.Laptop} {
		d := demoDaemon(t)
		d.change(set)
		page.Visit(serve(t, d, Config{}).URL(), size)
		story(page, d, func(name string) {
			page.Shoot(size.Name + "-pump-" + name)
			if faults := browsertest.Eval[[]string](page, layoutFaults); len(faults) > 0 {
				t.Errorf("%s on a %s: %q", name, size.Name, faults)
			}
		})
	}
}

func typeLitres(page *browsertest.Page, text string) {
	selectAll := chromedp.Evaluate[chromedp.Void](browsertest.Find("#pump-litres") + ".select()")
	page.Do(selectAll, chromedp.KeyEvent(text+"\r"))
}

func TestCalibratingByHand(t *testing.T) {
	onEachScreen(t, withPumpTools, func(page *browsertest.Page, d *fakeDaemon, look func(string)) {
		page.Click("#pump-calibrate")
		page.Until(browsertest.Find("#pump-start:disabled"))
		look("consent")
		page.Hold("#pump-set")
		wantCommand(t, d, mission.Word{Verb: mission.SetParam, Param: "SERVO9_TRIM", Value: 1000})
		page.Click("#pump-consent")
		page.Click("#pump-start") // a tap starts nothing, or its 30 s would come first
		page.Click("#pump-15s")
		page.Hold("#pump-start")
		wantCommand(t, d, mission.Word{Verb: mission.Calibrate, Seconds: 15, Run: 1, WithoutTimer: true})

		d.change(pumpRunning)
		page.Click("#stop-pump")
		wantCommand(t, d, mission.Word{Verb: mission.StopPump})

		d.change(func(d *fakeDaemon) {
			withPumpTools(d)
			d.status.Pump.NextRun, d.status.Pump.CatchS = 2, new(12.6)
			d.status.Allowed = append(d.status.Allowed, mission.Caught)
			d.answer = &mission.Refusal{Reason: "9.5 L in 12.6 s is 45.2 L/min, far from the 4 L/min assumed so far: " +
				"check the figure and that it is for all the nozzles; if it is right, say that you are sure"}
		})
		page.UntilText("#pump-title", "How much was caught?")
		typeLitres(page, "9,5")
		wantCommand(t, d, mission.Word{Verb: mission.Caught, Litres: new(9.5)})
		page.UntilText("#pump-fault", "far from")
		look("surprise")
		d.change(func(d *fakeDaemon) { d.answer = nil; calibrated(d) })
		page.Click("#pump-sure")
		wantCommand(t, d, mission.Word{Verb: mission.Caught, Litres: new(9.5), Sure: true})
		page.UntilText("#pump-title", "Calibrated: 4.98")
		look("result")
		page.Click("#pump-close")
		page.Hold("#pump-undo")
		wantCommand(t, d, mission.Word{Verb: mission.UndoCalibration})
		look("panel")

		d.change(wrongPumpRate)
		page.Hold("#set-param")
		wantCommand(t, d, mission.Word{Verb: mission.SetParam, Param: "SPRAY_PUMP_RATE", Value: 12.05})
	})
}

func TestCorrectionIsShownBeforeItIsTaken(t *testing.T) {
	landed := func(d *fakeDaemon) {
		withPumpTools(d)
		d.status.Allowed = append(d.status.Allowed, mission.Left)
		d.status.Pump.Correction = &mission.Correction{Sortie: 1, CountedL: 0.3, OldLMin: 4}
	}
	onEachScreen(t, landed, func(page *browsertest.Page, d *fakeDaemon, look func(string)) {
		page.UntilText("#pump-question", "what sortie 1 left")
		look("offer")
		page.Click("#pump-answer")
		look("left")
		typeLitres(page, "1.2")
		wantCommand(t, d, mission.Word{Verb: mission.Left, Litres: new(1.2)})
		d.change(func(d *fakeDaemon) {
			d.status.Pump.Correction = &mission.Correction{Sortie: 1, CountedL: 0.3, OldLMin: 4, NewLMin: new(3.61)}
		})
		page.UntilText("#pump-new", "3.61")
		look("correct")
		page.Click("#pump-confirm")
		wantCommand(t, d, mission.Word{Verb: mission.Correct})
	})
}
