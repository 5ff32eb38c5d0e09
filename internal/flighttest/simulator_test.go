package flighttest

import (
	"fmt"
	"strings"
	"testing"

	"sprayd/internal/sitl"
	"sprayd/mission"
)

// simulate starts sprayd's own simulator, and returns the URL that reaches it.
func (s *site) simulate(flags ...string) string {
	port := sitl.FreePort(s.t)
	start(s.t, append([]string{"sim", s.path, "--link", fmt.Sprintf("tcpin:127.0.0.1:%d", port)}, flags...)...)
	return fmt.Sprintf("tcp:127.0.0.1:%d", port)
}

// flyWithAReturn flies the whole job, and calls the aircraft back in the middle of a swath of the first sortie.
func (s *site) flyWithAReturn(link string) {
	daemon := run(s.t, s.path, link, s.state, "--auto-launch")
	daemon.midSwath(8)
	daemon.tell(mission.Return)
	daemon.exit(0)
	if ending := s.flights()[0].Ending; !strings.Contains(ending, "operator") {
		s.t.Errorf("the first sortie ended with %q", ending)
	}
}

func TestSimulatedArduPilot(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	run(t, s.path, s.simulate("--speedup", "30"), s.state, "--auto-launch").exit(0)
	s.judge("ardupilot", s.logs()...)
}

func TestSimulatedPX4(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.flyWithAReturn(s.simulate("--speedup", "25", "--firmware", "px4"))
	s.judge("px4", s.logs()...)
}

func TestCheckNamesAndFixesParameters(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	link := s.simulate("--speedup", "5", "--names-4.7", "--param", "RTL_ALT_M=4", "--param", "BATT_FS_LOW_ACT=2")
	check := []string{"check", s.path, "--link", link, "--state", s.state, "--effort", "0.01"}

	before := start(t, check...)
	before.exit(1)
	before.said("set RTL_ALT_M to 8", "set BATT_FS_LOW_ACT to 6", "it is not sortie 1")
	unanswered := start(t, append(check, "--fix")...)
	unanswered.exit(1)
	unanswered.said("nothing was changed")
	start(t, "upload", s.path, "--link", link, "--sortie", "9", "--effort", "0.01").exit(2)
	start(t, "upload", s.path, "--link", link, "--sortie", "1", "--effort", "0.01").exit(0)
	after := start(t, append(check, "--fix", "--yes")...)
	after.exit(0)
	after.said("RTL_ALT_M is now 8", "it is sortie 1 of this job", "Fit to launch")
}
