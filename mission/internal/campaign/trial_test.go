package campaign

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"sprayd/mavlink"
	"sprayd/mission"
	"sprayd/mission/internal/schedule"
	"sprayd/planner"
	"sprayd/planner/field"
	"sprayd/sim"
)

var testDepot = field.LatLon{Lat: 47.1, Lon: 8.2}

// A trial is one job of the campaign, drawn whole from its seed.
type trial struct {
	random   *rand.Rand
	job      mission.Job
	aircraft sim.Config
	radio    sim.RadioConfig
	faults   []sim.Fault
	mishaps  []mishap
	station  stationLink
	pumpRuns pumpRuns
	layout   field.Layout
	hotSwaps bool
	land     *land // nil on level, open ground

	fatalReturn *fatalReturn // nil for none
}

// A mishap is a fault on the ground side. It strikes so long after a sortie's take-off, or at its service.
type mishap struct {
	kind   string
	sortie int
	after  time.Duration
}

func (t *trial) between(low, high float64) float64 { return low + (high-low)*t.random.Float64() }
func (t *trial) chance(p float64) bool             { return t.random.Float64() < p }
func (t *trial) seconds(low, high float64) time.Duration {
	return time.Duration(t.between(low, high)*10) * 100 * time.Millisecond
}

func pick[T any](t *trial, choices ...T) T { return choices[t.random.IntN(len(choices))] }

func newTrial(seed uint64) (*trial, error) {
	t := &trial{random: rand.New(rand.NewPCG(seed, 1))}
	t.layout = field.Layout{Origin: testDepot, Fields: t.drawFields(), Margin: pick(t, 0, 1.5, 1.5), SafetyDistance: 1}
	site, err := field.NewSite(t.layout)
	if err != nil {
		return nil, err
	}
	spec := planner.Spec{
		RangeM: t.between(900, 3000), ReservePct: pick(t, 15., 20, 25), Accel: 2.5, ClimbRate: 1.5,
		SwathM: pick(
			t,
			4.,
			5,
			6,
		), RateLHa: 20, MinRunM: 2, Speed: pick(t, 4., 5, 5, 6), WorkHeight: 3, SafeHeight: pick(t, 8., 10),
		RefillS: 60, BatterySwapS: 60,
	}
	area := 0.0
	for _, f := range site.Fields {
		area += f.CropArea()
	}
	spec.TankL = math.Max(1.5, math.Round(10*area*spec.RateLHa/1e4/t.between(1.1, 2.6))/10)
	t.job = mission.Job{Site: site, Spec: spec, FenceMarginM: 40, Options: planner.Options{
		Effort: 0.01, Seed: seed, Refill: pick(t, planner.RefillAll, planner.RefillOnDemand),
		Resume: pick(t, schedule.ResumePolicies...),
	}}
	if t.chance(0.1) {
		t.job.Options.Method, t.job.Options.Heading = planner.MethodPaper, planner.HeadingFixed
		t.job.Options.HeadingDeg = t.between(0, 180)
	}
	if t.chance(0.35) {
		t.equip(sim.PX4, mavlink.PumpActuator, pick(t, mavlink.TankEstimate, mavlink.TankFuel))
	} else {
		t.equip(sim.ArduPilot, pick(t, mavlink.PumpSprayer, mavlink.PumpSprayer, mavlink.PumpServo, mavlink.PumpRelay),
			pick(t, mavlink.TankEstimate, mavlink.TankEstimate, mavlink.TankFlow, mavlink.TankLevel,
				mavlink.TankSwitch))
		t.aircraft.Names47 = t.chance(0.3)
	}
	t.aircraft.Seed, t.aircraft.RangeM = seed, spec.RangeM*t.between(0.8, 1.5)
	t.radio = sim.RadioConfig{Seed: seed}
	if t.chance(0.7) {
		t.radio = sim.RadioConfig{
			Seed: seed, Baud: 57600, Status: true, Delay: time.Duration(t.between(10, 150)) * time.Millisecond,
			Loss: pick(
				t,
				0,
				0.02,
				0.1,
				0.15,
			), Duplicate: pick(t, 0, 0.02), Reorder: pick(t, 0, 0.02), Corrupt: pick(t, 0, 0.01),
		}
	}
	for range pick(t, 1, 2, 2, 3, 4) {
		t.drawFault()
	}
	// A switch speaks only when it changes: one that has failed looks like a tank that has not run dry.
	if t.job.Setup.Tank == mavlink.TankSwitch && slices.ContainsFunc(t.faults, runsDryEarly) {
		t.faults = slices.DeleteFunc(
			t.faults,
			func(f sim.Fault) bool { return f.Kind == sim.FaultTankFrozen || f.Kind == sim.FaultTankUnknown },
		)
	}
	return t, nil
}

