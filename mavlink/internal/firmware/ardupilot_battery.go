package firmware

import (
	"fmt"
	"slices"

	"sprayd/internal/battery"
	"sprayd/internal/failsafe"
)

// Values of BATTn_FS_LOW_ACT and BATTn_FS_CRT_ACT, beside copterTakeEnding.
const batteryNoAction, batteryTerminate = 0, 5

// copterUsualLowVolts is what BATTn_LOW_VOLT is until someone sets it. It suits three cells.
const copterUsualLowVolts = 10.5

// batteryFindings judges every monitor that is switched on, the tank's too.
func (a arduPilot) batteryFindings(params Params, s *Setup) []Finding {
	packs := packMonitors(params)
	first := slices.IndexFunc(packs, func(m monitor) bool { return m.source() != battery.VoltsOnly })
	measuring := monitor{0, params}
	if first >= 0 {
		measuring = packs[first]
	} else if s.isTank(0) {
		measuring.id = 1
	}
	rules := []rule{{
		subject: "battery monitor", names: named(measuring.name("MONITOR")),
		ok:  func(float64) bool { return first >= 0 },
		why: "the charge would be unknown", manual: "set up a battery monitor that measures current",
	}}
	for _, m := range monitorsInUse(params) {
		rules = append(rules, m.actionRules(first >= 0 && m.id == measuring.id)...)
		rules = append(rules, m.levelRules()...)
		rules = append(rules, m.sumRules(packs)...)
		if m.neverSized(packs) {
			rules = append(rules, rule{
				subject: m.title() + " capacity", names: named(m.name("CAPACITY")), ok: oneOf(), caution: true,
				why:    "that is the stock value, so sprayd watches only that monitor's voltage",
				manual: "if it measures a pack of its own, give it that pack's capacity",
			})
		}
	}
	return append(applyRules(rules, params), applyRules(a.tankRules(params, s), params)...)
}

func (m monitor) title() string {
	switch {
	case m.isTank():
		return "tank"
	case m.id == 0:
		return "battery"
	}
	return fmt.Sprintf("battery %d", m.id+1)
}

// reachesVolts is false for a level so low that the flight battery would be ruined long before. A further monitor may
// be a smaller pack's, which reaches any level that somebody has set.
func (m monitor) reachesVolts(level string) bool {
	const ruinedShare = 0.6 // of the full voltage: 2.5 V a cell
	volts := m.voltLevel(level)
	packs := packMonitors(m.params)
	if full := m.params["MOT_BAT_VOLT_MAX"]; full > 0 && (m.isTank() || len(packs) == 0 || packs[0].id == m.id) {
		return volts > ruinedShare*full
	}
	return volts > 0 && volts != copterUsualLowVolts
}

// actionRules hold whichever level comes first to the mission's own ending, which stops the pump.
//
// That action also ranks below all others, even below none. So once any monitor has passed a level that has no action,
// a low flight battery no longer brings the aircraft home.
func (m monitor) actionRules(isFirstPack bool) (rules []rule) {
	why := func(action string) string {
		if m.value(action) == batteryNoAction {
			return "at that level it would fly on, and after that no low battery would bring it home"
		}
		return "that failsafe would leave the pump running"
	}
	lowMAh, lowVolts := m.mAhLevel("LOW") > 0, m.reachesVolts("LOW")
	if isFirstPack || lowMAh || m.voltLevel("LOW") > 0 && !m.isTank() { // a tank's voltage has a rule of its own
		low := rule{
			subject: m.title() + " failsafe", names: named(m.name("FS_LOW_ACT")), want: copterTakeEnding,
			why: why("FS_LOW_ACT"), caution: !isFirstPack && !lowMAh && !lowVolts,
		}
		if isFirstPack {
			low.why = "a low battery would not stop the pump and come home"
		}
		rules = append(rules, low)
	}
	critical := rule{
		subject: m.title() + " critical action", names: named(m.name("FS_CRT_ACT")), want: copterTakeEnding,
	}
	criticalMAh, criticalVolts := m.mAhLevel("CRT") > 0, m.reachesVolts("CRT")
	switch {
	case criticalMAh && !lowMAh, criticalVolts && !lowVolts:
		critical.why, critical.caution = "no low level of the same kind comes first, so "+why("FS_CRT_ACT"),
			lowMAh || lowVolts
	case criticalMAh && m.isTank():
		critical.ok, critical.caution = oneOf(batteryNoAction, copterTakeEnding), true
		critical.why = "an empty tank would break off the planned way home"
	case m.hasLevel("CRT"):
		critical.ok, critical.caution = func(action float64) bool { return action != batteryTerminate }, true
		critical.why = "it would stop the motors in the air"
	default:
		return rules
	}
	return append(rules, critical)
}

func (m monitor) levelRules() (rules []rule) {
	for _, unit := range []string{"_MAH", "_VOLT"} {
		low, critical := m.value("LOW"+unit), m.value("CRT"+unit)
		switch {
		case m.isTank() && unit == "_VOLT":
			for _, name := range []string{m.name("LOW_VOLT"), m.name("CRT_VOLT")} {
				if name == m.name("LOW_VOLT") || critical != 0 {
					rules = append(rules, rule{subject: "tank voltage", names: named(name), optional: true,
						why: "a tank reads about 1 V, which blocks arming"})
				}
			}
		case low > 0 && critical >= low:
			rules = append(rules, rule{
				subject: m.title() + " levels", names: named(m.name("CRT" + unit)), why: "the autopilot will not arm",
				manual: "set it below " + m.name("LOW"+unit),
			})
		case m.isTank() && max(low, critical) > 0:
			name := m.name("LOW_MAH")
			if low <= 0 {
				name = m.name("CRT_MAH")
			}
			rules = append(rules, rule{
				subject: "tank level", names: named(name), caution: true,
				why:    "a failsafe will end each sortie with that many mL left, and count as a spent battery",
				manual: "set the tank's levels to 0, unless you want that",
			})
		}
	}
	return rules
}

func (m monitor) sumRules(packs []monitor) []rule {
	if m.kind() != monitorSum {
		return nil
	}
	addsTank := slices.ContainsFunc(monitorsInUse(m.params), func(o monitor) bool { return m.adds(o) && o.isTank() })
	return []rule{
		{subject: "battery sum", names: named(m.name("SUM_MASK")), optional: true,
			ok: func(float64) bool { return !addsTank }, why: "the tank would be added to the batteries",
			manual: "set the bits of the battery monitors only"},
		{subject: "battery sum capacity", names: named(m.name("CAPACITY")), optional: true, caution: true,
			ok:     func(float64) bool { return m.addsWholePacks(packs) },
			why:    "that is not the total of the monitors that it adds, so one weak pack among them may go unnoticed",
			manual: "if each of them measures a pack of its own, give it that pack's capacity"},
	}
}

// copterBatteryFailsafes lists the levels that are set and have an action. Each fires once, and its latch then blocks
// arming until a reset or a restart.
func copterBatteryFailsafes(params Params) (failsafes []failsafe.Failsafe) {
	for _, m := range monitorsInUse(params) {
		for _, level := range []struct{ name, word string }{{"LOW", "low"}, {"CRT", "critical"}} {
			name := m.name("FS_" + level.name + "_ACT")
			action := copterPlainActions.of(params[name], failsafe.None)
			if (m.mAhLevel(level.name) > 0 || m.reachesVolts(level.name)) && action != failsafe.None {
				failsafes = append(failsafes, failsafe.Failsafe{
					Name: level.word + " " + m.title(), When: "it reaches that level", Setting: params.setting(name),
					Action: action,
				})
			}
		}
	}
	return failsafes
}
