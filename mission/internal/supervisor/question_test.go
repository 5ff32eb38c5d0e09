package supervisor_test

import (
	"fmt"
	"hash/maphash"
	"math"
	"reflect"
	"slices"
	"testing"

	"sprayd/mission/internal/supervisor"
)

func askEverything(s *supervisor.Supervisor) {
	s.Status()
	s.State()
	s.Scene()
	s.Checks(true)
	s.Details()
}

// Each scenario is played twice, once with every question asked after every event. All that comes out must be the same,
// down to the saved bytes. After each event that has an effect, the supervisor's memory must be the same too.
func TestAQuestionNeverChangesState(t *testing.T) {
	forEachScenario(t, func(t *testing.T, path string) {
		t.Parallel()
		var outputs [2][]uint64
		unasked, asked := newHarness(t), newHarness(t)
		for i, h := range []*harness{unasked, asked} {
			h.onReady = func(ready supervisor.Ready) {
				ready.Plan = nil // its outcome shows in the uploads
				outputs[i] = append(outputs[i], fingerprint(ready))
			}
		}
		effects := 0
		asked.afterEvent = func() {
			if len(asked.effects) == effects {
				askEverything(asked.supervisor)
				return
			}
			effects = len(asked.effects)
			before := fingerprint(asked.supervisor)
			askEverything(asked.supervisor)
			if fingerprint(asked.supervisor) != before {
				asked.fail("a question changed the supervisor")
			}
		}
		want, got := unasked.play(path), asked.play(path)
		if got != want {
			t.Errorf("the questions changed the effects to:\n%s", got)
		}
		if !slices.Equal(outputs[0], outputs[1]) {
			t.Error("the questions changed what was saved, sent or said")
		}
		if fingerprint(asked.supervisor) != fingerprint(unasked.supervisor) {
			t.Error("the questions changed the state in which the supervisor ends")
		}
	})
}

func TestFingerprintSeesEveryField(t *testing.T) {
	type node struct {
		next   *node
		counts map[string][]float64
		err    error
	}
	build := func() *node {
		first := &node{}
		first.next = &node{next: first, counts: map[string][]float64{"a": {1, 2}, "b": {3}}}
		return first
	}
	if one, other := build(), build(); fingerprint(one) != fingerprint(other) {
		t.Error("equal values differ")
	}
	for i, edit := range []func(*node){
		func(n *node) { n.next.counts["a"][1]++ },
		func(n *node) { n.next.counts["c"] = nil },
		func(n *node) { n.next.next = n.next },
		func(n *node) { n.err = fmt.Errorf("no") },
	} {
		edited := build()
		edit(edited)
		if fingerprint(edited) == fingerprint(build()) {
			t.Errorf("edit %d went unseen", i)
		}
	}
}

var seed = maphash.MakeSeed()

// fingerprint hashes all that a value holds or points to, unexported fields included. It leaves out functions.
func fingerprint[T any](value T) uint64 {
	return hasher{}.hash(reflect.ValueOf(&value))
}

// hasher numbers the pointers that it has followed, which ends cycles.
type hasher map[pointer]int

type pointer struct {
	address uintptr
	to      reflect.Type
}

func mix(a, b uint64) uint64 { return maphash.Comparable(seed, [2]uint64{a, b}) }

func (followed hasher) hash(v reflect.Value) (sum uint64) {
	switch v.Kind() {
	case reflect.Invalid, reflect.Func:
	case reflect.Pointer:
		p := pointer{v.Pointer(), v.Type()}
		if n, again := followed[p]; again || v.IsNil() {
			return uint64(n)
		}
		followed[p] = len(followed) + 1
		return mix(1, followed.hash(v.Elem()))
	case reflect.Interface:
		return followed.hash(v.Elem())
	case reflect.Struct:
		for i := range v.NumField() {
			sum = mix(sum, followed.hash(v.Field(i)))
		}
	case reflect.Slice, reflect.Array:
		for i := range v.Len() {
			sum = mix(sum, followed.hash(v.Index(i)))
		}
	case reflect.Map:
		for key, value := range v.Seq2() { // in any order, so no entry may depend on what another has followed
			sum += mix(hasher{}.hash(key), hasher{}.hash(value))
		}
	default:
		return hashScalar(v)
	}
	return sum
}

func hashScalar(v reflect.Value) uint64 {
	switch {
	case v.CanInt():
		return uint64(v.Int())
	case v.CanUint():
		return v.Uint()
	case v.CanFloat():
		return math.Float64bits(v.Float())
	}
	return maphash.String(seed, fmt.Sprint(v))
}
