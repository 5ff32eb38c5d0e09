package config

import (
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/pflag"
	"golang.org/x/text/encoding/unicode"

	"sprayd/configs"
	"sprayd/planner"
)

const smallJob = `name: Süd
fields: fields.csv
depot: {lat: 48.2, lon: 15.1}
vehicle:
  tank_l: 12.5
  range_m: 4000
spray: {swath_m: 4.5, rate_l_ha: 18}
`

func writeIn(t testing.TB, dir, name, content string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func mustLoad(t *testing.T, path string, flags *pflag.FlagSet) *Job {
	t.Helper()
	job, err := Load(path, flags)
	if err != nil {
		t.Fatal(err)
	}
	return job
}

func wantFault(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got error %v, want one with %q", err, want)
	}
}

func edit(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(smallJob) }

func TestDefaultsReachThePlanner(t *testing.T) {
	want := planner.Spec{
		TankL: 12.5, RangeM: 4000, ReservePct: 20, Accel: 2.5, ClimbRate: 1.5, SwathM: 4.5, RateLHa: 18, MinRunM: 2,
		Speed: 5, WorkHeight: 3, SafeHeight: 8, MaxHeight: 30, RefillS: 60, BatterySwapS: 60,
	}
	job := mustLoad(t, writeIn(t, t.TempDir(), "job.yaml", smallJob), nil)
	if job.Spec() != want || job.Options().Method != "" || job.Spray.MarginM != 1.5 || job.Flight.ClearanceM != 3 {
		t.Errorf("got %+v", job)
	}
}

func TestDefaultCeilingRisesToTheSafeHeight(t *testing.T) {
	path := writeIn(t, t.TempDir(), "job.yaml", smallJob+"flight: {safe_height_m: 45}")
	if got := mustLoad(t, path, nil).Flight.MaxHeightM; got != 45 {
		t.Errorf("got a ceiling of %g m, want 45", got)
	}
	t.Setenv("SPRAYD_FLIGHT_MAX_HEIGHT_M", "30")
	_, err := Load(path, nil)
	wantFault(t, err, "SPRAYD_FLIGHT_MAX_HEIGHT_M: flight.max_height_m: 30 m is under flight.safe_height_m (45 m)")
}

func TestElevationIsFoundLikeTheFields(t *testing.T) {
	dir := t.TempDir()
	grid := writeIn(t, dir, filepath.Join("maps", "ground.asc"), "")
	for written, want := range map[string]string{`maps\ground.asc`: grid, "maps": filepath.Dir(grid), "": ""} {
		if got := mustLoad(t, writeIn(t, dir, "job.yaml", smallJob+"elevation: "+written), nil).Elevation; got != want {
			t.Errorf("elevation: %s gives %q, want %q", written, got, want)
		}
	}
}

func TestSpellingsGiveTheSameJob(t *testing.T) {
	dir := t.TempDir()
	want := mustLoad(t, writeIn(t, dir, "job.yaml", smallJob), nil)
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(smallJob)
	asJSON := `{"name":"S\u00fcd","fields":["fields.csv"],"depot":{"lat":48.2,"lon":"15.1"},` + "\n\t" +
		`"vehicle":{"tank_l":12.5,"range_m":4e3},"spray":{"swath_m":4.5,"rate_l_ha":18}}`
	for about, content := range map[string]string{
		"UTF-16":           wide,
		"mark and CRLF":    "\ufeff" + edit("\n", "\r\n"),
		"code page":        edit("ü", "\xfc"),
		"letter case":      edit("vehicle", "Vehicle", "tank_l", "Tank-L"),
		"tab":              edit("  tank_l", "\ttank_l"),
		"decimal commas":   edit(".5", ",5", "48.2", "48,200", "15.1", "15,1"),
		"grouped digits":   edit("4000", "4,000"),
		"units":            edit("12.5", "12.5 L", "4000", "4000m", "18", "18 l/ha"),
		"no space":         edit("swath_m: ", "swath_m:"),
		"pasted depot":     edit("{lat: 48.2, lon: 15.1}", "48.2, 15.1"),
		"lng":              edit("lon:", "lng:"),
		"comma and unit":   edit("4.5", "4,5 m"),
		"minutes":          edit("48.2", "48°12'N", "15.1", "15°6'E"),
		"section repeated": edit("  range_m", "vehicle:\n  range_m"),
		"dotted keys":      edit("  range_m", "vehicle.range_m"),
		"document marks":   "---\n" + smallJob + "pump:\nselect:\n---\n",
		"JSON":             asJSON,
		"edited JSON":      "// job\n" + strings.Replace(asJSON, "18}", "18,}", 1),
		"TOML": "name = 'Süd'\nfields = 'fields.csv'\ndepot = {lat = 48.2, lon = 15.1}\n" +
			"[vehicle]\ntank_l = 12.5\nrange_m = 4_000\n[spray]\nswath_m = 4.5\nrate_l_ha = 18\n",
	} {
		t.Run(about, func(t *testing.T) {
			got := mustLoad(t, writeIn(t, dir, "job.yaml", content), nil)
			got.notes = nil
			if !reflect.DeepEqual(got, want) {
				t.Errorf("got  %+v\nwant %+v", got, want)
			}
		})
	}
}

