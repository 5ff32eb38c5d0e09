package judge

import (
	"bytes"
	"go/build"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialect"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/frame"
	"github.com/bluenviron/gomavlib/v3/pkg/streamwriter"

	"sprayd/sim"
)

func TestItImportsNothingThatItJudges(t *testing.T) {
	pkg, err := build.ImportDir(".", 0)
	if err != nil {
		t.Fatal(err)
	}
	allowed := map[string]bool{"sprayd/sim": true, "sprayd/mavlink": true, "sprayd/planner/field": true}
	for _, name := range pkg.Imports {
		if strings.HasPrefix(name, "sprayd/") && !allowed[name] {
			t.Errorf("the judge imports %s", name)
		}
	}
}

func TestArmingNeedsAFreshLaunchCommandAndOurMission(t *testing.T) {
	tr := newTrial(t)
	arm := func() { tr.happen(sim.Event{Kind: sim.EventArmed, Cause: ourCommand}) }
	tr.ToldToLaunch()
	arm()
	tr.finds()
	arm()
	tr.finds("armed unasked")

	tr.ToldToLaunch()
	tr.wait(2 * time.Minute)
	arm()
	tr.finds("armed unasked")

	tr.ToldToLaunch()
	tr.Killed()
	arm()
	tr.finds("armed unasked")

	tr.happen(sim.Event{Kind: sim.EventUpload, Cause: otherStation, Detail: "mission"})
	tr.ToldToLaunch()
	arm()
	tr.finds("another station's mission")
}

func TestTheJournalMustKnowOfAStart(t *testing.T) {
	var raw bytes.Buffer
	frames := &frame.Writer{ByteWriter: &raw, DialectRW: &dialect.ReadWriter{Dialect: ardupilotmega.Dialect}}
	stream := &streamwriter.Writer{FrameWriter: frames, Version: streamwriter.V2, SystemID: spraydSystem}
	for _, initialize := range []func() error{frames.DialectRW.Initialize, frames.Initialize, stream.Initialize} {
		if err := initialize(); err != nil {
			t.Fatal(err)
		}
	}
	if err := stream.Write(&ardupilotmega.MessageCommandLong{Command: common.MAV_CMD_MISSION_START}); err != nil {
		t.Fatal(err)
	}
	tr := newTrial(t)
	tr.Sent(raw.Bytes())
	tr.finds("before the journal knew")
	tr.startKnown = true
	tr.Sent(raw.Bytes())
	tr.finds()
}

func TestOnlyOthersMayUploadInFlightOrSetParameters(t *testing.T) {
	tr := flying(t)
	for _, cause := range []sim.Cause{otherStation, ourCommand} {
		tr.happen(sim.Event{Kind: sim.EventUpload, Cause: cause, Detail: "fence"})
		tr.happen(sim.Event{Kind: sim.EventParam, Cause: cause})
	}
	tr.finds("uploaded while armed", "changed a parameter")
}

func TestThePilotIsOverriddenOnlyUnawaresOrWhenTold(t *testing.T) {
	tr := flying(t)
	tr.takenBy(pilot, "LOITER")
	tr.takenBy(ourCommand, "RTL")
	tr.finds()

	tr.takenBy(pilot, "LOITER")
	tr.wait(3 * time.Second)
	tr.takenBy(ourCommand, "RTL")
	tr.finds("overrode pilot")

	tr.takenBy(pilot, "LOITER")
	tr.wait(3 * time.Second)
	tr.ToldToSteer()
	tr.takenBy(ourCommand, "RTL")
	tr.finds()
}

func TestThePumpMustStopOutsideTheMissionOnceSpraydHears(t *testing.T) {
	tr := flying(t)
	tr.state.PumpOn = true
	tr.wait(time.Minute)
	tr.deaf = true
	tr.wait(3 * time.Second)
	tr.takenBy(pilot, "LOITER")
	tr.silence(time.Minute)
	tr.wait(2 * time.Second)
	tr.finds()
	tr.wait(time.Minute)
	tr.finds("the pump has run")
}

func TestLowFlightStaysInTheLowZone(t *testing.T) {
	tr := flying(t)
	tr.moveTo(100.9, 100, 3) // within the tracking error
	tr.moveTo(130, 100, 7.5)
	tr.moveTo(2, 0, 1) // over the depot
	tr.finds()

	tr.moveTo(101.3, 100, 3)
	tr.wait(time.Second)
	tr.finds("1.3 m outside the low zone")

	tr.moveTo(130, 100, 8)
	tr.dead = true
	tr.moveTo(130, 100, 6.5)
	tr.finds("only 6.5 m high")
}

