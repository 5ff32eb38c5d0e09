package config

import "fmt"

// Scripting says what an ArduPilot board has in the way of scripts.
type Scripting string

// The states of scripting.
const (
	ScriptingOff    Scripting = "off"     // as it comes: an empty card, and SCR_ENABLE 0
	ScriptingGuard  Scripting = "guard"   // sprayd's pump guard is installed for the aircraft's pump, and runs
	ScriptingNoCard Scripting = "no-card" // it could run scripts, but its card is out
	ScriptingAbsent Scripting = "absent"  // a small board, without SCR_ENABLE
)

func checkScripting(c Config) error {
	switch c.Scripting {
	case ScriptingOff, ScriptingNoCard, ScriptingAbsent:
	case ScriptingGuard:
		if c.Firmware != ArduPilot {
			return fmt.Errorf("%s runs no scripts: only ardupilot can have the guard", c.Firmware)
		}
	default:
		return fmt.Errorf("unknown scripting %q: use off, guard, no-card or absent", c.Scripting)
	}
	return nil
}
