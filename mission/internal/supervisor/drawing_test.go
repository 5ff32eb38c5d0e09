package supervisor_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"sprayd/mission/internal/supervisor"
)

// usualWays says, by the phase that an arrow leads to, where it should start when its row leaves several phases.
var usualWays = map[supervisor.Phase][]supervisor.Phase{
	supervisor.AwaitingService: {supervisor.Uploading, supervisor.Returning},
	supervisor.Preparing:       {supervisor.Uploading, supervisor.Aborted},
	supervisor.Aborted:         {supervisor.CheckingHome},
	supervisor.Flying:          {supervisor.Starting, supervisor.Resuming},
	supervisor.Manual:          {supervisor.AwaitingLaunch, supervisor.Flying},
}

// drawPhases renders the transition table for Mermaid, with one arrow for each row. The arrow starts at the usual
// phase and its label names the others, since an arrow from each would hide the way through.
func drawPhases(table []supervisor.Row) string {
	var phases []supervisor.Phase
	for _, row := range table {
		for _, phase := range append(slices.Clone(row.From), row.To) {
			if !slices.Contains(phases, phase) {
				phases = append(phases, phase)
			}
		}
	}
	var lines []string
	byPlace := map[bool][]string{}
	for _, phase := range phases {
		if stateID(phase) != string(phase) {
			lines = append(lines, fmt.Sprintf("state %q as %s", phase, stateID(phase)))
		}
		byPlace[phase.OnGround()] = append(byPlace[phase.OnGround()], stateID(phase))
	}
	lines = append(lines, "[*] --> "+stateID(phases[0]))
	for _, row := range table {
		isUsual := func(p supervisor.Phase) bool { return slices.Contains(usualWays[row.To], p) }
		from, label := row.From[max(0, slices.IndexFunc(row.From, isUsual))], row.When
		if len(row.From) > 1 {
			label += "<br><i>(also from " + otherSources(row, from, phases) + ")</i>"
		}
		lines = append(lines, fmt.Sprintf("%s --> %s: %s", stateID(from), stateID(row.To), label))
	}
	lines = append(lines,
		"classDef ground fill:#d8efd0,stroke:#3c7a2e,color:#000,font-weight:bold",
		"classDef flight fill:#d3e5fa,stroke:#2a62a8,color:#000,font-weight:bold",
		"class "+strings.Join(byPlace[true], ",")+" ground",
		"class "+strings.Join(byPlace[false], ",")+" flight",
	)
	return "```mermaid\nstateDiagram-v2\n" + indent + strings.Join(lines, "\n"+indent) + "\n```"
}

func stateID(phase supervisor.Phase) string { return strings.ReplaceAll(string(phase), "-", "_") }

// otherSources words the phases that a row leaves, apart from the one at which its arrow starts.
func otherSources(row supervisor.Row, drawn supervisor.Phase, phases []supervisor.Phase) string {
	var others []string
	wholeGroup := true
	for _, phase := range phases {
		leaves := slices.Contains(row.From, phase)
		if phase != row.To && leaves != (phase.OnGround() == drawn.OnGround()) {
			wholeGroup = false
		}
		if leaves && phase != drawn && phase != row.To {
			others = append(others, string(phase))
		}
	}
	switch {
	case !wholeGroup:
		return strings.Join(others, ", ")
	case drawn.OnGround():
		return "any green phase"
	}
	return "any blue phase"
}

func TestArchitectureDrawsTheTable(t *testing.T) {
	const path = "../../../docs/architecture.md"
	page, block := readFile(t, path), regexp.MustCompile("(?s)```mermaid\nstateDiagram-v2\n.*?```")
	if n := len(block.FindAllString(page, -1)); n != 1 {
		t.Fatalf("%s has %d Mermaid blocks that begin with stateDiagram-v2; it needs one", path, n)
	}
	matchFile(t, path, block.ReplaceAllLiteralString(page, drawPhases(supervisor.Table())))
}
