package sim_test

import (
	"math"
	"strings"
	"testing"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim"
)

func (g *ground) litres() (sum float64) {
	for _, trace := range g.v.Traces() {
		sum += trace.Litres
	}
	return sum
}

// fly flies the usual mission with a fault that strikes 30 m into its first swath.
func fly(t *testing.T, cfg sim.Config, f sim.Fault) *ground {
	t.Helper()
	g := start(t, cfg)
	f.Sortie, f.SprayedM = 1, 30
	g.inject(f)
	g.launch(g.mission(2))
	g.untilDisarmed()
	return g
}

func TestFaultsChangeModesAsTheyShould(t *testing.T) {
	for _, c := range []struct {
		kind           sim.FaultKind
		arduPilot, px4 string
		landsAway      bool
	}{
		{sim.FaultTakeover, "LOITER/pilot AUTO/pilot", "Position/pilot Mission/pilot", false},
		{sim.FaultLandAway, "LOITER/pilot", "Position/pilot", true},
		{sim.FaultPilotRTL, "RTL/pilot", "Return/pilot", false},
		{sim.FaultRTLLoiterRTL, "RTL/pilot LOITER/pilot RTL/pilot", "Return/pilot Position/pilot Return/pilot", false},
		{sim.FaultBatteryFailsafe, "AUTO_RTL/failsafe", "Hold/failsafe Return/failsafe", false},
		{sim.FaultRadioFailsafe, "AUTO_RTL/failsafe", "Hold/failsafe Return/failsafe", false},
		{sim.FaultStationFailsafe, "AUTO_RTL/failsafe", "", false},
		{sim.FaultFenceFailsafe, "RTL/failsafe", "Hold/failsafe Return/pilot", false},
		{sim.FaultNavFailsafe, "LAND/failsafe", "Land/failsafe", true},
		{sim.FaultStationSkip, "", "", false},
		{sim.FaultStationLand, "", "", false},
	} {
		t.Run(string(c.kind), func(t *testing.T) {
			eachFirmware(t, func(t *testing.T, firmware sim.Firmware) {
				g := fly(t, sim.Config{Firmware: firmware}, sim.Fault{Kind: c.kind})
				var modes []string
				for _, e := range g.events(sim.EventMode) {
					if e.Flying {
						modes = append(modes, e.Mode+"/"+e.Cause.By.String())
					}
				}
				equal(t, "the modes", strings.Join(modes, " "), map[bool]string{false: c.arduPilot, true: c.px4}[g.px4])
				equal(t, "landings", len(g.events(sim.EventLanded)), 1)
				equal(t, "landed away", math.Hypot(g.now.east, g.now.north) > 3, c.landsAway)
				near(t, "where the fault struck", north(g.events(sim.EventFault)[0].Position), 51, 1.2)
			})
		})
	}
}

func TestCommandPassesBackToTheMission(t *testing.T) {
	eachFirmware(t, func(t *testing.T, firmware sim.Firmware) {
		g := start(t, sim.Config{Firmware: firmware})
		g.launch(g.mission(4))
		g.until("it sprayed", g.pumping)
		ours := sim.Cause{By: sim.ByMission, System: 254}
		commander := func() sim.Cause { return g.v.State().Command }
		equal(t, "at first", commander(), ours)
		g.v.PilotFlyTo(sim.Position{Lat: homeLat, Lon: homeLon - 20/perLon, Height: 5})
		g.wait(20 * time.Second)
		near(t, "where the pilot flew", east(g.v.State().Position), -20, 1)
		equal(t, "on the sticks", commander(), sim.Cause{By: sim.ByPilot})
		g.v.HandBack()
		equal(t, "off the route", commander(), sim.Cause{By: sim.ByMission})
		g.until("it was on its route", func() bool { return commander() == ours })
		g.inject(sim.Fault{Kind: sim.FaultStationSkip})
		equal(t, "after a station's jump", commander(), sim.Cause{By: sim.ByCommand, System: 255})
		g.until("it was on its route", func() bool { return commander() == ours })
		g.inject(sim.Fault{Kind: sim.FaultStationOverwrite})
		equal(t, "after a station's upload", commander(), sim.Cause{By: sim.ByMission, System: 255})
		g.untilDisarmed()
		equal(t, "at the end", commander(), sim.Cause{})
	})
}

func TestNothingFallsFromADryOrBlockedTank(t *testing.T) {
	for kind, left := range map[sim.FaultKind]float64{sim.FaultDryTank: 0, sim.FaultBlockage: 9.73} {
		g := fly(t, sim.Config{TankSensor: sim.SensorFlow}, sim.Fault{Kind: kind})
		near(t, "litres sprayed", g.litres(), 0.27, 0.02)
		near(t, "litres left", g.v.State().TankL, left, 0.02)
		near(t, "litres metered", float64(g.battery(1).CurrentConsumed)/1000, 0.27, 0.02)
	}
}

