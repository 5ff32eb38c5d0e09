package mission

import (
	"fmt"

	"sprayd/mavlink"
)

// depotToleranceM is how far from the depot the aircraft may stand. It lands where it took off.
const depotToleranceM = 5

// goodFix is the least that flight beside obstacles needs.
func goodFix(gps mavlink.GPS) bool { return gps.Fix3D && gps.HDOP <= 2.5 && gps.Satellites >= 6 }

func firstAlarm(checks []Check) *Check {
	for i := range checks {
		if checks[i].Level == Alarm {
			return &checks[i]
		}
	}
	return nil
}

// checklist gathers checks. Unless it is thorough, it leaves out those that pass.
type checklist struct {
	thorough bool
	checks   []Check
}

// hold adds a check that forbids the launch unless ok. Its detail is worded only if it is wanted.
func (c *checklist) hold(name string, ok bool, cure string, detail func() string) {
	if !ok {
		c.checks = append(c.checks, Check{Name: name, Level: Alarm, Detail: detail(), Cure: cure})
	} else if c.thorough {
		c.checks = append(c.checks, Check{Name: name, Level: Info, Detail: detail()})
	}
}

func (c *checklist) addFindings(findings []mavlink.Finding) {
	levels := [...]Level{mavlink.Good: Info, mavlink.Caution: Warning, mavlink.Unsafe: Alarm}
	for _, f := range findings {
		if c.thorough || f.Verdict != mavlink.Good {
			c.checks = append(c.checks, Check{Name: f.Subject, Level: levels[f.Verdict], Detail: f.Detail, Cure: f.Cure, Param: f.Param, Value: f.Value})
		}
	}
}

func either[T any](ok bool, yes, no T) T {
	if ok {
		return yes
	}
	return no
}

// checks lists what stands in the way of a launch, or deserves a word before one.
func (s *supervisor) checks() []Check { return s.preflight(false) }

func (s *supervisor) preflight(thorough bool) []Check {
	list := checklist{thorough: thorough}
	if err := s.planning.err; err != nil {
		list.hold("plan", false, "skip the field, or move the depot", err.Error)
	}
	if err := s.saveErr; err != nil {
		list.hold("journal", false, "free some disk space", func() string { return "the journal cannot be written: " + err.Error() })
	}
	if !s.link.up {
		return list.checks
	}
	list.addFindings(s.learned.findings)
	if err := s.ground.uploadErr; err != nil {
		list.hold("upload", false, "check the link, and that no other station is transferring a mission", err.Error)
	}
	if st := s.ground.staged; st != nil && st.verified && s.link.counts.item >= st.idFrom && s.telemetry.MissionUnfit {
		list.hold("mission", false, "see the ground station's messages: a fence on board may exclude part of the job",
			func() string { return "the autopilot took the mission, but will not fly it" })
	}
	s.checkPlace(&list)
	s.checkLoad(&list)
	return list.checks
}

func (s *supervisor) checkPlace(list *checklist) {
	t := &s.telemetry
	heardGPS := s.hasHeard(mavlink.UpdatedGPS)
	list.hold("GPS", heardGPS && goodFix(t.GPS), "wait in the open for a 3D fix with 6 satellites and an HDOP of 2.5 or less", func() string {
		return either(heardGPS, fmt.Sprintf("GPS has %s, %d satellites, HDOP %.1f", either(t.GPS.Fix3D, "a 3D fix", "no 3D fix"), t.GPS.Satellites, t.GPS.HDOP), "no word of the GPS yet")
	})
	preArmOK := s.hasHeard(mavlink.UpdatedHealth) && t.PreArmOK
	list.hold("pre-arm", preArmOK, "wait, or mend what the autopilot names", func() string {
		return either(preArmOK, "the autopilot's own checks pass", "the autopilot is not ready to arm"+either(t.Text == "", "", " ("+t.Text+")"))
	})
	list.hold("disarmed", !t.Armed, "land and disarm", func() string { return either(t.Armed, "the aircraft is armed", "the aircraft is disarmed") })
	if !s.hasHeard(mavlink.UpdatedPosition) {
		list.hold("depot", false, "wait for a GPS fix", func() string { return "the aircraft does not know where it is yet" })
		return
	}
	away := s.link.at.Dist(s.depot)
	list.hold("depot", away <= depotToleranceM, "carry it to the depot, or confirm that the depot has moved (sprayd ctl move-depot)",
		func() string { return fmt.Sprintf("the aircraft is %.0f m from the depot", away) })
}

func (s *supervisor) checkLoad(list *checklist) {
	t := &s.telemetry
	heardPump := s.hasHeard(mavlink.UpdatedPump)
	list.hold("pump", heardPump && t.PumpLevel == 0, "check pump.output and pump.off_us, and the pilot's pump switch", func() string {
		return either(heardPump, either(t.PumpLevel == 0, "the pump is off", "the pump's output is on"), "no word of the pump's output yet")
	})
	charge, known := s.charge()
	list.hold("battery", known && charge > s.floor(), "fit a charged battery, and check the battery monitor", func() string {
		if !known {
			return "the battery's charge is unknown"
		}
		return fmt.Sprintf("the battery holds %.0f %% at %.1f V%s; it must land with %.0f %%", 100*charge, s.battery.Volts(),
			either(s.excess > 0, " (judged by voltage: the autopilot counts more)", ""), 100*s.floor())
	})
	if least := max(s.job.MinLaunchV, s.learned.pack.Failsafe.Volts*voltClearance); known && least > 0 && (s.job.MinLaunchV > 0 || s.battery.Volts() > 0) {
		list.hold("voltage", s.battery.Volts() >= least, "fit a charged battery",
			func() string {
				return fmt.Sprintf("the battery shows %.1f V; a launch needs %.1f V", s.battery.Volts(), least)
			})
	}
	if pack := s.learned.pack; s.knowsAircraft() && pack.Counted {
		list.hold("pack", pack.Cells > 0 || s.job.MinLaunchV > 0, "set MOT_BAT_VOLT_MAX to the full pack's voltage, or vehicle.min_launch_v in the job", func() string {
			return either(pack.Cells > 0, fmt.Sprintf("the pack has %d cells", pack.Cells), "the pack's size is unknown, so its voltage says little of its charge")
		})
		const emptyShare = 0.72 // of a full pack's voltage
		fires := pack.Failsafe.Charge > 0 || pack.Failsafe.Volts > emptyShare*s.battery.Volts()
		list.hold("failsafe level", fires, "set BATT_LOW_MAH to a tenth of BATT_CAPACITY or more", func() string {
			return "the autopilot's own battery failsafe " + either(fires, "has a level", "would never fire on this pack")
		})
	}
	switch sensor := s.craft.setup.Tank; sensor {
	case mavlink.TankSwitch:
		list.hold("tank", !t.Tank.Empty, "fill the tank, or free its switch", func() string {
			return "the tank's switch " + either(t.Tank.Empty, "says", "does not say") + " that it is empty"
		})
	case mavlink.TankFlow, mavlink.TankLevel, mavlink.TankFuel:
		reads := s.hasHeard(mavlink.UpdatedTank) && tankCount(t.Tank).known
		list.hold("tank sensor", reads, "mend the sensor, or set tank.sensor to estimate",
			func() string {
				return fmt.Sprintf("the tank's %s sensor %s", sensor, either(reads, "reads", "gives no reading"))
			})
	}
}
