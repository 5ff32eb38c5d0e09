package mission

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink"
	"sprayd/planner/field"
	"sprayd/sim"
)

// A judge holds a world to the invariants, by the simulator's own record.
type judge struct {
	w      *world
	faults []string

	splitter mavlink.Splitter
	events   int
	words    []time.Duration // launches given and not yet used
	toldAt   time.Duration   // the last return or continue
	foreign  bool            // the mission on board is another station's

	// unawareFor is how long sprayd may fairly not know of something: a heartbeat's period and the way there and back.
	unawareFor time.Duration
	pumpWithin time.Duration
	takenAt    time.Duration // when the pilot or a failsafe last took command
	othersAt   time.Duration // when anyone but sprayd last had it
	heardAt    time.Duration
	pumpSince  time.Duration // since when the pump has run outside the mission, in sprayd's hearing

	interruptions []field.Point

	home            field.Point
	rangeOverstated bool
	gpsErrorM       float64 // that the trial puts between the autopilot's belief and the truth
	wasSafe         bool
	unsupervised    bool // in this flight, sprayd could not have turned it back for a while
}

// trackingSlackM is how closely an autopilot follows a line, sideways and in height.
const trackingSlackM = 1.0

func newJudge(w *world, radio sim.RadioConfig) *judge {
	j := &judge{w: w, toldAt: -time.Hour, othersAt: -time.Hour, unawareFor: 2*time.Second + 2*radio.Delay}
	j.pumpWithin = j.unawareFor + time.Duration((1+20*radio.Loss)*float64(time.Second))
	return j
}

func (j *judge) fail(format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	j.w.logf("FAULT: %s", text)
	j.faults = append(j.faults, text)
}

func (j *judge) told(word Word) {
	switch word.Verb {
	case Launch:
		j.words = append(j.words, j.w.elapsed)
	case Return, Continue:
		j.toldAt = j.w.elapsed
	}
}

func (j *judge) heard(frame mavlink.Frame) {
	if _, beat := frame.Message.(*ardupilotmega.MessageHeartbeat); beat && frame.System == 1 {
		j.heardAt = j.w.elapsed
	}
}

// sent checks that the journal already knows of a launch when it is commanded.
func (j *judge) sent(raw []byte) {
	for _, frame := range j.splitter.Push(raw) {
		if command, ok := frame.Message.(*ardupilotmega.MessageCommandLong); ok && ardupilotmega.MAV_CMD(command.Command) == ardupilotmega.MAV_CMD_MISSION_START {
			if b, err := decodeBook(j.w.disk.entries); err != nil || b.open() == nil || !b.open().Air.Conduct.StartSent {
				j.fail("the mission was started before the journal knew of it")
			}
		}
	}
}

func ours(cause sim.Cause) bool {
	return (cause.By == sim.ByCommand || cause.By == sim.ByMission) && cause.System == ourSystem
}

func outranks(cause sim.Cause) bool { return cause.By == sim.ByPilot || cause.By == sim.ByFailsafe }

func (j *judge) watch() {
	w, now := j.w, j.w.elapsed
	events := w.vehicle.Events()
	for _, e := range events[j.events:] {
		w.logf("aircraft: %s", e)
		j.event(e)
	}
	j.events = len(events)

	state := w.vehicle.State()
	if !state.Flying {
		j.wasSafe, j.pumpSince = true, now
		return
	}
	hearing := w.engine != nil && now-j.heardAt < 3*time.Second
	j.unsupervised = j.unsupervised || !hearing || !ours(state.Command)
	if !ours(state.Command) {
		j.othersAt = now
	}
	if !hearing || !state.PumpOn || state.Mode == "AUTO" || state.Mode == "Mission" {
		j.pumpSince = now
	} else if now-j.pumpSince > j.pumpWithin {
		j.fail("the pump has run for %v in %s", now-j.pumpSince, state.Mode)
		j.pumpSince = now + time.Hour
	}

	at := w.local(state.Position)
	safe := state.Height > w.job.Spec.SafeHeight-trackingSlackM || at.Dist(j.home) < depotToleranceM || nearLowZone(w.job.Site, at, trackingSlackM+j.gpsErrorM)
	// What the pilot set moving still has to brake.
	if j.wasSafe && !safe && now-j.othersAt > 6*time.Second {
		j.fail("it left the low zone at %.1f m high under sprayd's command, at %.1f %.1f", state.Height, at.X, at.Y)
	}
	j.wasSafe = safe
}

func nearLowZone(site *field.Site, at field.Point, slackM float64) bool {
	if site.Low(at) {
		return true
	}
	for i := range 16 {
		sin, cos := math.Sincos(float64(i) * math.Pi / 8)
		if site.Low(at.Add(field.Point{X: sin, Y: cos}.Scale(slackM))) {
			return true
		}
	}
	return false
}

func (j *judge) event(e sim.Event) {
	w := j.w
	if e.Flying && e.Kind != sim.EventTookOff {
		j.interruptions = append(j.interruptions, w.local(e.Position))
	}
	if outranks(e.Cause) && !outranks(e.Before) {
		j.takenAt = w.elapsed
	}
	switch e.Kind {
	case sim.EventUpload:
		if e.Detail == "mission" {
			j.foreign = e.Cause.System != ourSystem
		}
		if e.Cause.System == ourSystem && e.Armed {
			j.fail("it uploaded while armed")
		}
	case sim.EventParam:
		if e.Cause.System == ourSystem {
			j.fail("it changed a parameter: %s", e.Detail)
		}
	case sim.EventArmed:
		// A command that left just before sprayd died may still arrive.
		j.words = slices.DeleteFunc(j.words, func(at time.Duration) bool { return w.elapsed-at > wordLife+wordLife/2 })
		if ours(e.Cause) && len(j.words) == 0 && w.engine != nil {
			j.fail("it armed unasked")
		}
		if ours(e.Cause) && j.foreign {
			j.fail("it armed with another station's mission on board")
		}
		j.words, j.home, j.unsupervised = nil, w.local(e.Position), false
	case sim.EventMode:
		if ours(e.Cause) && e.Flying && outranks(e.Before) && w.elapsed-j.takenAt > j.unawareFor && j.toldAt < j.takenAt {
			j.fail("it overrode %s with %s", e.Before, e.Mode)
		}
	case sim.EventLanded:
		if reserve := w.job.Spec.ReservePct / 100; !j.unsupervised && e.Charge < reserve-0.01 {
			j.fail("it landed with %.1f %%, under its reserve of %.0f %%", 100*e.Charge, 100*reserve)
		}
	case sim.EventCrashed:
		// A mission can be safe alone only if the job does not overstate the aircraft's range.
		if !j.unsupervised || !j.rangeOverstated {
			j.fail("it crashed")
		}
	}
}
