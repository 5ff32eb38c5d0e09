package ardupilot

import (
	"fmt"
	"maps"
	"path"
	"regexp"
	"slices"
	"strconv"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/autopilot"
	"sprayd/sim/internal/config"
	"sprayd/sim/internal/param"
	"sprayd/sim/internal/wire"
)

const (
	cmdScripting mav.MAV_CMD = 42701

	scriptFolder = "/APM/scripts"
	// The guard's own numbers for the pumps, and its periods.
	guardSprayer, guardServo, guardRelay = 1, 2, 3
	guardPeriod, guardReportPeriod       = 50 * time.Millisecond, time.Second
)

// guardText matches a whole copy of sprayd's pump guard that is not commented out. The simulator runs no Lua: it takes
// the guard's pump and name from the text, and imitates it. It ignores any other script.
var guardText = regexp.MustCompile(
	`(?s)^(?:--[^\[]|l).*?PUMP, NUMBER, OFF_US = (\d+), (\d+), (\d+).*send_named_float\("(\w+)".*\nreturn update\(\)\n`)

// guard is one running copy of the pump guard.
type guard struct {
	pump, number, offUS int
	name                string

	armed, onMission bool
	mode             flightMode
}

func scriptingParams(c *config.Config) []param.Param {
	if c.Scripting == config.ScriptingAbsent {
		return nil
	}
	return append([]param.Param{param.Int8("SCR_ENABLE", wire.Flag(c.Scripting == config.ScriptingGuard))},
		param.EnabledBy("SCR_ENABLE", param.Int32("SCR_HEAP_SIZE", 100<<10), param.Int16("SCR_DIR_DISABLE", 0))...)
}

// cardFor is nil for a board without one.
func cardFor(c *config.Config) *card {
	if c.Scripting == config.ScriptingNoCard {
		return nil
	}
	card := newCard()
	if c.Scripting == config.ScriptingGuard {
		settings := map[config.PumpKind][3]int{
			config.PumpSprayer: {guardSprayer}, config.PumpServo: {guardServo, c.PumpOutput, c.OffUS},
			config.PumpRelay: {guardRelay, c.PumpRelay},
		}[c.Pump]
		card.folders[scriptFolder] = true
		card.files[scriptFolder+"/sprayd_guard.lua"] = fmt.Appendf(nil,
			"local PUMP, NUMBER, OFF_US = %d, %d, %d\n-- send_named_float(\"SPRAYGRD1\")\nreturn update()\n",
			settings[0], settings[1], settings[2])
	}
	return card
}

// bootScripts starts scripting, which only a boot can.
func (a *arduPilot) bootScripts() {
	a.scripting = a.value("SCR_ENABLE") != 0
	a.loadScripts()
}

func (a *arduPilot) loadScripts() {
	const cardDisabled = 2
	a.guards = nil
	if !a.scripting || a.card == nil || int(a.value("SCR_DIR_DISABLE"))&cardDisabled != 0 {
		return
	}
	a.card.folders[scriptFolder] = true
	for _, name := range slices.Sorted(maps.Keys(a.card.files)) {
		found := guardText.FindStringSubmatch(string(a.card.files[name]))
		if found == nil || path.Dir(name) != scriptFolder || path.Ext(name) != ".lua" {
			continue
		}
		g := guard{name: found[4]}
		for i, setting := range []*int{&g.pump, &g.number, &g.offUS} {
			*setting, _ = strconv.Atoi(found[i+1]) // one that is too long names no pump
		}
		a.guards = append(a.guards, g)
	}
}

func (a *arduPilot) scriptingCommand(c autopilot.Command) mav.MAV_RESULT {
	const stop, restart = 2, 3
	switch {
	case a.value("SCR_ENABLE") == 0:
		return mav.MAV_RESULT_UNSUPPORTED
	case c.Params[1] == stop:
		a.guards = nil
	case c.Params[1] == restart:
		a.loadScripts()
	default:
		return mav.MAV_RESULT_DENIED
	}
	return mav.MAV_RESULT_ACCEPTED
}

func (a *arduPilot) runScripts() {
	if len(a.guards) == 0 || a.value("SCR_ENABLE") == 0 || a.Uptime() < bootedAt {
		return
	}
	for i := range a.guards {
		g := &a.guards[i]
		if a.Every(guardPeriod) {
			a.runGuard(g)
		}
		if a.Every(guardReportPeriod) {
			a.Send(&mav.MessageNamedValueFloat{
				TimeBootMs: uint32(a.Uptime().Milliseconds()), Name: g.name,
				Value: float32(g.pump*1e6 + g.number*1e4 + g.offUS),
			})
		}
	}
}

func (a *arduPilot) runGuard(g *guard) {
	onMission := a.Armed && a.mode == modeAuto && a.mission.state != mav.MISSION_STATE_COMPLETE
	turnedHome := a.Armed && a.mode != g.mode && (a.mode == modeRTL || a.mode == modeLand || a.mode == modeAutoRTL)
	stop := g.onMission && !onMission || turnedHome || g.armed && !a.Armed
	g.armed, g.onMission, g.mode = a.Armed, onMission, a.mode
	switch {
	case !stop:
	case g.pump == guardSprayer:
		a.switchSprayer(false)
	case g.pump == guardServo:
		a.setServo(g.number, g.offUS)
	case g.pump == guardRelay:
		a.setRelay(g.number, 0)
	}
}
