package protocol

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink/internal/wire"
)

// These limits were chosen, not measured. TestLossIsNotTakenForAbsence tries them on a lossy link.
const (
	paramBatch   = 16 // ArduPilot queues 20 requests and drops the rest
	paramNameLen = 16
	// A name is taken for absent when the chance that loss alone explains its silence is below absenceRisk.
	absenceRisk          = 1e-5
	minMisses, maxMisses = 3, 20
	paramBatchTime       = 200 * time.Millisecond // for a batch and its answers to cross a radio
	paramSilence         = 15 * time.Second       // PX4 answers nothing early in its boot
	paramSilenceTimeouts = 8                      // added to paramSilence, for a slow link
	paramSetTries        = 12
)

// paramJob reads parameters, and may then set one.
//
// An autopilot does not answer a name that it lacks, which looks like loss. So each round of requests ends with one
// for a parameter that does exist, the probe. Its answer ends the round without waiting for a time-out, shows that
// the autopilot was listening, and measures the loss, which sets how many silent rounds prove a name absent.
type paramJob struct {
	op      Op
	values  map[string]float64
	missing []missingParam // those asked longest ago first

	probe         string // empty until a name is known: then parameter number 0 stands in
	probeAnswered bool
	roundAt       time.Time // zero between rounds
	roundAnswered bool
	due           time.Time
	answeredAt    time.Time
	lost, asked   int // requests for parameters that exist
	concluded     bool

	change *paramChange
}

type missingParam struct {
	name   string
	misses int
	asked  bool // in this round
}

type paramChange struct {
	name  string
	value float64
	kind  ardupilotmega.MAV_PARAM_TYPE
	sends int
	kept  bool // the autopilot has answered with another value
}

// ReadParams reads parameters by name. Result.Params lacks those that the aircraft does not have.
func (c *Client) ReadParams(now time.Time, id Op, names []string) { c.startParams(now, id, names, nil) }

// SetParam reads a parameter to learn its type, sets it, and waits for the autopilot to report the new value.
func (c *Client) SetParam(now time.Time, id Op, name string, value float64) {
	c.startParams(now, id, []string{name}, &paramChange{name: name, value: value})
}

func (c *Client) startParams(now time.Time, id Op, names []string, change *paramChange) {
	c.now = now
	j := &paramJob{op: id, values: map[string]float64{}, change: change}
	for _, name := range names {
		if name != "" && len(name) <= paramNameLen && j.indexOf(name) < 0 {
			j.missing = append(j.missing, missingParam{name: name})
		}
	}
	c.params = append(c.params, j)
	c.tickParams()
}

func (j *paramJob) indexOf(name string) int {
	return slices.IndexFunc(j.missing, func(p missingParam) bool { return p.name == name })
}

// tickParams runs one job at a time: two would overflow the autopilot's queue, and take each other's probes.
func (c *Client) tickParams() {
	for len(c.params) > 0 {
		j := c.params[0]
		done, err := c.stepParams(j)
		if !done {
			return
		}
		c.params = c.params[1:]
		if err != nil {
			j.values = nil
		}
		c.emit(Result{Op: j.op, Err: err, Params: j.values})
	}
}

func (c *Client) stepParams(j *paramJob) (done bool, err error) {
	if j.answeredAt.IsZero() {
		j.answeredAt = c.now
	}
	if len(j.missing) == 0 || j.concluded && !c.now.Before(j.due) {
		if j.change == nil {
			return true, nil
		}
		return c.stepChange(j)
	}
	if c.now.Before(j.due) {
		return false, nil
	}
	j.endRound()
	timeout := c.quality.timeout(c.now)
	if c.now.Sub(j.answeredAt) > paramSilence+paramSilenceTimeouts*timeout {
		return true, fmt.Errorf("reading parameter %s: %w", j.missing[0].name, ErrTimeout)
	}

	enough, room := j.missesForAbsent(c.order.loss()), paramBatch/c.quality.backOff(c.now)
	j.concluded = true
	for i := range j.missing {
		if p := &j.missing[i]; p.misses < enough && room > 0 {
			c.requestParam(p.name)
			p.asked, j.concluded = true, false
			room--
		}
	}
	if j.concluded { // but the probe may have overtaken an answer
		j.due = c.now.Add(c.quality.roundTrip)
		return false, nil
	}
	c.requestParam(j.probe)
	j.roundAt, j.due = c.now, c.now.Add(timeout+paramBatchTime)
	return false, nil
}

