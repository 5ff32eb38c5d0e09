package journal

import (
	"maps"
	"reflect"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"
)

// anyValue fills every field of a stored type, so a field that is added later is covered too.
func anyValue[T any](t *rapid.T, label string) T {
	var value T
	fill(t, reflect.ValueOf(&value).Elem(), label)
	return value
}

func fill(t *rapid.T, v reflect.Value, label string) {
	const longest, largest = 2, 1_000_000
	switch v.Kind() {
	case reflect.Bool:
		v.SetBool(rapid.Bool().Draw(t, label))
	case reflect.Int:
		v.SetInt(rapid.Int64Range(-largest, largest).Draw(t, label))
	case reflect.Uint32:
		v.SetUint(uint64(rapid.Uint32().Draw(t, label)))
	case reflect.Float64:
		v.SetFloat(rapid.Float64Range(-largest, largest).Draw(t, label))
	case reflect.String:
		v.SetString(rapid.StringN(0, longest, -1).Draw(t, label))
	case reflect.Pointer:
		if rapid.Bool().Draw(t, label) {
			v.Set(reflect.New(v.Type().Elem()))
			fill(t, v.Elem(), label)
		}
	case reflect.Slice:
		for i := range rapid.IntRange(0, longest).Draw(t, label) {
			v.Set(reflect.Append(v, reflect.Zero(v.Type().Elem())))
			fill(t, v.Index(i), label)
		}
	case reflect.Struct:
		if v.Type() == reflect.TypeFor[time.Time]() {
			v.Set(reflect.ValueOf(time.Unix(0, rapid.Int64Min(0).Draw(t, label)).UTC()))
			return
		}
		for i := range v.NumField() {
			fill(t, v.Field(i), v.Type().Field(i).Name)
		}
	default:
		t.Fatalf("%s is a %v, which this test cannot fill yet", label, v.Kind())
	}
}

// contents is all that a journal tells its readers.
type contents struct {
	layout  Layout
	state   JobState
	flights []Flight
}

func contentsOf(j *Journal) contents {
	return contents{j.Layout(), j.State(), append([]Flight{}, j.Flights()...)}
}

// diskModel is a journal, the entries that have reached the disk, and what each should hold.
type diskModel struct {
	journal     *Journal
	disk        Entries
	want, saved contents
}

func (m *diskModel) decode(t *rapid.T) *Journal {
	j, err := Decode(m.disk)
	if err != nil {
		t.Fatal(err)
	}
	return j
}

func (m *diskModel) changes(t *rapid.T) Entries {
	changes, err := m.journal.Changes()
	if err != nil {
		t.Fatal(err)
	}
	return changes
}

func (m *diskModel) anyFlight(t *rapid.T) (index int) {
	if len(m.want.flights) == 0 {
		t.Skip("there is no flight")
	}
	return rapid.IntRange(0, len(m.want.flights)-1).Draw(t, "flight")
}

func (m *diskModel) editLayout(t *rapid.T) {
	m.want.layout = anyValue[Layout](t, "layout")
	m.journal.EditLayout(func(l *Layout) { *l = m.want.layout })
}

func (m *diskModel) editState(t *rapid.T) {
	state := anyValue[JobState](t, "state")
	state.LastFlightID = m.want.state.LastFlightID
	m.want.state = state
	m.journal.EditState(func(s *JobState) { *s = state })
}

func (m *diskModel) addFlight(t *rapid.T) {
	flight := anyValue[Flight](t, "flight")
	flight.ID = m.journal.AddFlight(flight).ID
	if flight.ID <= m.want.state.LastFlightID {
		t.Fatalf("id %d was given after id %d", flight.ID, m.want.state.LastFlightID)
	}
	m.want.state.LastFlightID = flight.ID
	m.want.flights = append(m.want.flights, flight)
}

func (m *diskModel) putFlight(t *rapid.T) {
	i, flight := m.anyFlight(t), anyValue[Flight](t, "flight")
	flight.ID = m.want.flights[i].ID
	m.want.flights[i] = flight
	m.journal.PutFlight(flight)
}

func (m *diskModel) dropFlight(t *rapid.T) {
	i := m.anyFlight(t)
	id := m.want.flights[i].ID
	m.want.flights = slices.Delete(m.want.flights, i, i+1)
	m.journal.DropFlight(id)
	if sortie := m.journal.Sortie(id); sortie != 0 {
		t.Fatalf("the dropped flight is still sortie %d", sortie)
	}
}

func (m *diskModel) write(t *rapid.T) {
	maps.Copy(m.disk, m.changes(t))
	m.journal.Written()
	m.saved = m.want
	m.saved.flights = slices.Clone(m.want.flights)
	if got := contentsOf(m.decode(t)); !reflect.DeepEqual(got, m.want) {
		t.Fatalf("the disk holds\n%+v\nand not\n%+v", got, m.want)
	}
	if m.journal.Dirty() {
		t.Fatal("the journal is dirty after a write")
	}
}

func (m *diskModel) failToWrite(t *rapid.T) { m.changes(t) }

// restart loses what was not written. The ids of flights that never reached the disk go with it.
func (m *diskModel) restart(t *rapid.T) {
	m.journal, m.want = m.decode(t), m.saved
	m.want.flights = slices.Clone(m.saved.flights)
}

func (m *diskModel) check(t *rapid.T) {
	if got := contentsOf(m.journal); !reflect.DeepEqual(got, m.want) {
		t.Fatalf("the journal holds\n%+v\nand not\n%+v", got, m.want)
	}
	if !m.journal.Dirty() && !reflect.DeepEqual(m.want, m.saved) {
		t.Fatal("the journal differs from the disk, but is not dirty")
	}
	for i, flight := range m.want.flights {
		if sortie := m.journal.Sortie(flight.ID); sortie != i+1 {
			t.Fatalf("flight %d is sortie %d, not %d", flight.ID, sortie, i+1)
		}
	}
}

// After any edits, failed writes and restarts, the changes alone bring the disk up to date, and no id is given twice.
// A failure prints the -rapid.seed that repeats it.
func TestChangesKeepTheDiskWhole(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := &diskModel{disk: Entries{}, saved: contents{flights: []Flight{}}}
		m.restart(t)
		t.Repeat(map[string]func(*rapid.T){
			"edit layout": m.editLayout, "edit state": m.editState,
			"add flight": m.addFlight, "put flight": m.putFlight, "drop flight": m.dropFlight,
			"write": m.write, "fail to write": m.failToWrite, "restart": m.restart,
			"": m.check,
		})
		m.write(t)
	})
}

func TestADroppedFlightGivesBackItsSortieButNotItsID(t *testing.T) {
	disk := Entries{}
	j := mustDecode(t, disk)
	dropped := j.AddFlight(Flight{})
	mustWrite(t, j, disk)
	j.DropFlight(dropped.ID)
	mustWrite(t, j, disk)

	j = mustDecode(t, disk)
	if next := j.AddFlight(Flight{}); next.ID == dropped.ID || j.Sortie(next.ID) != 1 {
		t.Errorf("after flight %d was dropped, flight %d is sortie %d", dropped.ID, next.ID, j.Sortie(next.ID))
	}
}

func mustDecode(t *testing.T, disk Entries) *Journal {
	t.Helper()
	j, err := Decode(disk)
	if err != nil {
		t.Fatal(err)
	}
	return j
}

func mustWrite(t *testing.T, j *Journal, disk Entries) {
	t.Helper()
	changes, err := j.Changes()
	if err != nil {
		t.Fatal(err)
	}
	maps.Copy(disk, changes)
	j.Written()
}
