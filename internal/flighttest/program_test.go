package flighttest

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"sprayd/internal/console"
	"sprayd/internal/sitl"
	"sprayd/mission"
)

var buildDir string

func TestMain(m *testing.M) {
	status := m.Run()
	os.RemoveAll(buildDir)
	os.Exit(status)
}

var build = sync.OnceValues(func() (path string, err error) {
	buildDir, err = os.MkdirTemp("", "sprayd-flighttest-")
	if err != nil {
		return "", err
	}
	path = filepath.Join(buildDir, "sprayd.exe")
	if out, err := exec.Command("go", "build", "-o", path, "sprayd/cmd/sprayd").CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w: %s", err, out)
	}
	return path, nil
})

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// program is a running sprayd.
type program struct {
	t      testing.TB
	cmd    *exec.Cmd
	log    string
	exited chan struct{}

	address string // of a daemon's console
	api     *console.Client
}

func start(t testing.TB, args ...string) *program {
	t.Helper()
	binary, err := build()
	must(t, err)
	log, err := os.Create(filepath.Join(t.TempDir(), "output.txt"))
	must(t, err)
	defer log.Close()
	p := &program{t: t, cmd: exec.Command(binary, args...), log: log.Name(), exited: make(chan struct{})}
	p.cmd.Stdout, p.cmd.Stderr = log, log
	must(t, p.cmd.Start())
	go func() {
		_ = p.cmd.Wait() // the status is read from ProcessState
		close(p.exited)
	}()
	t.Cleanup(func() {
		p.kill()
		t.Logf("sprayd %s:\n%s", args[0], p.output())
	})
	return p
}

// run starts the daemon with a console of its own.
func run(t testing.TB, job, link, state string, flags ...string) *program {
	t.Helper()
	address := fmt.Sprintf("127.0.0.1:%d", sitl.FreePort(t))
	if !slices.Contains(flags, "--gcs") {
		flags = append(flags, "--gcs", "none")
	}
	p := start(t, append([]string{"run", job, "--link", link, "--state", state, "--listen", address}, flags...)...)
	p.address = address
	var err error
	p.api, err = console.NewClient(address, "")
	must(t, err)
	return p
}

func (p *program) kill() {
	_ = p.cmd.Process.Kill() // fails only if it has ended already
	<-p.exited
}

func (p *program) output() string {
	text, err := os.ReadFile(p.log)
	must(p.t, err)
	return string(text)
}

// patience only keeps a broken run from hanging; no test is about speed.
const patience = 25 * time.Minute

// exit waits for the program to end with the given status.
func (p *program) exit(want int) {
	p.t.Helper()
	select {
	case <-p.exited:
	case <-time.After(patience):
		p.t.Fatal("sprayd did not end")
	}
	if got := p.cmd.ProcessState.ExitCode(); got != want {
		p.t.Fatalf("sprayd ended with status %d, not %d", got, want)
	}
}

func (p *program) said(phrases ...string) {
	p.t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(p.output(), phrase) {
			p.t.Errorf("sprayd never said %q", phrase)
		}
	}
}

// await polls the API until the status matches.
func (p *program) await(what string, match func(console.Status) bool) console.Status {
	p.t.Helper()
	for limit := time.Now().Add(patience); time.Now().Before(limit); time.Sleep(20 * time.Millisecond) {
		select {
		case <-p.exited:
			p.t.Fatalf("sprayd ended while the test waited for %s", what)
		default:
		}
		if status, err := p.api.Status(context.Background()); err == nil && match(status) {
			return status
		}
	}
	p.t.Fatalf("gave up waiting for %s", what)
	return console.Status{}
}

func (p *program) awaitState(states ...mission.State) console.Status {
	p.t.Helper()
	return p.await(fmt.Sprint(states), func(s console.Status) bool { return slices.Contains(states, s.State) })
}

// midSwath waits until the aircraft sprays at speed, with so much more of the job done than now.
func (p *program) midSwath(morePct float64) {
	p.t.Helper()
	from := p.await("a status", func(console.Status) bool { return true }).SprayedPct
	p.await("the middle of a swath", func(s console.Status) bool {
		return s.State == mission.Flying && s.SprayedPct >= from+morePct && s.Aircraft != nil && s.Aircraft.Pumping &&
			s.Aircraft.SpeedMS > 4
	})
}

func (p *program) tell(verb mission.Verb) {
	p.t.Helper()
	_, err := p.api.Tell(context.Background(), verb, console.Arguments{})
	must(p.t, err)
}

// launchNext plays the crew up to the next take-off, and returns false when the job is done.
func (p *program) launchNext() bool {
	p.t.Helper()
	for {
		status := p.await("the next action", func(s console.Status) bool {
			airborne := s.State == mission.Flying && s.Aircraft != nil && s.Aircraft.HeightM > 1
			return s.State == mission.Done || s.Link.Up && s.Next.Verb != "" || airborne
		})
		switch {
		case status.State == mission.Done:
			return false
		case status.State == mission.Flying:
			return true
		case status.UnconfirmedM2 > 0:
			_, err := p.api.Tell(context.Background(), mission.Accept, console.Arguments{Likely: true})
			must(p.t, err)
			_, _ = p.api.Tell(context.Background(), mission.Respray, console.Arguments{}) // refused when none is left
		default:
			// If it is refused, the status says what comes next.
			_, _ = p.api.Tell(context.Background(), status.Next.Verb, console.Arguments{})
		}
	}
}
