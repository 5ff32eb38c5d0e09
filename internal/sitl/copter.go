// Package sitl gives tests the real ArduCopter and PX4 simulators, a poor radio to put in front of them, and a ground
// station written by others. Each skips the test, saying why, when its program is absent, and stops when the test ends.
//
// ArduCopter listens on every network interface. On a shared network, run these tests in a network namespace.
package sitl

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"testing"
	"time"

	"sprayd/internal/testenv"
)

const startLimit = time.Minute

// CopterConfig sets up a simulated ArduCopter.
type CopterConfig struct {
	Lat, Lon, AltM float64            // home
	Speedup        float64            // 0: 1
	ParamFile      string             // "": the sprayer's parameters from SPRAYD_SHARED
	Params         map[string]float64 // on top of the file
}

// Copter is a running ArduCopter. Each of its three links takes one client at a time. The first is the USB port, which
// accepts unsigned commands even when signing is on. Call its methods from the test's goroutine.
type Copter struct {
	URL, SecondURL, ThirdURL string // as tcp:127.0.0.1:PORT
	RCPort                   int    // takes the pilot's channels over UDP

	t       testing.TB
	dir     string
	command []string
	process *os.Process
	exited  chan struct{}
}

// StartCopter runs the binary named by SPRAYD_ARDUCOPTER, and returns when its links are listening.
func StartCopter(t testing.TB, cfg CopterConfig) *Copter {
	t.Helper()
	binary := testenv.Path(t, "SPRAYD_ARDUCOPTER", "the ArduCopter SITL binary")
	if cfg.ParamFile == "" {
		cfg.ParamFile = testenv.Shared(t, "autopilots", "ardupilot-sprayer.parm")
	}
	params, err := os.ReadFile(cfg.ParamFile)
	check(t, err)
	for _, name := range slices.Sorted(maps.Keys(cfg.Params)) {
		params = fmt.Appendf(params, "\n%s %s\n", name, decimal(cfg.Params[name]))
	}
	c := &Copter{t: t, dir: t.TempDir(), RCPort: FreePort(t)}
	check(t, os.WriteFile(filepath.Join(c.dir, "defaults.parm"), params, 0o600))

	c.command = []string{
		binary, "--model", "quad", "--defaults", "defaults.parm", "--speedup", decimal(cmp.Or(cfg.Speedup, 1)),
		"--home", decimal(cfg.Lat) + "," + decimal(cfg.Lon) + "," + decimal(cfg.AltM) + ",0",
		"--rc-in-port", strconv.Itoa(c.RCPort), "--irlock-port", strconv.Itoa(FreePort(t)),
		"--serial5", "none", "--serial6", "none", "--serial7", "none", "--serial8", "none",
	}
	for i, url := range []*string{&c.URL, &c.SecondURL, &c.ThirdURL} {
		port := FreePort(t)
		*url = fmt.Sprintf("tcp:127.0.0.1:%d", port)
		c.command = append(c.command, fmt.Sprintf("--serial%d", i), fmt.Sprintf("tcp:%d", port))
	}
	t.Cleanup(func() {
		c.Stop()
		if t.Failed() {
			console := c.console()
			t.Logf("the end of ArduCopter's console:\n%s", console[max(0, len(console)-2000):])
		}
	})
	c.Start()
	return c
}

// Start powers the aircraft up again after Stop: at home, on the same ports, with its stored mission and parameters.
func (c *Copter) Start() {
	c.t.Helper()
	console, err := os.Create(filepath.Join(c.dir, "console.txt"))
	check(c.t, err)
	defer console.Close()
	cmd := exec.Command(c.command[0], c.command[1:]...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = c.dir, console, console
	dieWithTest(cmd)
	check(c.t, cmd.Start())
	exited := make(chan struct{})
	c.process, c.exited = cmd.Process, exited
	go func() {
		_ = cmd.Wait() // it only ever ends by being killed
		close(exited)
	}()

	limit := time.After(startLimit)
	for !bytes.Contains(c.console(), []byte("SERIAL2 on TCP port")) {
		select {
		case <-exited:
			c.t.Fatal("ArduCopter ended while starting")
		case <-limit:
			c.t.Fatalf("ArduCopter did not open its links within %v", startLimit)
		case <-time.After(20 * time.Millisecond):
		}
	}
}

// Stop cuts the power.
func (c *Copter) Stop() {
	if c.process != nil {
		_ = c.process.Kill() // fails only if it has ended already
		<-c.exited
		c.process = nil
	}
}

// Restart is a battery swap.
func (c *Copter) Restart() {
	c.t.Helper()
	c.Stop()
	c.Start()
}

func (c *Copter) console() []byte {
	text, _ := os.ReadFile(filepath.Join(c.dir, "console.txt")) // absent only if the start failed, which is reported
	return text
}

// FreePort returns a loopback port that is free for both TCP and UDP.
func FreePort(t testing.TB) int {
	t.Helper()
	for range 100 {
		tcp, err := net.Listen("tcp", "127.0.0.1:0")
		check(t, err)
		udp, err := net.ListenPacket("udp", tcp.Addr().String())
		tcp.Close()
		if err == nil {
			udp.Close()
			return tcp.Addr().(*net.TCPAddr).Port
		}
	}
	t.Fatal("found no free port")
	return 0
}

func decimal(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
