package judge

import "testing"

func TestCrookedCredit(t *testing.T) {
	for name, c := range map[string]struct {
		headingDeg float64
		metres     int
		noseLeads  bool
		want       []string
	}{
		"backwards":             {headingDeg: 180, metres: 50},
		"a little askew":        {headingDeg: 28, metres: 50},
		"askew":                 {headingDeg: 145, metres: 50, want: []string{"boom askew, but credited: 50.0 m"}},
		"the end of a turn":     {headingDeg: 60, metres: 4},
		"a long turn":           {headingDeg: 60, metres: 10, want: []string{"boom askew, but credited: 10.0 m"}},
		"one by the stock yaw":  {headingDeg: 60, metres: 10, noseLeads: true},
		"a swath with that yaw": {headingDeg: 90, metres: 50, noseLeads: true, want: []string{"boom askew"}},
	} {
		t.Run(name, func(t *testing.T) {
			tr := newTrial(t, func(s *Setup) {
				if c.noseLeads {
					s.Aircraft.Params = map[string]float64{"WP_YAW_BEHAVIOR": 2}
				}
			})
			tr.sprayAlong(ourMission, 3, straight)
			for i := range c.metres {
				tr.traces[0].Points[i+1].HeadingDeg = c.headingDeg
			}
			tr.Verdict(done(straight))
			tr.finds(c.want...)
		})
	}
}