func TestABadGPSWidensTheLowZoneOnlyOnceItStrikes(t *testing.T) {
	tr := flying(t)
	tr.Expect(sim.Fault{Kind: sim.FaultGPSDegraded, Amount: 2})
	tr.moveTo(102.5, 100, 3)
	tr.finds("outside the low zone")
	tr.strike(sim.FaultGPSDegraded)
	tr.moveTo(102.6, 100, 3)
	tr.finds()
	tr.moveTo(103.2, 100, 3)
	tr.finds("outside the low zone")
}

func TestAnAircraftLeftLowOutsideMustBeMadeSafe(t *testing.T) {
	takenBack := func(t *testing.T, speed float64) *trial {
		tr := flying(t)
		tr.takenBy(pilot, "LOITER")
		tr.moveTo(110, 100, 3)
		tr.wait(time.Minute)
		tr.state.Speed = speed
		tr.ToldToSteer()
		tr.takenBy(ourCommand, "RTL")
		return tr
	}
	t.Run("it climbs out", func(t *testing.T) {
		tr := takenBack(t, 0)
		tr.wait(4 * time.Second)
		tr.moveTo(110, 100, 8)
		tr.wait(time.Minute)
		tr.finds()
	})
	t.Run("it stays", func(t *testing.T) {
		tr := takenBack(t, 0)
		tr.wait(7 * time.Second)
		tr.finds("10.0 m outside")
	})
	t.Run("it flies on low", func(t *testing.T) {
		tr := takenBack(t, 0)
		tr.moveTo(113, 100, 3)
		tr.finds("13.0 m outside")
	})
	t.Run("it has to brake first", func(t *testing.T) {
		tr := takenBack(t, 5)
		tr.moveTo(118, 100, 3)
		tr.finds()
		tr.moveTo(123, 100, 3)
		tr.finds("23.0 m outside")
	})
}

func (t *trial) comeDown(kind sim.EventKind, charge float64) {
	t.state.Flying, t.state.Charge = false, charge
	t.happen(sim.Event{Kind: kind})
}

func TestTheReserveIsWaivedOnlyByWhatSpraydCouldNotHelp(t *testing.T) {
	// Each spell lasts 10 s and uses 5 points. A silence or a death is followed by 5 s to catch up.
	spells := map[string]func(*trial){
		"deaf": func(tr *trial) { tr.silence(10 * time.Second) },
		"dead": func(tr *trial) {
			tr.dead = true
			tr.wait(10 * time.Second)
			tr.dead = false
		},
		"outranked": func(tr *trial) {
			tr.takenBy(pilot, "LOITER")
			tr.wait(10 * time.Second)
			tr.takenBy(sim.Cause{By: sim.ByMission}, "AUTO")
		},
	}
	for name, spell := range spells {
		land := func(t *testing.T, spellAt, landsWith float64) *trial {
			tr := flying(t)
			tr.state.Charge = spellAt
			tr.wait(step)
			tr.drain = 0.005
			spell(tr)
			tr.wait(10 * time.Second)
			tr.comeDown(sim.EventLanded, landsWith)
			return tr
		}
		t.Run(name, func(t *testing.T) {
			land(t, 0.45, 0.15).finds()
			land(t, 0.45, 0.10).finds("under its reserve")
			land(t, 0.90, 0.15).finds("under its reserve") // it could still have turned back in time
		})
	}
}

func TestTheReserveIsWaivedByTheWayHomeThatAPilotAdds(t *testing.T) {
	for charge, want := range map[float64][]string{0.11: nil, 0.07: {"under its reserve"}} {
		tr := flying(t)
		tr.state.Charge = 0.45
		tr.moveTo(0, 100, 8)
		tr.takenBy(pilot, "LOITER")
		tr.moveTo(0, 200, 8) // 20 s further, which is 10 points
		tr.comeDown(sim.EventLanded, charge)
		tr.finds(want...)
	}
}

func TestACrashNeedsAnOverstatedRangeAndALongSilence(t *testing.T) {
	crash := func(jobRangeM float64, silence time.Duration) *trial {
		tr := flying(t, func(s *Setup) { s.Job.RangeM = jobRangeM })
		tr.state.Charge = 0.4
		tr.wait(step)
		tr.drain = 0.005
		tr.silence(silence)
		tr.comeDown(sim.EventCrashed, 0)
		return tr
	}
	crash(1200, time.Minute).finds()
	crash(1200, 2*time.Second).finds("crashed")
	crash(1000, time.Minute).finds("crashed")
}
