package flighttest

import (
	"math"
	"os"
	"runtime"
	"testing"
	"time"

	"sprayd/internal/console"
	"sprayd/internal/sitl"
	"sprayd/mission"
)

// ctl gives the daemon a command as the operator does.
func (p *program) ctl(args ...string) *program {
	return start(p.t, append([]string{"ctl", "--listen", p.address}, args...)...)
}

// answers runs a command to its end.
func (p *program) answers(status int, phrase string, args ...string) {
	p.t.Helper()
	ctl := p.ctl(args...)
	ctl.exit(status)
	ctl.said(phrase)
}

// awaitPumpTools waits until a run could start, with the autopilot's timer at this level.
func (p *program) awaitPumpTools(timer mission.Level) console.Status {
	p.t.Helper()
	return p.await("the pump tools", func(s console.Status) bool {
		return s.Pump.Unavailable == "" && s.Pump.Timer.Level == timer
	})
}

func TestCalibratingWithCtl(t *testing.T) {
	t.Parallel()
	s := newStrip(t)
	link := s.simulate("--speedup", "2")
	daemon := run(t, s.path, link, s.state)
	daemon.awaitPumpTools(mission.Warning)
	daemon.answers(1, "sprayd ctl set-param SERVO9_TRIM 1000", "prime", "5")
	daemon.answers(1, "no check asks", "set-param", "SERVO9_TRIM", "1200")
	daemon.answers(0, "Setting SERVO9_TRIM", "set-param", "SERVO9_TRIM", "1000")
	daemon.awaitPumpTools(mission.Info)
	daemon.answers(2, "from 1 to 60 s", "prime", "600")
	daemon.answers(1, "calibrate first", "caught", "1")
	daemon.answers(0, "Next: sprayd ctl caught", "calibrate", "15")
	ranS := *daemon.awaitPumpTools(mission.Info).Pump.CatchS
	daemon.answers(2, "cannot have come from", "caught", "1000")
	daemon.answers(0, "full_flow_l_min: ", "caught", "1")

	daemon.kill()
	daemon = run(t, s.path, link, s.state)
	if flow := daemon.awaitPumpTools(mission.Info).Pump.FullFlowLMin; math.Abs(flow*ranS/60-1) > 0.01 {
		t.Errorf("after a restart, 1 L in %g s is %g L/min", ranS, flow)
	}
	daemon.answers(0, "not calibrated", "undo-calibration")
}

func TestCtrlCEndsARunThatHasNoTimer(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows cannot send another process an interrupt")
	}
	t.Parallel()
	s := newStrip(t)
	daemon := run(t, s.path, s.simulate("--speedup", "2"), s.state)
	daemon.awaitPumpTools(mission.Warning)
	daemon.ctl("prime", "60", "--without-timer")
	daemon.await("the pump", func(s console.Status) bool { return s.Pump.Run != nil && s.Pump.Run.RanS > 1 })
	must(t, daemon.cmd.Process.Signal(os.Interrupt))
	daemon.exit(0)
	daemon.said("It was stopped early")
}

// primeAndDie has the daemon make one whole run, and kills it early in a second. The bench watches on another link.
func primeAndDie(t *testing.T, daemon *program, b *bench, stopsWithin time.Duration) {
	const runFor, slack = 12 * time.Second, time.Second
	start := func() (ctl *program, from time.Duration) {
		daemon.awaitPumpTools(mission.Info)
		ctl = daemon.ctl("prime", "12")
		b.until("the pump to start", func() bool { return b.pumping })
		return ctl, b.clock
	}
	untilOff := func(from time.Duration) time.Duration {
		b.until("the pump to stop", func() bool { return !b.pumping || b.clock > from+2*runFor })
		return b.clock - from
	}
	b.until("a relay's timer to work", func() bool { return b.clock > 2*runFor })
	ctl, from := start()
	ran := untilOff(from)
	ctl.exit(0)

	start()
	b.wait(2 * time.Second)
	daemon.kill()
	ranOn := untilOff(b.clock)
	t.Logf("a run of %v took %v; with sprayd killed, the pump ran on for %v", runFor, ran, ranOn)
	if (ran-runFor).Abs() > slack || ranOn > stopsWithin+slack/2 {
		t.Error("the pump did not stop in time")
	}
	end := b.clock + 2*runFor
	if b.until("time to pass", func() bool { return b.clock > end || b.pumping }); b.pumping {
		t.Error("the pump started again")
	}
}

func TestArduCopterEndsAPumpRunByItself(t *testing.T) {
	const lease = 3 * time.Second
	for kind, c := range map[string]struct {
		params      map[string]float64
		output      int
		stopsWithin time.Duration
	}{
		"sprayer": {map[string]float64{"SERVO9_TRIM": 1000}, 9, lease},
		"servo":   {map[string]float64{"SERVO9_TRIM": 1000, "SPRAY_ENABLE": 0, "SERVO9_FUNCTION": 0}, 9, lease},
		"relay":   {guardedPumps["relay"].params, 0, 10 * time.Second},
	} {
		t.Run(kind, func(t *testing.T) {
			t.Setenv("SPRAYD_PUMP_TYPE", kind)
			s := newStrip(t)
			copter := s.copter(1, c.params)
			daemon := run(t, s.path, copter.URL, s.state)
			daemon.awaitPumpTools(mission.Info)
			primeAndDie(t, daemon, newBench(t, copter.SecondURL, c.output), c.stopsWithin)
		})
	}
}

func TestPX4EndsAPumpRunByItself(t *testing.T) {
	s := newStrip(t)
	stationURL := sitl.StartPX4(t, sitl.PX4Config{
		Lat: s.job.Depot.Lat, Lon: s.job.Depot.Lon, AltM: 400, Speedup: 1,
		Params: map[string]float64{"PWM_MAIN_FUNC5": 301},
	})
	daemon := run(t, s.path, sitl.PX4Onboard(t, stationURL), s.state)
	primeAndDie(t, daemon, newBench(t, stationURL, 5), 3*time.Second)
}
