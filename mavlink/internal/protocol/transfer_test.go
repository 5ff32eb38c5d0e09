package protocol

import (
	"errors"
	"flag"
	"reflect"
	"slices"
	"testing"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"sprayd/mavlink/internal/request"
	"sprayd/mavlink/internal/wire"
	"sprayd/mavlink/internal/wiretest"
)

var uploadSeeds = flag.Uint64("upload-seeds", 500, "seeds for each firmware in TestUploadOverAFoulLink")

func waypoints(n int, height float32) request.Transfer {
	var t request.Transfer
	for i := range int32(n) {
		t.Items = append(t.Items, request.Item{
			Command: mav.MAV_CMD_NAV_WAYPOINT, Frame: mav.MAV_FRAME_GLOBAL_RELATIVE_ALT, X: 470000000 + i,
			Y: 80000000 - i, Z: height,
		})
	}
	return t
}

// holds looks into the autopilot, not at what it reads back.
func (w *world) holds(t request.Transfer) bool {
	return slices.EqualFunc(w.ap.mission, t.Items, func(m mav.MessageMissionItemInt, it request.Item) bool {
		return m.X == it.X && m.Y == it.Y && m.Z == it.Z
	})
}

func (w *world) upload(t request.Transfer) {
	w.t.Helper()
	w.Upload(w.time, 99, t)
	w.succeeds(99)
	if !w.holds(t) {
		w.t.Fatal("the upload succeeded, yet the autopilot holds another mission")
	}
}

func TestUploadOverAFoulLink(t *testing.T) {
	for name, kind := range bothFirmwares {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			seeds := *uploadSeeds
			if testing.Short() {
				seeds = 50
			}
			mission, failed, spent := waypoints(150, 3), uint64(0), time.Duration(0)
			for seed := range seeds {
				w := newWorld(t, kind, ClientConfig{Target: 1}, seed<<8|uint64(kind))
				w.up, w.down = foulAir, foulAir
				w.ap.mission = make([]mav.MessageMissionItemInt, 150)
				for countOf[Connected](w) == 0 {
					w.step()
				}
				start := w.time
				w.Upload(w.time, 1, mission)
				switch err := w.result(1).Err; {
				case err == nil && !w.holds(mission):
					t.Errorf("seed %d: success with another mission on board", seed)
				case err != nil:
					wiretest.WantError(t, err, "mission")
					t.Logf("seed %d: %v", seed, err)
					failed++
				}
				spent += w.time.Sub(start)
			}
			t.Logf("%d of %d succeeded, in %v on average",
				seeds-failed, seeds, (spent / time.Duration(seeds)).Round(time.Second))
			if failed*100 > seeds {
				t.Error("fewer than 99 % succeeded")
			}
		})
	}
}

func TestUploadKeepsUpWithAFastSimulator(t *testing.T) {
	forBothFirmwares(t, func(t *testing.T, w *world) {
		w.speedup, w.up.delay, w.down.delay = 25, time.Millisecond, time.Millisecond
		start := w.time
		w.upload(waypoints(150, 3))
		if took := w.time.Sub(start); took > time.Second {
			t.Errorf("took %v of virtual time", took)
		}
	})
}

func TestUploadOfShortLists(t *testing.T) {
	forBothFirmwares(t, func(_ *testing.T, w *world) {
		for _, n := range []int{2, 1, 0} {
			w.upload(waypoints(n, 3))
		}
	})
}

func TestUploadWaitsForTheAutopilotToBoot(t *testing.T) {
	w := connectedWorld(t, ardupilot)
	w.ap.status, w.ap.capacity = mav.MAV_STATE_BOOT, 0
	w.run(2 * time.Second)
	w.Upload(w.time, 1, waypoints(5, 3))
	w.run(30 * time.Second)
	w.ap.status, w.ap.capacity = mav.MAV_STATE_STANDBY, 650
	w.succeeds(1)
}

