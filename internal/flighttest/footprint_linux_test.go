package flighttest

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"sprayd/internal/sitl"
)

// BenchmarkSupervision measures the daemon while it supervises a sortie in real time, routes to a station and serves
// its console.
func BenchmarkSupervision(b *testing.B) {
	const ticksPerSecond = 100
	s := newSite(b)
	daemon := run(b, s.path, s.simulate(), s.state, "--auto-launch", "--gcs",
		fmt.Sprintf("udpout:127.0.0.1:%d", sitl.FreePort(b)))
	daemon.midSwath(0)
	number := func(file, after string, index int) float64 {
		text, err := os.ReadFile(fmt.Sprintf("/proc/%d/%s", daemon.cmd.Process.Pid, file))
		must(b, err)
		_, rest, _ := strings.Cut(string(text), after)
		value, err := strconv.ParseFloat(strings.Fields(rest)[index], 64)
		must(b, err)
		return value
	}
	cpuS := func() float64 { return (number("stat", ") ", 11) + number("stat", ") ", 12)) / ticksPerSecond }
	before := cpuS()
	for b.Loop() {
		time.Sleep(time.Second)
	}
	b.ReportMetric(100*(cpuS()-before)/b.Elapsed().Seconds(), "%core")
	b.ReportMetric(number("status", "VmRSS:", 0)/1024, "MB")
	b.ReportMetric(number("status", "VmHWM:", 0)/1024, "peak-MB")
}
