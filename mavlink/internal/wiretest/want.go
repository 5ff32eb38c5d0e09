package wiretest

import (
	"bytes"
	"reflect"
	"strings"
	"testing"
)

// WantFrames fails the test unless who got exactly these frames.
func WantFrames(t *testing.T, who string, got [][]byte, want ...[]byte) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s got %d frames, want %d:\n%.400x\n%.400x",
			who, len(got), len(want), bytes.Join(got, nil), bytes.Join(want, nil))
	}
}

// WantError fails the test unless err has these words.
func WantError(t testing.TB, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("error = %v, want one with %q", err, words)
	}
}
