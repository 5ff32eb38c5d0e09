package journal

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"reflect"
	"strings"
	"testing"
)

// format1 is a job as release 1 stored it: one flight that has landed, and one that is open with the given conduct.
func format1(conduct string) Entries {
	texts := map[string]string{
		"format": `1`,
		"layout": `{"firmware": "px4", "swath_m": 5,
			"runs": [{"field": 0, "path": [{"lat": 48, "lon": 15}, {"lat": 48.001, "lon": 15}]}]}`,
		"standing": `{"depot": {"lat": 47.9, "lon": 15}, "resume": "reorder", "range_scale": 0.8}`,
		"flights":  `2`,
		"flight/000001": `{"start": "2026-06-01T06:00:00Z", "end": "2026-06-01T06:05:00Z",
			"ending": "the tank is empty", "tank": {"loaded_l": 8, "pumped_l": 7.9},
			"marks": [{"stretch": {"Run": 0, "From": 0, "To": 40}, "ground": "sprayed"}]}`,
		"flight/000002": `{"start": "2026-06-01T06:10:00Z", "ending": "",
			"air": {"tail": 20, "conduct": ` + conduct + `}}`,
	}
	entries := Entries{}
	for key, text := range texts {
		entries[key] = binary.BigEndian.AppendUint32([]byte(text), crc32.ChecksumIEEE([]byte(text)))
	}
	return entries
}

func TestFormat1FlightsGetIDs(t *testing.T) {
	j := mustDecode(t, format1(`{}`))
	j.AddFlight(Flight{})
	for i, flight := range j.Flights() {
		if flight.ID != FlightID(i+1) {
			t.Errorf("sortie %d has id %d", i+1, flight.ID)
		}
	}
	if open, _ := j.OpenFlight(); open.ID != 2 {
		t.Errorf("the open flight has id %d, not 2", open.ID)
	}
}

func TestFormat1ModesGetNames(t *testing.T) {
	for number, want := range []string{"", "mission", "hold", "return"} {
		open, _ := mustDecode(t, format1(fmt.Sprintf(`{"asked": %d}`, number))).OpenFlight()
		if got := open.Open.Control.Asked; got != want {
			t.Errorf("mode %d became %q, not %q", number, got, want)
		}
	}
}

func TestFormat1ReasonsKeepTheirWords(t *testing.T) {
	flights := mustDecode(t, format1(`{"reason": "the mode was changed to LOITER"}`)).Flights()
	for want, got := range map[string]Reason{
		"the tank is empty":              flights[0].Ending,
		"":                               flights[1].Ending,
		"the mode was changed to LOITER": flights[1].Open.Control.Reason,
	} {
		if why := got.Load(); why.String() != want || why.Given() != (want != "") {
			t.Errorf("%q became %+v", want, got)
		}
	}
}

func TestFormat1KeepsTheRest(t *testing.T) {
	j := mustDecode(t, format1(`{"phase": "paused", "mode": "Hold", "item": 7, "begun": true, "foreign": true}`))
	landed, open := j.Flights()[0], j.Flights()[1].Open
	for _, c := range []struct {
		name string
		kept bool
	}{
		{"runs", reflect.DeepEqual(j.Layout().Runs, []Run{{Path: []LatLon{{48, 15}, {48.001, 15}}}})},
		{"decisions", j.State().Resume == "reorder" && j.State().Depot == LatLon{47.9, 15}},
		{"measurements", j.State().RangeScale == 0.8},
		{"marks", reflect.DeepEqual(landed.Marks, []Mark{{Stretch: Stretch{To: 40}, Ground: "sprayed"}})},
		{"tank", landed.Tank == Tank{LoadedL: 8, PumpedL: 7.9}},
		{"course", open.Tail == 20},
		{"control", open.Control == Control{Phase: "paused", Mode: "Hold", Item: 7, Begun: true, Foreign: true}},
	} {
		if !c.kept {
			t.Errorf("the migration lost the %s", c.name)
		}
	}
}

// A journal that said format 2 over a flight of format 1 would lose that flight's id and reasons.
func TestFormat1IsRewrittenInOneWrite(t *testing.T) {
	disk := format1(`{"phase": "returning", "asked": 3, "reason": "the GPS fix is poor"}`)
	migrated := mustDecode(t, disk)
	if !migrated.Dirty() {
		t.Error("the migration is not due to be written")
	}
	mustWrite(t, migrated, disk)
	again := mustDecode(t, disk)
	if again.Dirty() {
		t.Error("the journal was migrated twice")
	}
	if got, want := contentsOf(again), contentsOf(migrated); !reflect.DeepEqual(got, want) {
		t.Errorf("the disk holds\n%+v\nand not\n%+v", got, want)
	}
}

func TestFormat1DamageIsNamed(t *testing.T) {
	disk := format1(`{}`)
	disk["flight/000001"][2] ^= 1
	if _, err := Decode(disk); err == nil || !strings.Contains(err.Error(), "flight/000001") {
		t.Errorf("a damaged flight gave the error %v", err)
	}
}
