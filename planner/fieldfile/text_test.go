package fieldfile

import (
	"math"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"

	"sprayd/planner/field"
)

func TestEncodingAndLineEndsChangeNothing(t *testing.T) {
	for _, page := range []encoding.Encoding{
		unicode.UTF8BOM, charmap.Windows1252, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		for _, lineEnd := range []string{"\r\n", "\r"} {
			for _, sample := range []string{sampleGeoJSON, sampleKML, sampleCSV} {
				saved, err := page.NewEncoder().String(strings.ReplaceAll("\n"+sample+"\n", "\n", lineEnd))
				if err != nil {
					t.Fatal(err)
				}
				wantField(t, mustParse(t, saved, Options{}), "Süd", withPondM2)
			}
		}
	}
}

func TestCodePageIsGuessedAndNamed(t *testing.T) {
	for page, name := range map[string]string{
		"windows-1252": "Große Wiese “Süd”", "windows-1251": "Поле у реки", "shift_jis": "北の田んぼ", "gbk": "东边玉米地",
		"euc-kr": "뒷산 밭 1번",
	} {
		saved, err := codePage(page).NewEncoder().String("name: " + name)
		if err != nil {
			t.Fatal(err)
		}
		if text, guessed := DecodeText([]byte(saved)); text != "name: "+name || guessed != page {
			t.Errorf("%s: got %q as %s", page, text, guessed)
		}
	}
	if text, _ := DecodeText([]byte("Müller Süd caf\xe9")); text != "Müller Süd café" {
		t.Errorf("one stray byte spoilt the rest: %q", text)
	}
}

func TestParsePosition(t *testing.T) {
	for _, text := range []string{
		"-33.5, -70.25", "-33,5; -70,25", "-33,5 -70,25", "-33,5,-70,25",
		"(-33.5 −70.25)", `33°30'S 70°15'00"W`, "W70.25 S33.5",
	} {
		if got, err := ParsePosition(text); err != nil || got != (field.LatLon{Lat: -33.5, Lon: -70.25}) {
			t.Errorf("%s: got %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "48.2", "95, 10", "48N 15N", "48°61'N 15°E", "NaN, 3", "1,2,3", "-48N 15E"} {
		if got, err := ParsePosition(text); err == nil {
			t.Errorf("%q was read as %v", text, got)
		}
	}
}

// However a corner list is laid out, and wherever on earth, the depot makes it give back its corners.
func TestCornerListLayouts(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		centre := field.LatLon{
			Lat: rapid.Float64Range(-70, 70).Draw(t, "lat"),
			Lon: rapid.Float64Range(-179, 179).Draw(t, "lon"),
		}
		if math.Abs(centre.Lat-centre.Lon) < 0.5 {
			t.Skip("latitude and longitude are alike")
		}
		corners := make([]field.LatLon, rapid.IntRange(3, 9).Draw(t, "corners"))
		for i := range corners {
			sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(len(corners)))
			corners[i] = field.LatLon{Lat: centre.Lat + sin/1000, Lon: centre.Lon + cos/1000}
		}
		written := corners
		if rapid.Bool().Draw(t, "closed") {
			written = shut(corners)
		}
		columns := rapid.SampledFrom([]string{"LAT LON", "LON LAT", "NUM LAT LON", "LON LAT NUM"}).Draw(t, "columns")
		delimiter := rapid.SampledFrom([]string{",", ", ", ";", "\t", "  ", " | "}).Draw(t, "delimiter")
		pattern := strings.ReplaceAll(columns, " ", delimiter)
		text := rows(written, pattern)
		if delimiter[0] != ',' && rapid.Bool().Draw(t, "decimal commas") {
			text = commas(text)
		}
		if rapid.Bool().Draw(t, "header") {
			text = pattern + "\n" + text
		}
		text = rapid.SampledFrom([]string{"", "Corners of field 7\n\n"}).Draw(t, "title") + text

		drawing, err := Parse([]byte(text), Options{Depot: &centre})
		if err != nil || len(drawing.Rings) != 1 {
			t.Fatalf("%v\n%s", err, text)
		}
		near := func(a, b field.LatLon) bool { return roughDistance(a, b) < 0.1 }
		if got := drawing.Rings[0].Points; !slices.EqualFunc(got, written, near) {
			t.Fatalf("got %v from\n%s", got, text)
		}
	})
}
