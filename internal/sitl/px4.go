package sitl

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"sprayd/internal/testenv"
)

// PX4Config sets up a simulated PX4 quadrotor.
type PX4Config struct {
	Lat, Lon, AltM float64
	Speedup        float64 // more than 4 starves two cores
	Params         map[string]float64
}

// The first PX4 listens for its station on firstPort, and sends to its companion computer on firstOnboardPort.
const firstPort, firstOnboardPort = 18570, 14540

// PX4Onboard returns the URL of the companion computer's port, on the PX4 with this ground-station link.
func PX4Onboard(t testing.TB, stationURL string) string {
	var port int
	_, err := fmt.Sscanf(stationURL, "udpout:127.0.0.1:%d", &port)
	check(t, err)
	return fmt.Sprintf("udpin:127.0.0.1:%d", firstOnboardPort+port-firstPort)
}

// StartPX4 runs the binary named by SPRAYD_PX4, whose start-up scripts must be in ../etc, and returns the URL of its
// ground-station link. Run as root, PX4 takes real-time priority: run nothing else beside it.
func StartPX4(t testing.TB, cfg PX4Config) (url string) {
	t.Helper()
	binary := testenv.Path(t, "SPRAYD_PX4", "the PX4 SITL binary")
	instance := 0
	for ; instance < 9; instance++ {
		if probe, err := net.ListenPacket("udp", fmt.Sprintf("127.0.0.1:%d", firstPort+instance)); err == nil {
			probe.Close()
			break
		}
	}
	dir := t.TempDir()
	console, err := os.Create(filepath.Join(dir, "console.txt"))
	check(t, err)
	defer console.Close()
	scripts := filepath.Join(filepath.Dir(binary), "..", "etc")
	cmd := exec.Command(binary, "-d", "-i", strconv.Itoa(instance), "-w", dir, scripts)
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, console, console
	cmd.Env = append(os.Environ(), "PX4_SIM_MODEL=sihsim_quadx", "PX4_SIMULATOR=sihsim",
		"PX4_SIM_SPEED_FACTOR="+decimal(cfg.Speedup),
		"PX4_HOME_LAT="+decimal(cfg.Lat), "PX4_HOME_LON="+decimal(cfg.Lon), "PX4_HOME_ALT="+decimal(cfg.AltM),
		"PX4_PARAM_SDLOG_MODE=-1")
	for name, value := range cfg.Params {
		cmd.Env = append(cmd.Env, "PX4_PARAM_"+name+"="+decimal(value))
	}
	dieWithTest(cmd)
	check(t, cmd.Start())
	t.Cleanup(func() {
		_ = cmd.Process.Kill() // fails only if it has ended already
		_ = cmd.Wait()
		if text, _ := os.ReadFile(console.Name()); t.Failed() {
			t.Logf("the end of PX4's console:\n%s", text[max(0, len(text)-2000):])
		}
	})
	return fmt.Sprintf("udpout:127.0.0.1:%d", firstPort+instance)
}
