package flighttest

import (
	"context"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"sprayd/internal/console"
	"sprayd/internal/sitl"
	"sprayd/mission"
	"sprayd/planner"
)

func (s *site) copter(speedup float64, params map[string]float64) *sitl.Copter {
	return sitl.StartCopter(s.t, sitl.CopterConfig{
		Lat: s.job.Depot.Lat, Lon: s.job.Depot.Lon, AltM: 400, Speedup: speedup, Params: params,
	})
}

func TestArduCopterFliesTheJob(t *testing.T) {
	s := newSite(t)
	run(t, s.path, s.copter(12, nil).URL, s.state, "--auto-launch", "--resume", "breakpoint").exit(0)
	s.judge("ardupilot", s.logs()...)
	s.noFailsafeFired()

	work, err := s.job.Mission()
	must(t, err)
	request := planner.Request{Site: work.Site, Spec: work.Spec, Options: work.Options}
	plan, err := planner.Make(context.Background(), request)
	must(t, err)
	flownS := 0.0
	for _, flight := range s.flights() {
		flownS += flight.FlightS
	}
	t.Logf("predicted %.0f s, flew %.0f s", plan.FlightS(), flownS)
	if math.Abs(plan.FlightS()/flownS-1) > 0.1 {
		t.Error("the prediction is over 10 % out")
	}
}

func TestArduCopterOnASmallBattery(t *testing.T) {
	s := newSite(t)
	// It refuses to arm unless the critical level is under the low one.
	copter := s.copter(12, map[string]float64{"BATT_CAPACITY": 3000, "BATT_LOW_MAH": 400, "BATT_CRT_MAH": 200})
	run(t, s.path, copter.URL, s.state, "--auto-launch", "--resume", "reorder").exit(0)
	s.judge("ardupilot", s.logs()...)
	s.noFailsafeFired()
	if ending := s.flights()[0].Ending; !strings.Contains(ending, "battery") {
		t.Errorf("the first sortie ended with %q", ending)
	}
}

func TestArduCopterWithAServoPumpARangefinderAndAFence(t *testing.T) {
	t.Setenv("SPRAYD_PUMP_TYPE", "servo")
	t.Setenv("SPRAYD_FLIGHT_TERRAIN_FOLLOWING", "true")
	t.Setenv("SPRAYD_FLIGHT_FENCE", "true")
	s := newSite(t)
	const simulatedRangefinder, polygons = 100, 4
	s.flyWithAReturn(s.copter(12, map[string]float64{
		"SPRAY_ENABLE": 0, "SERVO9_FUNCTION": 0, "FENCE_ENABLE": 1, "FENCE_TYPE": polygons,
		"RNGFND1_TYPE": simulatedRangefinder, "RNGFND1_MAX": 40, "WPNAV_RFND_USE": 1, "RTL_ALT_TYPE": 1,
	}).URL)
	s.judge("ardupilot", s.logs()...)
	s.noFailsafeFired()
}

func TestArduCopterOverAPoorRadioWithAStation(t *testing.T) {
	s := newSite(t)
	// The station leaves when it has its downloads, and sprayd does not hide that from the failsafe.
	copter := s.copter(3, map[string]float64{"FS_GCS_ENABLE": 0})
	radio := sitl.StartRadio(t, copter.URL, sitl.RadioConfig{Baud: 57600, Loss: 0.1, Seed: 1})
	station := sitl.StartStation(t, patience)
	daemon := run(t, s.path, radio.URL, s.state, "--auto-launch", "--gcs", station.URL)
	download := station.Wait()
	daemon.exit(0)
	carried, dropped := radio.Frames()
	t.Logf("the station fetched %+v; the radio carried %d frames and lost %d", download, carried, dropped)
	s.judge("ardupilot", s.logs()...)
}

func TestArduCopterThroughABadDay(t *testing.T) {
	const speedup = 5
	s := newSite(t)
	copter := s.copter(speedup, map[string]float64{"FLTMODE1": 5, "FLTMODE6": 3})
	radio := sitl.StartRadio(t, copter.URL, sitl.RadioConfig{Baud: 921600})
	witness := filepath.Join(t.TempDir(), "witness.tlog")
	stopWitness := record(t, copter.SecondURL, witness)
	pilot := newPilot(t, copter.RCPort)
	daemon := run(t, s.path, radio.URL, s.state)
	landed := func() { daemon.awaitState(mission.Servicing, mission.Done) }

	daemon.launchNext()
	daemon.midSwath(3)
	pilot.takeOver()
	daemon.awaitState(mission.Manual)
	time.Sleep(8 * time.Second / speedup)
	pilot.handBack()
	daemon.awaitState(mission.Flying)
	pilot.rest()

	daemon.midSwath(6)
	radio.Cut(true)
	time.Sleep(30 * time.Second / speedup)
	radio.Cut(false)

	daemon.await("the link", func(s console.Status) bool { return s.Link.Up })
	daemon.midSwath(4)
	daemon.tell(mission.Pause)
	daemon.await("the hover", func(s console.Status) bool {
		return s.State == mission.Paused && s.Aircraft.SpeedMS < 0.1
	})
	daemon.tell(mission.Continue)
	landed()
	daemon.said("no longer in control", "The link is down", "Continuing from the breakpoint")

	copter.Restart()
	daemon.await("the restart", func(s console.Status) bool {
		restarted := func(n mission.Notice) bool { return strings.Contains(n.Text, "restarted") }
		return slices.ContainsFunc(s.Notices, restarted)
	})
	daemon.launchNext()
	daemon.midSwath(5)
	daemon.kill()
	time.Sleep(15 * time.Second / speedup)
	daemon = run(t, s.path, radio.URL, s.state)
	for landed(); daemon.launchNext(); {
		landed()
	}
	daemon.said("Taking up its supervision")
	stopWitness()
	s.judge("ardupilot", witness)
}

func TestArduCopterFliesAnExportWithoutSprayd(t *testing.T) {
	s := newSite(t)
	copter := s.copter(12, nil)
	log := filepath.Join(s.state, "export.tlog")
	flight := sitl.FlyWaypoints(t, copter.URL, filepath.Join(s.plan(), "sortie-01.waypoints"), log, patience)
	flown := s.fieldcheck("flight", log)
	if len(flown.Faults) > 0 || flown.SprayM < 500 || flight.LastItem != flight.Items-1 {
		t.Errorf("flew %+v, and sprayed %+v", flight, flown)
	}
}

func TestArduCopterFlownWhileSpraydIsAway(t *testing.T) {
	s := newSite(t)
	copter := s.copter(12, map[string]float64{"FS_GCS_ENABLE": 0})
	daemon := run(t, s.path, copter.URL, s.state)
	daemon.awaitState(mission.Servicing)
	daemon.tell(mission.Serviced)
	daemon.awaitState(mission.Ready)
	daemon.kill()
	sitl.FlyWaypoints(t, copter.URL, filepath.Join(s.plan(), "sortie-01.waypoints"),
		filepath.Join(t.TempDir(), "unseen.tlog"), patience)

	daemon = run(t, s.path, copter.URL, s.state)
	status := daemon.await("the news of the flight", func(s console.Status) bool { return s.UnconfirmedM2 > 0 })
	if status.UnconfirmedM2 < 6000 || status.SprayedM2 > 0 {
		t.Errorf("%.0f m² is unconfirmed and %.0f m² sprayed; the sortie has about 6,600",
			status.UnconfirmedM2, status.SprayedM2)
	}
}
