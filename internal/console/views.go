package console

import (
	"math"
	"slices"

	"sprayd/internal/overflight"
	"sprayd/internal/scanline"
	"sprayd/internal/units"
	"sprayd/mission"
	"sprayd/planner"
	"sprayd/planner/field"
)

// Status is the supervisor's status as the API gives it: with its places in degrees.
type Status struct {
	mission.Status
	Aircraft   *Aircraft     `json:"aircraft"`
	Breakpoint *field.LatLon `json:"breakpoint"`
	DryPoint   *field.LatLon `json:"dry_point"`
}

// Aircraft is the supervisor's view of the aircraft, with its place in degrees.
type Aircraft struct {
	mission.Aircraft
	At field.LatLon `json:"at"`
}

func (a *api) status() Status {
	frame := a.site().Frame
	degrees := func(p *field.Point) *field.LatLon {
		if p == nil {
			return nil
		}
		return new(frame.ToLatLon(*p))
	}
	s := a.daemon.Status()
	s.Allowed, s.Checks, s.Resumes, s.Notices = list(s.Allowed), list(s.Checks), list(s.Resumes), list(s.Notices)
	s.Link.Systems = list(s.Link.Systems)
	status := Status{Status: s, Breakpoint: degrees(s.Breakpoint), DryPoint: degrees(s.DryPoint)}
	if s.Aircraft != nil {
		status.Aircraft = &Aircraft{*s.Aircraft, frame.ToLatLon(s.Aircraft.At)}
	}
	return status
}

// list makes a nil slice an empty JSON array rather than null.
func list[T any](items []T) []T {
	if items == nil {
		return []T{}
	}
	return items
}

// line is a list of [latitude, longitude].
type line [][2]float64

func toLine(frame field.Frame, points []field.Point) line {
	out := make(line, len(points))
	for i, p := range points {
		at := frame.ToLatLon(p)
		out[i] = [2]float64{math.Round(at.Lat*1e7) / 1e7, math.Round(at.Lon*1e7) / 1e7}
	}
	return out
}

// toRings returns the outer rings and holes of all the polygons, to be filled by the even-odd rule.
func toRings(frame field.Frame, polygons ...field.Polygon) []line {
	rings := []line{}
	for _, polygon := range polygons {
		for _, ring := range polygon.Rings() {
			rings = append(rings, toLine(frame, ring))
		}
	}
	return rings
}

// JobSummary tells one job from another.
type JobSummary struct {
	Name  string       `json:"name"`
	Depot field.LatLon `json:"depot"` // as the job file has it
	Units string       `json:"units"`
}

// jobView is what stays the same while the daemon runs.
type jobView struct {
	JobSummary
	Systems   map[string]map[string]unitView `json:"unit_systems"`
	SwathM    float64                        `json:"swath_m"`
	Fields    []fieldView                    `json:"fields"`
	Obstacles []line                         `json:"obstacles"`
	Imagery   *imagery                       `json:"imagery"`

	Hazards     []hazardView     `json:"hazards"`
	SafeHeightM float64          `json:"safe_height_m"`
	HeightBasis overflight.Basis `json:"height_basis"`
}

type unitView struct {
	Symbol   string  `json:"symbol"`
	Size     float64 `json:"size"`
	Decimals int     `json:"decimals"`
}

type fieldView struct {
	Name   string       `json:"name"`
	CropM2 float64      `json:"crop_m2"`
	Label  field.LatLon `json:"label"`
	Rings  []line       `json:"rings"`
}