func TestTankSensors(t *testing.T) {
	half := func(cfg sim.Config) *ground {
		g := start(t, cfg)
		equal(t, "filling", g.v.Fill(4), nil)
		g.wait(2 * time.Second)
		return g
	}
	g := half(sim.Config{TankSensor: sim.SensorLevel, TankBatteryID: 2})
	equal(t, "a level", g.battery(2).BatteryRemaining, 40)
	g.inject(sim.Fault{Kind: sim.FaultTankUnknown})
	equal(t, "a dead level sensor", g.battery(2).BatteryRemaining, -1)
	equal(t, "the flight battery beside it", g.battery(0).ChargeState, mav.MAV_BATTERY_CHARGE_STATE_UNHEALTHY)
	equal(t, "a flow meter", half(sim.Config{TankSensor: sim.SensorFlow}).battery(1).BatteryRemaining, 100)
	eachFirmware(t, func(t *testing.T, firmware sim.Firmware) {
		withFuelSensor := half(sim.Config{Firmware: firmware, TankSensor: sim.SensorFuel})
		equal(t, "FUEL_STATUS", last[*mav.MessageFuelStatus](withFuelSensor).RemainingFuel, 4000)
	})
	g = half(sim.Config{TankSensor: sim.SensorSwitch, TankButton: 3, Params: map[string]float64{"BTN_REPORT_SEND": 10}})
	g.inject(sim.Fault{Kind: sim.FaultDryTank})
	g.wait(time.Minute)
	equal(t, "the switch", last[*mav.MessageButtonChange](g).State, 4)
	near(t, "its reports", float64(len(all[*mav.MessageButtonChange](g))), 50, 2)
}

func TestSpoiltReadings(t *testing.T) {
	g := start(t, sim.Config{Cells: 18})
	equal(t, "a pack above 65 V", [3]uint16(g.battery(0).Voltages[:3]), [3]uint16{65534, 75600 - 65534, 65535})
	g.midSwath()
	g.inject(sim.Fault{Kind: sim.FaultBatteryFrozen, For: 6 * time.Second})
	frozen := g.battery(0).CurrentConsumed
	equal(t, "a frozen count", g.battery(0).CurrentConsumed, frozen)
	g.wait(2 * time.Second)
	equal(t, "it thaws", g.battery(0).CurrentConsumed > frozen+40, true)
	g.inject(sim.Fault{Kind: sim.FaultBatteryUnknown, For: 3 * time.Second})
	equal(t, "an unknown charge", g.battery(0).BatteryRemaining, -1)
	g.wait(2 * time.Second)

	g.heard, g.track = nil, nil
	g.inject(sim.Fault{Kind: sim.FaultBatteryWild})
	g.inject(sim.Fault{Kind: sim.FaultPositionWild})
	g.inject(sim.Fault{Kind: sim.FaultGPSDegraded, Amount: 1})
	g.wait(8 * time.Second)
	batteries := all[*mav.MessageBatteryStatus](g)
	equal(t, "the wild charge", batteries[0].BatteryRemaining, 0)
	near(t, "the next charge", float64(batteries[1].BatteryRemaining), 94, 2)
	near(t, "the wild position", g.track[0].north-g.track[1].north, 300, 2)
	equal(t, "satellites", last[*mav.MessageGpsRawInt](g).SatellitesVisible, 5)
	g.askForTelemetry(step)
	g.wait(step)
	truth := g.v.State().Position
	near(t, "the GPS error", math.Hypot(east(truth)-g.now.east, north(truth)-g.now.north), 1, 0.05)
}

func TestBatteryFliesItsRange(t *testing.T) {
	// outAndBack returns the charge used on 500 m out and on the same 500 m back.
	outAndBack := func(litres float64, wind bool) (out, back float64) {
		g := start(t, sim.Config{RangeM: 4000, EmptyRangeM: 6000})
		equal(t, "filling", g.v.Fill(litres), nil)
		items := g.mission(1)
		g.launch([]item{items[0], items[1], waypoint(0, 700, 8, 0), items[len(items)-1]})
		passing := func(metres, sign float64) float64 {
			g.until("it passed", func() bool { return sign*g.now.north > sign*metres })
			return g.v.State().Charge
		}
		out = passing(100, 1)
		if wind {
			g.inject(sim.Fault{Kind: sim.FaultHeadwind})
		}
		out -= passing(600, 1)
		passing(690, 1)
		return out, passing(600, -1) - passing(100, -1)
	}
	out, back := outAndBack(10, true)
	near(t, "the laden range", 500/out, 4000, 40)
	near(t, "the cost of the headwind", back/out, 2, 0.03)
	out, _ = outAndBack(0, false)
	near(t, "the empty range", 500/out, 6000, 60)
}

