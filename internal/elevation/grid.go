package elevation

import (
	"errors"
	"fmt"
	"math"

	"sprayd/internal/crs"
	"sprayd/planner/field"
)

const (
	howToConvert = "convert it with 'gdalwarp -t_srs EPSG:4326 -r bilinear -dstnodata -9999 FILE ground.tif', or in " +
		"QGIS with Raster, Projections, Warp"
	howToFill = "fill it with 'gdal_fillnodata.py', or in QGIS with Raster, Analysis, Fill NoData, or put the file " +
		"in a folder with another that covers the place"
	// widestGrid is the limit on columns and on rows. It is chosen to pass the whole earth at 1 arc-second.
	widestGrid = 2_000_000
)

// damaged is the error for a file that breaks its format.
func damaged(format string, values ...any) error {
	return fmt.Errorf("it is damaged: %w; copy, download or export it again", fmt.Errorf(format, values...))
}

var errCutShort = damaged("it is cut short")

// grid is one elevation file whose header has been read.
type grid struct {
	name          string
	columns, rows int
	placement
	read     func(*window) error
	holeCure string
	// What the reader had to assume. A caution is also shown at the launch.
	notes, cautions []string
}

// placement ties a grid to the earth. A position on the grid has the column in X and the row in Y, and posts lie at
// whole numbers.
type placement interface {
	// locate returns NaN for a place that is far away. Positions do not jump by a turn of the earth close to near.
	locate(p, near field.LatLon) field.Point
	position(field.Point) field.LatLon
}

func (g *grid) centre() field.LatLon {
	return g.position(field.Point{X: float64(g.columns-1) / 2, Y: float64(g.rows-1) / 2})
}

// holds counts the half cell beyond the outer posts, which those posts stand for.
func (g *grid) holds(p field.Point) bool {
	return p.X >= -0.5 && p.Y >= -0.5 && p.X <= float64(g.columns)-0.5 && p.Y <= float64(g.rows)-0.5
}

// affine places a grid whose columns and rows are straight in some reference system.
type affine struct {
	system              *crs.System
	first, across, down field.Point // the first post, and the steps to the next column and the next row
	middleX             float64
}

// place sets the grid's placement, and what follows from its system.
func (g *grid) place(system *crs.System, first, across, down field.Point) error {
	if area := math.Abs(across.Cross(down)); !(area > 0) || math.IsInf(area, 0) {
		return damaged("its cells have no size")
	}
	g.placement = affine{system, first, across, down, first.X + across.X*float64(g.columns)/2}
	if centre := g.centre(); !(math.Abs(centre.Lat) <= 90 && math.Abs(centre.Lon) <= 360) {
		return fmt.Errorf("its corner %.10g, %.10g lies far outside %s, so it names the wrong projection; "+
			"set the right one with 'gdal_translate -a_srs'", first.X, first.Y, system.Name)
	}
	if system.HasLocalDatum() {
		g.notes = append(g.notes, system.Name+" has a local datum, so the ground can lie some metres to one side")
	}
	return nil
}

func (a affine) locate(p, near field.LatLon) field.Point {
	x, y := a.system.FromWGS84(p)
	if !a.system.IsGrid() {
		x = a.middleX + math.Remainder(near.Lon-a.middleX, 360) + math.Remainder(x-near.Lon, 360)
	}
	offset, area := field.Point{X: x, Y: y}.Sub(a.first), a.across.Cross(a.down)
	return field.Point{X: offset.Cross(a.down) / area, Y: a.across.Cross(offset) / area}
}

func (a affine) position(p field.Point) field.LatLon {
	at := a.first.Add(a.across.Scale(p.X)).Add(a.down.Scale(p.Y))
	return a.system.ToWGS84(at.X, at.Y)
}

// systemOrDegrees stands in for the system of a file that names none, if its numbers can only be degrees.
func systemOrDegrees(system *crs.System, first, across field.Point) (*crs.System, error) {
	const widestCell = 0.01 // degrees, about a kilometre; chosen, since no grid in metres is so fine
	switch {
	case system != nil:
		return system, nil
	case math.Abs(first.X) <= 360 && math.Abs(first.Y) <= 90 && across.Len() < widestCell:
		return crs.WGS84, nil
	}
	return nil, errors.New("its positions are not degrees, and it names no projection; put its .prj file beside " +
		"it, or name its grid with 'gdal_translate -a_srs EPSG:CODE FILE ground.tif'")
}
