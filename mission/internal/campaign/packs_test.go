package campaign

import (
	"flag"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"sprayd/mavlink"
	"sprayd/mission"
	"sprayd/sim"
)

var otherPacks = flag.Float64("packs", 0.4, "the share of the campaign's jobs that draw their batteries")

// drawPacks gives a trial other batteries than one LiPo on the first monitor, and other wiring of the tank's switch.
// It has a random stream of its own, so the rest of the job is the same with it and without.
func (t *trial) drawPacks(seed uint64, share float64) {
	jobs := t.random
	t.random = rand.New(rand.NewPCG(seed, 0xba77))
	defer func() { t.random = jobs }()

	craft := &t.aircraft
	if t.job.Setup.Tank == mavlink.TankSwitch {
		craft.Params["BTN_OPTIONS1"], craft.Params["BTN_REPORT_SEND"] = pick(t, 0.0, 2), stockButtonReportS
	}
	if !t.chance(share) {
		return
	}
	craft.Chemistry, craft.Cells = pick(t, sim.LiPo, sim.LiIon, sim.HV), pick(t, 6, 12, 12, 14, 18)
	t.hotSwaps = t.chance(0.5)
	kind := pick(t, sim.MonitorAnalog, sim.MonitorAnalog, sim.MonitorSMBus, sim.MonitorCAN)
	ids := []int{0, 1}
	switch {
	case craft.Firmware != sim.PX4:
		ids = t.random.Perm(9)
		craft.TankBatteryID, t.job.Setup.TankMonitor = ids[3], ids[3]
	case kind == sim.MonitorCAN:
		ids = []int{10 + t.random.IntN(50), 124}
	case kind == sim.MonitorAnalog && t.chance(0.5):
		craft.Params["BAT1_CAPACITY"] = 30 * craft.RangeM / craft.Speed / 3.6
	}
	craft.Monitors = []sim.Monitor{{ID: ids[0], Kind: kind}}
	if t.chance(0.5) {
		craft.Monitors = append(craft.Monitors, sim.Monitor{ID: ids[1], Kind: kind})
		craft.Monitors[t.random.IntN(2)].AlwaysFull = true
		if _, set := craft.Params["BAT1_CAPACITY"]; set {
			craft.Params["BAT1_CAPACITY"] /= 2
		}
		if craft.Firmware != sim.PX4 && t.chance(0.5) {
			craft.Monitors = append(craft.Monitors, sim.Monitor{ID: ids[2], Kind: sim.MonitorSum})
		}
	}
	t.tell("%d %s cells on %v, hot swaps %t", craft.Cells, craft.Chemistry, craft.Monitors, t.hotSwaps)
}

// restartsForBattery restarts the autopilot when sprayd asks for that after a swap, and says whether it did.
func (o *operator) restartsForBattery(status *mission.Status) bool {
	lately := strings.Join(o.w.log[max(0, len(o.w.log)-3):], " ")
	asked := strings.Contains(lately, "The battery still counts as") && !strings.Contains(lately, "operator: restarts")
	asked = asked || o.w.hotSwaps && slices.ContainsFunc(status.Checks, func(c mission.Check) bool {
		latched := c.Name == "battery latch" || strings.Contains(c.Detail, "PreArm: Battery failsafe")
		return c.Name == "battery count" || latched && status.Next.Verb != mission.Serviced &&
			o.w.elapsed-o.idleFrom > 30*time.Second
	})
	if asked {
		o.w.logf("operator: restarts the autopilot for its battery")
		_ = o.w.vehicle.Reboot(3 * time.Second)
		o.idleFrom, o.busyTill = o.w.elapsed, o.w.elapsed+10*time.Second
	}
	return asked
}
