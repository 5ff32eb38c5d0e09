package flighttest

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"sprayd/internal/console"
	"sprayd/mission"
)

func TestArduCopterOverMAVLink1SpraysNothingTwice(t *testing.T) {
	t.Run("output 9 cannot be seen", func(t *testing.T) {
		s := siteOfBoxes(t, box{-9, 15, 9, 55})
		daemon := run(t, s.path, s.copter(8, map[string]float64{"SERIAL0_PROTOCOL": 1}).URL, s.state, "--auto-launch")
		daemon.await("all but the pump to be ready", func(status console.Status) bool {
			alarms := slices.DeleteFunc(status.Checks, func(c mission.Check) bool { return c.Level != mission.Alarm })
			return status.State == mission.Flying ||
				len(alarms) == 1 && strings.Contains(alarms[0].Cure, "SERIALn_PROTOCOL 2")
		})
		time.Sleep(5 * time.Second)
		daemon.kill()
		if len(s.armedBeats()) > 0 {
			t.Error("it was armed")
		}
	})
	t.Run("output 5 can", func(t *testing.T) {
		s := flyWithThePumpOn(t, 5, map[string]float64{"SERIAL0_PROTOCOL": 1})
		planned := s.fieldcheck("plan", filepath.Join(s.plan(), "plan.geojson"))
		flown := s.fieldcheck("flight", append(s.logs(), "--pump-servo", "5")...)
		if flown.DoublePct > 2 || flown.MissedPct > planned.MissedPct+2 {
			t.Errorf("it flew %+v", flown)
		}
	})
}

func TestArduCopterWithThePumpOnOutput20(t *testing.T) {
	flyWithThePumpOn(t, 20, map[string]float64{"SERVO_32_ENABLE": 1})
}

// flyWithThePumpOn flies a job that needs one sortie, with the sprayer moved to an output.
func flyWithThePumpOn(t *testing.T, output int, params map[string]float64) *site {
	t.Setenv("SPRAYD_PUMP_OUTPUT", fmt.Sprint(output))
	s, servo := siteOfBoxes(t, box{-9, 15, 9, 55}), fmt.Sprint("SERVO", output)
	params["SERVO9_FUNCTION"], params[servo+"_FUNCTION"], params[servo+"_MIN"], params[servo+"_MAX"] = 0, 22, 1000, 2000
	run(t, s.path, s.copter(8, params).URL, s.state, "--auto-launch").exit(0)
	if flights := s.flights(); len(flights) != 1 || len(flights[0].Unconfirmed) > 0 {
		t.Errorf("it flew %+v", flights)
	}
	return s
}
