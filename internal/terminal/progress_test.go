package terminal

import (
	"strings"
	"testing"
	"time"

	"sprayd/mavlink"
)

func TestProgressNamesStepsThatLastAndRepeatsLongOnes(t *testing.T) {
	var out strings.Builder
	p, now := Progress{Out: &out}, time.Unix(1e9, 0)
	lasts := func(ticks int, step string, total int) {
		for i := range ticks {
			now = now.Add(100 * time.Millisecond)
			p.Show(now, mavlink.Progress{Step: step, Done: i, Total: total})
		}
	}
	lasts(10, "connecting", 0)
	lasts(2, "planning", 0)
	lasts(70, "uploading the mission", 70)
	want := "Connecting ...\nUploading the mission: 3 of 70 ...\nUploading the mission: 33 of 70 ...\n" +
		"Uploading the mission: 63 of 70 ...\n"
	if out.String() != want {
		t.Errorf("got\n%swant\n%s", &out, want)
	}
}
