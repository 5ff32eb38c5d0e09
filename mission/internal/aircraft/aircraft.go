package aircraft

import (
	"math"
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"sprayd/mavlink"
	"sprayd/mission/internal/gauge"
	"sprayd/planner/field"
)

// Aircraft is the latest that is known of the aircraft.
type Aircraft struct {
	Profile
	Link      Link
	Stations  Stations
	Telemetry mavlink.Telemetry
	Autopilot Autopilot
	At        field.Point // its last position

	Battery Packs
	// ChargeExcess is the share of a battery by which the autopilot's count overstates the charge.
	ChargeExcess float64
	TankLevel    gauge.Level
	tankSwitch   tankSwitch
	tankLatched  bool // its monitor's failsafe has fired

	guard      guardWatch
	hadRTK     bool // at any time since sprayd started
	passedOver bool // the last position was not believed
}

// New returns an aircraft that has not been heard yet.
func New(profile Profile) *Aircraft { return &Aircraft{Profile: profile, Link: Link{Pace: 1}} }

// ClockS is the vehicle's clock at its last position.
func (a *Aircraft) ClockS() float64 { return a.Telemetry.Position.At.Seconds() }

// Moment is the time and place of its last position.
func (a *Aircraft) Moment() gauge.Moment { return gauge.Moment{S: a.ClockS(), At: a.At} }

// Velocity is in metres a second east and north.
func (a *Aircraft) Velocity() field.Point {
	return field.Point{X: a.Telemetry.Position.East, Y: a.Telemetry.Position.North}
}

// ModeIsFresh guards against overriding a pilot whose takeover has not been heard of yet.
func (a *Aircraft) ModeIsFresh(now time.Time) bool {
	const oldestS = 1.5 // heartbeats come once a second, so by then one has been missed
	return now.Sub(a.Link.modeAt).Seconds() < oldestS && a.ClockS()-a.Link.modeS < oldestS
}

// TankCountL is the tank sensor's count, which rises as liquid leaves. It is NaN when unknown.
func (a *Aircraft) TankCountL() float64 {
	if tank := a.Telemetry.Tank; math.IsNaN(tank.UsedL) {
		return -tank.LeftL
	}
	return a.Telemetry.Tank.UsedL
}

// Connected notes that the aircraft is heard, for the first time or again.
func (a *Aircraft) Connected() { a.Link.Up, a.Link.Ever, a.Link.Systems = true, true, nil }

// Lost notes that the aircraft has gone silent.
func (a *Aircraft) Lost() { a.Link.Up, a.Link.heard, a.Link.pump = false, 0, pumpReports{} }

// Restarted forgets all that a restart of the autopilot makes untrue.
func (a *Aircraft) Restarted() {
	a.Link.heard &= mavlink.UpdatedMode
	a.Link.paceFrom = time.Time{}
	a.guard = guardWatch{}
	a.Telemetry.Text = ""
	a.ForgetSupplies()
}

// ForgetSupplies makes the battery and the tank unknown, for when the crew may have changed them unseen.
func (a *Aircraft) ForgetSupplies() {
	a.Battery.Forget()
	a.TankLevel, a.Telemetry.Tank, a.tankSwitch, a.tankLatched = gauge.Level{}, mavlink.Tank{}, tankSwitch{}, false
}

// Absorb takes in a message, and says which part of the telemetry it renewed, if any.
func (a *Aircraft) Absorb(now time.Time, msg message.Message, inFlight bool) mavlink.Update {
	link, t := &a.Link, &a.Telemetry
	if !link.Up {
		return 0
	}
	link.HeardAt = now
	a.guard.hear(msg, a.Firmware)
	before := t.Position
	update := t.Absorb(msg, a.Firmware, &a.Setup)
	if m, isMonitor := msg.(*ardupilotmega.MessageBatteryStatus); isMonitor {
		update = a.absorbMonitor(m, update, inFlight)
	}
	switch update {
	case mavlink.UpdatedPosition:
		link.measurePace(now, a.ClockS(), t.Position.At > before.At)
		link.pump.notePosition(a.ClockS())
		if !t.Position.Known() {
			return 0
		}
		at := a.Site.Frame.ToLocal(field.LatLon{Lat: t.Position.Lat, Lon: t.Position.Lon})
		// One position that no aircraft could have reached is passed over. A second like it is believed.
		a.passedOver = !a.passedOver && link.Heard(mavlink.UpdatedPosition) && a.outOfReach(at, before)
		if a.passedOver {
			t.Position = before
			return 0
		}
		a.At, link.PositionAt = at, now
	case mavlink.UpdatedMode:
		link.modeAt, link.modeS = now, a.ClockS()
		link.Reports.Mode++
	case mavlink.UpdatedGPS:
		link.Reports.GPS++
		a.hadRTK = a.hadRTK || a.GPS().RTK
	case mavlink.UpdatedItem:
		link.Reports.Item++
	case mavlink.UpdatedPump:
		if a.pumpHidden() != "" {
			return 0
		}
		link.pump = pumpReports{}
		link.Reports.Pump++
	case mavlink.UpdatedTank:
		link.Reports.Tank++
		a.absorbTank()
	case mavlink.UpdatedText:
		// This comes up to a second ahead of the heartbeat that shows the failsafe's mode.
		if strings.Contains(strings.ToLower(t.Text), "failsafe") {
			link.modeAt = time.Time{}
		}
	case mavlink.UpdatedVersion:
		a.Autopilot.hasVersion = true
		a.Autopilot.inspect(&a.Profile, t.Version)
	}
	link.heard |= update
	return update
}

func (a *Aircraft) outOfReach(at field.Point, before mavlink.Position) bool {
	const fastestMS, slackM = 30, 5 // chosen far beyond any sprayer's speed, and a poor fix's wander
	now := a.Telemetry.Position
	return math.Hypot(at.Dist(a.At), now.AltitudeM-before.AltitudeM) > fastestMS*(now.At-before.At).Seconds()+slackM
}

// SetProfile judges the aircraft by another job, or another firmware, from now on.
func (a *Aircraft) SetProfile(profile Profile) {
	if profile.Firmware != a.Firmware {
		a.Autopilot = Autopilot{}
	}
	a.Profile = profile
	a.readBatteries()
	a.Autopilot.inspect(&a.Profile, a.Telemetry.Version)
}

// TakeParams adds parameter values. One that was known and is missing now was most likely lost on the way, and stays.
func (a *Aircraft) TakeParams(values map[string]float64) {
	a.Autopilot.Params = a.Autopilot.with(values)
	a.readBatteries()
	a.Autopilot.inspect(&a.Profile, a.Telemetry.Version)
}

// TakeRallyCount notes the rally points on board, where no parameter counts them.
func (a *Aircraft) TakeRallyCount(points int) {
	a.Autopilot.rallyPoints = points
	a.Autopilot.inspect(&a.Profile, a.Telemetry.Version)
}

// Simulated is true once the autopilot has shown that it is a simulator.
func (a *Aircraft) Simulated() bool {
	return a.Autopilot.Known() && a.Firmware.Simulated(a.Autopilot.Params, a.Telemetry.Version)
}

// FullFlowLS is the pump's litres a second at full output.
func (a *Aircraft) FullFlowLS() float64 {
	return a.Firmware.FullFlow(a.Autopilot.Params, &a.Setup) / 60
}
