package compat

import (
	"go/types"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
)

// Each case makes one edit to the moved fixture, and compares it with the original.
func TestAPICheckSeesThroughAliases(t *testing.T) {
	for _, c := range []struct{ name, from, to, broken, added string }{
		{name: "a move behind aliases changes nothing"},
		{name: "private fields are free", from: "count int", to: "count, total float64"},
		{name: "private methods are free", from: "event()", to: "isEvent()"},

		{name: "removed type", from: "type Landed = core.Landed", broken: "front.Landed: removed"},
		{name: "removed function", from: "func Open(", to: "func open(", broken: "front.Open: removed"},
		{name: "removed constant", from: "const Ready = core.Ready", broken: "front.Ready: removed"},
		{name: "removed variable", from: "var ErrBusy error", broken: "front.ErrBusy: removed"},
		{name: "removed field", from: "Litres float64", broken: "front.Status.Litres: removed"},
		{name: "retyped field", from: "Litres float64", to: "Litres int",
			broken: "front.Status.Litres: changed from float64 to int"},
		{name: "field of a twin type", from: "State State", to: "State twin",
			broken: "front.Status.State: changed from front.State to hiddenFront_internal_core_twin"},
		{name: "removed field of a type from another public package", from: "X, Y float64", to: "X float64",
			broken: "front/shape.Point.Y: removed"},
		{name: "removed field of a type with no public name", from: "Volts float64",
			broken: "hiddenFront_pack.Volts: removed"},
		{name: "removed promoted field", from: "Sortie int", broken: "front.Status.Sortie: removed"},
		{name: "field that a literal can no longer name", from: "Litres float64", to: "tank",
			broken: "front.Status.Litres: removed"},
		{name: "removed method", from: "Close()", to: "close()", broken: "front.Daemon.Close: removed"},
		{name: "retyped method", from: "Close() error", to: "Close() bool",
			broken: "front.Daemon.Close: changed from func() error to func() bool"},
		{name: "method that now needs a pointer", from: "(Snapshot) Done", to: "(*Snapshot) Done",
			broken: "front.Status.Done: removed"},
		{name: "retyped function", from: "...State", to: "[]State", broken: "front.Open: changed from " +
			"func(...front.State) *front.Daemon to func([]front.State) *front.Daemon"},
		{name: "changed constant", from: `"ready"`, to: `"set"`,
			broken: `front.Ready: value changed from "ready" to "set"`},
		{name: "slightly changed constant", from: "0.25", to: "0.2500001",
			broken: "front.Share: value changed from 0.25 to 0.25"},
		{name: "constant that lost its type", from: "Ready State =", to: "Ready =",
			broken: "front.Ready: changed from front.State to untyped string"},
		{name: "struct that a private field makes incomparable", from: "count int", to: "count []int",
			broken: "front.Status: old is comparable, new is not"},
		{name: "type that left a sealed interface", from: "func (Landed) event()",
			broken: "front.Landed: no longer implements front.Event"},
		{name: "method that callers' types lack", from: "Log(string)", to: "Log(string); Flush()",
			broken: "front.Logger.Flush: added"},

		{name: "new name", from: "var ErrBusy", to: "var ErrGone, ErrBusy", added: "front.ErrGone"},
		{name: "new field", from: "count int", to: "Count int", added: "front.Status.Count"},
		{name: "new method", from: "step()", to: "Step()", added: "front.Daemon.Step"},
	} {
		t.Run(c.name, func(t *testing.T) {
			moved := readText(t, "testdata/fixtures/moved.txtar")
			if !strings.Contains(moved, c.from) {
				t.Fatalf("the fixture has no %q", c.from)
			}
			before := describeFixture(t, readText(t, "testdata/fixtures/original.txtar"))
			after := describeFixture(t, strings.ReplaceAll(moved, c.from, c.to))
			broken, added := compareAPIs(t, fixture{}, before, after)
			if !slices.Equal(broken, entries(c.broken)) || !slices.Equal(added, entries(c.added)) {
				t.Errorf("got broken %q and added %q, want %q and %q", broken, added, c.broken, c.added)
			}
		})
	}
}

// A fixture is a module's packages by their paths.
type fixture map[string]*types.Package

func (f fixture) Import(path string) (*types.Package, error) { return f[path], nil }

// describeFixture takes an archive with one file for each package, in which imports come before their users.
func describeFixture(t *testing.T, archive string) string {
	packages := fixture{}
	var public []*types.Package
	for _, file := range txtar.Parse([]byte(archive)).Files {
		packages[file.Name] = typeCheck(t, packages, file.Name, string(file.Data))
		if !strings.Contains(file.Name, "/internal/") {
			public = append(public, packages[file.Name])
		}
	}
	description, err := describe("example", public)
	must(t, err)
	return description
}
