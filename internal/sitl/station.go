package sitl

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"sync"
	"testing"
	"time"

	"sprayd/internal/testenv"
)

//go:embed testdata/station.py
var stationScript string

// Download is what the ground station fetched. It is complete when each count equals the one stated by the autopilot.
type Download struct {
	Params       int `json:"params"`
	ParamsStated int `json:"params_stated"`
	Items        int `json:"items"`
	ItemsStated  int `json:"items_stated"`
}

// Station is pymavlink at work as a ground station, system 255.
type Station struct {
	URL string // for sprayd's --gcs

	t    testing.TB
	wait func(result *Download) error
}

// StartStation listens on a UDP port and, once it hears an aircraft, downloads all its parameters and then its mission,
// waiting for there to be one. It needs SPRAYD_PYMAVLINK, the folder to put on PYTHONPATH.
func StartStation(t testing.TB, limit time.Duration) *Station {
	t.Helper()
	address := fmt.Sprintf("127.0.0.1:%d", FreePort(t))
	return &Station{URL: "udpout:" + address, t: t, wait: runScript[Download](t, limit, "download", "udpin:"+address)}
}

// Wait returns the download, and fails the test unless it was completed within the limit.
func (s *Station) Wait() (d Download) {
	s.t.Helper()
	check(s.t, s.wait(&d))
	return d
}

// Flight is what happened in FlyWaypoints.
type Flight struct {
	Items      int     `json:"items"`        // read from the file and uploaded
	LastItem   int     `json:"last_item"`    // the highest that became current
	MaxHeightM float64 `json:"max_height_m"` // above home
}

// FlyWaypoints has pymavlink load a .waypoints file, upload it to the ArduCopter at url, arm, start the mission and
// wait for the landing. What the aircraft sends is written to the tlog. No code of sprayd's takes part.
func FlyWaypoints(t testing.TB, url, waypoints, tlog string, limit time.Duration) (f Flight) {
	t.Helper()
	check(t, runScript[Flight](t, limit, "fly", url, waypoints, tlog)(&f))
	return f
}

// runScript starts the script, and returns a function that waits for the JSON that it prints.
func runScript[T Download | Flight](t testing.TB, limit time.Duration, args ...string) func(*T) error {
	t.Helper()
	library := testenv.Path(t, "SPRAYD_PYMAVLINK", "the folder that holds pymavlink")
	python, err := exec.LookPath("python3")
	check(t, err)
	args = append([]string{"-c", stationScript, decimal(limit.Seconds())}, args...)
	cmd := exec.CommandContext(t.Context(), python, args...)
	cmd.Env = append(os.Environ(), "PYTHONPATH="+library, "PYTHONDONTWRITEBYTECODE=1",
		"MAVLINK20=1", "MAVLINK_DIALECT=ardupilotmega")
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	dieWithTest(cmd)
	check(t, cmd.Start())
	wait := sync.OnceValue(cmd.Wait)
	t.Cleanup(func() { _ = wait() }) // the context has ended it by now
	return func(result *T) error {
		if err := wait(); err != nil {
			return fmt.Errorf("pymavlink: %w\n%s", err, &stderr)
		}
		return json.Unmarshal(stdout.Bytes(), result)
	}
}