func TestHalfBatteryShowsOnlyInItsVoltage(t *testing.T) {
	g := start(t, sim.Config{RangeM: 1000})
	g.inject(sim.Fault{Kind: sim.FaultHalfBattery, Sortie: 1})
	equal(t, "the count", g.battery(0).BatteryRemaining, 100)
	near(t, "volts a cell", float64(g.battery(0).Voltages[0])/12000, 3.84, 0.01)
	g.launch(g.mission(20))
	g.until("a failsafe fired", func() bool { return len(g.events(sim.EventFailsafe)) > 0 })
	near(t, "the true charge then", g.v.State().Charge, 0.04, 0.02)
	g.until("it fell", func() bool { return len(g.events(sim.EventCrashed)) > 0 })
	equal(t, "powered", g.v.State().Powered, false)
}

func TestVoltageSagsOnlyUnderLoad(t *testing.T) {
	g := start(t, sim.Config{})
	g.inject(sim.Fault{Kind: sim.FaultVoltageSag})
	equal(t, "at rest", g.battery(0).Voltages[0], 50400)
	g.midSwath()
	near(t, "volts a cell in flight", float64(g.battery(0).Voltages[0])/12000, 4.15-0.12-0.15, 0.02)
}

func TestRefusals(t *testing.T) {
	eachFirmware(t, func(t *testing.T, firmware sim.Firmware) {
		g := start(t, sim.Config{Firmware: firmware})
		g.load(g.mission(1))
		try := func() {
			if !g.px4 {
				g.setMode(guided)
				g.command(mav.MAV_CMD_COMPONENT_ARM_DISARM, 1)
			}
			g.command(mav.MAV_CMD_MISSION_START)
			g.wait(20 * time.Second)
		}
		g.inject(sim.Fault{Kind: sim.FaultPrearm, For: 10 * time.Second})
		g.inject(sim.Fault{Kind: sim.FaultArmingRefused})
		g.inject(sim.Fault{Kind: sim.FaultNoTakeoff})
		try()
		try()
		equal(t, "armings", len(g.events(sim.EventArmed)), 0)
		try()
		equal(t, "armings", len(g.events(sim.EventArmed)), 1)
		equal(t, "still armed", g.armed(), false)
		try()
		equal(t, "sorties", g.v.State().Sortie, 1)
	})
}

func TestCrew(t *testing.T) {
	eachFirmware(t, func(t *testing.T, firmware sim.Firmware) {
		g := start(t, sim.Config{Firmware: firmware, Crew: true})
		g.inject(sim.Fault{Kind: sim.FaultHalfTank, Sortie: 2})
		g.inject(sim.Fault{Kind: sim.FaultLandAway, Sortie: 2, At: 40 * time.Second})
		for _, want := range []struct{ litres, seconds float64 }{{5, 7}, {10, 65}} {
			g.launch(g.mission(2))
			g.until("it flew", func() bool { return g.v.State().Flying })
			equal(t, "filling in flight", g.v.Fill(1), sim.ErrInUse)
			g.until("it disarmed", func() bool { return !g.v.State().Armed })
			down := g.v.State().Time
			equal(t, "forcing it to arm before the service",
				g.command(mav.MAV_CMD_COMPONENT_ARM_DISARM, 1, 21196) == accepted, false)
			g.until("the crew had done", func() bool { return !g.v.State().AwaitingCrew })
			state := g.v.State()
			near(t, "seconds of service", (state.Time - down).Seconds(), want.seconds, 0.2)
			equal(t, "the tank", state.TankL, want.litres)
			equal(t, "the charge", state.Charge, 1)
			near(t, "the distance from the depot", math.Hypot(east(state.Position), north(state.Position)), 0, 1)
			g.wait(45 * time.Second)
			g.askForTelemetry(200 * time.Millisecond)
		}
		equal(t, "reboots", len(g.events(sim.EventRebooted)), 2)
	})
}

func TestParseFault(t *testing.T) {
	want := sim.Fault{
		Kind: sim.FaultLinkDrop, Sortie: 2, At: 45 * time.Second, SprayedM: 120, For: time.Minute, Amount: 0.5,
	}
	for _, text := range []string{want.String(), "Link-Drop, sortie=2, at=45, sprayed=120m, for=1m, amount=0.5"} {
		got, err := sim.ParseFault(text)
		equal(t, "the error", err, nil)
		equal(t, "the fault", got, want)
	}
	for text, cure := range map[string]string{
		"":                     "use one of takeover,",
		"takeover,when=3":      "use sortie, at,",
		"takeover,at=soon":     "such as at=45s",
		"takeover,sortie":      "such as sortie=2",
		"takeover,amount=NaN":  "must be from 0",
		"takeover,for=-3":      "must be from 0",
		"half-tank,sprayed=10": "give only the sortie",
	} {
		if _, err := sim.ParseFault(text); err == nil || !strings.Contains(err.Error(), cure) {
			t.Errorf("%q gives %v, want %q in it", text, err, cure)
		}
	}
}
