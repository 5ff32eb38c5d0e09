// Package elevation reads the ground under a site from elevation files: GeoTIFF, ESRI ASCII grids, SRTM .hgt and
// ArduPilot .DAT. It keeps only the part of a file where the site lies.
package elevation

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"sprayd/planner/field"
)

// Flight holds the heights of a job that decide how much ground is needed, and how finely.
type Flight struct{ WorkHeight, MaxHeight float64 }

// Read returns the ground under a site from a file, a zip or a folder. The relief is known wherever the aircraft may
// fly, and farther out as far as the data goes. The notes say what was assumed or passed over, and include its caution.
func Read(path string, site *field.Site, flight Flight) (relief *field.Relief, notes []string, err error) {
	files, err := openCatalog(path)
	if err != nil {
		return nil, nil, err
	}
	defer files.close()
	space, err := newAirspace(site, flight.MaxHeight)
	if err != nil {
		return nil, nil, err
	}
	layers := layersOver(space, files.grids)
	if len(layers) == 0 {
		return nil, nil, files.explain(missError(path, site, files.grids))
	}
	ground := newMosaic(space, layers[0].cell)
	var hole *hole
	for _, l := range layers {
		if err := ground.add(l); err != nil {
			return nil, nil, err
		}
		if hole, err = space.firstHole(ground.relief); err != nil {
			return nil, nil, err
		} else if hole == nil {
			break
		}
	}
	if hole != nil {
		return nil, nil, files.explain(hole.error(path, site, layers))
	}
	cautions := slices.Concat(ground.cautions, coarseness(ground.coarsest, ground.relief.Spacing, flight.WorkHeight),
		oddities(space, ground.relief, flight.WorkHeight))
	ground.relief.Caution = strings.Join(cautions, "; ")
	return ground.relief, slices.Concat(files.passedOver(), ground.notes, cautions), nil
}

// coarseness cautions when the ground between posts could take half the work height.
func coarseness(cell, spacing, workHeight float64) []string {
	const (
		// A ridge with sides of 1 in 4 that lies midway between two posts stands an eighth of a cell above them.
		cellsPerHeight = 4
		// Coarser grids come from satellites, and are metres out whatever the work height. Chosen.
		coarsestM = 20
	)
	switch limit := min(cellsPerHeight*workHeight, coarsestM); {
	case cell > limit:
		return []string{fmt.Sprintf("the elevation data has a height only every %.0f m, too coarse for a work height "+
			"of %.3g m: banks and knolls can hide between them; use a grid of %.0f m or finer, fly higher, or follow "+
			"the ground with a rangefinder", cell, workHeight, math.Floor(limit))}
	case spacing > limit:
		return []string{fmt.Sprintf("the job is so wide that its ground is kept only every %.0f m, too coarse for a "+
			"work height of %.3g m; split it with select", spacing, workHeight)}
	}
	return nil
}

// oddities cautions of ground that is possible, but more often a fault in the data.
func oddities(space *airspace, relief *field.Relief, workHeight float64) []string {
	if at, rise, found := space.firstCliff(relief, workHeight); found {
		return []string{fmt.Sprintf("the elevation data jumps by %.0f m within %.0f m at %v; make sure that a cliff, "+
			"a tree or a building stands there, and that it is no fault in the data",
			rise, relief.Spacing, space.site.Frame.ToLatLon(at))}
	}
	if !slices.ContainsFunc(relief.Altitudes, func(a float32) bool { return a < 0 || a > 0 }) {
		return []string{"the elevation data gives exactly 0 m everywhere near the job, which may stand for no data; " +
			"make sure that the ground is level"}
	}
	return nil
}

// missError says where the data lies, for files that are nowhere near the site.
func missError(path string, site *field.Site, grids []*grid) error {
	depot := site.Frame.Origin()
	if len(grids) == 0 {
		return fmt.Errorf("%s holds no elevation data for the depot at %v; add %s", path, depot, coverFor(depot))
	}
	away := func(g *grid) float64 { return site.Frame.ToLocal(g.centre()).Len() }
	nearest := slices.MinFunc(grids, func(a, b *grid) int { return cmp.Compare(away(a), away(b)) })
	return fmt.Errorf("%s misses the job: the middle of %s is at %v, %.1f km from the depot at %v and the field %q; "+
		"give %s", path, nearest.name, nearest.centre(), away(nearest)/1000, depot, site.Fields[0].Name,
		coverFor(depot))
}

func coverFor(p field.LatLon) string {
	return fmt.Sprintf("a file that covers that place, such as the SRTM tile %s.hgt", tileName(p))
}
