package journal

// migrateFormat2 completes values that were decoded from entries of format 2. Its missions' way home was the
// autopilot's own return, so that was also the item to jump to. Its flights measured no ground and no drift.
func migrateFormat2(state *JobState, flights []Flight) {
	for _, f := range flights {
		if f.Open != nil {
			f.Open.Escape = f.Open.Tail
		}
	}
	if state.Staged != nil {
		state.Staged.Escape = state.Staged.Tail
	}
}