func TestFaultsNameTheirKey(t *testing.T) {
	for _, c := range []struct{ content, want string }{
		{edit("swath_m", "swat_m"), "job.yaml:7: unknown key spray.swat_m; did you mean spray.swath_m?"},
		{edit("tank_l", "tank"), "did you mean vehicle.tank_l?"},
		{edit("tank_l", "tank_gal"), "did you mean vehicle.tank_l?"},
		{smallJob + "margin_m: 4", "did you mean spray.margin_m?"},
		{smallJob + "flihgt: {fence: on}", "did you mean flight.fence?"},
		{smallJob + "vehicle: {TANK_L: 3}", "job.yaml:8: vehicle.tank_l is given twice (also on line 5)"},
		{`{"fields":"a","fields":"b"}`, "fields is given twice"},
		{"name = 'a'\nName = 'b'", "name is given twice"},
		{smallJob + "---\nunits: us\n", "second document"},
		{smallJob + "select: #2", "takes #2 for a comment"},
		{smallJob + "select: Field #2", "takes #2 for a comment"},
		{smallJob + "flight: 5", "flight is a section"},
		{smallJob + "flight: {safe_height_m: }", "flight.safe_height_m has no value"},
		{
			smallJob + "flight: {safe_height_m: 2}",
			"job.yaml:8: flight.safe_height_m: 2 m is under flight.work_height_m",
		},
		{smallJob + "flight: {max_height_m: 6}", "job.yaml:8: flight.max_height_m: 6 m is under flight.safe_height_m"},
		{smallJob + "flight: {clearance_m: 0}", "flight.clearance_m: 0 is out of range"},
		{smallJob + "flight: {fence: maybe}", "flight.fence"},
		{smallJob + "pump: {output: 9.5}", "pump.output: 9.5 is not a whole number"},
		{smallJob + "pump: {full_us: 1000}", "pump.full_us"},
		{smallJob + "plan: {heading: north}", "plan.heading"},
		{edit("4000", "4000\n  reserve_pct: 0.2"), "vehicle.reserve_pct: 0.2 is out of range"},
		{edit("4000", "4000\n  empty_range_m: 3000"), "vehicle.empty_range_m"},
		{edit("4000", "4.000"), "vehicle.range_m: 4.000 is out of range"},
		{edit("4000", "4 km"), "vehicle.range_m"},
		{edit("12.5", "1,500"), "could be 1.5 or 1500"},
		{edit("12.5", ".nan"), "vehicle.tank_l"},
		{edit("12.5", "[1, 2]"), "vehicle.tank_l: takes one value"},
		{edit("48.2", "148.2"), "depot.lat"},
		{edit("48.2", "48.2 E"), "depot.lat"},
		{edit("18", "18, flow_l_min: 2"), "keep only one"},
		{edit(", rate_l_ha: 18", ""), "spray.rate_l_ha"},
		{edit("  range_m: 4000\n", ""), "vehicle.range_m is missing"},
		{edit("fields.csv", `"C:\Users\me\f.kml"`), "Windows path"},
		{`{"type":"FeatureCollection","features":[]}`, "not a job file"},
		{"", "holds no job keys"},
		{strings.Repeat("#", maxJobBytes+1), "over 1 MB"},
	} {
		_, err := Load(writeIn(t, t.TempDir(), "job.yaml", c.content), nil)
		wantFault(t, err, c.want)
	}
}

