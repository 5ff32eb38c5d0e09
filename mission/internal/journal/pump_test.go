package journal

import (
	"reflect"
	"testing"
)

func TestFormat3HasNoCalibrationAndCanBeGivenOne(t *testing.T) {
	format3 := format1(`{}`)
	if err := put(format3, formatKey, 3); err != nil {
		t.Fatal(err)
	}
	j := mustDecode(t, format3)
	if pump := j.State().Pump; !reflect.DeepEqual(pump, Pump{}) || !j.Dirty() {
		t.Fatalf("format 3 gave %+v; dirty: %v", pump, j.Dirty())
	}
	want := Pump{
		Run: PumpRun{Number: 2, Litres: 1.5, FullS: 30}, DrawnL: 1.7, Of: PumpSetup{OffUS: 1000, FullUS: 2000},
		Calibrations: []Calibration{{Litres: 1.5, FullS: 30, Run: 2}},
	}
	j.EditState(func(s *JobState) { s.Pump = want })
	written, err := j.Changes()
	if err != nil {
		t.Fatal(err)
	}
	if again := mustDecode(t, written); !reflect.DeepEqual(again.State().Pump, want) || again.Dirty() {
		t.Errorf("it came back as %+v; dirty: %v", again.State().Pump, again.Dirty())
	}
}
