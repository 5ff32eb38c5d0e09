package config

import (
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"sprayd/configs"
	"sprayd/planner/field"
	"sprayd/planner/fieldfile"
)

// Start is what a new job is made from.
type Start struct {
	Files  []string
	Select []string      // empty: all the fields, or one when they are too many for a job
	Depot  *field.LatLon // nil: a corner of a field
}

// The largest job that is started with all its fields. Both limits were chosen, not measured.
const (
	startReachM = 3000
	startAreaM2 = 400e4
)

// JobFile returns the text of a commented job, to be saved at path, and notes on what was assumed.
func (s Start) JobFile(path string) (text string, notes []string, err error) {
	catalog, err := ReadCatalog(s.Files, fieldfile.Options{Depot: s.Depot})
	if err != nil {
		return "", nil, err
	}
	if len(catalog.Fields) == 0 {
		return "", nil, fmt.Errorf("%s: %w", strings.Join(s.Files, ", "), errOnlyHazards)
	}
	notes = catalog.Notes
	fields, err := catalog.Pick(s.Select)
	if len(s.Select) == 0 && (err != nil || len(fields) > 1 && !s.fits(fields)) {
		s.Select = []string{fmt.Sprintf("#%d", s.firstField(catalog)+1)}
		const tooMany = "these %d fields do not make one job, so only %s is selected; 'sprayd fields' lists them all"
		notes = append(notes, fmt.Sprintf(tooMany, len(catalog.Fields), s.Select[0]))
		fields, err = catalog.Pick(s.Select)
	}
	if err != nil {
		return "", nil, err
	}
	depot := s.depotFor(fields)
	trial := &Job{Path: path, Depot: depot, Vehicle: Vehicle{RangeM: 2 * startReachM}}
	if err := trial.checkReach(fields); err != nil {
		return "", nil, err
	}
	if s.Depot == nil {
		const guessed = "the depot is put at a field's corner, %v; move it to where you will take off"
		notes = append(notes, fmt.Sprintf(guessed, depot))
	}

	sample := sampleJob(configs.SampleJob)
	first := filepath.Base(s.Files[0])
	sample.set("name", strconv.Quote(strings.TrimSuffix(first, filepath.Ext(first))))
	sample.set("fields", yamlList(relativeTo(filepath.Dir(path), s.Files)))
	if len(s.Select) > 0 {
		sample.set("select", yamlList(s.Select))
	}
	sample.set("lat", fmt.Sprintf("%.7f", depot.Lat))
	sample.set("lon", fmt.Sprintf("%.7f", depot.Lon))
	const smallJobM2 = 30e4 // chosen: a larger job starts with a larger example aircraft
	if totalArea(fields) > smallJobM2 {
		sample.set("tank_l", "40")
		sample.set("swath_m", "7")
	}
	const (
		sampleRangeM  = 4000 // as in the sample job
		rangePerReach = 4    // chosen to give out and back after the reserve, with about as much again to spray
		roundToM      = 500
	)
	_, farthest := extremes(depot, fields)
	if rangeM := roundToM * math.Ceil(rangePerReach*farthest.metres/roundToM); rangeM > sampleRangeM {
		sample.set("range_m", digits(rangeM))
		const raised = "the ground reaches %.0f m from the depot, " +
			"so the example aircraft is given a range of %.0f m; put in your own"
		notes = append(notes, fmt.Sprintf(raised, farthest.metres, rangeM))
	}
	return string(sample), notes, nil
}

func totalArea(fields []field.Outline) (m2 float64) {
	for _, f := range fields {
		m2 += f.Area()
	}
	return m2
}

func (s Start) fits(fields []field.Outline) bool {
	_, farthest := extremes(s.depotFor(fields), fields)
	return farthest.metres <= startReachM && totalArea(fields) <= startAreaM2
}

// firstField returns the index of the field by the depot, or else of the first that is an ordinary day's work.
func (s Start) firstField(catalog *Catalog) int {
	const smallestM2, largestM2 = 2000, 60e4 // chosen to pass over slivers and whole estates
	best, least := 0, math.Inf(1)
	for i, f := range catalog.Fields {
		if s.Depot != nil {
			if nearest, _ := extremes(*s.Depot, catalog.Fields[i:i+1]); nearest.metres < least {
				best, least = i, nearest.metres
			}
		} else if area := f.Area(); area >= smallestM2 && area <= largestM2 && catalog.brokenBy(f) == nil {
			return i
		}
	}
	return best
}

func (s Start) depotFor(fields []field.Outline) field.LatLon {
	if s.Depot != nil {
		return *s.Depot
	}
	corner, _ := extremes(Middle(fields...), fields)
	return corner.at
}

// Middle returns the centre of the box round some fields, of which there must be at least one.
func Middle(fields ...field.Outline) field.LatLon {
	// Longitudes are counted from the first, so that a box may span the 180th meridian.
	from := fields[0].Outer[0].Lon
	var points []field.LatLon
	for _, f := range fields {
		for _, p := range f.Outer {
			points = append(points, field.LatLon{Lat: p.Lat, Lon: math.Remainder(p.Lon-from, 360)})
		}
	}
	centre := boundOf(points).Center()
	return field.LatLon{Lat: centre.Lat(), Lon: math.Remainder(centre.Lon()+from, 360)}
}

// relativeTo spells paths as a job file in folder would, so that the job can move together with its fields.
func relativeTo(folder string, paths []string) []string {
	resolved := func(path string) string {
		if absolute, err := filepath.Abs(path); err == nil {
			return absolute
		}
		return path
	}
	spelt := make([]string, len(paths))
	for i, path := range paths {
		spelt[i] = resolved(path)
		// A way up and out of the folder breaks when the folder is reached through a link.
		if relative, err := filepath.Rel(resolved(folder), spelt[i]); err == nil && filepath.IsLocal(relative) {
			spelt[i] = relative
		}
		spelt[i] = filepath.ToSlash(spelt[i])
	}
	return spelt
}

func yamlList(values []string) string {
	quoted := slices.Clone(values)
	for i := range quoted {
		quoted[i] = strconv.Quote(quoted[i])
	}
	if len(quoted) == 1 {
		return quoted[0]
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}

// sampleJob is a job file's text, edited in place so that its comments stay.
type sampleJob string

// set gives a key a value, and takes away the # before the key if there is one.
func (s *sampleJob) set(key, value string) {
	const commentColumn = 30
	line := regexp.MustCompile(`(?m)^( *)(?:# )?` + key + `: [^#\n]*(#.*)$`)
	*s = sampleJob(line.ReplaceAllStringFunc(string(*s), func(old string) string {
		parts := line.FindStringSubmatch(old)
		return fmt.Sprintf("%-*s %s", commentColumn-1, parts[1]+key+": "+value, parts[2])
	}))
}
