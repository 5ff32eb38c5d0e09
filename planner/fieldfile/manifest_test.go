package fieldfile

import (
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"sprayd/internal/testenv"
	"sprayd/planner/field"
)

// Files as real tools saved them, with the fields, holes and area that their manifest states.
func TestFilesOfRealTools(t *testing.T) {
	refused := map[string]string{
		"kml/qgc_bad_xml.kml":                           "malformed",
		"kmz/googleearth_nofly_zones.kmz":               "crosses itself",
		"shp_zip/johndeere_as_applied_not_boundary.zip": "as-applied",
	}
	manifest, err := os.ReadFile(testenv.Shared(t, "formats", "MANIFEST.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range strings.Split(string(manifest), "\n")[1:] {
		cells := strings.Split(line, "\t")
		if len(cells) < 9 || cells[6] == "" {
			continue
		}
		t.Run(cells[0], func(t *testing.T) {
			var fields []field.Outline
			drawing, err := Read(testenv.Shared(t, "formats", cells[0]), Options{})
			if err == nil {
				fields, _, err = field.Group(drawing.Rings)
			}
			if cause, ok := refused[cells[0]]; ok {
				wantError(t, err, cause)
				return
			}
			holes, area := 0, 0.0
			for _, f := range fields {
				holes, area = holes+len(f.Holes), area+f.Area()
			}
			wantArea, _ := strconv.ParseFloat(cells[8], 64)
			sameCounts := strconv.Itoa(len(fields)) == cells[6] && strconv.Itoa(holes) == cells[7]
			if err != nil || !sameCounts || math.Abs(area/wantArea-1) > 0.001 {
				t.Errorf("got %d fields, %d holes, %.1f m2, %v; want %v", len(fields), holes, area, err, cells[6:])
			}
		})
	}
}
