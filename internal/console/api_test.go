package console

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"sprayd/mission"
	"sprayd/planner"
	"sprayd/planner/field"
)

type headers map[string]string

var asJSON = headers{"Content-Type": "application/json"}

// ask sends one request to a server of the test's own, and does not follow a redirect.
func ask(s *Server, method, path, body string, h headers) (*http.Response, string) {
	request := must(http.NewRequest(method, "http://"+s.address.String()+path, strings.NewReader(body)))
	for name, value := range h {
		request.Header.Set(name, value)
	}
	request.Host, request.Close = h["Host"], true
	response := must(new(http.Transport).RoundTrip(request))
	defer response.Body.Close()
	return response, string(must(io.ReadAll(response.Body)))
}

func TestOnlyOurPageAndScriptsMayLaunch(t *testing.T) {
	d := demoDaemon(t)
	s := serve(t, d, Config{})
	with := func(pairs ...string) headers {
		h := headers{"Content-Type": "application/json"}
		for i := 0; i < len(pairs); i += 2 {
			h[pairs[i]] = pairs[i+1]
		}
		return h
	}
	for _, c := range []struct {
		name, method, body string
		headers            headers
		want               int
	}{
		{"our page", "POST", "{}", with("Origin", s.URL(), "Sec-Fetch-Site", "same-origin"), 200},
		{"a script", "POST", "{}", asJSON, 200},
		{"a script with no body", "POST", "", asJSON, 200},
		{"a script with a charset", "POST", "{}", with("Content-Type", "Application/JSON; charset=utf-8"), 200},
		{"bare curl", "POST", "", nil, 200},
		{"a tunnel", "POST", "{}", with("Host", "localhost:9000", "Origin", "http://localhost:9000"), 200},
		{"IPv6 loopback", "POST", "{}", with("Host", "[::1]:8090"), 200},

		{"another site", "POST", "{}", with("Origin", "https://other.example"), 403},
		{"another site with no body", "POST", "", headers{"Origin": "https://other.example"}, 403},
		{"another local port", "POST", "{}", with("Origin", "http://127.0.0.1:1"), 403},
		{"a sandboxed page", "POST", "{}", with("Origin", "null"), 403},
		{"another site with its Origin stripped", "POST", "{}", with("Sec-Fetch-Site", "cross-site"), 403},
		{
			"a rebound name", "POST", "{}",
			with("Host", "other.example:8090", "Origin", "http://other.example:8090"), 403,
		},
		{"a name that starts like ours", "POST", "{}", with("Host", "localhost.other.example"), 403},
		{"an outside address", "POST", "{}", with("Host", "192.0.2.1:8090"), 403},
		{"a form", "POST", "", with("Content-Type", "application/x-www-form-urlencoded"), 415},
		{"plain text", "POST", "{}", with("Content-Type", "text/plain; x=application/json"), 415},
		{"a body of no type", "POST", "{}", nil, 415},
		{"an old browser's beacon", "POST", "", headers{"Referer": "http://other.example/"}, 415},
		{"a link", "GET", "", nil, 405},
		{"a large body", "POST", strings.Repeat(" ", bodyLimit+1), asJSON, 413},
	} {
		response, body := ask(s, c.method, "/api/v1/launch", c.body, c.headers)
		if launched := len(d.commands()) > 0; response.StatusCode != c.want || launched != (c.want == 200) {
			t.Errorf("%s: status %d, launched %v, want %d: %.200s", c.name, response.StatusCode, launched, c.want, body)
		}
		if c.want != 200 && must(parse[Failure]([]byte(body), nil)).Reason == "" {
			t.Errorf("%s: no reason in %s", c.name, body)
		}
	}
}

