package terminal

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"sprayd/internal/units"
	"sprayd/mission"
)

// ringEvery is how often the bell rings for an alarm that no key has answered. It was chosen.
const ringEvery = 3 * time.Second

// alerts prints what is too long or too grave for the status line.
type alerts struct {
	warned   []string // the names of the warnings that were printed for the launch that is due
	alarm    *mission.Distress
	rungAt   time.Time
	silenced bool
}

// warn prints each warning once before a launch. It goes by their names, since a figure in one may keep changing.
func (a *alerts) warn(screen *Screen, status mission.Status) {
	if status.State != mission.Ready {
		a.warned = nil
		return
	}
	before := a.warned
	for _, check := range warnings(status.Checks) {
		if !slices.Contains(before, check.Name) {
			a.warned = append(a.warned, check.Name)
			fmt.Fprintln(screen, warningLine(check))
		}
	}
}

// raise prints a banner for a new alarm, and rings until a key is pressed.
func (a *alerts) raise(screen *Screen, alarm *mission.Distress, now time.Time) {
	isNews := alarm != nil && a.alarm == nil
	a.alarm = alarm
	if isNews {
		a.rungAt, a.silenced = time.Time{}, false
		fmt.Fprint(screen, Banner(*alarm))
	}
	if alarm != nil && !a.silenced && now.Sub(a.rungAt) >= ringEvery {
		a.rungAt = now
		screen.Ring()
	}
}

// warnings returns the checks that the operator should read before a launch, though they do not forbid it.
func warnings(checks []mission.Check) []mission.Check {
	return slices.DeleteFunc(slices.Clone(checks), func(c mission.Check) bool { return c.Level != mission.Warning })
}

// warningLine words a warning with its cure.
func warningLine(check mission.Check) string {
	text := strings.TrimSuffix(check.Detail, ".")
	if check.Cure != "" {
		text += "; " + strings.TrimSuffix(check.Cure, ".")
	}
	return "Warning: " + Plain(text) + "."
}

// Banner returns the lines that announce an aircraft that is stuck or down.
func Banner(alarm mission.Distress) string {
	rule := strings.Repeat("!", 60)
	return fmt.Sprintf("%s\nALARM: %s\nPosition: %s\n%[1]s\n", rule, Plain(alarm.Text), position(alarm))
}

// position is written as a map's search box takes it.
func position(alarm mission.Distress) string {
	if alarm.Lat == 0 && alarm.Lon == 0 {
		return "unknown"
	}
	return fmt.Sprintf("%.6f, %.6f", alarm.Lat, alarm.Lon)
}

// AboveGround words a rangefinder's reading.
func AboveGround(metres float64, u units.System) string {
	u.Length.Decimals = 1
	return u.Length.Format(metres)
}
