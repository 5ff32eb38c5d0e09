package console

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	"sprayd/mission"
	"sprayd/planner"
	"sprayd/planner/field"
)

const (
	bodyLimit = 4 << 10
	// tellLimit is short because an operator's command must not take effect long after it was given.
	tellLimit = 5 * time.Second
)

// Arguments is the JSON body of a command. Each verb takes only its own keys.
type Arguments struct {
	Litres      *float64       `json:"litres,omitempty"`
	KeepTank    bool           `json:"keep_tank,omitempty"`
	KeepBattery bool           `json:"keep_battery,omitempty"`
	Likely      bool           `json:"likely,omitempty"`
	Sortie      *int           `json:"sortie,omitempty"`
	Field       string         `json:"field,omitempty"` // its name
	Run         *int           `json:"run,omitempty"`   // from 1
	FromM       *float64       `json:"from_m,omitempty"`
	ToM         *float64       `json:"to_m,omitempty"`
	Resume      planner.Resume `json:"resume,omitempty"`
	System      *int           `json:"system,omitempty"`

	Seconds      float64  `json:"seconds,omitempty"`
	Number       int      `json:"number,omitempty"` // of the pump's run
	WithoutTimer bool     `json:"without_timer,omitempty"`
	Sure         bool     `json:"sure,omitempty"`
	Param        string   `json:"param,omitempty"`
	Value        *float64 `json:"value,omitempty"`
}

// verb is a route that tells the supervisor something.
type verb struct {
	name               mission.Verb
	required, optional []string // keys of the body
}

var verbs = []verb{
	{name: mission.Serviced, optional: []string{"litres", "keep_tank", "keep_battery"}},
	{name: mission.Launch, optional: []string{"sortie"}},
	{name: mission.Pause},
	{name: mission.Continue},
	{name: mission.Return},
	{name: mission.Accept, optional: []string{"likely"}},
	{name: mission.Respray},
	{name: mission.SprayAgain, required: []string{"run"}, optional: []string{"from_m", "to_m"}},
	{name: mission.SkipField, required: []string{"field"}},
	{name: mission.RestoreField, required: []string{"field"}},
	{name: mission.SetResume, required: []string{"resume"}},
	{name: mission.MoveDepot},
	{name: mission.ForgetReadings},
	{name: mission.Retry},
	{name: mission.Choose, required: []string{"system"}},
	{name: mission.Prime, required: []string{"seconds", "number"}, optional: []string{"without_timer"}},
	{name: mission.Calibrate, required: []string{"seconds", "number"}, optional: []string{"without_timer"}},
	{name: mission.StopPump},
	{name: mission.Caught, required: []string{"litres"}, optional: []string{"sure"}},
	{name: mission.Left, required: []string{"litres"}},
	{name: mission.Correct},
	{name: mission.UndoCalibration},
	{name: mission.SetParam, required: []string{"param", "value"}},
}

func (a *api) serveCommand(v verb) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, bodyLimit))
		if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
			fail(w, http.StatusRequestEntityTooLarge, fmt.Sprintf("the body is over %d bytes", bodyLimit))
			return
		}
		if err != nil {
			fail(w, http.StatusBadRequest, "the body did not arrive whole")
			return
		}
		command, err := a.readCommand(v, body)
		if err != nil {
			fail(w, http.StatusBadRequest, err.Error())
			return
		}
		ctx, cancel := context.WithTimeout(r.Context(), tellLimit)
		defer cancel()
		if err := a.daemon.Tell(ctx, command); err != nil {
			code, reason := explain(err)
			fail(w, code, reason)
			return
		}
		view(a.status)(w, r)
	}
}

func explain(err error) (code int, reason string) {
	if refusal, ok := errors.AsType[*mission.Refusal](err); ok {
		return http.StatusConflict, refusal.Reason
	}
	if bad, ok := errors.AsType[*mission.BadWord](err); ok {
		return http.StatusBadRequest, bad.Reason
	}
	const unconfirmed = "the supervisor did not confirm it: check the status before you try again (%v)"
	return http.StatusServiceUnavailable, fmt.Sprintf(unconfirmed, err)
}