func TestTokenIsAskedOfEveryRoute(t *testing.T) {
	const token = "correct-horse-battery"
	d := demoDaemon(t)
	s := serve(t, d, Config{Token: token})
	for _, route := range append(s.api.routes(), route{method: http.MethodGet, path: "../../"}) {
		for _, h := range []headers{
			{}, {"Authorization": "Bearer wrong-horse-battery"}, {"Authorization": "Bearer "},
			{"Cookie": fmt.Sprintf("sprayd-%d=wrong", s.address.Port)},
		} {
			response, _ := ask(s, route.method, apiRoot+route.path, "", h)
			if response.StatusCode != http.StatusUnauthorized {
				t.Errorf("%s with %v: status %d", route.path, h, response.StatusCode)
			}
		}
	}
	response, _ := ask(s, "POST", "/api/v1/launch?token="+token, "{}", asJSON)
	if response.StatusCode != http.StatusUnauthorized {
		t.Errorf("a token in a POST's address: status %d", response.StatusCode)
	}
	if told := d.commands(); len(told) > 0 {
		t.Fatalf("the daemon was told %v", told)
	}

	response, _ = ask(s, "GET", "/?token="+token, "", nil)
	cookies := response.Cookies()
	if response.Header.Get("Location") != "/" || len(cookies) != 1 || !cookies[0].HttpOnly {
		t.Fatalf("the link answers %v", response.Header)
	}
	page := headers{
		"Cookie": response.Cookies()[0].Name + "=" + token, "Content-Type": "application/json",
		"Origin": "http://" + s.address.String(),
	}
	if response, body := ask(s, "POST", "/api/v1/pause", "{}", page); response.StatusCode != http.StatusOK {
		t.Errorf("with the cookie: %s", body)
	}
	page["Origin"] = "http://other.example"
	if response, _ := ask(s, "POST", "/api/v1/launch", "{}", page); response.StatusCode != http.StatusForbidden {
		t.Errorf("another site with the cookie: status %d", response.StatusCode)
	}
	if _, err := must(NewClient(s.URL(), "")).Status(t.Context()); err != nil {
		t.Errorf("a client with the link: %v", err)
	}
}

func TestBeyondLoopbackThereIsAlwaysAToken(t *testing.T) {
	s := serve(t, demoDaemon(t), Config{Listen: "0.0.0.0:0"})
	tokenless := must(NewClient(fmt.Sprintf(":%d", s.address.Port), ""))
	if _, err := tokenless.Status(t.Context()); err == nil || !strings.Contains(err.Error(), "token") {
		t.Errorf("without the token: %v", err)
	}
	if _, err := must(NewClient(s.URL(), "")).Status(t.Context()); err != nil || len(s.token) < 20 {
		t.Errorf("with the token %q: %v", s.token, err)
	}
}

func TestAnnounceShowsACodeOnlyWhereAPhoneCanReach(t *testing.T) {
	var local, open strings.Builder
	(&Server{address: &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: 8090}}).Announce(&local)
	(&Server{address: &net.TCPAddr{IP: net.IPv4(192, 0, 2, 7), Port: 8090}, token: "abc"}).Announce(&open)
	if local.String() != "Console: http://127.0.0.1:8090\n" {
		t.Errorf("on loopback: %q", local.String())
	}
	text := open.String()
	if !strings.Contains(text, "http://192.0.2.7:8090/?token=abc") || !strings.Contains(text, "█▀▀▀▀▀█") {
		t.Errorf("on a network:\n%s", text)
	}
}

