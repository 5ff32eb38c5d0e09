package battery

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestEveryPackThatMissionPlannerSetsUpIsRecognised(t *testing.T) {
	for chemistry, cell := range map[Chemistry][2]float64{LiPo: {4.2, 3.3}, LiIon: {4.1, 2.8}, HV: {4.35, 3.3}} {
		for count := 3; count <= 27; count++ {
			full, empty := float32(cell[0]*float64(count)), float32(cell[1]*float64(count))
			if got := CellsOf(Cells{}, float64(full), float64(empty)); got != (Cells{count, chemistry, ""}) {
				t.Errorf("%d cells of %s are taken for %v (%s)", count, chemistry, got, got.Doubt)
			}
		}
	}
}

func TestCellsOfUnusualSettings(t *testing.T) {
	for name, c := range map[string]struct {
		given       Cells
		full, empty float64
		count       int
		chemistry   Chemistry
		doubt       bool
	}{
		"nothing is known":             {},
		"ArduCopter SITL":              {Cells{}, 12.8, 9.6, 3, LiPo, false},
		"a rounded voltage":            {Cells{}, 50, 39, 12, LiPo, false},
		"Li-ion, or a cautious owner":  {Cells{}, 49.2, 39.6, 12, LiPo, true},
		"the nominal voltage":          {Cells{}, 44.4, 0, 12, LiPo, true},
		"the nominal voltage of six":   {Cells{}, 22.2, 0, 6, LiPo, true},
		"the job names the chemistry":  {Cells{Chemistry: LiIon}, 50.4, 0, 12, LiIon, false},
		"cells of 4.45 V":              {Cells{Chemistry: HV}, 53.4, 0, 12, HV, false},
		"the job gives only the count": {Cells{Count: 14}, 0, 0, 14, LiPo, true},
		"the job overrules":            {Cells{Count: 14, Chemistry: HV}, 50.4, 39.6, 14, HV, false},
	} {
		got := CellsOf(c.given, c.full, c.empty)
		if got.Count != c.count || got.Chemistry != c.chemistry || (got.Doubt != "") != c.doubt {
			t.Errorf("%s: %v (%s)", name, got, got.Doubt)
		}
	}
}

func TestRestingCharge(t *testing.T) {
	for volts, want := range map[float64]float64{52.2: 1, 50.4: 1, 48.24: 0.8, 46.08: 0.5, 30: 0} {
		if got := (Cells{Count: 12, Chemistry: LiPo}).RestingCharge(volts); math.Abs(got-want) > 0.02 {
			t.Errorf("%v V reads %v, not %v", volts, got, want)
		}
	}
}

func TestTheChoiceInDoubtNeverReadsFuller(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		count := 3 + random.IntN(20)
		volts := float64(count) * (2.8 + 1.7*random.Float64())
		charge := func(count int, c Chemistry) float64 { return Cells{count, c, ""}.RestingCharge(volts) }
		if charge(count, HV) > charge(count, LiPo) || charge(count, LiPo) > charge(count, LiIon) ||
			charge(count+1, LiPo) > charge(count, LiPo) {
			t.Fatalf("%d cells at %v V", count, volts)
		}
	}
}

func TestAPackShowsWhatItsCellsCannotBe(t *testing.T) {
	lipo := Cells{Count: 12, Chemistry: LiPo}
	if got, fits := lipo.Seen(50.6); got != lipo || !fits {
		t.Errorf("a full pack makes them %v", got)
	}
	if got, fits := lipo.Seen(52.2); got.Chemistry != HV || got.Doubt == "" || !fits {
		t.Errorf("a high-voltage pack makes them %v", got)
	}
	if _, fits := lipo.Seen(58.8); fits {
		t.Error("fourteen cells pass for twelve")
	}
}
