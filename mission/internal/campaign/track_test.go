package campaign

// logTrack notes where the aircraft truly is, in metres from the job's depot.
func (w *world) logTrack() {
	if s := w.vehicle.State(); s.Flying {
		at := w.local(s.Position)
		w.logf("track: at %.1f %.1f, %.2f m high, %.1f m/s, item %d, pump %t, %.3f L; sprayd is %s",
			at.X, at.Y, s.Height, s.Speed, s.Item, s.PumpOn, s.TankL, w.state())
	}
}

// logGround notes each run, and each flight's marks on it.
func (w *world) logGround() {
	work, err := w.savedWork()
	if err != nil {
		return
	}
	for i, run := range work.Runs() {
		w.logf("run %d: %.1f", i, run.Path)
	}
	for i, flight := range work.Journal.Flights() {
		for _, m := range flight.Marks {
			w.logf("flight %d: run %d is %s from %.1f to %.1f",
				i+1, m.Stretch.Run, m.Ground, m.Stretch.From, m.Stretch.To)
		}
	}
}
