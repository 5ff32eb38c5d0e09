package console

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"sprayd/internal/console/browsertest"
	"sprayd/internal/overflight/farmtest"
	"sprayd/mission"
)

// farmDaemon stands before the one sortie of a farm with hills and hazards.
func farmDaemon(t *testing.T, suffix string) *fakeDaemon {
	d := demoDaemon(t)
	d.plan = farmtest.Plan()
	d.scene.Site, d.scene.Runs = farmtest.Site(t, suffix), d.plan.Runs
	d.fly(1, 0)
	return d
}

func warned(d *fakeDaemon) {
	ready(d)
	for _, texts := range [][2]string{
		{"the ground is assumed level with the depot", "give the job an elevation file, or fit a rangefinder"},
		{"Shed, Old barn and Pump house have no height, and are crossed at the safe height of 8 m", "give heights"},
		{"no rangefinder is fitted, so the height above the ground cannot be seen", ""},
		{"the height drifted by 0.9 m in the last sortie", "fly shorter sorties, or use RTK"},
		{"a failsafe would return in a straight line, over Yard, which is no-fly", "keep the transmitter in hand"},
	} {
		check := mission.Check{Level: mission.Warning, Detail: texts[0], Cure: texts[1]}
		d.status.Checks = append(d.status.Checks, check)
	}
}

func down(d *fakeDaemon) {
	flying(d)
	at := d.scene.Site.Frame.ToLatLon(d.status.Aircraft.At)
	d.status.Aircraft.Pumping, d.status.AboveGroundM = false, new(0.2)
	d.status.Alarm = &mission.Distress{
		Text: "The aircraft has stopped moving 140 m north-west of the depot, and may be caught. " +
			"The pump is being stopped; the pilot should take over.",
		Lat: at.Lat, Lon: at.Lon,
	}
}

func TestAPIGivesHazardsCrossingsAndProfiles(t *testing.T) {
	d := farmDaemon(t, "")
	a := newAPI(d.job, d, nil)
	job := a.jobView()
	shed, wire, yard := job.Hazards[0], job.Hazards[1], job.Hazards[4]
	if shed.HeightM != nil || *wire.HeightM != 14 || yard.Kind != "no-fly" || job.HeightBasis != "elevation" {
		t.Errorf("the job is %s", must(json.Marshal(job)))
	}
	crossings := a.planView().Sorties[0].Crossings
	if len(crossings) != 8 || crossings[1].Hazard != 1 || *crossings[1].AboveGroundM != 18.9 {
		t.Errorf("the crossings are %s", must(json.Marshal(crossings)))
	}
	for route, want := range map[string]string{
		"1/profile.svg": "200 over Wire (14 m)", "1/profile.svg?units=us&width=400": "200 Wire (46 ft)",
		"0/profile.svg": "404 no such sortie", "2/profile.svg": "404 no such sortie", "x/profile.svg": "404 no such",
		"1/profile.svg?width=5": "400 from 240 to 4000", "1/profile.svg?units=si": "400 metric or us",
	} {
		answer := httptest.NewRecorder()
		a.handler().ServeHTTP(answer, httptest.NewRequest(http.MethodGet, apiRoot+"plan/"+route, nil))
		if code, text, _ := strings.Cut(want, " "); fmt.Sprint(answer.Code) != code ||
			!strings.Contains(answer.Body.String(), text) {
			t.Errorf("%s: %d %s, want %s", route, answer.Code, answer.Body, want)
		}
	}
}

// coveredTags lists the labels on the map that lie under another, or under a crossing's mark.
const coveredTags = `[...document.querySelectorAll(".tag span")].filter(tag =>
	[...document.querySelectorAll(".tag span, .crossing i, #zoom")].some(other => {
		const [a, b] = [tag, other].map(e => e.getBoundingClientRect()), slack = other.tagName === "I" ? 4 : 1;
		return tag !== other && a.left + slack < b.right && b.left + slack < a.right &&
			a.top + slack < b.bottom && b.top + slack < a.bottom;
	})).map(tag => tag.textContent)`

