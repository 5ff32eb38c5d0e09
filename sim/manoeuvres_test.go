package sim_test

import (
	"net"
	"os/exec"
	"strconv"
	"testing"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/internal/testenv"
	"sprayd/sim"
)

// figure is a measurement of a flight, and how far the simulator's may be from the real autopilot's.
type figure struct {
	name             string
	value, tolerance float64
}

// manoeuvres flies what a supervisor may do to an ArduCopter mission in the air.
func manoeuvres(g *ground) (figures []figure) {
	measure := func(name string, value, tolerance float64) { figures = append(figures, figure{name, value, tolerance}) }
	reach := func(north float64) sample {
		g.until("it got further north", func() bool { return g.now.north >= north })
		return g.now
	}
	items := copterSwaths(2, do(cmdSprayer, 1, 0), do(cmdSprayer, 0, 0))
	items[7], items[9] = waypoint(10, 260, 3, 0), waypoint(15, 260, 3, 0)
	g.launch(items)

	from := reach(60)
	g.must(mav.MAV_CMD_DO_PAUSE_CONTINUE, 0)
	g.until("the pump idled", func() bool { return !g.pumping() })
	measure("pause: seconds until the pump idles", g.now.t-from.t, 0.6)
	measure("pause: overrun", g.farthest(5*time.Second).north-from.north, 0.7)
	measure("pause: mission state", float64(g.current.MissionState), 0)
	from = g.now
	g.must(mav.MAV_CMD_DO_PAUSE_CONTINUE, 1)
	g.until("the pump ran", g.pumping)
	measure("continue: metres until the pump runs", g.now.north-from.north, 1)
	measure("continue: seconds for 30 m", reach(from.north+30).t-from.t, 0.6)

	from = reach(110)
	g.must(mav.MAV_CMD_DO_CHANGE_SPEED, 1, 3, -1)
	measure("slowing to 3 m/s: seconds for 20 m", reach(from.north+20).t-from.t, 0.6)
	from = g.now
	g.setMode(guided)
	measure("GUIDED at 3 m/s: overrun", g.farthest(6*time.Second).north-from.north, 0.7)
	from = g.now
	g.setMode(auto)
	measure("back to AUTO: seconds for 40 m", reach(from.north+40).t-from.t, 0.6)
	measure("back to AUTO: speed", g.now.speed, 0.3)

	from = g.now
	g.setMode(guided)
	measure("GUIDED at 5 m/s: overrun", g.farthest(6*time.Second).north-from.north, 0.7)
	from = g.now
	back := waypoint(10, from.north-12, homeAlt+3, 0)
	g.ask(&mav.MessageCommandInt{
		TargetSystem: 1, Command: mav.MAV_CMD_DO_REPOSITION, Param1: -1, Param2: 1, Param4: nan, X: back.X, Y: back.Y,
		Z: back.Z,
	})
	g.until("it was back", func() bool { return g.now.north < from.north-11.5 })
	measure("reposition: seconds for 12 m", g.now.t-from.t, 0.8)
	g.wait(4 * time.Second)
	g.setMode(auto)

	from = reach(254)
	g.must(mav.MAV_CMD_DO_SET_MISSION_CURRENT, float32(len(items)-2))
	measure("jump 6 m before a corner: overrun", g.farthest(4*time.Second).north-from.north, 0.8)
	g.until("it headed home", func() bool { return g.now.north < 254 })
	measure("jump: seconds until it is back there", g.now.t-from.t, 1)
	measure("jump: height there", g.now.up, 0.4)
	measure("jump: pause refused in the return", float64(g.command(mav.MAV_CMD_DO_PAUSE_CONTINUE, 0)), 0)
	g.untilDisarmed()
	measure("jump: seconds until disarmed", g.now.t-from.t, 2.5)
	return figures
}

func compare(t *testing.T, simulated, real []figure) {
	t.Helper()
	if len(simulated) != len(real) {
		t.Fatalf("the simulator gave %v, the real autopilot %v", simulated, real)
	}
	for i, f := range simulated {
		t.Logf("%-46s real %7.2f  simulated %7.2f", f.name, real[i].value, f.value)
		near(t, f.name, f.value, real[i].value, f.tolerance)
	}
}

func simulatedManoeuvres(t *testing.T) []figure {
	g := start(t, sim.Config{})
	g.askForTelemetry(step)
	return manoeuvres(g)
}

// arduCopterManoeuvres is what TestManoeuvresAgainstRealArduCopter measured on ArduCopter 4.7.0-dev.
var arduCopterManoeuvres = []float64{
	2.70, 6.94, 4, 1.15, 7.60, 5.60, 2.96, 11.05, 4.94, 6.87, 4.50, 5.14, 6.90, 7.98, 4, 80.65,
}

func TestManoeuvresAsMeasured(t *testing.T) {
	var measured []figure
	for _, value := range arduCopterManoeuvres {
		measured = append(measured, figure{value: value})
	}
	compare(t, simulatedManoeuvres(t), measured)
}

// sitl is a link to a real ArduCopter. It takes its steps on that autopilot's clock.
type sitl struct {
	conn   net.Conn
	ground *ground
}

func (s *sitl) Receive(data []byte) { _, _ = s.conn.Write(data) } // a dead link fails the next Step

func (s *sitl) Drain() [][]byte { return nil }

func (s *sitl) Step(time.Duration) {
	g, buffer := s.ground, make([]byte, 4096)
	for before := len(g.track); len(g.track) == before; {
		_ = s.conn.SetReadDeadline(time.Now().Add(20 * time.Second))
		n, err := s.conn.Read(buffer)
		if err != nil {
			g.t.Fatal(err)
		}
		g.reader.Push(buffer[:n], g.hear)
		if len(g.track) == 0 {
			return
		}
	}
}

func TestManoeuvresAgainstRealArduCopter(t *testing.T) {
	binary := testenv.Path(t, "SPRAYD_ARDUCOPTER", "an ArduCopter SITL binary")
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	cmd := exec.CommandContext(t.Context(), binary, "--model", "quad", "--speedup", "4", "--home", "47.0,8.0,400,0",
		"--defaults", testenv.Shared(t, "autopilots", "ardupilot-sprayer.parm"), "--serial1=none", "--serial2=none",
		"--serial0=tcpclient:127.0.0.1:"+strconv.Itoa(listener.Addr().(*net.TCPAddr).Port))
	cmd.Dir = t.TempDir()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = cmd.Wait() })
	_ = listener.(*net.TCPListener).SetDeadline(time.Now().Add(20 * time.Second))
	conn, err := listener.Accept()
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	link := &sitl{conn: conn}
	g := newGround(t, link, false)
	link.ground = g
	g.until("it booted", func() bool { return g.beat.SystemStatus == mav.MAV_STATE_STANDBY })
	g.askForTelemetry(step)
	g.until("it was ready", func() bool { return g.now.t > 45 })
	g.origin = last[*mav.MessageGlobalPositionInt](g)
	compare(t, simulatedManoeuvres(t), manoeuvres(g))
}
