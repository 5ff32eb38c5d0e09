package sim

import (
	"fmt"
	"maps"
	"math"
	"slices"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/wire"
)

const (
	int8Param  = mav.MAV_PARAM_TYPE_INT8
	int16Param = mav.MAV_PARAM_TYPE_INT16
	int32Param = mav.MAV_PARAM_TYPE_INT32
	realParam  = mav.MAV_PARAM_TYPE_REAL32

	paramsPerTick = 3 // while listing: about two fifths of a 57,600-baud radio
)

type param struct {
	name  string
	kind  mav.MAV_PARAM_TYPE
	value float64
}

func (p *param) set(value float64) {
	if p.value = float64(float32(value)); p.kind != realParam {
		p.value = math.Trunc(value)
	}
}

// paramTable holds the parameters, which survive a reboot.
type paramTable struct {
	all      []param
	index    map[string]int
	bytewise bool    // integers travel as their own bytes, not as floats
	listing  []param // what a PARAM_REQUEST_LIST is still owed
}

func (t *paramTable) add(params ...param) {
	if t.index == nil {
		t.index = make(map[string]int, 256)
	}
	for _, p := range params {
		p.set(p.value)
		t.index[p.name] = len(t.all)
		t.all = append(t.all, p)
	}
}

// get returns a parameter's value, or 0 for one that this aircraft lacks.
func (t *paramTable) get(name string) float64 {
	if i, ok := t.index[name]; ok {
		return t.all[i].value
	}
	return 0
}

func (t *paramTable) put(name string, value float64) { t.all[t.index[name]].set(value) }

func (t *paramTable) override(values map[string]float64) error {
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if _, ok := t.index[name]; !ok {
			return fmt.Errorf("this aircraft has no parameter %s: check the name against its firmware and release", name)
		}
		if err := checkBounds(bounds{name, values[name], math.MinInt32, math.MaxInt32}); err != nil {
			return err
		}
		t.put(name, values[name])
	}
	return nil
}

// sendParam sends a parameter, with its index unless it goes out unasked or by name.
func (v *Vehicle) sendParam(name string, numbered bool) {
	t := &v.params
	i, ok := t.index[name]
	if !ok {
		return // neither firmware answers for a name that it lacks
	}
	p := t.all[i]
	m := &mav.MessageParamValue{ParamId: p.name, ParamValue: float32(p.value), ParamType: p.kind, ParamCount: uint16(len(t.all)), ParamIndex: math.MaxUint16}
	if numbered || t.bytewise {
		m.ParamIndex = uint16(i)
	}
	if t.bytewise && p.kind != realParam {
		m.ParamValue = math.Float32frombits(uint32(int32(p.value)))
	}
	v.send(m)
}

func (v *Vehicle) readParam(m *mav.MessageParamRequestRead) {
	switch i := int(m.ParamIndex); {
	case i < 0:
		v.sendParam(m.ParamId, false)
	case i < len(v.params.all):
		v.sendParam(v.params.all[i].name, true)
	}
}

func (v *Vehicle) setParam(from wire.Address, m *mav.MessageParamSet) {
	i, ok := v.params.index[m.ParamId]
	if !ok {
		return
	}
	p, value := &v.params.all[i], float64(m.ParamValue)
	if v.params.bytewise {
		if m.ParamType != p.kind {
			return
		}
		if p.kind != realParam {
			value = float64(int32(math.Float32bits(m.ParamValue)))
		}
	}
	if !finite(value) {
		return
	}
	p.set(value)
	v.fw.paramsChanged()
	v.note(Event{Kind: EventParam, Cause: commandFrom(from), Detail: fmt.Sprintf("%s=%g", p.name, float32(p.value))})
	v.sendParam(p.name, false)
}

func (v *Vehicle) listParams() {
	for i := 0; i < paramsPerTick && len(v.params.listing) > 0 && v.streams.radioFree > 50; i++ {
		v.sendParam(v.params.listing[0].name, true)
		v.params.listing = v.params.listing[1:]
	}
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }
