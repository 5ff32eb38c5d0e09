package aircraft

import (
	"fmt"
	"strings"

	"sprayd/internal/battery"
	"sprayd/mission/internal/operator"
)

// RestartCure is for a count or a latch that no command clears.
const RestartCure = "restart the autopilot with the fresh battery in"

func (a *Aircraft) checkBattery(list *operator.Checklist, minLaunchV float64) {
	b := &a.Battery
	charge, known := a.Charge()
	if !known {
		list.Fail("battery", "fit a charged battery, and "+b.monitorCure(), "%s", b.whyUnknown(a.ClockS()))
		return
	}
	volts, judged := b.Volts(), ""
	if a.ChargeExcess > 0 {
		judged = " (judged by voltage: the autopilot counts more)"
	}
	list.Require(charge > a.Floor(), "battery", "fit a charged battery, and "+b.monitorCure(),
		"the battery holds %.0f %% at %.1f V%s; it must land with %.0f %%", 100*charge, volts, judged, 100*a.Floor())
	if list.WithPasses {
		b.listPacks(list, a.ClockS())
	}
	b.checkVolts(list, minLaunchV)
	if !a.Autopilot.Known() {
		return
	}
	if a.CountIsStale() {
		list.Warn("battery count", "if the battery was swapped, "+RestartCure+"; otherwise check its capacity",
			"the battery is much fuller than the autopilot's count, which its failsafe and the plan go by")
	}
	a.checkLatches(list)
	b.checkCells(list, minLaunchV)
	b.checkLevels(list)
}

func (b *Packs) monitorCure() string {
	if b.read {
		return b.fitted.MonitorCure
	}
	return "check the battery monitor"
}

func (b *Packs) whyUnknown(nowS float64) string {
	var silent []string
	packs := 0
	for p := range b.charged {
		packs++
		if _, known := p.gauge.Charge(nowS); !known {
			silent = append(silent, p.name())
		}
	}
	if len(silent) == packs {
		return "the battery's charge is unknown"
	}
	return "the charge of " + strings.Join(silent, " and ") + " is unknown"
}

// name is the autopilot's own for the pack.
func (p pack) name() string { return fmt.Sprintf("battery %d", p.ID+1) }

func (b *Packs) listPacks(list *operator.Checklist, nowS float64) {
	var each []string
	for p := range b.charged {
		charge, _ := p.gauge.Charge(nowS)
		each = append(each, fmt.Sprintf("%s reports %.0f %% at %.1f V", p.name(), 100*charge, p.gauge.Volts()))
	}
	if len(each) > 1 {
		list.Pass("packs", "the weakest rules: %s", strings.Join(each, ", "))
	}
}

// checkVolts names the pack that has the least to spare.
func (b *Packs) checkVolts(list *operator.Checklist, minLaunchV float64) {
	name, volts, leastV := "the battery", b.Volts(), minLaunchV
	for p := range b.all {
		own, need := p.gauge.Volts(), p.FailsafeVolts*voltageMargin
		if own > 0 && need > 0 && (leastV == 0 || own-need < volts-leastV) {
			volts, leastV = own, need
			if len(b.fitted.Packs) > 1 {
				name = p.name()
			}
		}
	}
	if leastV > 0 {
		list.Require(volts >= leastV, "voltage", "fit a charged battery",
			"%s shows %.1f V; a launch needs %.1f V", name, volts, leastV)
	}
}

// checkLatches refuses a failsafe that has fired and is still held, since it would not fire again.
func (a *Aircraft) checkLatches(list *operator.Checklist) {
	const held = "the autopilot still holds %s to be low, so that failsafe would not fire again"
	for p := range a.Battery.all {
		if p.latest.Low {
			list.Fail("battery latch", "report a service with a fresh battery; if this stays, "+RestartCure,
				held, p.name())
		}
	}
	if a.tankLatched {
		list.Fail("battery latch", "fill the tank and report the service; if this stays, restart the autopilot",
			held, "the tank")
	}
}

// checkCells is for a charge that is only counted, which says nothing of a battery that was fitted half empty.
func (b *Packs) checkCells(list *operator.Checklist, minLaunchV float64) {
	const keysCure = "set vehicle.battery_cells and vehicle.battery_chemistry in the job"
	counted, mayBe := false, false
	for p := range b.charged {
		counted, mayBe = counted || p.Source == battery.Counted, mayBe || p.mayBeCounted()
	}
	const unknown = "the pack's size is unknown, so its voltage says little of its charge"
	sizeCure := b.fitted.SizeCure + ", or vehicle.battery_cells or vehicle.min_launch_v in the job"
	switch cells, fit := b.cells(); {
	case !mayBe:
		list.Pass("pack", "the charge is measured, and not only counted")
	case !fit && minLaunchV == 0:
		list.Fail("pack", b.fitted.SizeCure+", or "+keysCure,
			"a pack has shown %.1f V, which is too much for %d cells", b.highestV, cells.Count)
	case cells.Count == 0 && (counted || minLaunchV > 0):
		list.Require(minLaunchV > 0, "pack", sizeCure, unknown)
	case cells.Count == 0:
		list.Warn("pack", sizeCure, unknown+": a CAN power module may count any battery as full")
	case cells.Doubt != "":
		list.Warn("pack", keysCure, "the pack is taken for %v, which gives the lower charge: %s", cells, cells.Doubt)
	default:
		list.Pass("pack", "the pack has %v", cells)
	}
}

// checkLevels looks for a level of the autopilot's own failsafe that each pack can reach.
func (b *Packs) checkLevels(list *operator.Checklist) {
	const emptyShare = 0.72 // of a full pack's voltage: 3.0 V a cell out of 4.2, at which a LiPo is ruined
	const liIonEmptyShare = 0.66
	share := emptyShare
	if b.fitted.Cells.Chemistry == battery.LiIon {
		share = liIonEmptyShare
	}
	var without []string
	some := false
	for p := range b.charged {
		if p.FailsafeCharge > 0 || p.FailsafeVolts > share*p.gauge.Volts() {
			some = true
		} else if !p.Summed {
			without = append(without, p.name())
		}
	}
	switch {
	case !some:
		list.Fail("failsafe level", b.fitted.LevelCure,
			"the autopilot's own battery failsafe would never fire on this pack")
	case len(without) > 0:
		list.Warn("failsafe level", "give each battery monitor a low level",
			"the autopilot's own failsafe would never fire on %s", strings.Join(without, " or "))
	default:
		list.Pass("failsafe level", "the autopilot's own battery failsafe has a level")
	}
}