func TestUploadNamesWhatWentWrong(t *testing.T) {
	forBothFirmwares(t, func(t *testing.T, w *world) {
		w.Upload(w.time, 1, waypoints(651, 3))
		if err := w.result(1).Err; !errors.Is(err, ErrNoSpace) {
			t.Errorf("too many items: %v", err)
		}
		for _, result := range []mav.MAV_MISSION_RESULT{mav.MAV_MISSION_UNSUPPORTED, mav.MAV_MISSION_ERROR} {
			w.ap.refuse = func(m *mav.MessageMissionItemInt) mav.MAV_MISSION_RESULT {
				if m.Seq == 4 {
					return result
				}
				return mav.MAV_MISSION_ACCEPTED
			}
			for _, n := range []int{5, 9} { // the last item, and one in the middle
				w.Upload(w.time, 2, waypoints(n, 3))
				wiretest.WantError(t, w.result(2).Err, "refused item 4 (NAV_WAYPOINT)")
			}
		}
		w.ap.refuse = func(m *mav.MessageMissionItemInt) mav.MAV_MISSION_RESULT {
			m.Z = 30
			return mav.MAV_MISSION_ACCEPTED
		}
		w.Upload(w.time, 3, waypoints(9, 3))
		wiretest.WantError(t, w.result(3).Err, "item 0 of the mission on board")

		w.up.loss = 1
		w.Upload(w.time, 4, waypoints(9, 3))
		err := w.result(4).Err
		wiretest.WantError(t, err, "starting the upload")
		if !errors.Is(err, ErrTimeout) {
			t.Errorf("a dead link: %v", err)
		}
	})
}

func TestVerifyCatchesAnotherMission(t *testing.T) {
	forBothFirmwares(t, func(t *testing.T, w *world) {
		ours := waypoints(30, 3)
		w.upload(ours)
		w.ap.mission[17].Z = 2
		w.Verify(w.time, 1, ours)
		w.Verify(w.time, 2, waypoints(31, 3))
		ours.Same = func(_ int, sent, got request.Item) bool { return sent.X == got.X }
		w.Verify(w.time, 3, ours)
		for id, seq := range []int{17, -1} {
			if m, ok := errors.AsType[*MismatchError](w.result(Op(id + 1)).Err); !ok || m.Seq != seq {
				t.Errorf("mismatch = %v, want one at %d", m, seq)
			}
		}
		w.succeeds(3)
	})
}

func TestUploadStartsAgainAfterAnOutage(t *testing.T) {
	for _, after := range []time.Duration{time.Second, 3200 * time.Millisecond} { // in the upload; in the read-back
		forBothFirmwares(t, func(t *testing.T, w *world) {
			mission := waypoints(150, 3)
			w.Upload(w.time, 1, mission)
			w.run(after)
			w.outage(12 * time.Second)
			w.succeeds(1)
			if !w.holds(mission) {
				t.Error("another mission is on board")
			}
		})
	}
}

func TestUploadAfterACancelledOne(t *testing.T) {
	forBothFirmwares(t, func(t *testing.T, w *world) {
		w.Upload(w.time, 1, waypoints(150, 3))
		w.run(time.Second)
		w.Cancel(1)
		start := w.time
		w.upload(waypoints(40, 5))
		if took := w.time.Sub(start); took > 4*time.Second || countOf[Result](w) > 0 {
			t.Errorf("took %v, and left %v", took, w.events)
		}
	})
}

func TestTransferWaitsForAStationsUpload(t *testing.T) {
	for _, seen := range []bool{true, false} { // through our router; on another link
		forBothFirmwares(t, func(t *testing.T, w *world) {
			ours := waypoints(20, 3)
			w.upload(ours)
			w.run(time.Second)
			send := w.station
			if !seen {
				down := w.ap.send
				w.ap.send = func(raw []byte) {
					if to, _, _ := wire.MissionEnvelope(wiretest.FrameOf(raw).Message); to.System != 255 {
						down(raw)
					}
				}
				send = func(m message.Message) { w.ap.hear(wiretest.FrameOf(wiretest.StationFrame(m))) }
			}
			send(&mav.MessageMissionCount{TargetSystem: 1, Count: 20})
			w.Verify(w.time, 1, ours)
			for seq := range uint16(20) {
				w.run(500 * time.Millisecond)
				send(&mav.MessageMissionItemInt{TargetSystem: 1, Seq: seq, Z: 9})
			}
			wiretest.WantError(t, w.result(1).Err, "item 0 of the mission on board")
			if touched := countOf[MissionTouched](w) > 0; touched != seen {
				t.Errorf("touched = %v", touched)
			}
			w.upload(ours)
		})
	}
}

