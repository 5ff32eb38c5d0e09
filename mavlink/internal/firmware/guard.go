package firmware

import (
	"bytes"
	_ "embed"
	"fmt"
	"slices"
	"strings"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"sprayd/mavlink/internal/request"
)

//go:embed sprayd_guard.lua
var guardTemplate string

// The running guard sends a named value once a second. The name ends in its version, which must rise with every change
// of what the script does.
const (
	guardReportPrefix = "SPRAYGRD"
	guardReportName   = guardReportPrefix + "1"
)

// copterCardScripts is the bit of SCR_DIR_DISABLE that keeps the scripts on the card from running.
const copterCardScripts = 2

var copterGuardParams = []string{"SCR_ENABLE", "SCR_DIR_DISABLE"}

// guardKinds are in the order of the script's numbers for them, which count from 1.
var guardKinds = []PumpKind{PumpSprayer, PumpServo, PumpRelay}

// guardedPump is the script's settings.
type guardedPump struct{ kind, number, offUS int }

func guardedPumpOf(p Pump) guardedPump {
	g := guardedPump{kind: slices.Index(guardKinds, p.Kind) + 1}
	switch p.Kind {
	case PumpServo:
		g.number, g.offUS = p.Output, p.OffUS
	case PumpRelay:
		g.number = p.Relay
	}
	return g
}

func reportedPump(value float32) guardedPump {
	digits := int(value)
	return guardedPump{kind: digits / 1e6, number: digits / 1e4 % 100, offUS: digits % 1e4}
}

func (g guardedPump) String() string {
	if g.kind < 1 || g.kind > len(guardKinds) {
		return "an unknown pump"
	}
	switch guardKinds[g.kind-1] {
	case PumpServo:
		return fmt.Sprintf("the servo pump on output %d (off at %d µs)", g.number, g.offUS)
	case PumpRelay:
		return fmt.Sprintf("the pump on relay %d", g.number)
	}
	return "the sprayer"
}

// A board makes /APM when it mounts its card. SITL and Linux boards have no such folder.
func (arduPilot) GuardScript(s *Setup) (request.File, bool) {
	g := guardedPumpOf(s.Pump)
	settings := fmt.Sprintf("%d, %d, %d -- %s", g.kind, g.number, g.offUS, strings.ReplaceAll(g.String(), "µ", "u"))
	text := strings.ReplaceAll(guardTemplate, "\r\n", "\n") // as a Windows checkout may have it
	drafts, data := luaDrafts(strings.Replace(text, "SETTINGS", settings, 1))
	return request.File{
		Folders: []string{"/APM/scripts", "scripts"}, Name: "sprayd_guard.lua", Data: data, Drafts: drafts,
	}, true
}

// luaDrafts gives the steps by which a script can be written in place. Wherever the writing stops, the file holds only
// blanks and comments: half a script would be a syntax error, which blocks arming. The last step changes one byte.
func luaDrafts(script string) (drafts [][]byte, final []byte) {
	const opens, openedNot, closes = "--[=[\n", "-- =[\n", "--]=]\n"
	blank := bytes.Repeat([]byte{' '}, len(opens)+len(script)+len(closes))
	closed := append(slices.Clone(blank[len(closes):]), closes...)
	return [][]byte{blank, closed, []byte(opens + script + closes)}, []byte(openedNot + script + closes)
}

func (arduPilot) IsGuardReport(m message.Message) bool {
	value, isValue := m.(*ardupilotmega.MessageNamedValueFloat)
	return isValue && strings.HasPrefix(value.Name, guardReportPrefix)
}

func (arduPilot) ScriptSwitch(params Params) (name string, has bool) {
	_, has = params["SCR_ENABLE"]
	return "SCR_ENABLE", has
}

func (a arduPilot) InspectGuard(report message.Message, params Params, s *Setup) (Finding, bool) {
	const (
		install = "install it with `sprayd check --fix`, and restart the autopilot"
		without = ", so with sprayd out of reach a takeover or a plain return leaves the pump running"
	)
	finding, want := Finding{Subject: "pump guard", Verdict: Caution, Cure: install}, guardedPumpOf(s.Pump)
	value, runs := report.(*ardupilotmega.MessageNamedValueFloat)
	_, hasScripting := a.ScriptSwitch(params)
	switch disabled := int(params["SCR_DIR_DISABLE"]); {
	case runs && value.Name != guardReportName:
		finding.Detail = "another version of the guard runs, on which this sprayd does not count"
	case runs && reportedPump(value.Value) != want:
		finding.Detail = fmt.Sprintf("the guard stops %s, but the job has %s", reportedPump(value.Value), want)
	case runs:
		return Finding{Subject: finding.Subject, Detail: fmt.Sprintf("the guard runs, and stops %s", want)}, true
	case !hasScripting:
		finding.Detail = "this board runs no scripts and can have no guard" + without
		finding.Cure = "give the pilot a switch for the pump"
	case params["SCR_ENABLE"] == 0:
		finding.Detail = "no guard runs" + without
	case disabled&copterCardScripts != 0:
		finding.Detail = "SCR_DIR_DISABLE keeps the guard from running" + without
		finding.Param, finding.Value = "SCR_DIR_DISABLE", float64(disabled&^copterCardScripts)
		finding.Cure = fmt.Sprintf("set SCR_DIR_DISABLE to %s, and restart the autopilot", number(finding.Value))
	default:
		finding.Detail = "scripting is on, but no guard reports" + without
		finding.Cure = "if it is installed, restart the autopilot and read its messages; if not, " + install
	}
	return finding, true
}

// PX4 runs no scripts.

func (px4) GuardScript(*Setup) (request.File, bool)                      { return request.File{}, false }
func (px4) IsGuardReport(message.Message) bool                           { return false }
func (px4) ScriptSwitch(Params) (name string, has bool)                  { return "", false }
func (px4) InspectGuard(message.Message, Params, *Setup) (Finding, bool) { return Finding{}, false }
