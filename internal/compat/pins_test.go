package compat

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const release1Commit = "df72944"

var freeze = flag.Bool("freeze", false, "write testdata/release1; freeze.sh sets this in a checkout of release 1")

// pinned returns what release 1 made of the named file. With -freeze this is release 1, so it saves current first.
func pinned(t *testing.T, name, current string) string {
	t.Helper()
	path := filepath.Join("testdata", "release1", name)
	if *freeze {
		head, err := exec.Command("git", "rev-parse", "HEAD").Output()
		if err != nil || !strings.HasPrefix(string(head), release1Commit) {
			t.Fatalf("only release 1 (commit %s) may write %s: run freeze.sh", release1Commit, path)
		}
		must(t, os.WriteFile(path, []byte(current), 0o644))
	}
	return readText(t, path)
}

// keepsFacts fails for each line of release 1's file that is no longer among the facts. New facts are welcome.
func keepsFacts(t *testing.T, name string, facts []string) {
	t.Helper()
	facts = slices.Compact(slices.Sorted(slices.Values(facts)))
	for _, fact := range entries(pinned(t, name, strings.Join(facts, "\n")+"\n")) {
		if !slices.Contains(facts, fact) {
			t.Errorf("true of release 1, but no longer: %s", fact)
		}
	}
}

// entries returns the lines that are neither blank nor comments.
func entries(text string) []string {
	var lines []string
	for line := range strings.Lines(text) {
		line = strings.TrimSpace(line)
		if line != "" && !strings.HasPrefix(line, "#") {
			lines = append(lines, line)
		}
	}
	return lines
}

func readText(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	must(t, err)
	return string(content)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