func (c *Client) requestParam(name string) {
	read := &ardupilotmega.MessageParamRequestRead{
		TargetSystem: c.target, TargetComponent: wire.AutopilotComponent, ParamId: name,
	}
	if name != "" {
		read.ParamIndex = -1
	}
	c.ask(read, false)
}

func (j *paramJob) endRound() {
	if j.roundAt.IsZero() {
		return
	}
	j.asked++
	if !j.probeAnswered {
		j.lost++
	}
	var rest, asked []missingParam
	for _, p := range j.missing {
		if !p.asked {
			rest = append(rest, p)
			continue
		}
		if j.roundAnswered { // a round in a dead spell proves nothing
			p.misses++
		}
		p.asked = false
		asked = append(asked, p)
	}
	j.missing = append(rest, asked...)
	j.roundAt, j.roundAnswered, j.probeAnswered = time.Time{}, false, false
}

func (j *paramJob) missesForAbsent(oneWayLoss float64) int {
	loss := max((float64(j.lost)+0.5)/float64(j.asked+1), 1-(1-oneWayLoss)*(1-oneWayLoss))
	return int(min(maxMisses, max(minMisses, math.Ceil(math.Log(absenceRisk)/math.Log(min(loss, 0.99))))))
}

func (c *Client) hearParam(m *ardupilotmega.MessageParamValue) {
	if len(c.params) == 0 {
		return
	}
	j, value := c.params[0], c.paramValue(m)
	if change := j.change; change != nil && change.name == m.ParamId {
		change.kind, change.kept = m.ParamType, change.sends > 0
		j.values[m.ParamId] = value
	}
	isProbe := m.ParamId == j.probe || j.probe == "" && m.ParamIndex == 0
	switch i := j.indexOf(m.ParamId); {
	case i >= 0:
		j.values[m.ParamId] = value
		j.lost, j.asked = j.lost+j.missing[i].misses, j.asked+j.missing[i].misses+1
		j.missing = slices.Delete(j.missing, i, i+1)
	case isProbe && !j.roundAt.IsZero():
		j.probe, j.probeAnswered, j.due = m.ParamId, true, c.now
	case j.change == nil || j.change.name != m.ParamId:
		return // another station's download
	}
	j.roundAnswered, j.answeredAt = true, c.now
	c.quality.noteAnswer(c.now)
	c.tickParams()
}

func (c *Client) stepChange(j *paramJob) (done bool, err error) {
	change := j.change
	held, exists := j.values[change.name]
	switch {
	case !exists:
		return true, fmt.Errorf("the aircraft has no parameter %s", change.name)
	case held == change.value || !isInteger(change.kind) && float32(held) == float32(change.value):
		return true, nil
	case isInteger(change.kind) && change.value != float64(int32(change.value)):
		return true, fmt.Errorf("%s takes a whole number, not %v", change.name, change.value)
	case change.sends > 0 && c.now.Before(j.due):
		return false, nil
	case change.sends == paramSetTries && change.kept:
		return true, fmt.Errorf("the autopilot keeps %s at %v, not %v: it may be read-only or out of range",
			change.name, held, change.value)
	case change.sends == paramSetTries:
		return true, fmt.Errorf("setting parameter %s: %w", change.name, ErrTimeout)
	}
	field := float32(change.value)
	if c.bytewise(change.kind) {
		field = math.Float32frombits(uint32(int32(change.value)))
	}
	c.ask(&ardupilotmega.MessageParamSet{
		TargetSystem: c.target, TargetComponent: wire.AutopilotComponent, ParamId: change.name, ParamValue: field,
		ParamType: change.kind,
	}, false)
	change.sends++
	j.due = c.now.Add(c.quality.timeout(c.now))
	return false, nil
}

func isInteger(kind ardupilotmega.MAV_PARAM_TYPE) bool {
	return kind >= ardupilotmega.MAV_PARAM_TYPE_UINT8 && kind <= ardupilotmega.MAV_PARAM_TYPE_INT64
}

// bytewise tells whether the float field holds an integer's bytes, and not its value.
func (c *Client) bytewise(kind ardupilotmega.MAV_PARAM_TYPE) bool {
	return c.quirks.BytewiseIntegers && isInteger(kind)
}

func (c *Client) paramValue(m *ardupilotmega.MessageParamValue) float64 {
	if c.bytewise(m.ParamType) {
		return float64(int32(math.Float32bits(m.ParamValue)))
	}
	return float64(m.ParamValue)
}
