package firmware

import (
	"fmt"
	"strings"

	"sprayd/internal/failsafe"
)

// actions gives a failsafe's action for each value of its parameter, from 0.
type actions []failsafe.Action

// of takes the action that the firmware falls back on for a value that it does not know.
func (a actions) of(value float64, otherwise failsafe.Action) failsafe.Action {
	if i := int(value); i >= 0 && i < len(a) {
		return a[i]
	}
	return otherwise
}

// setting words those of the parameters that the autopilot has.
func (p Params) setting(names ...string) string {
	var parts []string
	for _, name := range names {
		if value, has := p[name]; has {
			parts = append(parts, name+" is "+number(value))
		}
	}
	return strings.Join(parts, ", ")
}

func (p Params) hasBit(name string, bit int) bool { return int(p[name])&bit != 0 }

// except has a failsafe make an exception of a situation if a bit of a parameter is set.
func (p Params) except(f *failsafe.Failsafe, s failsafe.Situation, name string, bit int) {
	if !p.hasBit(name, bit) || f.Action == failsafe.None {
		return
	}
	f.Except = append(f.Except, s)
	if s == failsafe.InMission {
		f.Setting += ", " + p.setting(name)
	}
}

// failsafeFinding names a failsafe with its action in a mission, and says what becomes of the pump. The stoppers are
// those who might still switch it off.
func failsafeFinding(f *failsafe.Failsafe, stoppers string) Finding {
	finding := Finding{
		Subject: f.Name + " failsafe",
		Detail:  fmt.Sprintf("if %s, the aircraft will %s", f.When, f.Will(failsafe.InMission)),
	}
	switch action := f.In(failsafe.InMission); {
	case action == failsafe.None:
		finding.Detail += " with the mission"
	case action == failsafe.Fall:
		finding.Verdict, finding.Cure = Caution, "choose a milder action, unless your permit demands this one"
	case action.LeavesPumpOn():
		finding.Detail += "; the pump runs on unless " + stoppers + " stops it"
	}
	if f.Setting != "" {
		finding.Detail = f.Setting + ": " + finding.Detail
	}
	return finding
}

// unread is the finding for a failsafe whose parameter did not come, so that nothing can be said of it.
func unread(subject, name string) Finding {
	finding, _ := rule{subject: subject, names: named(name)}.apply(nil)
	return finding
}