func (a *api) jobView() jobView {
	site := a.site()
	v := jobView{
		JobSummary: JobSummary{a.job.Name, a.job.Depot, a.job.Units}, Systems: map[string]map[string]unitView{},
		SwathM: a.job.Spray.SwathM, Obstacles: toRings(site.Frame, site.Obstacles...), Imagery: a.imagery,
		Hazards: hazardViews(site), SafeHeightM: a.job.Flight.SafeHeightM,
		HeightBasis: overflight.BasisOf(site, a.job.Flight.TerrainFollowing),
	}
	for _, name := range []string{"metric", "us"} {
		u := units.For(name)
		v.Systems[name] = map[string]unitView{
			"area": unitView(u.Area), "volume": unitView(u.Volume),
			"length": unitView(u.Length), "speed": unitView(u.Speed),
		}
	}
	for _, f := range site.Fields {
		middle, _ := scanline.Label(f.Drawn)
		label := site.Frame.ToLatLon(middle)
		v.Fields = append(v.Fields, fieldView{f.Name, f.CropArea(), label, toRings(site.Frame, f.Drawn)})
	}
	return v
}

// planView is the sorties still to fly.
type planView struct {
	Depot   field.LatLon `json:"depot"`
	Sorties []sortieView `json:"sorties"`
}

type sortieView struct {
	Sortie  int     `json:"sortie"`
	AreaM2  float64 `json:"area_m2"`
	LoadL   float64 `json:"load_l"`
	FlightS float64 `json:"flight_s"`
	Spray   []line  `json:"spray"`
	Low     []line  `json:"low"`
	High    []line  `json:"high"`

	Crossings []crossingView `json:"crossings"`
}

func (a *api) planView() planView {
	scene := a.daemon.Scene()
	frame := scene.Site.Frame
	toLines := func(paths [][]field.Point) []line {
		lines := make([]line, len(paths))
		for i, path := range paths {
			lines[i] = toLine(frame, path)
		}
		return lines
	}
	v := planView{Depot: frame.ToLatLon(scene.Depot), Sorties: []sortieView{}}
	profiles := overflight.Profiles(scene.Site, scene.Depot, scene.Plan)
	for i, sortie := range scene.Plan {
		lines := overflight.LinesOf(sortie)
		v.Sorties = append(v.Sorties, sortieView{
			Sortie: scene.FirstSortie + i, AreaM2: sortie.AreaM2, LoadL: sortie.LoadL, FlightS: sortie.FlightS,
			Spray: toLines(lines.Spray), Low: toLines(lines.Low), High: toLines(lines.High),
			Crossings: crossingViews(frame, profiles[i].Crossings),
		})
	}
	return v
}

// groundView is what has become of the ground so far.
type groundView struct {
	Patches   []patchView `json:"patches"`
	OffTarget []line      `json:"off_target"`
	Track     line        `json:"track"`
	Skipped   []string    `json:"skipped"`
}

type patchView struct {
	Ground mission.Ground `json:"ground"`
	Field  string         `json:"field"`
	Run    int            `json:"run"`
	FromM  float64        `json:"from_m"`
	ToM    float64        `json:"to_m"`
	Sortie int            `json:"sortie"`
	Path   line           `json:"path"`
}

func (a *api) groundView() groundView {
	scene := a.daemon.Scene()
	site := scene.Site
	v := groundView{
		Patches: make([]patchView, len(scene.Patches)), OffTarget: []line{}, Track: line{}, Skipped: []string{},
	}
	for i, patch := range scene.Patches {
		v.Patches[i] = toPatch(site, scene.Runs[patch.Stretch.Run], patch)
	}
	for _, flight := range scene.Flights {
		for _, spill := range flight.OffTarget {
			v.OffTarget = append(v.OffTarget, toLine(site.Frame, spill.Path))
		}
		v.Track = toLine(site.Frame, flight.Track)
	}
	for _, i := range slices.Sorted(slices.Values(scene.Skipped)) {
		v.Skipped = append(v.Skipped, site.Fields[i].Name)
	}
	return v
}

func toPatch(site *field.Site, run planner.Run, patch mission.Patch) patchView {
	s := patch.Stretch
	return patchView{
		Ground: patch.Ground, Field: site.Fields[run.Field].Name, Run: s.Run + 1, Sortie: patch.Sortie,
		FromM: math.Round(s.From*100) / 100, ToM: math.Round(s.To*100) / 100,
		Path: toLine(site.Frame, run.Between(s.From, s.To)),
	}
}
