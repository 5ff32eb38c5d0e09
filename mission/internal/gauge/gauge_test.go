package gauge

import (
	"math"
	"testing"

	"sprayd/planner/field"
)

func near(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if math.Abs(got-want) > within {
		t.Errorf("%s is %.4f, want %.4f", what, got, want)
	}
}

// shuttle flies north and south at 5 m/s for two minutes, at 0.1 % a second, and twice that southward in a wind.
func shuttle(wind bool, report func(charge float64) float64) (b *Battery, charge float64) {
	b, charge = &Battery{}, 1
	var at field.Point
	for s := 0.0; s < 120; s += 0.5 {
		if s == 2 {
			b.TakeOff(Moment{S: s}, 0.003)
		}
		b.Observe(Moment{s, at}, report(charge), 48)
		if south := int(s/20)%2 == 1; s < 2 {
		} else if south && wind {
			at.Y, charge = at.Y-2.5, charge-0.001
		} else if south {
			at.Y, charge = at.Y-2.5, charge-0.0005
		} else {
			at.Y, charge = at.Y+2.5, charge-0.0005
		}
	}
	return b, charge
}

func TestBatteryMeasuresItsRateFromWholePercents(t *testing.T) {
	b, charge := shuttle(false, func(c float64) float64 { return math.Floor(100*c) / 100 })
	near(t, "the cost of 100 s", b.Cost(100, field.Point{}), 0.1, 0.01)
	got, _ := b.Charge(120)
	near(t, "the charge", got, charge, 0.015)
	later, _ := b.Charge(220)
	near(t, "the charge after 100 s of silence", later, charge-0.1, 0.02)
}

func TestBatteryLearnsTheWind(t *testing.T) {
	b, _ := shuttle(true, func(c float64) float64 { return c })
	near(t, "the cost of 500 m into the wind", b.Cost(100, field.Point{Y: -500}), 0.2, 0.02)
}

func TestOneWildReadingChangesNothing(t *testing.T) {
	var b Battery
	for _, charge := range []float64{0.8, 0.8, 0.8, 0, 0.8, math.NaN(), 1, 0.8} {
		b.Observe(Moment{}, charge, 50*charge)
		if got, known := b.Charge(0); known && (got != 0.8 || b.Volts() != 40) {
			t.Fatalf("after %v it holds %v at %v V", charge, got, b.Volts())
		}
	}
}

func TestTankFindsWhereTheFlowStopped(t *testing.T) {
	tank := Tank{LoadedL: 10}
	for range 40 {
		tank.Observe(3+min(tank.PumpedL, 1.23), 0.001)
		if tank.PumpedL += 0.05; tank.PumpedL < 1.3 && tank.Stalled(0.1) {
			t.Fatalf("stalled at %v L", tank.PumpedL)
		}
	}
	if !tank.Stalled(0.1) {
		t.Fatal("no stall")
	}
	near(t, "the count from which flow is in doubt", tank.Disown(), 1.23, 0.005)
	near(t, "what is left", tank.LeftL(), 8.77, 0.005)
}

func TestSloshIsNoBlockage(t *testing.T) {
	tank := Tank{LoadedL: 10}
	for i := range 100 {
		level := math.Round(10*(10-tank.PumpedL)) / 10
		if i == 20 || i == 21 {
			level -= 0.4
		}
		tank.Observe(-level, 0.1)
		if tank.PumpedL += 0.045; tank.Stalled(0.09) {
			t.Fatalf("stalled at reading %d", i)
		}
	}
	near(t, "what is left", tank.LeftL(), 5.5, 0.15)
}