func TestAStationsDownloadIsNoChange(t *testing.T) {
	forBothFirmwares(t, func(t *testing.T, w *world) {
		w.upload(waypoints(5, 3))
		w.run(time.Second)
		w.station(&mav.MessageMissionRequestList{TargetSystem: 1})
		w.Upload(w.time, 1, waypoints(8, 4))
		for seq := range uint16(5) {
			w.run(time.Second)
			w.station(&mav.MessageMissionRequestInt{TargetSystem: 1, Seq: seq})
		}
		if !w.holds(waypoints(5, 3)) {
			t.Error("the mission changed under the station's download")
		}
		w.station(&mav.MessageMissionAck{TargetSystem: 1})
		w.succeeds(1)
		if countOf[MissionTouched](w) > 0 {
			t.Error("a download counted as a change")
		}
	})
}

func TestALoneAcceptanceLeavesADoubtWhereItMayAnswerACommand(t *testing.T) {
	forBothFirmwares(t, func(t *testing.T, w *world) {
		w.upload(waypoints(5, 3))
		accept := func() (touched []MissionTouched) {
			w.events = nil
			w.overhearAutopilot(&mav.MessageMissionAck{Type: mav.MAV_MISSION_ACCEPTED}, mav.MAV_MISSION_TYPE_MISSION)
			w.run(time.Second)
			for _, e := range w.events {
				if e, is := e.(MissionTouched); is {
					touched = append(touched, e)
				}
			}
			return touched
		}
		if got := accept(); len(got) != 1 || got[0].Unsure != w.quirks.AcceptsGuidedItems {
			t.Errorf("alone: %+v", got)
		}
		w.overhearAutopilot(&mav.MessageMissionRequest{}, mav.MAV_MISSION_TYPE_MISSION)
		if got := accept(); len(got) != 2 || got[0].Unsure || got[1].Unsure {
			t.Errorf("after a request for an item: %+v", got)
		}
	})
}

func TestTheSameInputGivesTheSameOutput(t *testing.T) {
	record := func() (sent [][]byte) {
		w := newWorld(t, pixhawk, ClientConfig{}, 7)
		w.up, w.down = foulAir, foulAir
		w.onSent = func(f wire.Frame) { sent = append(sent, f.Raw) }
		w.WantRates(testRates)
		w.ReadParams(w.time, 1, []string{"A_FIRST", "B", "C", "D"})
		w.Upload(w.time, 2, waypoints(10, 3))
		w.run(time.Minute)
		return sent
	}
	if !reflect.DeepEqual(record(), record()) {
		t.Error("two runs sent different frames")
	}
}

func TestAMergeKeepsWhatIsOnBoard(t *testing.T) {
	forBothFirmwares(t, func(t *testing.T, w *world) {
		theirs, ours := waypoints(12, 3), waypoints(5, 9)
		merging := request.Transfer{Merge: func(onBoard []request.Item) []request.Item {
			return append(slices.DeleteFunc(onBoard, func(it request.Item) bool { return it.Z == 9 }), ours.Items...)
		}}
		w.upload(theirs)
		w.Verify(w.time, 1, merging)
		if _, differs := errors.AsType[*MismatchError](w.result(1).Err); !differs || !w.holds(theirs) {
			t.Fatal("a list that lacks our items passed, or was changed")
		}
		for op := Op(2); op <= 3; op++ {
			w.Upload(w.time, op, merging)
			w.succeeds(op)
			if !w.holds(request.Transfer{Items: slices.Concat(theirs.Items, ours.Items)}) {
				t.Fatalf("it holds %d items", len(w.ap.mission))
			}
		}
		w.Verify(w.time, 4, merging)
		w.succeeds(4)
	})
}
