package console

import (
	"fmt"
	"math"
	"net/http"
	"strconv"

	"sprayd/internal/overflight"
	"sprayd/internal/scanline"
	"sprayd/internal/sketch"
	"sprayd/internal/units"
	"sprayd/planner/field"
)

type hazardView struct {
	Name    string       `json:"name"`
	Kind    string       `json:"kind"`
	HeightM *float64     `json:"height_m"`
	Label   field.LatLon `json:"label"`
	Rings   []line       `json:"rings"`
}

func hazardViews(site *field.Site) []hazardView {
	views := make([]hazardView, len(site.Hazards))
	for i, h := range site.Hazards {
		views[i] = hazardView{
			Name: overflight.Plain(h.Name), Kind: overflight.Kind(h), Rings: toRings(site.Frame, h.Area...),
		}
		if overflight.ClassOf(h) == overflight.Measured {
			views[i].HeightM = &h.Height
		}
		if len(h.Area) > 0 {
			middle, _ := scanline.Label(h.Area[0])
			views[i].Label = site.Frame.ToLatLon(middle)
		}
	}
	return views
}

type crossingView struct {
	Hazard       int          `json:"hazard"`
	At           field.LatLon `json:"at"`
	AboveGroundM *float64     `json:"above_ground_m"`
	Beside       bool         `json:"beside"`
}

func crossingViews(frame field.Frame, crossings []overflight.Crossing) []crossingView {
	views := make([]crossingView, len(crossings))
	for i, c := range crossings {
		views[i] = crossingView{Hazard: c.Hazard, At: frame.ToLatLon(c.At), Beside: c.Beside}
		if !math.IsNaN(c.Height) {
			views[i].AboveGroundM = new(math.Round(c.Height*100) / 100)
		}
	}
	return views
}

// The widths that a profile is drawn at, in pixels. They were chosen.
const narrowestProfile, usualProfile, widestProfile = 240, 900, 4000

// serveProfile draws the height profile of a sortie that is still to fly.
func (a *api) serveProfile(w http.ResponseWriter, r *http.Request) {
	unitsName, ok := a.unitsAsked(w, r)
	if !ok {
		return
	}
	width := usualProfile
	if text := r.URL.Query().Get("width"); text != "" {
		var err error
		if width, err = strconv.Atoi(text); err != nil || width < narrowestProfile || width > widestProfile {
			const reason = "width must be a whole number of pixels from %d to %d"
			fail(w, http.StatusBadRequest, fmt.Sprintf(reason, narrowestProfile, widestProfile))
			return
		}
	}
	scene := a.daemon.Scene()
	sortie, err := strconv.Atoi(r.PathValue("sortie"))
	if err != nil || sortie < scene.FirstSortie || sortie >= scene.FirstSortie+len(scene.Plan) {
		fail(w, http.StatusNotFound, "no such sortie is left to fly: see "+apiRoot+"plan")
		return
	}
	i := sortie - scene.FirstSortie
	side := sketch.SideView{
		Site: scene.Site, Length: units.For(unitsName).Length,
		Profile: overflight.Profiles(scene.Site, scene.Depot, scene.Plan[i:i+1])[0],
	}
	title := fmt.Sprintf("Height profile of sortie %d", sortie)
	send(w, "image/svg+xml", sketch.Document(title, side.Draw(float64(width))))
}
