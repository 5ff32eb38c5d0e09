package sketch

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"sprayd/internal/bounds"
	"sprayd/internal/overflight"
	"sprayd/internal/overflight/farmtest"
	"sprayd/internal/units"
	"sprayd/planner/field"
)

func farmMap(site *field.Site) Map {
	sorties := farmtest.Plan().Sorties
	return Map{
		Site: site, Length: units.For("metric").Length, SwathM: 5,
		Sorties:  []Sortie{{1, overflight.LinesOf(sorties[0])}},
		Profiles: overflight.Profiles(site, field.Point{}, sorties),
	}
}

func (m Map) sideView() SideView {
	return SideView{Site: m.Site, Sortie: 1, Profile: m.Profiles[0], Length: m.Length}
}

func wantTexts(t *testing.T, picture Picture, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if !strings.Contains(picture.Content, ">"+text+"</text>") {
			t.Errorf("%.0f pixels wide, it does not say %q", picture.Width, text)
		}
	}
}

func TestMapNamesHazardsAndDrawsTransfersOverThem(t *testing.T) {
	for _, width := range []float64{380, 900} {
		picture, unnamed := farmMap(farmtest.Site(t, "")).Draw(width, 700)
		wantTexts(t, picture, "Shed, height unknown", "Wire, 14 m", "Oak, 12 m", "Stream, no-spray", "Yard, no-fly",
			"21 m", "18.9 m", "17.1 m", "15.7 m")
		svg := picture.Content
		if strings.LastIndex(svg, `"hazard"`) > strings.Index(svg, `"transfer"`) ||
			strings.LastIndex(svg, `"transfer"`) > strings.Index(svg, `"crossing"`) {
			t.Error("hazards, transfers and crossings are not drawn in that order")
		}
		if marks := strings.Count(svg, `"crossing"`); marks != 8 || unnamed != 0 {
			t.Errorf("%d of 8 crossings are marked, and %d hazards unnamed", marks, unnamed)
		}
	}
}

func TestProfileShowsFlightGroundAndHazards(t *testing.T) {
	picture := farmMap(farmtest.Site(t, "")).sideView().Draw(900)
	wantTexts(t, picture, "Wire", "14 m", "18.9 m", "20.9 m", "Shed", "height unknown", "Stream", "no-spray", "Oak")
	for class, want := range map[string]int{"ground": 1, "spraying": 1, "block": 8, "crossing": 8} {
		if got := strings.Count(picture.Content, `class="`+class+`"`); got != want {
			t.Errorf("%d of %s, want %d", got, class, want)
		}
	}
}

var label = regexp.MustCompile(`<text x="([-\d.]+)" y="([-\d.]+)" fill="[^"]*">([^<]*)</text>`)

func TestNoLabelCoversAnotherInAnOrchard(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 20 {
		site := farmtest.Site(t, "")
		for i := range random.IntN(200) {
			x, y := 200*random.Float64(), 60*random.Float64()-10
			crown := field.Polygon{Outer: []field.Point{{X: x, Y: y}, {X: x + 3, Y: y}, {X: x, Y: y + 3}}}
			site.Hazards = append(site.Hazards,
				field.Hazard{Name: fmt.Sprint("Tree ", i), Height: 4, Area: []field.Polygon{crown}})
		}
		m, width := farmMap(site), 300+600*random.Float64()
		above, _ := m.Draw(width, 700)
		for _, picture := range []Picture{above, m.sideView().Draw(width)} {
			var taken []bounds.Box
			for _, found := range label.FindAllStringSubmatch(picture.Content, -1) {
				x, _ := strconv.ParseFloat(found[1], 64)
				y, _ := strconv.ParseFloat(found[2], 64)
				box := bounds.Around(field.Point{X: x, Y: y - 4}, TextWidth(found[3], fontSize), fontSize)
				if slices.ContainsFunc(taken, box.Meets) || box.Min.X < 0 || box.Max.X > width {
					t.Fatalf("%q covers another label, or leaves a picture %.0f wide", found[3], width)
				}
				taken = append(taken, box)
			}
			if len(taken) < 4 || strings.Contains(picture.Content, "NaN") {
				t.Fatalf("%d labels in\n%s", len(taken), picture.Content)
			}
		}
	}
}
