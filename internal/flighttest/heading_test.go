package flighttest

import (
	"math"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/internal/console"
	"sprayd/mission"
	"sprayd/planner/field"
)

// credited is the flight over ground that the journal shows sprayed, by what the log shows of the boom there.
type credited struct{ squareM, crookedM float64 }

// creditByHeading holds the heading in the log of a job's first sortie against the ground that it was credited with.
// All flight counts that is low, follows the swath and has the pump on.
func (s *site) creditByHeading() (c credited) {
	const besideM, aboveM, followsCos, squareCos = 1, 2, 0.95, 0.866
	ground, err := s.job.Site()
	must(s.t, err)
	scene, err := mission.ReadScene(s.state, ground)
	must(s.t, err)
	var last field.Point
	pumping := false
	for m := range s.logged() {
		if outputs, ok := m.(*ardupilotmega.MessageServoOutputRaw); ok && outputs.Port == 0 {
			pumping = max(outputs.Servo5Raw, outputs.Servo9Raw) > 1020 // PX4's pump, or ArduCopter's
		}
		position, ok := m.(*ardupilotmega.MessageGlobalPositionInt)
		if !ok {
			continue
		}
		at := ground.Frame.ToLocal(field.LatLon{Lat: float64(position.Lat) / 1e7, Lon: float64(position.Lon) / 1e7})
		step := at.Sub(last)
		last = at
		sin, cos := math.Sincos(float64(position.Hdg) / 100 * math.Pi / 180)
		for _, stretch := range scene.Flights[0].Sprayed {
			line := scene.Runs[stretch.Run].Between(stretch.From, stretch.To)
			along, off := line[1].Sub(line[0]).Unit(), at.Sub(line[0])
			switch {
			case !pumping:
			case off.Dot(along) < 0 || off.Dot(along) > stretch.Length() || math.Abs(along.Cross(off)) > besideM:
			case float64(position.RelativeAlt)/1000 > s.job.Flight.WorkHeightM+aboveM:
			case math.Abs(step.Unit().Dot(along)) < followsCos:
			case math.Abs(along.Dot(field.Point{X: sin, Y: cos})) < squareCos:
				c.crookedM += step.Len()
			default:
				c.squareM += step.Len()
			}
		}
	}
	s.t.Logf("credited: %+v", c)
	return c
}

func (p *program) awaitHover(state mission.State) {
	p.await("the hover", func(s console.Status) bool { return s.State == state && s.Aircraft.SpeedMS < 0.3 })
}

// quarterTurn has the pilot turn the nose by about 90 degrees.
func (p *pilot) quarterTurn(daemon *program) {
	heading := func(s console.Status) float64 { return s.Aircraft.HeadingDeg }
	from := heading(daemon.await("the aircraft", func(s console.Status) bool { return s.Aircraft != nil }))
	p.yaw.Store(stickCentre + 100)
	daemon.await("the turn", func(s console.Status) bool { return math.Abs(math.Remainder(heading(s)-from, 360)) > 75 })
	p.yaw.Store(stickCentre)
}

func TestArduCopterWithAPilotWhoYaws(t *testing.T) {
	s := siteOfBoxes(t, box{-19, 15, 19, 78}) // seven swaths of 60 m
	copter := s.copter(4, map[string]float64{"FLTMODE1": 5, "FLTMODE6": 3})
	pilot := newPilot(t, copter.RCPort)
	daemon := run(t, s.path, copter.URL, s.state)
	takeOverAndTurn := func() {
		daemon.midSwath(17)
		pilot.takeOver()
		daemon.awaitHover(mission.Manual)
		pilot.quarterTurn(daemon)
		time.Sleep(time.Second / 2)
	}
	daemon.launchNext()
	takeOverAndTurn()
	pilot.handBack()
	daemon.awaitState(mission.Flying)

	takeOverAndTurn()
	daemon.tell(mission.Continue)
	daemon.awaitState(mission.Flying)

	daemon.midSwath(12)
	pilot.quarterTurn(daemon) // with no change of mode
	daemon.awaitState(mission.Servicing, mission.Done)
	daemon.kill()
	if c := s.creditByHeading(); c.crookedM > 1 || c.squareM < 300 {
		t.Errorf("%.1f m was credited with the boom askew, and %.0f m with it square", c.crookedM, c.squareM)
	}
}

func TestArduCopterWithItsStockYaw(t *testing.T) {
	s := siteOfBoxes(t, box{-9, 15, 9, 55}, box{15, 15, 55, 33})
	run(t, s.path, s.copter(8, map[string]float64{"WP_YAW_BEHAVIOR": 2}).URL, s.state, "--auto-launch").exit(0)
	s.creditByHeading()
	if flights := s.flights(); len(flights) != 1 || len(flights[0].Unconfirmed) > 0 {
		t.Errorf("it flew %+v", flights)
	}
}

func TestPX4KeepsItsBoomSquareInTwoFields(t *testing.T) {
	s := siteOfBoxes(t, box{-6.5, 15, 6.5, 65}, box{15, 15, 65, 28})
	daemon := run(t, s.path, s.px4(11), s.state, "--auto-launch")
	daemon.midSwath(5)
	daemon.tell(mission.Pause)
	daemon.awaitHover(mission.Paused)
	daemon.tell(mission.Continue)
	daemon.exit(0)
	if c := s.creditByHeading(); c.crookedM > 1 || c.squareM < 170 || len(s.flights()[0].Unconfirmed) > 0 {
		t.Errorf("it was credited with %+v, and left %v unconfirmed", c, s.flights()[0].Unconfirmed)
	}
}