func TestBodiesBecomeCommands(t *testing.T) {
	d := demoDaemon(t)
	s := serve(t, d, Config{})
	length := d.scene.Runs[2].Length()
	for request, want := range map[string]mission.Word{
		`serviced {}`: {},
		`serviced {"litres":0,"keep_battery":true}`: {Litres: new(0.0), KeepBattery: true},
		`serviced {"keep_tank":true}`:               {KeepTank: true},
		`launch {"sortie":3}`:                       {Sortie: 3},
		`skip {"field":"Long Acre"}`:                {Field: 1},
		`resume {"resume":"reorder"}`:               {Resume: planner.ResumeReorder},
		`choose {"system":255}`:                     {System: 255},
		`spray-again {"run":3}`:                     {Stretch: planner.Stretch{Run: 2, To: length}},
		fmt.Sprintf(`spray-again {"run":3,"from_m":1,"to_m":%f}`, length+0.01): {
			Stretch: planner.Stretch{Run: 2, From: 1, To: length},
		},
	} {
		verb, body, _ := strings.Cut(request, " ")
		want.Verb = mission.Verb(verb)
		_, answer := ask(s, "POST", apiRoot+verb, body, asJSON)
		if told := d.commands(); !reflect.DeepEqual(told, []mission.Word{want}) {
			t.Errorf("%s: told %+v, want %+v: %.200s", request, told, want, answer)
		}
	}
	for request, want := range map[string]string{
		`serviced {"liters":5}`:                  "its keys are litres",
		`serviced {"litres":"5"}`:                "litres cannot be",
		`serviced {"litres":null}`:               "litres is null",
		`serviced {"litres":5,"keep_tank":true}`: "not both",
		`serviced {"litres":1e999}`:              "litres cannot be",
		`launch {"litres":5}`:                    "takes no key",
		`launch {"sortie":0}`:                    "numbered from 1",
		`launch {} {}`:                           "not a JSON object",
		`pause []`:                               "not a JSON object",
		`skip {}`:                                "needs the key",
		`skip {"field":"Long"}`:                  "Long Acre",
		`choose {"system":257}`:                  "1 to 255",
		`spray-again {"run":0}`:                  "no run 0",
		`spray-again {"run":3,"to_m":9000}`:      "m long",
		`spray-again {"run":3,"from_m":-1}`:      "m long",
	} {
		verb, body, _ := strings.Cut(request, " ")
		response, answer := ask(s, "POST", apiRoot+verb, body, asJSON)
		if response.StatusCode != http.StatusBadRequest || !strings.Contains(answer, want) || len(d.commands()) > 0 {
			t.Errorf("%s: %d %.200s, want 400 with %q and no command", request, response.StatusCode, answer, want)
		}
	}
}

func TestTheSupervisorsAnswerSetsTheStatus(t *testing.T) {
	d := demoDaemon(t)
	client := must(NewClient(serve(t, d, Config{}).URL(), ""))
	for code, answer := range map[int]error{
		409: &mission.Refusal{Reason: "it is flying"}, 400: &mission.BadWord{Reason: "too much"},
		503: errors.New("stopping"),
	} {
		d.change(func(d *fakeDaemon) { d.answer = answer })
		_, err := client.Tell(t.Context(), mission.Launch, Arguments{})
		failure, ok := errors.AsType[*Failure](err)
		if !ok || failure.Code != code || !strings.Contains(failure.Reason, answer.Error()) {
			t.Errorf("%v: got %#v, want %d", answer, err, code)
		}
	}
}

func TestStatusGivesDegreesAndNulls(t *testing.T) {
	d := demoDaemon(t)
	s := serve(t, d, Config{})
	d.change(flying)
	status := must(must(NewClient(s.URL(), "")).Status(t.Context()))
	off := d.scene.Site.Frame.ToLocal(status.Aircraft.At).Dist(d.status.Aircraft.At)
	if off > 0.01 || status.Aircraft.At == (field.LatLon{}) {
		t.Errorf("the aircraft is at %v, %.2f m off", status.Aircraft.At, off)
	}
	d.change(unheard)
	_, body := ask(s, "GET", "/api/v1/status", "", nil)
	for _, want := range []string{
		`"state":"connecting"`, `"battery_pct":null`, `"aircraft":null`, `"allowed":[]`, `"systems":[]`,
	} {
		if !strings.Contains(body, want) {
			t.Errorf("no %s in %s", want, body)
		}
	}
}

func openStream(t *testing.T, s *Server) *http.Response {
	response := must(http.Get(s.URL() + "/api/v1/events"))
	t.Cleanup(func() { response.Body.Close() })
	return response
}

func TestStreamEndsWithTheLastStatus(t *testing.T) {
	d := demoDaemon(t)
	s := serve(t, d, Config{})
	lines := bufio.NewScanner(openStream(t, s).Body)
	d.change(func(d *fakeDaemon) { d.status.State = mission.Done })
	if err := s.Close(); err != nil {
		t.Fatal(err)
	}
	var seen []mission.State
	for lines.Scan() {
		if data, ok := strings.CutPrefix(lines.Text(), "data: "); ok {
			seen = append(seen, must(parse[Status]([]byte(data), nil)).State)
		}
	}
	if len(seen) < 2 || seen[0] != mission.Servicing || seen[len(seen)-1] != mission.Done {
		t.Errorf("the stream gave %v", seen)
	}
}

