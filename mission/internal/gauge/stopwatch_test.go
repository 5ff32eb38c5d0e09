package gauge

import (
	"math"
	"math/rand/v2"
	"testing"
)

// Whichever reports are lost, repeated or late, the true time lies within the doubt.
func TestStopwatchKnowsHowWrongItMayBe(t *testing.T) {
	for seed := range uint64(500) {
		r := rand.New(rand.NewPCG(seed, 0))
		onS, forS, loss := 1+r.Float64(), 10+20*r.Float64(), 0.8*r.Float64()*float64(seed%2)
		levelAt := func(s float64) float64 {
			if s >= onS && s < onS+forS {
				return 1
			}
			return 0
		}
		w := NewStopwatch(0)
		for s := 0.2; s < 60; s += 0.2 {
			if r.Float64() >= loss {
				w.Observe(s, levelAt(s))
				w.Observe(s-0.2, levelAt(s-0.2))
			}
		}
		if math.Abs(w.FullS-forS) > w.DoubtS+1e-9 || w.FromS > onS || loss == 0 && w.DoubtS > 0.21 {
			t.Fatalf("seed %d: on at %.2f for %.2f s gave %+v", seed, onS, forS, w)
		}
	}
}
