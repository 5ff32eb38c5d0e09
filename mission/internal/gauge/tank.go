package gauge

import "math"

// Tank follows the liquid through one flight. It counts what the pump should have moved,
// and holds a sensor, if any, against that count.
// Its exported fields are what a restart needs.
type Tank struct {
	LoadedL float64
	PumpedL float64 // by the pump's running

	Sensed bool    // a sensor has given a reading
	BaseL  float64 // its count at the start
	StepL  float64 // its resolution
	// SensedL is the most use that it has shown, first seen when PumpedL stood at SensedAtL.
	SensedL   float64
	SensedAtL float64
	// TrustedL is the PumpedL up to which the sensor vouches for flow.
	TrustedL float64

	readings median[float64]
	lastAtL  float64 // PumpedL at the latest reading
	idleL    float64 // pumped since the last sign of flow, while the sensor was reporting
	blind    bool
	bridged  bool // the next reading holds use from a silence, which says nothing of the flow since
}

const (
	// fineStepL tells a flow meter, which counts millilitres, from a level sensor, which counts percent.
	fineStepL = 0.002
	// blindSteps of a sensor's resolution may pass unshown: a whole one, and half of one for rounding.
	blindSteps = 1.5
	// suddenSteps more than the pump explains is a drop of the level, not noise. It was chosen as twice blindSteps.
	suddenSteps = 3
)

// Observe takes a sensor's count, which rises as liquid leaves: a meter's total, or a level negated. Unknown is NaN.
func (t *Tank) Observe(countL, stepL float64) {
	if math.IsNaN(countL) {
		t.readings, t.blind = median[float64]{}, true
		return
	}
	middle, ok := t.readings.add(countL, t.PumpedL)
	if !ok {
		return
	}
	if !t.Sensed {
		t.Sensed, t.BaseL, t.lastAtL = true, middle.value-middle.stamp, middle.stamp
		t.SensedL, t.SensedAtL, t.TrustedL = middle.stamp, middle.stamp, middle.stamp
	}
	t.StepL, t.blind = stepL, false
	used, pumped := middle.value-t.BaseL, max(0, middle.stamp-t.lastAtL)
	gain, isLevel := used-t.SensedL, stepL > fineStepL
	if isLevel && gain > middle.stamp-t.SensedAtL+suddenSteps*stepL && middle.value > -stepL {
		// A level that drops to nothing had been wrong, or the tank has leaked: it may have run dry earlier.
		t.SensedL, t.SensedAtL, t.TrustedL, t.idleL = used, middle.stamp, max(t.TrustedL, t.lastAtL), math.Inf(1)
	} else if gain > stepL/2 {
		// Flow may have stopped at any time since the reading before. Only a fine sensor can say when.
		if !t.bridged {
			t.TrustedL = max(t.TrustedL, t.lastAtL+min(pumped, max(0, gain-stepL)))
		}
		t.idleL = 0
		if counted := middle.stamp - t.SensedAtL; t.bridged && gain < counted/2 { // the flow stopped in the silence
			t.idleL = counted - gain
		}
		t.SensedL, t.SensedAtL = used, middle.stamp
	} else if isLevel && gain < -blindSteps*stepL {
		// The level has come back up, so the low reading was liquid sloshing.
		t.SensedL, t.SensedAtL, t.idleL = used, middle.stamp, 0
	} else {
		t.idleL += pumped
	}
	t.lastAtL, t.bridged = max(t.lastAtL, middle.stamp), false
}

// Reporting is true while a sensor gives readings.
func (t *Tank) Reporting() bool { return t.Sensed && !t.blind }

// UsedL is what has left the tank: the sensor's count, and the pump's count since then.
func (t *Tank) UsedL() float64 { return t.SensedL + t.PumpedL - t.SensedAtL }

// LeftL is what the tank holds.
func (t *Tank) LeftL() float64 { return max(0, t.LoadedL-t.UsedL()) }

// Stalled is true when the pump has moved more than slackL beyond the sensor's resolution,
// and the sensor has shown none of it.
func (t *Tank) Stalled(slackL float64) bool { return t.idleL > blindSteps*t.StepL+slackL }

// Disown takes back what the pump counted during a stall. It returns the count from which flow is in doubt.
func (t *Tank) Disown() (fromL float64) {
	fromL = t.TrustedL
	t.TrustedL, t.SensedAtL, t.idleL = t.PumpedL, t.PumpedL, 0
	return fromL
}

// Bridge adds what the pump is thought to have moved while nothing was heard.
// A sensor overrules that, and vouches for sensedL of it.
func (t *Tank) Bridge(pumpedL, sensedL float64) {
	before := t.PumpedL
	t.PumpedL += pumpedL
	if t.Reporting() && sensedL > t.StepL {
		t.TrustedL, t.SensedAtL = before+min(pumpedL, sensedL-t.StepL), t.PumpedL
	}
	t.readings, t.lastAtL, t.bridged = median[float64]{}, t.PumpedL, true
}

// Level is a level sensor's steady reading on the ground. The zero value knows nothing.
type Level struct {
	readings median[struct{}]
	Litres   float64
	Known    bool
}

// Observe takes one reading; unknown is NaN.
func (l *Level) Observe(litres float64) {
	if math.IsNaN(litres) {
		*l = Level{}
	} else if middle, ok := l.readings.add(litres, struct{}{}); ok {
		l.Litres, l.Known = middle.value, true
	}
}
