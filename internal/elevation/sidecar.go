package elevation

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"strconv"
	"strings"

	"sprayd/internal/crs"
)

// sidecar returns the text of a file beside another, or "" if there is none.
func sidecar(beside file, stem, extension string) (string, error) {
	const longest = 4 << 20
	for _, name := range []string{stem + extension, stem + strings.ToUpper(extension)} {
		if data, err := (file{folder: beside.folder, name: name}).start(longest); !errors.Is(err, fs.ErrNotExist) {
			return strings.TrimSpace(string(data)), err
		}
	}
	return "", nil
}

// readAux reads the .aux.xml in which GDAL and ArcGIS keep what they could not write into a file. It outranks the file.
// The system is in well-known text, or empty.
func readAux(f file, h *heights) (system string, err error) {
	text, err := sidecar(f, f.name, ".aux.xml")
	if text == "" || err != nil {
		return "", err
	}
	var aux struct {
		SRS, GeoTransform string
		Bands             []struct{ NoDataValue, Scale, Offset, UnitType string } `xml:"PAMRasterBand"`
	}
	switch err := xml.Unmarshal([]byte(text), &aux); {
	case err != nil:
		return "", damaged("the .aux.xml file beside it is malformed")
	case aux.GeoTransform != "":
		return "", errors.New("the .aux.xml file beside it moves it; " + howToConvert)
	case len(aux.Bands) == 0:
		return aux.SRS, nil
	}
	band := aux.Bands[0]
	return aux.SRS, cmp.Or(h.set("NoDataValue", band.NoDataValue), h.set("Scale", band.Scale),
		h.set("Offset", band.Offset), h.set("UnitType", band.UnitType))
}

// readPRJ returns nil if there is no .prj beside the file.
func readPRJ(f file) (*crs.System, error) {
	text, err := sidecar(f, strings.TrimSuffix(f.name, path.Ext(f.name)), ".prj")
	if text == "" || err != nil {
		return nil, err
	}
	if strings.HasPrefix(strings.ToLower(text), "projection") {
		return withCure(parseArcInfo(text))
	}
	return withCure(crs.ParsePRJ(text))
}

func withCure(system *crs.System, err error) (*crs.System, error) {
	if err != nil {
		return nil, fmt.Errorf("%w; %s", err, howToConvert)
	}
	return system, nil
}

// parseArcInfo reads the older form of .prj, with a keyword and a value on each line, that ASCII grids often have.
func parseArcInfo(text string) (*crs.System, error) {
	stated := make(map[string]string)
	for line := range strings.Lines(strings.ToUpper(text)) {
		if words := strings.Fields(line); len(words) >= 2 {
			stated[words[0]] = words[1]
		}
	}
	number := func(key string) float64 {
		x, _ := strconv.ParseFloat(stated[key], 64) // 0 for one that is absent
		return x
	}
	const northernUTM, southernUTM, zones = 32600, 32700, 60
	code, zone := 0.0, number("ZONE")
	switch kind := stated["PROJECTION"] + " " + stated["UNITS"]; {
	case stated["DATUM"] != "WGS84" && stated["DATUM"] != "NAD83", number("XSHIFT") != 0:
	case kind == "GEOGRAPHIC DD":
		code = 4326
	case kind != "UTM METERS" || zone < 1 || zone > zones:
	case number("YSHIFT") == 0:
		code = northernUTM + zone
	case number("YSHIFT") == 10_000_000:
		code = southernUTM + zone
	}
	unit, known := map[string]float64{"": 0, "NO": 0, "METERS": 1, "FEET": footM}[stated["ZUNITS"]]
	if code == 0 || !known {
		return nil, errors.New("its .prj file is of the old ArcInfo form, in which sprayd reads only degrees and " +
			"UTM, on WGS84 or NAD83")
	}
	system, err := named(code)
	if err == nil {
		system.HeightUnit = unit
	}
	return system, err
}
