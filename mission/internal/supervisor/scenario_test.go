package supervisor_test

import (
	"flag"
	"fmt"
	"go/constant"
	"go/types"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/diff"

	"sprayd/mission/internal/reason"
	"sprayd/mission/internal/supervisor"
)

var rewrite = flag.Bool("rewrite", false, "write the scenarios' effects and the drawing of the phases anew")

// scenarios lists the stories. testdata/README.md says how they are written.
func scenarios(t *testing.T) (paths []string) {
	t.Helper()
	paths, err := filepath.Glob("testdata/*/*.txt")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no scenarios were found: %v", err)
	}
	return paths
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(data), "\r\n", "\n")
}

// matchFile fails unless the file holds the text. With -rewrite, it puts the text there instead.
func matchFile(t *testing.T, path, text string) {
	t.Helper()
	switch was := readFile(t, path); {
	case was == text:
	case *rewrite:
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	default:
		t.Errorf("if this change is right, run the test again with -rewrite:\n%s",
			diff.Diff(path, []byte(was), "now", []byte(text)))
	}
}

const indent = "    "

// play carries out a scenario's commands, and returns its text with the effects that they had.
func (h *harness) play(path string) string {
	var text strings.Builder
	for line := range strings.Lines(readFile(h.t, path)) {
		if strings.HasPrefix(line, indent) {
			continue
		}
		text.WriteString(line)
		command, _, _ := strings.Cut(line, "#")
		if words := strings.Fields(command); len(words) > 0 {
			h.line = fmt.Sprintf("%s: %q", path, strings.TrimSpace(command))
			h.do(words[0], words[1:])
			for _, effect := range h.effects {
				text.WriteString(indent + effect + "\n")
			}
			h.effects = nil
		}
	}
	return text.String()
}

func forEachScenario(t *testing.T, test func(t *testing.T, path string)) {
	for _, path := range scenarios(t) {
		name := strings.TrimSuffix(strings.TrimPrefix(filepath.ToSlash(path), "testdata/"), ".txt")
		t.Run(name, func(t *testing.T) { test(t, path) })
	}
}

func TestScenarios(t *testing.T) {
	forEachScenario(t, func(t *testing.T, path string) {
		h := newHarness(t)
		matchFile(t, path, h.play(path))
		if len(h.forbidden) > 0 {
			t.Errorf("the transition table forbids %v", h.forbidden)
		}
	})
}

func TestScenariosLeaveNothingOut(t *testing.T) {
	table := supervisor.Table()
	supervisor.EmptyTable(t)
	var taken []change
	stored := map[reason.Kind]bool{reason.Recorded: true} // which only an old journal gives
	for _, path := range scenarios(t) {
		h := newHarness(t)
		h.storedReasons = stored
		h.play(path)
		taken = append(taken, h.forbidden...)
	}
	t.Run("transitions", func(t *testing.T) { requireEveryRow(t, table, taken) })
	t.Run("reasons", func(t *testing.T) { requireEveryReason(t, stored) })
}

func requireEveryRow(t *testing.T, table []supervisor.Row, taken []change) {
	for _, row := range table {
		others := slices.DeleteFunc(slices.Clone(row.From), func(from supervisor.Phase) bool { return from == row.To })
		untaken := slices.DeleteFunc(slices.Clone(others), func(from supervisor.Phase) bool {
			return slices.Contains(taken, change{from, row.To})
		})
		if len(untaken) == len(others) {
			t.Errorf("no scenario goes from %v to %s (%s)", row.From, row.To, row.When)
		} else if len(untaken) > 0 {
			t.Logf("%q leads to %s in some scenario, but never from %v", row.When, row.To, untaken)
		}
	}
}

func requireEveryReason(t *testing.T, stored map[reason.Kind]bool) {
	scope := checkPackage(t, "../reason").Scope()
	for _, name := range scope.Names() {
		kind, isConstant := scope.Lookup(name).(*types.Const)
		if isConstant && kind.Type() == scope.Lookup("Kind").Type() &&
			!stored[reason.Kind(constant.StringVal(kind.Val()))] {
			t.Errorf("no scenario stores reason.%s", name)
		}
	}
}