// decode is strict about keys: a misspelt "litres" must not pass for a full tank.
func (v verb) decode(body []byte) (Arguments, error) {
	var p Arguments
	if len(bytes.TrimSpace(body)) == 0 {
		body = []byte("{}")
	}
	var given map[string]json.RawMessage
	if json.Unmarshal(body, &given) != nil {
		return p, errors.New("the body is not a JSON object: send {} if there is nothing to add")
	}
	known := slices.Concat(v.required, v.optional)
	for _, key := range slices.Sorted(maps.Keys(given)) {
		switch {
		case len(known) == 0:
			return p, fmt.Errorf("%s takes no key %q: send {}", v.name, key)
		case !slices.Contains(known, key):
			return p, fmt.Errorf("%s takes no key %q: its keys are %s", v.name, key, strings.Join(known, ", "))
		case string(given[key]) == "null":
			return p, fmt.Errorf("%s is null: give it a value or leave it out", key)
		}
	}
	for _, key := range v.required {
		if given[key] == nil {
			return p, fmt.Errorf("%s needs the key %q", v.name, key)
		}
	}
	err := json.Unmarshal(body, &p)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return p, fmt.Errorf("%s cannot be %s: give a value of type %s",
			wrong.Field, given[wrong.Field], wrong.Type.Kind())
	}
	return p, err
}

func (a *api) readCommand(v verb, body []byte) (mission.Word, error) {
	p, err := v.decode(body)
	if err != nil {
		return mission.Word{}, err
	}
	command := mission.Word{
		Verb: v.name, Litres: p.Litres, KeepTank: p.KeepTank, KeepBattery: p.KeepBattery,
		Likely: p.Likely, Resume: p.Resume,
		Seconds: p.Seconds, Run: p.Number, WithoutTimer: p.WithoutTimer, Sure: p.Sure, Param: p.Param,
	}
	switch {
	case p.Litres != nil && p.KeepTank:
		err = errors.New("give either litres or keep_tank, not both")
	case p.Value != nil:
		command.Value = *p.Value
	case p.Sortie != nil:
		command.Sortie = *p.Sortie
		if command.Sortie < 1 {
			err = errors.New("sorties are numbered from 1")
		}
	case p.System != nil:
		command.System = uint8(*p.System)
		if *p.System < 1 || *p.System > 255 {
			err = errors.New("a system id is from 1 to 255")
		}
	case p.Run != nil:
		command.Stretch, err = p.stretch(a.daemon.Scene().Runs)
	case slices.Contains(v.required, "field"):
		command.Field, err = findField(a.site().Fields, p.Field)
	}
	return command, err
}

func (p Arguments) stretch(runs []planner.Run) (planner.Stretch, error) {
	if *p.Run < 1 || *p.Run > len(runs) {
		return planner.Stretch{}, fmt.Errorf("there is no run %d: they are numbered 1 to %d", *p.Run, len(runs))
	}
	length := runs[*p.Run-1].Length()
	stretch := planner.Stretch{Run: *p.Run - 1, To: length}
	if p.FromM != nil {
		stretch.From = *p.FromM
	}
	// A client sees rounded lengths, so it may overshoot a little. The margin was chosen.
	const slackM = 0.5
	if p.ToM != nil && (*p.ToM < length || *p.ToM > length+slackM) {
		stretch.To = *p.ToM
	}
	if stretch.From < 0 || stretch.From >= stretch.To || stretch.To > length {
		return stretch, fmt.Errorf("run %d is %.1f m long: give a start below the end, both within it", *p.Run, length)
	}
	return stretch, nil
}

func findField(fields []field.Field, name string) (int, error) {
	if i := slices.IndexFunc(fields, func(f field.Field) bool { return f.Name == name }); i >= 0 {
		return i, nil
	}
	const mostNamed = 12
	var names []string
	for _, f := range fields[:min(len(fields), mostNamed)] {
		names = append(names, fmt.Sprintf("%q", f.Name))
	}
	if len(fields) > mostNamed {
		names = append(names, fmt.Sprintf("and %d more", len(fields)-mostNamed))
	}
	return 0, fmt.Errorf("there is no field %q: the job has %s", name, strings.Join(names, ", "))
}