func TestPageNamesHazardsAndMarksCrossings(t *testing.T) {
	page := browsertest.Open(t)
	for size, suffix := range map[browsertest.Size]string{browsertest.Phone: "", browsertest.Laptop: "<img src=y>"} {
		server := serve(t, farmDaemon(t, suffix), Config{})
		page.Visit(server.URL(), size)
		page.Until(`document.querySelectorAll(".crossing").length === 8`)
		page.Until(browsertest.Find("#profile-picture:not(.outdated)") + "?.naturalWidth > 300")
		page.Shoot(size.Name + "-hazards")
		for _, text := range []string{"Wire" + suffix + ", 14 m", ", no-fly", ", no-spray", "18.9 m"} {
			page.UntilText("#map", text)
		}
		page.UntilText("#hazards", "height unknown: assumed low enough to cross at 8 m")
		page.UntilText("#hazards", "14 m high. Sortie 1: 2 crossings, the lowest at 18.9 m")
		for _, faults := range []string{coveredTags, layoutFaults} {
			if found := browsertest.Eval[[]string](page, faults); len(found) > 0 {
				t.Errorf("on a %s: %q", size.Name, found)
			}
		}
		page.Click("#units")
		page.UntilText("#map", ", 46 ft")
		page.Until(browsertest.Find("#profile-picture") + `.src.includes("units=us")`)
	}
}

// inSight is true for an element that is wholly on the screen, with nothing over its foot.
func inSight(selector string) string {
	return fmt.Sprintf(`(e => {
		const box = e.getBoundingClientRect();
		return box.top >= 0 && e.contains(document.elementFromPoint(box.x + box.width / 2, box.bottom - 2));
	})(%s)`, browsertest.Find(selector))
}

func TestWarningsStandBesideLaunch(t *testing.T) {
	page, d, server := openPage(t, Config{}, warned)
	page.UntilText("#warnings", "5 warnings")
	page.Until(inSight("#launch") + "&&" + inSight("#warning-list > :last-child"))
	page.Click("#warnings summary")
	page.UntilText("#warnings", "Give the job an elevation file")

	d.change(func(d *fakeDaemon) {
		for range 3 {
			d.status.Checks = append(d.status.Checks, d.status.Checks...)
		}
	})
	for _, size := range []browsertest.Size{
		{Name: "small", Width: 320, Height: 520}, {Name: "wide", Width: 720, Height: 360},
	} {
		page.Visit(server.URL(), size)
		page.UntilText("#warnings h2", "scroll for")
		page.Shoot(size.Name + "-warnings")
		page.Until(inSight("#launch") + "&&" + inSight("#warnings h2"))
	}
}

func TestAlarmShowsSoundsAndGivesThePosition(t *testing.T) {
	page, d, server := openPage(t, Config{}, flying)
	page.UntilText("#state", "Spraying")
	if shown := page.Text("#alarm") + page.Text("#rangefinder"); shown != "" {
		t.Errorf("with no alarm and no rangefinder it shows %q", shown)
	}
	page.Do(chromedp.Evaluate[chromedp.Void](`window.sirens = 0;
		OscillatorNode.prototype.start = function () { sirens += (this.frequency.value === 1568) / 5 };
		OscillatorNode.prototype.stop = () => {};
		delete Navigator.prototype.clipboard; // as on a phone
		addEventListener("copy", () => { window.copied = String(getSelection()) }); 0`))
	page.Click("#sound")
	page.Click("#sound")
	page.UntilText("#sound", "Sound is off")

	d.change(down)
	alarm := d.Status().Alarm
	page.UntilText("#alarm", alarm.Text)
	page.UntilText("#rangefinder", "0.2 m")
	page.Until("sirens > 1.5")
	page.Click("#alarm-copy")
	page.Until(fmt.Sprintf(`window.copied?.trim() === "%.6f, %.6f"`, alarm.Lat, alarm.Lon))
	page.Click("#alarm-sound")
	page.Until("!" + browsertest.Find("#alarm-sound") + ".checkVisibility()")
	page.Click("#alarm-map")
	page.Shoot("phone-alarm-map")
	page.Until(browsertest.Find(".marker.distress") + "&&" + inSight("#return"))
	page.CheckClean(server.URL())

	d.change(func(d *fakeDaemon) { d.status.Alarm = &mission.Distress{Text: "Down."} })
	page.UntilText("#alarm", "Position unknown")
	page.Until("!" + browsertest.Find(".marker.distress"))
	d.change(flying)
	page.Until(browsertest.Find("#alarm") + ".hidden")
}
