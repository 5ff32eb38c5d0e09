package campaign

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialect"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/frame"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/bluenviron/gomavlib/v3/pkg/streamwriter"

	"sprayd/mission"
	"sprayd/sim"
)

// rescue sees to an aircraft that is stuck or down, and says whether there is one. The operator goes a while after
// sprayd's alarm, or after minutes without one.
func (o *operator) rescue(truth sim.State) bool {
	const walk, patience = 30 * time.Second, 4 * time.Minute
	w, events := o.w, o.w.vehicle.Events()
	crashed := slices.ContainsFunc(events[o.rescued:], func(e sim.Event) bool { return e.Kind == sim.EventCrashed })
	if !truth.Stuck && !crashed {
		o.rescued = len(events)
		return false
	}
	if o.rescueAt == 0 {
		o.rescueAt = w.elapsed + patience
	}
	if o.rescueAt > w.elapsed+walk && w.engine != nil && w.engine.Supervisor.Status().Alarm != nil {
		o.rescueAt = w.elapsed + walk
	}
	switch {
	case w.elapsed < o.rescueAt:
	case truth.Armed || truth.Flying:
		w.vehicle.PilotDisarm()
		o.rescueAt = w.elapsed + 5*time.Second
	default:
		w.logf("operator: fetches the aircraft and mends it")
		_ = w.vehicle.Carry(testDepot.Lat, testDepot.Lon)
		_ = w.vehicle.Reboot(3 * time.Second)
		o.rescued, o.rescueAt, o.idleFrom = len(events), 0, w.elapsed
	}
	return true
}

// cure sets the parameters that the checks name, as `sprayd check --fix` would, and says whether there were any.
// The aircraft is set up for level, open ground, so it clears the land only if the checks ask for enough.
func (o *operator) cure(checks []mission.Check) (cured bool) {
	for _, c := range checks {
		heeded := c.Level == mission.Alarm || c.Level == mission.Warning && o.land.heedsWarnings
		if value, set := o.cures[c.Param]; heeded && c.Param != "" && (!set || value != c.Value) {
			if o.setParam(c.Param, c.Value) {
				o.cures[c.Param], cured = c.Value, true
			}
		}
	}
	if cured {
		_ = o.w.vehicle.Reboot(3 * time.Second)
		o.idleFrom, o.busyTill = o.w.elapsed, o.w.elapsed+10*time.Second
	}
	return cured
}

// setParam goes over a cable, and says whether the aircraft took it. PX4 ignores the one of the two forms that does not
// suit the parameter.
func (o *operator) setParam(name string, value float64) bool {
	before := len(o.w.vehicle.Events())
	set := common.MessageParamSet{ParamId: name, ParamValue: float32(value), ParamType: common.MAV_PARAM_TYPE_REAL32}
	o.sendByCable(&set)
	if o.aircraft.Firmware == sim.PX4 {
		set.ParamValue, set.ParamType = math.Float32frombits(uint32(int32(value))), common.MAV_PARAM_TYPE_INT32
		o.sendByCable(&set)
	}
	return len(o.w.vehicle.Events()) > before
}

func (o *operator) sendByCable(m message.Message) {
	const laptop = 253
	o.w.vehicle.Receive(frameOf(laptop, m))
}

func frameOf(system uint8, m message.Message) []byte {
	var sent bytes.Buffer
	codec := &dialect.ReadWriter{Dialect: &dialect.Dialect{Messages: []message.Message{m}}}
	frames := &frame.Writer{ByteWriter: &sent, DialectRW: codec}
	stream := &streamwriter.Writer{FrameWriter: frames, Version: streamwriter.V2, SystemID: system}
	for _, step := range []func() error{
		codec.Initialize, frames.Initialize, stream.Initialize, func() error { return stream.Write(m) },
	} {
		if err := step(); err != nil {
			panic(err)
		}
	}
	return sent.Bytes()
}

// givesUp ends the job if sprayd has for a minute refused to launch because the ground rises or falls.
func (o *operator) givesUp(checks []mission.Check) bool {
	for _, c := range checks {
		rises, falls := strings.Contains(c.Detail, "higher than"), strings.Contains(c.Detail, "lower than")
		if c.Name == "ground" && c.Level == mission.Alarm && (rises || falls) && o.w.elapsed-o.idleFrom > time.Minute {
			o.w.logf("operator: gives up, since %s", c.Detail)
			o.w.judge.Refused(rises)
			o.gaveUp = true
			break
		}
	}
	return o.gaveUp
}
