package flighttest

import (
	"math"
	"testing"

	"sprayd/internal/console"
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
