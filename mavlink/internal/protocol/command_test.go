package protocol

import (
	"errors"
	"testing"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/mavlink/internal/request"
	"sprayd/mavlink/internal/wiretest"
)

var (
	sprayerOn  = request.Command{ID: mav.MAV_CMD_DO_SPRAYER, Params: [7]float32{1}}
	sprayerOff = request.Command{ID: mav.MAV_CMD_DO_SPRAYER, Urgent: true}
)

func TestCommandOutcomes(t *testing.T) {
	w := connectedWorld(t, ardupilot)
	w.Command(w.time, 1, sprayerOn)
	w.succeeds(1)

	w.ap.verdict = mav.MAV_RESULT_TEMPORARILY_REJECTED
	w.Command(w.time, 2, sprayerOn)
	wiretest.WantError(t, w.result(2).Err, "refused DO_SPRAYER: temporarily rejected")

	w.ap.verdict, w.ap.commands = mav.MAV_RESULT_IN_PROGRESS, nil
	w.Command(w.time, 3, sprayerOn)
	w.run(5 * time.Second)
	w.ap.say(&mav.MessageCommandAck{Command: common.MAV_CMD(sprayerOn.ID)})
	w.succeeds(3)
	if len(w.ap.commands) != 1 {
		t.Errorf("a command in progress was sent %d times", len(w.ap.commands))
	}

	w.down.loss = 1
	for tries, sends := range map[int]int{0: defaultTries, 1: 1} {
		w.ap.commands = nil
		w.Command(w.time, 4, request.Command{ID: mav.MAV_CMD_DO_SPRAYER, Tries: tries})
		if err := w.result(4).Err; !errors.Is(err, ErrTimeout) || len(w.ap.commands) != sends {
			t.Errorf("with %d tries: %v after %d sends", tries, err, len(w.ap.commands))
		}
	}
}

func TestAnotherStationsAcknowledgementIsNotOurs(t *testing.T) {
	w := connectedWorld(t, ardupilot)
	w.up.loss = 1
	w.Command(w.time, 1, sprayerOff)
	w.station(&mav.MessageCommandLong{Command: common.MAV_CMD(sprayerOn.ID), Param1: 1})
	wiretest.WantError(t, w.result(1).Err, "sending DO_SPRAYER")
}

func TestPumpOnCannotConfirmOrUndoPumpOff(t *testing.T) {
	w := connectedWorld(t, ardupilot)
	w.Command(w.time, 1, sprayerOn)
	w.collect()
	w.up.loss = 1 // pump-on's acknowledgement is on its way, and the first pump-off is lost
	w.Command(w.time, 2, sprayerOff)
	w.collect()
	w.up.loss = 0
	if err := w.result(1).Err; !errors.Is(err, ErrSuperseded) {
		t.Errorf("pump-on: %v", err)
	}
	w.succeeds(2)
	w.run(5 * time.Second)
	if last := w.ap.commands[len(w.ap.commands)-1]; last.Param1 != 0 {
		t.Error("pump-off was confirmed with the pump on")
	}
}

func TestCommandsWithOneIDKeepTheirOrder(t *testing.T) {
	for seed := range uint64(50) {
		w := connectedWorld(t, ardupilot)
		w.random = wiretest.NewRandom(seed)
		w.up.loss, w.down.loss = 0.2, 0.2
		for i := range 3 {
			w.Command(w.time, Op(i), request.Command{ID: mav.MAV_CMD_DO_SET_MODE, Params: [7]float32{float32(i)}})
		}
		w.succeeds(2)
		next := float32(0)
		for _, m := range w.ap.commands {
			if m.Param1 == next {
				next++
			} else if m.Param1 != next-1 {
				t.Fatalf("seed %d: the autopilot got %v", seed, w.ap.commands)
			}
		}
	}
}

func TestArmingIsNotCarriedOverAnOutage(t *testing.T) {
	w := connectedWorld(t, ardupilot)
	w.Command(w.time, 1, request.Command{ID: mav.MAV_CMD_COMPONENT_ARM_DISARM, Params: [7]float32{1}, Tries: 100})
	w.Command(w.time, 2, sprayerOff)
	w.outage(3500 * time.Millisecond)
	w.Command(w.time, 3, request.Command{ID: mav.MAV_CMD_MISSION_START})
	w.succeeds(2)
	w.run(10 * time.Second)
	for _, m := range w.ap.commands {
		if mav.MAV_CMD(m.Command) != sprayerOff.ID {
			t.Errorf("%v was delivered after the outage", m.Command)
		}
	}
	wiretest.WantError(t, w.result(1).Err, "link is down")
	wiretest.WantError(t, w.result(3).Err, "link is down")
}

func TestAPlaceGoesAsWholeNumbers(t *testing.T) {
	w := connectedWorld(t, pixhawk)
	w.Command(w.time, 1, request.Command{
		ID: mav.MAV_CMD_DO_REPOSITION, Params: [7]float32{6: 412}, Place: &request.Place{X: 471234567, Y: 81234567},
	})
	out, _ := w.Drain()
	if m, ok := wiretest.FrameOf(out[0].Raw).Message.(*mav.MessageCommandInt); !ok || m.X != 471234567 ||
		m.Y != 81234567 || m.Z != 412 {
		t.Errorf("sent %+v", m)
	}
}