func TestStalledClientsHoldNothingUp(t *testing.T) {
	d := demoDaemon(t)
	s := serve(t, d, Config{})
	for range mostStreams {
		openStream(t, s) // and never read
	}
	if extra := openStream(t, s); extra.StatusCode != http.StatusServiceUnavailable {
		t.Errorf("one stream too many: status %d", extra.StatusCode)
	}
	halfSent := must(net.Dial("tcp", s.address.String()))
	defer halfSent.Close()
	fmt.Fprint(halfSent, "POST /api/v1/launch HTTP/1.1\r\nHost: localhost\r\n"+
		"Content-Type: application/json\r\nContent-Length: 2\r\n\r\n{")

	response, _ := ask(s, "POST", "/api/v1/return", "{}", asJSON)
	if told := d.commands(); response.StatusCode != http.StatusOK || len(told) != 1 || told[0].Verb != mission.Return {
		t.Errorf("return: status %d, told %v", response.StatusCode, told)
	}
}

func TestImageryFromEachSource(t *testing.T) {
	const png = "\x89PNG\r\n\x1a\n"
	folder := t.TempDir()
	if err := errors.Join(os.MkdirAll(filepath.Join(folder, "3", "2"), 0o755),
		os.WriteFile(filepath.Join(folder, "3", "2", "1.png"), []byte(png+"3/2/6;"), 0o644),
		os.WriteFile(filepath.Join(folder, "3", "2", "2.png"), []byte("<script>"), 0o644)); err != nil {
		t.Fatal(err)
	}
	tileServer := httptest.NewServer(http.FileServerFS(os.DirFS(folder)))
	defer tileServer.Close()
	d := demoDaemon(t)
	for _, source := range []string{folder, tileServer.URL + "/{z}/{x}/{y}.png", "mbtiles/testdata/plain.mbtiles"} {
		s := serve(t, d, Config{Tiles: source})
		response, body := ask(s, "GET", "/api/v1/tiles/3/2/1", "", nil)
		if !strings.HasPrefix(body, png+"3/2/6;") || response.Header.Get("Content-Type") != "image/png" {
			t.Errorf("%s: %.30q", source, body)
		}
		for path, want := range map[string]int{"2/0/0": 204, "3/8/0": 400, "3/-1/0": 400, "99/0/0": 400, "3/2/x": 400} {
			if response, _ := ask(s, "GET", "/api/v1/tiles/"+path, "", nil); response.StatusCode != want {
				t.Errorf("%s: tile %s has status %d, want %d", source, path, response.StatusCode, want)
			}
		}
		if _, body := ask(s, "GET", "/api/v1/tiles/3/2/2", "", nil); strings.Contains(body, "script") {
			t.Errorf("%s: passed on what is no picture", source)
		}
	}
}

func TestBadConfigNamesTheFlag(t *testing.T) {
	for want, cfg := range map[string]Config{
		"HOST:PORT": {Listen: "8090"}, "--token": {Token: "short"}, "{z}": {Tiles: "http://127.0.0.1/map"},
		"holds no tiles": {Tiles: t.TempDir()}, "no usable MBTiles": {Tiles: "openapi.yaml"},
		"--tiles": {Tiles: "absent"},
	} {
		_, err := Start(cfg)
		if _, ok := errors.AsType[ConfigError](err); !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: %v, want %q", cfg, err, want)
		}
	}
	taken := serve(t, demoDaemon(t), Config{}).address.String()
	if _, err := Start(Config{Listen: taken}); err == nil || !strings.Contains(err.Error(), "--listen") {
		t.Errorf("a port in use: %v", err)
	}
}

func TestRecordFollowsTheAskedUnits(t *testing.T) {
	d := demoDaemon(t)
	d.change(flying)
	s := serve(t, d, Config{})
	for path, want := range map[string]string{
		"record.html": "L/ha", "record.html?units=us": "gal/ac", "record.csv?units=us": "sprayed_ac",
	} {
		if _, body := ask(s, "GET", apiRoot+path, "", nil); !strings.Contains(body, want) {
			t.Errorf("%s lacks %q", path, want)
		}
	}
	if _, body := ask(s, "GET", apiRoot+"record.geojson", "", nil); !json.Valid([]byte(body)) {
		t.Errorf("record.geojson: %.200s", body)
	}
}
