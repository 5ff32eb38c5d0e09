package elevation

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"sprayd/internal/crs"
	"sprayd/internal/elevation/tiff"
	"sprayd/planner/field"
)

// The tags that GeoTIFF and GDAL add to TIFF.
const (
	tagPixelScale     tiff.Tag = 33550
	tagTiePoints      tiff.Tag = 33922
	tagTransformation tiff.Tag = 34264
	tagKeys           tiff.Tag = 34735
	tagKeyNumbers     tiff.Tag = 34736
	tagKeyTexts       tiff.Tag = 34737
	tagMetadata       tiff.Tag = 42112
	tagNoData         tiff.Tag = 42113
)

func openGeoTIFF(g *grid, f file) error {
	values := plainHeights()
	g.read = func(w *window) error {
		return withTIFF(f, func(_ *tiff.File, raster *tiff.Raster) error {
			return readError(raster.Read(w.Rectangle, func(column, row int, value float64) {
				w.put(column, row, values.metres(value))
			}))
		})
	}
	return withTIFF(f, func(tags *tiff.File, raster *tiff.Raster) error {
		g.columns, g.rows = raster.Size.X, raster.Size.Y
		// A tag that could not be read looks absent, so that fault comes before any that follows from it.
		err := describeGeoTIFF(g, f, tags, &values, raster.SampleBytes == 1)
		return cmp.Or(readError(tags.Err()), err)
	})
}

func withTIFF(f file, use func(*tiff.File, *tiff.Raster) error) error {
	return f.with(func(opened fs.File) error {
		r, ok := opened.(io.ReaderAt)
		if !ok {
			return errors.New("a GeoTIFF cannot be read inside a zip; unpack it")
		}
		tags, err := tiff.Open(r, f.size)
		if err != nil {
			return readError(err)
		}
		var unsupported tiff.UnsupportedError
		switch raster, err := tags.Raster(); {
		case errors.Is(err, tiff.ErrColour):
			return errPicture
		case errors.As(err, &unsupported):
			return fmt.Errorf("it has %w, which sprayd does not read; write its heights alone with "+
				"'gdal_translate -b 1 -ot Float32 -co COMPRESS=DEFLATE FILE ground.tif'", err)
		case err != nil:
			return readError(err)
		default:
			return use(tags, raster)
		}
	})
}

func describeGeoTIFF(g *grid, f file, tags *tiff.File, values *heights, eightBits bool) error {
	keys, err := readGeoKeys(tags)
	if err != nil {
		return err
	}
	if err := cmp.Or(readMetadata(tags, values), keys.setHeightUnit(values)); err != nil {
		return err
	}
	auxSystem, err := readAux(f, values)
	if err != nil {
		return err
	}
	if eightBits && values.unit == 0 && values.scale == 1 && values.offset == 0 {
		return errPicture
	}
	first, across, down, err := readTransform(tags)
	if err != nil {
		return err
	}
	const pixelIsPoint = 2
	if keys.numbers[keyRasterType] != pixelIsPoint {
		first = first.Add(across.Add(down).Scale(0.5))
	}
	system, err := withCure(keys.system())
	if auxSystem != "" {
		system, err = withCure(crs.ParsePRJ(auxSystem))
	} else if system == nil {
		// A .prj spells out some grids that are not known by their codes.
		if beside, fault := readPRJ(f); beside != nil || err == nil {
			system, err = beside, fault
		}
	}
	if err != nil {
		return err
	}
	if system, err = systemOrDegrees(system, first, across); err != nil {
		return err
	}
	return cmp.Or(g.place(system, first, across, down), values.settle(g, system))
}

// readTransform returns where the image's origin lies, and the steps of a column and a row.
func readTransform(tags *tiff.File) (origin, across, down field.Point, err error) {
	scale, tie, m := tags.Numbers(tagPixelScale), tags.Numbers(tagTiePoints), tags.Numbers(tagTransformation)
	switch {
	case len(scale) >= 2 && len(tie) >= 6:
		across, down = field.Point{X: scale[0]}, field.Point{Y: -scale[1]}
		origin = field.Point{X: tie[3], Y: tie[4]}.Sub(across.Scale(tie[0])).Sub(down.Scale(tie[1]))
		if scale[1] < 0 {
			err = errors.New("its rows have a negative size, which programs read in opposite ways; " + howToConvert)
		}
		return origin, across, down, err
	case len(m) == 16:
		return field.Point{X: m[3], Y: m[7]}, field.Point{X: m[0], Y: m[4]}, field.Point{X: m[1], Y: m[5]}, nil
	}
	return origin, across, down, errors.New("it does not say where its cells lie; export it as a GeoTIFF, or if it " +
		"has a .tfw file or control points, " + howToConvert)
}

// readMetadata takes the marker for no data, and the scale, offset and unit, as GDAL stores them.
func readMetadata(tags *tiff.File, values *heights) error {
	var metadata struct {
		Item []struct {
			Role string `xml:"role,attr"`
			Text string `xml:",chardata"`
		}
	}
	if text := tags.Text(tagMetadata); text != "" && xml.Unmarshal([]byte(text), &metadata) != nil {
		return damaged("its metadata is malformed")
	}
	for _, item := range metadata.Item {
		if err := values.set(item.Role, item.Text); err != nil {
			return err
		}
	}
	return values.set("NoDataValue", tags.Text(tagNoData))
}