func TestFlagsOverVariablesOverFile(t *testing.T) {
	path := writeIn(t, t.TempDir(), "job.yaml",
		smallJob+"plan: {heading: 10, order: field, refill: on-demand, seed: 1}")
	t.Setenv("SPRAYD_VEHICLE_TANK_L", "30")
	t.Setenv("SPRAYD_PLAN_HEADING", "20")
	t.Setenv("SPRAYD_PLAN_ORDER", "swath")
	t.Setenv("SPRAYD_HEADING", "25")
	t.Setenv("SPRAYD_SEED", "7")
	t.Setenv("SPRAYD_GCS", "a, b")
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	AddPlanFlags(flags)
	stations := flags.StringArray("gcs", []string{"default"}, "")
	if err := flags.Parse([]string{"--heading", "30"}); err != nil {
		t.Fatal(err)
	}
	if err := FlagsFromEnv(flags); err != nil {
		t.Fatal(err)
	}
	job := mustLoad(t, path, flags)
	want := planner.Options{
		Heading: planner.HeadingFixed, HeadingDeg: 30, Order: planner.OrderSwath,
		Refill: planner.RefillOnDemand, Seed: 7, Effort: 1,
	}
	if !reflect.DeepEqual(job.Options(), want) || job.Vehicle.TankL != 30 || strings.Join(*stations, "|") != "a|b" {
		t.Errorf("got %+v, a tank of %g L and stations %q", job.Options(), job.Vehicle.TankL, *stations)
	}

	t.Setenv("SPRAYD_VEHICLE_TANK_L", "big")
	t.Setenv("SPRAYD_SPRAY_SWATH", "3")
	t.Setenv("SPRAYD_RATE_L_HA", "3")
	t.Setenv("SPRAYD_OBSTACLE", "poles.csv")
	_, err := Load(path, nil)
	wantFault(t, err, "did you mean SPRAYD_SPRAY_RATE_L_HA?")
	wantFault(t, err, "did you mean SPRAYD_OBSTACLES?")
	wantFault(t, err, "SPRAYD_VEHICLE_TANK_L: vehicle.tank_l")
	wantFault(t, err, "did you mean SPRAYD_SPRAY_SWATH_M?")
}

func TestSampleJobShowsEveryKey(t *testing.T) {
	everything := regexp.MustCompile(`(?m)^( *)# (\w+: )`).ReplaceAllString(configs.SampleJob, "$1$2")
	entries, _, err := readEntries(writeIn(t, t.TempDir(), "job.yaml", everything))
	if err != nil {
		t.Fatal(err)
	}
	shown := map[string][]string{}
	for _, e := range entries {
		shown[e.key] = e.values
	}
	table := keys(&Job{})
	for _, k := range table {
		if err := k.parse(shown[k.name]); err != nil || shown[k.name] == nil {
			t.Errorf("%s is shown as %q: %v", k.name, shown[k.name], err)
		}
	}
	if len(shown) != len(table) {
		t.Errorf("it shows %d keys, and there are %d", len(shown), len(table))
	}
}

func TestManualListsEveryKeyWithItsDefault(t *testing.T) {
	manual, err := os.ReadFile(filepath.Join("..", "..", "docs", "job.md"))
	if err != nil {
		t.Fatal(err)
	}
	listed := map[string]string{}
	keyRow := regexp.MustCompile("(?m)^\\| `([a-z0-9_.]+)` \\|([^|]*)\\|")
	for _, row := range keyRow.FindAllStringSubmatch(string(manual), -1) {
		listed[row[1]] = strings.Trim(row[2], " `")
	}
	for _, k := range keys(&Job{}) {
		got, found := listed[k.name]
		if !found || k.fallback != "" && got != k.fallback || (k.need != "") != (got == "required") {
			t.Errorf("%s: listed %v, with the default %q", k.name, found, got)
		}
		delete(listed, k.name)
	}
	if len(listed) > 0 {
		t.Errorf("it lists keys that do not exist: %v", listed)
	}
}

func FuzzLoad(f *testing.F) {
	for _, seed := range []string{
		smallJob, "a: &a {b: *a}", `{"spray":{"swath_m":[1]}}`, "[vehicle]\ntank_l = 3",
		"depot: {lat: 48,2, lon: 15,1}",
	} {
		f.Add(seed)
	}
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, content string) {
		job, err := Load(writeIn(t, dir, "job.yaml", content), nil)
		if err != nil {
			return
		}
		flyable := job.Spec().LitresPerMetre() > 0 && job.Flight.SafeHeightM >= job.Flight.WorkHeightM
		if !flyable || len(job.Fields) == 0 {
			t.Fatalf("an impossible job was accepted: %+v", job)
		}
	})
}
