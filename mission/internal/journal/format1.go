package journal

// flightFormat1 holds the keys of a flight that format 2 replaced. All other keys are the same in both.
type flightFormat1 struct {
	Ending string `json:"ending"`
	Air    struct {
		Conduct struct {
			Asked  int    `json:"asked"`
			Reason string `json:"reason"`
		} `json:"conduct"`
	} `json:"air"`
}

var modesFormat1 = map[int]string{1: "mission", 2: "hold", 3: "return"}

// migrateFormat1 completes values that were decoded from entries of format 1, which had no flight ids, layers or
// pump levels, numbered its modes, and kept reasons as sentences.
func migrateFormat1(in Entries, state *JobState, flights []Flight) error {
	for i := range flights {
		var old flightFormat1
		if err := get(in, flightKey(i), &old); err != nil {
			return err
		}
		f := &flights[i]
		f.ID, f.Ending = FlightID(i+1), recorded(old.Ending)
		if f.Open != nil {
			f.Open.Control.Asked = modesFormat1[old.Air.Conduct.Asked]
			f.Open.Control.Reason = recorded(old.Air.Conduct.Reason)
			completeCourse(f.Open)
		}
	}
	if state.Staged != nil {
		completeCourse(state.Staged)
	}
	state.LastFlightID = FlightID(len(flights))
	return nil
}

// completeCourse fills in what format 1 took for granted: level ground, and one rate.
func completeCourse(open *OpenFlight) {
	for i := range open.Points {
		switch p := &open.Points[i]; {
		case i == 0:
			p.Layer = "ground"
		case p.HeightM > open.Settings.WorkHeightM:
			p.Layer = "transit"
		default:
			p.Layer = "work"
		}
	}
	for i := range open.Legs {
		open.Legs[i].PumpLevel = 1
	}
}

func recorded(sentence string) Reason {
	if sentence == "" {
		return Reason{}
	}
	return Reason{Kind: "recorded", Detail: sentence}
}
