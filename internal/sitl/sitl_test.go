package sitl

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"sprayd/mavlink"
)

func TestPymavlinkFliesAWaypointsFile(t *testing.T) {
	copter := StartCopter(t, CopterConfig{Lat: 47, Lon: 8, AltM: 400, Speedup: 15})
	waypoints, tlog := filepath.Join(t.TempDir(), "hop.waypoints"), filepath.Join(t.TempDir(), "hop.tlog")
	check(t, os.WriteFile(waypoints, []byte("QGC WPL 110\n"+
		"0\t1\t0\t16\t0\t0\t0\t0\t47\t8\t400\t1\n"+
		"1\t0\t3\t22\t0\t0\t0\t0\t0\t0\t8\t1\n"+
		"2\t0\t3\t16\t0\t0\t0\t0\t47.0002\t8\t8\t1\n"+
		"3\t0\t3\t20\t0\t0\t0\t0\t0\t0\t0\t1\n"), 0o600))

	flight := FlyWaypoints(t, copter.URL, waypoints, tlog, 3*time.Minute)
	if flight.Items != 4 || flight.LastItem != 3 || flight.MaxHeightM < 7 {
		t.Errorf("flight = %+v", flight)
	}
	log, err := os.Open(tlog)
	check(t, err)
	defer log.Close()
	records := 0
	for _, err := range mavlink.ReadLog(log) {
		check(t, err)
		records++
	}
	if records < 200 {
		t.Errorf("the log holds only %d records", records)
	}
}
