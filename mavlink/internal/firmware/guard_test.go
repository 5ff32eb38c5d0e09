package firmware

import (
	"fmt"
	"strings"
	"testing"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	lua "github.com/yuin/gopher-lua"
)

// testBindings are all that the script may use. Each has been in ArduCopter since before 4.3.
const testBindings = `
armed, mode, state, use, broken, done, said, name, value = false, 0, 1, 0, false, "", 0, nil, 0
local function act(what) if broken then error("broken") end; done = done .. what end
arming = {is_armed = function() return armed end}
vehicle = {get_mode = function() return mode end}
mission = {state = function() return state end}
param = {get = function(_, n) if n == "SERVO32_FUNCTION" then return use end end}
rc = {run_aux_function = function(_, f, position) act("aux " .. f .. "=" .. position) end}
SRV_Channels = {set_output_pwm_chan = function(_, n, us) act("channel " .. n .. "=" .. us) end}
relay = {off = function(_, n) act("relay " .. n) end}
gcs = {send_text = function() said = said + 1 end, send_named_float = function(_, n, v) name, value = n, v end}
`

// scriptRun is the guard, running in a Lua that has only the test's bindings.
type scriptRun struct {
	t     *testing.T
	lua   *lua.LState
	setup *Setup
}

func runGuard(t *testing.T, pump Pump) *scriptRun {
	r := &scriptRun{t, lua.NewState(), &Setup{Pump: pump}}
	t.Cleanup(r.lua.Close)
	file, _ := arduPilot{}.GuardScript(r.setup)
	r.do(testBindings + "next_run = (function()\n" + string(file.Data) + "end)()")
	return r
}

func (r *scriptRun) do(code string) {
	r.t.Helper()
	if err := r.lua.DoString(code); err != nil {
		r.t.Fatal(err)
	}
}

// after makes a change, lets two seconds pass, and wants this to have been done.
func (r *scriptRun) after(change, want string) {
	r.t.Helper()
	r.do(`done, name = "", nil; ` + change + "; for _ = 1, 40 do next_run = next_run() end")
	if got := r.lua.GetGlobal("done").String(); got != want {
		r.t.Errorf("after %s it did %q, want %q", change, got, want)
	}
}

func (r *scriptRun) report() *ardupilotmega.MessageNamedValueFloat {
	return &ardupilotmega.MessageNamedValueFloat{
		Name: r.lua.GetGlobal("name").String(), Value: float32(lua.LVAsNumber(r.lua.GetGlobal("value"))),
	}
}

var testServo = Pump{Kind: PumpServo, Output: 32, OffUS: 1101}

func TestGuardStopsThePumpOnceAtEachEdge(t *testing.T) {
	for stop, pump := range map[string]Pump{
		"aux 15=0": {Kind: PumpSprayer}, "channel 31=1101": testServo, "relay 5": {Kind: PumpRelay, Relay: 5},
	} {
		r := runGuard(t, pump)
		for _, step := range [][2]string{
			{"mode = 3", ""}, {"mode = 6", ""}, {"mode = 4", ""}, // a ground test goes on
			{"armed = true", ""}, {"mode = 3", ""},
			{"mode = 4", stop}, {"mode = 3", ""}, // pause and continue
			{"mode = 5", stop}, {"mode = 2", ""}, // the pilot sprays by hand
			{"mode = 6", stop}, {"mode = 3", ""}, {"mode = 27", stop}, {"mode = 3", ""},
			{"state = 2", stop}, {"armed = false", stop}, {"mode = 9", ""},
		} {
			r.after(step[0], step[1])
		}
		if finding, _ := (arduPilot{}).InspectGuard(r.report(), nil, r.setup); finding.Verdict != Good {
			t.Errorf("its own report is judged so: %+v", finding)
		}
	}
}

func TestGuardOutlivesAnErrorAndIsSilentMeanwhile(t *testing.T) {
	for fault, cure := range map[string]string{"broken = true": "broken = false", "use = 33": "use = 0"} {
		r := runGuard(t, testServo)
		r.after("armed, mode = true, 3", "")
		r.after(fault+"; mode = 5", "")
		if said := r.lua.GetGlobal("said").String(); said != "1" || (arduPilot{}).IsGuardReport(r.report()) {
			t.Errorf("with %s it complained %s times, and reported %+v", fault, said, r.report())
		}
		r.after(cure, "channel 31=1101")
		if !(arduPilot{}).IsGuardReport(r.report()) {
			t.Errorf("it stays silent after %s", cure)
		}
	}
}

func TestGuardThatIsWrittenInPlaceDoesNothingUntilItIsWhole(t *testing.T) {
	const piece = 239
	file, _ := arduPilot{}.GuardScript(&Setup{Pump: testServo})
	state := lua.NewState() // with no bindings, so the script itself would fail
	defer state.Close()
	var held []byte
	for i, draft := range file.Drafts {
		for at := 0; at < len(draft); at++ {
			if at < len(held) && held[at] == draft[at] {
				continue
			}
			end := min(at+piece, len(draft))
			held = append(held, make([]byte, max(0, end-len(held)))...)
			copy(held[at:], draft[at:end])
			if err := state.DoString(string(held)); err != nil || state.GetTop() != 0 {
				t.Fatalf("draft %d, written up to byte %d, is not inert: %v", i, end, err)
			}
		}
	}
	if string(held[3:]) != string(file.Data[3:]) {
		t.Error("the last step takes more than one piece")
	}
}

func TestGuardFindings(t *testing.T) {
	report := func(name string, value float32) *ardupilotmega.MessageNamedValueFloat {
		return &ardupilotmega.MessageNamedValueFloat{Name: name, Value: value}
	}
	setup := &Setup{Pump: testServo}
	for want, m := range map[string]*ardupilotmega.MessageNamedValueFloat{
		"another version": report("SPRAYGRD2", 2321101), "stops the sprayer, but": report("SPRAYGRD1", 1000000),
		"output 32 (off at 1000 µs), but": report("SPRAYGRD1", 2321000), "an unknown pump": report("SPRAYGRD1", -7e9),
	} {
		f, _ := arduPilot{}.InspectGuard(m, nil, setup)
		if f.Verdict != Caution || !strings.Contains(f.Detail, want) {
			t.Errorf("want %q, got %+v", want, f)
		}
	}
	for want, params := range map[string]Params{
		"runs no scripts": {}, "no guard runs": {"SCR_ENABLE": 0}, "no guard reports": {"SCR_ENABLE": 1},
		"Param:SCR_DIR_DISABLE Value:1": {"SCR_ENABLE": 1, "SCR_DIR_DISABLE": 3},
	} {
		f, _ := arduPilot{}.InspectGuard(nil, params, setup)
		if f.Verdict != Caution || !strings.Contains(fmt.Sprintf("%+v", f), want) {
			t.Errorf("want %q, got %+v", want, f)
		}
	}
}
