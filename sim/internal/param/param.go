package param

import (
	"fmt"
	"maps"
	"math"
	"slices"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/config"
	"sprayd/sim/internal/wire"
)

const realKind = mav.MAV_PARAM_TYPE_REAL32

// Param is one parameter.
type Param struct {
	Name  string
	Kind  mav.MAV_PARAM_TYPE
	Value float64
	// enabledBy names the parameter that must not be 0 for this one to be listed.
	enabledBy string
}

// EnabledBy has parameters listed only while another is not 0.
func EnabledBy(name string, params ...Param) []Param {
	for i := range params {
		params[i].enabledBy = name
	}
	return params
}

// Int8 makes a parameter of 8 bits.
func Int8(name string, value float64) Param {
	return Param{Name: name, Kind: mav.MAV_PARAM_TYPE_INT8, Value: value}
}

// Int16 makes a parameter of 16 bits.
func Int16(name string, value float64) Param {
	return Param{Name: name, Kind: mav.MAV_PARAM_TYPE_INT16, Value: value}
}

// Int32 makes a parameter of 32 bits.
func Int32(name string, value float64) Param {
	return Param{Name: name, Kind: mav.MAV_PARAM_TYPE_INT32, Value: value}
}

// Real makes a floating-point parameter.
func Real(name string, value float64) Param { return Param{Name: name, Kind: realKind, Value: value} }

func (p *Param) set(value float64) {
	if p.Kind == realKind {
		p.Value = float64(float32(value))
	} else {
		p.Value = math.Trunc(value)
	}
}

// Table holds the parameters, which survive a reboot.
type Table struct {
	all      []Param
	ordered  []string // the names of those that are listed
	index    map[string]int
	Bytewise bool // integers travel as their own bytes, not as floats
}

// Add appends parameters.
func (t *Table) Add(params ...Param) {
	if t.index == nil {
		t.index = make(map[string]int, 256)
	}
	for _, p := range params {
		p.set(p.Value)
		t.index[p.Name] = len(t.all)
		t.all = append(t.all, p)
	}
	t.relist()
}

func (t *Table) relist() {
	t.ordered = nil // a listing that is under way keeps the old one
	for _, p := range t.all {
		if p.enabledBy == "" || t.Get(p.enabledBy) != 0 {
			t.ordered = append(t.ordered, p.Name)
		}
	}
}

// Get returns a parameter's value, or 0 for one that this aircraft lacks.
func (t *Table) Get(name string) float64 {
	if i, ok := t.index[name]; ok {
		return t.all[i].Value
	}
	return 0
}

// Put sets a parameter that exists.
func (t *Table) Put(name string, value float64) { t.all[t.index[name]].set(value) }

// Override sets parameters by name, and refuses a name that is unknown.
func (t *Table) Override(values map[string]float64) error {
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if _, ok := t.index[name]; !ok {
			return fmt.Errorf("this aircraft has no parameter %s: check the name against its firmware and release",
				name)
		}
		if err := config.CheckBounds(config.Within(name, values[name], math.MinInt32, math.MaxInt32)); err != nil {
			return err
		}
		t.Put(name, values[name])
	}
	t.relist()
	return nil
}

// Has says whether this aircraft has a parameter.
func (t *Table) Has(name string) bool {
	_, ok := t.index[name]
	return ok
}

// Names lists the parameters in the order of their indices. The caller must not change it.
func (t *Table) Names() []string { return t.ordered }

// Report returns a parameter's PARAM_VALUE, with its index unless it goes out unasked or by name. It returns nil for a
// name that this aircraft lacks.
func (t *Table) Report(name string, numbered bool) *mav.MessageParamValue {
	i := slices.Index(t.ordered, name)
	if i < 0 {
		return nil
	}
	p := t.all[t.index[name]]
	m := &mav.MessageParamValue{
		ParamId: p.Name, ParamValue: float32(p.Value), ParamType: p.Kind,
		ParamCount: uint16(len(t.ordered)), ParamIndex: math.MaxUint16,
	}
	if numbered || t.Bytewise {
		m.ParamIndex = uint16(i)
	}
	if t.Bytewise && p.Kind != realKind {
		m.ParamValue = math.Float32frombits(uint32(int32(p.Value)))
	}
	return m
}

// Apply carries out a PARAM_SET, and says whether it was taken.
func (t *Table) Apply(m *mav.MessageParamSet) bool {
	i, ok := t.index[m.ParamId]
	if !ok {
		return false
	}
	p, value := &t.all[i], float64(m.ParamValue)
	if t.Bytewise {
		if m.ParamType != p.Kind {
			return false
		}
		if p.Kind != realKind {
			value = float64(int32(math.Float32bits(m.ParamValue)))
		}
	}
	if !wire.Finite(value) {
		return false
	}
	p.set(value)
	t.relist()
	return true
}
