package terminal

import (
	"bytes"
	"strings"
	"testing"
	"time"

	"sprayd/internal/units"
	"sprayd/mission"
)

func watched(status mission.Status) (*Controls, *fakeDaemon, *bytes.Buffer) {
	out, daemon := new(bytes.Buffer), &fakeDaemon{status: status}
	screen := NewScreen(out, func() int { return 80 })
	return &Controls{Daemon: daemon, Units: units.For("metric"), Screen: screen}, daemon, out
}

func TestWarningsArePrintedOnceAndAgainAboveTheQuestion(t *testing.T) {
	controls, daemon, out := watched(mission.Status{State: mission.Ready, Checks: []mission.Check{
		{Name: "ground", Level: mission.Warning, Detail: "the ground is assumed level", Cure: "give an elevation file"},
		{Name: "drift", Level: mission.Warning, Detail: "the height drifted 0.9 m"},
		{Name: "gps", Level: mission.Info, Detail: "a good fix"},
	}})
	now := time.Now()
	controls.alert(now)
	daemon.status.Checks[1].Detail = "the height drifted 1.0 m"
	controls.alert(now)
	const first = "Warning: the ground is assumed level; give an elevation file.\r\n"
	if got := out.String(); !strings.Contains(got, first) || strings.Count(got, "Warning") != 2 {
		t.Errorf("wrote %q", got)
	}
	if line := controls.line(now); !strings.Contains(line, "| warnings: 2 |") {
		t.Errorf("the line is %q", line)
	}
	out.Reset()
	_ = controls.press(t.Context(), now, 'l') // it only asks
	controls.alert(now)
	if got := out.String(); !strings.Contains(got, first) || !strings.Contains(got, "1.0 m") {
		t.Errorf("before the question it wrote %q", got)
	}
}

func TestAlarmRingsUntilAKeyIsPressed(t *testing.T) {
	alarm := &mission.Distress{Text: "The aircraft is down.", Lat: 48.2354905, Lon: -15.02}
	controls, daemon, out := watched(mission.Status{
		State: mission.Flying, Alarm: alarm, Allowed: []mission.Verb{mission.Return},
	})
	now := time.Now()
	watch := func(seconds int) (banners, bells int) {
		out.Reset()
		for range seconds {
			now = now.Add(time.Second)
			controls.alert(now)
		}
		const banner = "ALARM: The aircraft is down.\r\nPosition: 48.235490, -15.020000\r\n"
		return strings.Count(out.String(), banner), strings.Count(out.String(), "\a")
	}
	if banners, bells := watch(7); banners != 1 || bells != 3 {
		t.Errorf("%d banners and %d bells in %q", banners, bells, out)
	}
	_ = controls.press(t.Context(), now, ' ') // no command
	if banners, bells := watch(7); banners+bells != 0 {
		t.Errorf("after a key it wrote %q", out)
	}
	if line := controls.line(now); !strings.HasPrefix(line, "ALARM, position 48.235490, -15.020000 | [r] return") {
		t.Errorf("the line is %q", line)
	}
	daemon.status.Alarm = nil
	watch(1)
	daemon.status.Alarm = alarm
	if banners, bells := watch(1); banners != 1 || bells != 1 {
		t.Errorf("a second alarm wrote %q", out)
	}
	if banner := Banner(mission.Distress{}); !strings.Contains(banner, "Position: unknown") {
		t.Errorf("without a position: %s", banner)
	}
}

func TestLineShowsAMeasuredHeightOnlyWhenThereIsOne(t *testing.T) {
	controls, daemon, _ := watched(mission.Status{State: mission.Flying})
	without := controls.line(time.Now())
	daemon.status.AboveGroundM = new(2.84)
	if with := controls.line(time.Now()); strings.Contains(without, " up") || !strings.Contains(with, "| 2.8 m up |") {
		t.Errorf("without a rangefinder %q, with one %q", without, with)
	}
}