// equip gives the job and the simulated aircraft the same pump and sensor.
func (t *trial) equip(firmware sim.Firmware, pump mavlink.PumpKind, sensor mavlink.TankSensor) {
	spec := t.job.Spec
	t.job.Setup = mavlink.Setup{
		Pump:        mavlink.Pump{Kind: pump, Actuator: 1, OffUS: 1000, FullUS: 2000},
		Tank:        sensor,
		TankMonitor: 1,
		TankButton:  1,
	}
	t.aircraft = sim.Config{
		Firmware: firmware, Lat: testDepot.Lat, Lon: testDepot.Lon, Alt: 400,
		TankL: spec.TankL, RangeM: 1.5 * spec.RangeM,
		Speed: spec.Speed, Accel: spec.Accel, ClimbRate: spec.ClimbRate, SafeHeight: spec.SafeHeight,
		Pump: sim.PumpKind(pump), CruiseFlowLMin: spec.LitresPerMetre() * spec.Speed * 60,
	}
	if sensor != mavlink.TankEstimate {
		t.aircraft.TankSensor = sim.TankSensor(sensor)
	}
}

// drawFields makes up to three fields about the depot: skewed, some with a notch, some with an obstacle.
func (t *trial) drawFields() (outlines []field.Outline) {
	frame, bearing := field.NewFrame(testDepot), t.between(0, 2*math.Pi)
	for i := range pick(t, 1, 1, 2, 2, 3) {
		sin, cos := math.Sincos(bearing + float64(i)*2.1)
		centre := field.Point{X: sin, Y: cos}.Scale(t.between(55, 120))
		sin, cos = math.Sincos(t.between(0, math.Pi))
		long, wide := field.Point{
			X: cos,
			Y: sin,
		}.Scale(
			t.between(18, 38),
		), field.Point{
			X: -sin,
			Y: cos,
		}.Scale(
			t.between(10, 17),
		)
		ring := func(corners ...[2]float64) (points []field.LatLon) {
			for _, c := range corners {
				points = append(points, frame.ToLatLon(centre.Add(long.Scale(c[0])).Add(wide.Scale(c[1]))))
			}
			return points
		}
		corners := [][2]float64{{-1, -1}, {t.between(0.7, 1), -1}, {1, t.between(0.7, 1)}, {t.between(-1, -0.7), 1}}
		if t.chance(0.3) {
			corners = append(corners, [2]float64{-0.55, 0})
		}
		outline := field.Outline{Name: fmt.Sprint("field ", i+1), Outer: ring(corners...)}
		if t.chance(0.4) {
			outline.Holes = [][]field.LatLon{
				ring([2]float64{0, -0.25}, [2]float64{0.25, -0.2}, [2]float64{0.2, 0.25}, [2]float64{-0.05, 0.2}),
			}
		}
		outlines = append(outlines, outline)
	}
	return outlines
}

var groundMishaps = []string{
	"kill",
	"kill",
	"kill on the ground",
	"pause",
	"pause",
	"return",
	"full disk",
	"overwrite",
	"half battery",
	"half tank",
}

func (t *trial) drawFault() {
	sortie := pick(t, 1, 1, 2)
	if t.chance(0.35) {
		t.mishaps = append(t.mishaps, mishap{pick(t, groundMishaps...), sortie, t.seconds(1, 130)})
		return
	}
	info := pick(
		t,
		append(
			slices.DeleteFunc(slices.DeleteFunc(slices.DeleteFunc(
				sim.FaultKinds(), drawnWithThePump), drawnWithTheLand), drawnWithTheLink),
			sim.FaultInfo{Kind: sim.FaultLinkDrop},
			sim.FaultInfo{Kind: sim.FaultLinkDrop},
			sim.FaultInfo{Kind: sim.FaultTakeover},
		)...)
	fault := sim.Fault{Kind: info.Kind, Sortie: sortie}
	if !info.Preparation {
		if t.chance(0.7) {
			fault.SprayedM = t.between(0.5, 130)
		} else {
			fault.At = t.seconds(1, 130)
		}
	}
	sensor := t.job.Setup.Tank
	measures := sensor != mavlink.TankEstimate && sensor != mavlink.TankSwitch
	switch fault.Kind {
	case sim.FaultLinkDrop:
		fault.For = pick(t, 2*time.Second, t.seconds(1, 12), t.seconds(10, 60), time.Minute)
	case sim.FaultGPSDegraded:
		fault.Amount = 0.5
	case sim.FaultTakeover:
		fault.For, fault.Amount = t.seconds(4, 25), t.between(2, 30)
	case sim.FaultHeadwind: // one that springs up on the way home is what the reserve is for
		fault.SprayedM, fault.At = 0, time.Second
	// Without a sensor, nothing could tell that no liquid falls.
	case sim.FaultDryTank, sim.FaultHalfTank:
		if sensor == mavlink.TankEstimate {
			return
		}
	case sim.FaultBlockage:
		if !measures {
			return
		}
	case sim.FaultTerrainFailsafe, sim.FaultHalfBattery:
		return // the first needs terrain following, and the second is among the mishaps
	}
	t.faults = append(t.faults, fault)
}

func runsDryEarly(fault sim.Fault) bool {
	return fault.Kind == sim.FaultDryTank || fault.Kind == sim.FaultHalfTank
}
