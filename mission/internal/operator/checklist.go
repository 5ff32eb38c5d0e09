package operator

import "fmt"

// Checklist gathers pre-flight checks.
type Checklist struct {
	// WithPasses keeps the checks that pass too. Without it, they are not even worded.
	WithPasses bool
	Checks     []Check
}

// Add adds a check that is already worded.
func (c *Checklist) Add(check Check) {
	if c.WithPasses || check.Level != Info {
		c.Checks = append(c.Checks, check)
	}
}

// Pass adds a check that holds.
func (c *Checklist) Pass(name, format string, args ...any) {
	if c.WithPasses {
		c.Add(Check{Name: name, Level: Info, Detail: fmt.Sprintf(format, args...)})
	}
}

// Fail adds a check that forbids the launch.
func (c *Checklist) Fail(name, cure, format string, args ...any) {
	c.Add(Check{Name: name, Level: Alarm, Detail: fmt.Sprintf(format, args...), Cure: cure})
}

// Warn adds a check that the operator should read before a launch.
func (c *Checklist) Warn(name, cure, format string, args ...any) {
	c.Add(Check{Name: name, Level: Warning, Detail: fmt.Sprintf(format, args...), Cure: cure})
}

// Require passes or fails a check whose detail reads the same either way.
func (c *Checklist) Require(ok bool, name, cure, format string, args ...any) {
	if ok {
		c.Pass(name, format, args...)
	} else {
		c.Fail(name, cure, format, args...)
	}
}

// FirstAlarm returns the first check that forbids the launch, or nil.
func FirstAlarm(checks []Check) *Check {
	for i := range checks {
		if checks[i].Level == Alarm {
			return &checks[i]
		}
	}
	return nil
}
