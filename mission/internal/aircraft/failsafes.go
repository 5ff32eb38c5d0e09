package aircraft

import (
	"fmt"
	"math"
	"strings"

	"sprayd/internal/failsafe"
	"sprayd/mission/internal/operator"
)

// Parting is how sprayd loses touch with the aircraft.
type Parting uint8

// The partings.
const (
	Exit     Parting = iota // only what passes through sprayd stops
	LinkLoss                // whatever shares its radio stops too
)

// Sequel is a failsafe that a parting sets off, or may.
type Sequel struct {
	failsafe.Failsafe
	Certain bool
	Cause   string // a clause that "the aircraft will" can follow
}

// Sequels lists the failsafes that follow if sprayd loses touch in a situation.
func (a *Aircraft) Sequels(parting Parting, s failsafe.Situation) (sequels []Sequel) {
	set := &a.Autopilot.Failsafes
	if station, w := &set.Station, a.watchedStations(); station.In(s) != failsafe.None {
		add := func(certain bool, cause string) {
			cause = fmt.Sprintf("%s after %g s (%s)", cause, station.AfterS, station.Setting)
			sequels = append(sequels, Sequel{station.Failsafe, certain, cause})
		}
		// Where it needs a station to arm, there is one, even if its heartbeats are not passed on to sprayd.
		elsewhere := w.beside || station.NeededToArm && !w.any() && !w.leaving
		switch {
		case elsewhere && parting == LinkLoss:
			add(false, "if the ground station has lost its link too, then")
		case elsewhere:
		case w.routed:
			add(true, "the ground station is connected through sprayd, so")
		case w.own:
			add(true, "the autopilot takes sprayd for its ground station, so")
		case w.leaving:
			add(true, "the ground station has gone silent, so")
		}
	}
	if a.joystickAtStake(s) {
		sequels = append(sequels, Sequel{Failsafe: set.Radio, Cause: fmt.Sprintf(
			"the pilot's joystick is connected through sprayd, so unless a transmitter takes over (%s)",
			set.Radio.Setting)})
	}
	return sequels
}

// Says words a sequel, without a capital or a full stop.
func (q *Sequel) Says(s failsafe.Situation) string {
	return q.Cause + " the aircraft will " + q.Will(s)
}

// PumpAfter says what becomes of a running pump in an action that sprayd cannot follow up; nothing if the action says.
func (a *Aircraft) PumpAfter(action failsafe.Action) string {
	switch {
	case !action.LeavesPumpOn():
		return ""
	case a.PumpGuarded():
		return "the pump guard will stop the pump"
	}
	return "nothing will stop the pump if it is running"
}

// CheckFailsafes adds the checks of what the failsafes do without sprayd, for a sortie of so many seconds.
func (a *Aircraft) CheckFailsafes(list *operator.Checklist, sortieS float64) {
	if !a.Autopilot.Known() {
		return
	}
	a.checkStation(list)
	a.checkExit(list)
	a.checkLostLink(list)
	a.checkFlightLimit(list, sortieS)
}

func (a *Aircraft) checkStation(list *operator.Checklist) {
	station, w := &a.Autopilot.Failsafes.Station, a.watchedStations()
	switch {
	// It gives its reason only to a ground station, so nobody else would name this.
	case station.NeededToArm && !w.any() && !a.Telemetry.PreArmOK:
		list.Fail("ground station", "connect one, by a link of its own or through `sprayd run --gcs`, or set "+
			station.Param+" to 0; if one is connected already, see its messages",
			"%s, and no ground station is heard: the autopilot does not arm without one", station.Setting)
	case w.own && station.Action != failsafe.None:
		list.Warn("ground station", "give sprayd another --own-id, or set "+station.SystemParam+" to the station's id",
			"%s is %d, which is sprayd's own id: its heartbeats hide the loss of the ground station",
			station.SystemParam, station.System)
	}
}

func (a *Aircraft) checkExit(list *operator.Checklist) {
	const name = "if sprayd stops"
	sequels := a.Sequels(Exit, failsafe.InMission)
	if len(sequels) == 0 {
		caveat := ""
		if !a.watchedStations().beside && a.Autopilot.Failsafes.Station.In(failsafe.InMission) != failsafe.None {
			caveat = ", unless a ground station that connects through sprayd is lost with it"
		}
		list.Pass(name, "the aircraft will finish the sortie, stop the pump and land%s", caveat)
	}
	for _, q := range sequels {
		check, action := operator.Check{Name: name, Level: operator.Info}, q.In(failsafe.InMission)
		switch {
		case action == failsafe.Fall:
			check.Level = operator.Alarm
		case action.LeavesPumpOn() && !a.PumpGuarded():
			check.Level = operator.Warning
		}
		if check.Level != operator.Info {
			check.Cure = "give the ground station a link of its own to the aircraft"
		}
		check.Detail = q.Says(failsafe.InMission)
		if pump := a.PumpAfter(action); pump != "" {
			check.Detail += "; " + pump
		}
		list.Add(check)
	}
}

func (a *Aircraft) checkLostLink(list *operator.Checklist) {
	const name = "lost link"
	switch set := &a.Autopilot.Failsafes; {
	case a.PumpGuarded():
		list.Pass(name, "the pump guard stops the pump in any failsafe or takeover, even with the link down")
	case !set.HasEnding:
		list.Warn(name, "run sprayd on the aircraft's companion computer, or wire a pump cut-off to the pilot's radio",
			"no failsafe of this autopilot stops the pump: if one starts while sprayd is cut off, the pump runs on")
	case list.WithPasses:
		var open []string
		for _, f := range set.All() {
			if f.In(failsafe.InMission).LeavesPumpOn() {
				open = append(open, "the "+f.Name+" failsafe")
			}
		}
		list.Pass(name, "with the link down, the pump runs on after any of these: %s",
			strings.Join(append(open, "a takeover"), ", "))
	}
}

func (a *Aircraft) checkFlightLimit(list *operator.Checklist, sortieS float64) {
	const leastRoom, room = 1.1, 1.25 // predicted times are within a tenth; the cure leaves more, in whole minutes
	set := &a.Autopilot.Failsafes
	if set.FlightLimitS == 0 || set.FlightLimitS >= leastRoom*sortieS {
		return
	}
	wantS := 60 * math.Ceil(room*sortieS/60)
	list.Add(operator.Check{
		Name: "flight time", Level: operator.Alarm, Param: set.FlightLimitParam, Value: wantS,
		Detail: fmt.Sprintf("%s is %g, and the sortie takes about %.0f s: the autopilot may cut it short",
			set.FlightLimitParam, set.FlightLimitS, sortieS),
		Cure: fmt.Sprintf("set %s to %g, or lower vehicle.range_m in the job", set.FlightLimitParam, wantS),
	})
}
