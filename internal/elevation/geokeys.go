package elevation

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"sprayd/internal/crs"
	"sprayd/internal/elevation/tiff"
)

// geoKey names a fact about a GeoTIFF's reference system.
type geoKey int

const (
	keyModelType         geoKey = 1024
	keyRasterType        geoKey = 1025
	keyGeographicSystem  geoKey = 2048
	keyDatum             geoKey = 2050
	keyAngleUnit         geoKey = 2054
	keyRadius            geoKey = 2057
	keyInverseFlattening geoKey = 2059
	keyPrimeMeridian     geoKey = 2061
	keyShift             geoKey = 2062
	keyProjectedSystem   geoKey = 3072
	keyProjection        geoKey = 3074
	keyMethod            geoKey = 3075
	keyGridUnit          geoKey = 3076
	keyMeridian          geoKey = 3080
	keyOriginLatitude    geoKey = 3081
	keyFalseEasting      geoKey = 3082
	keyFalseNorthing     geoKey = 3083
	keyScale             geoKey = 3092
	keyHeightSystem      geoKey = 4096
	keyHeightUnit        geoKey = 4099

	userDefined = 32767
)

// unitMetres holds the units of length by their EPSG codes.
var unitMetres = map[float64]float64{9001: 1, 9002: footM, 9003: surveyFootM}

// heightSystemsInFeet holds the EPSG registry's systems of height that are not in metres.
var heightSystemsInFeet = map[float64]float64{
	5702: surveyFootM, 6360: surveyFootM, 8052: surveyFootM,
	5754: footM, 6130: footM, 6131: footM, 6132: footM, 8050: footM, 8228: footM,
}

type geoKeys struct {
	numbers map[geoKey]float64
	shift   []float64 // to WGS84
	text    string    // all the citations
}

func readGeoKeys(tags *tiff.File) (geoKeys, error) {
	keys := geoKeys{numbers: make(map[geoKey]float64), text: tags.Text(tagKeyTexts)}
	table, numbers := tags.Numbers(tagKeys), tags.Numbers(tagKeyNumbers)
	const width = 4 // of the header, and of an entry
	for i := width; i+width <= len(table); i += width {
		key, store, count, value := geoKey(table[i]), tiff.Tag(table[i+1]), table[i+2], table[i+3]
		switch {
		case store == 0:
			keys.numbers[key] = value
		case store != tagKeyNumbers:
		case !(value >= 0 && count >= 1 && value+count <= float64(len(numbers))):
			return keys, damaged("its key %d points to no number", key)
		case key == keyShift:
			keys.shift = numbers[int(value):][:int(count)]
		default:
			keys.numbers[key] = numbers[int(value)]
		}
	}
	return keys, nil
}

// code returns 0 for a key that is absent, or that leaves its matter to other keys.
func (k geoKeys) code(key geoKey) float64 {
	if k.numbers[key] == userDefined {
		return 0
	}
	return k.numbers[key]
}

func (k geoKeys) setHeightUnit(values *heights) error {
	if unit := k.code(keyHeightUnit); unit != 0 {
		if unitMetres[unit] == 0 {
			return fmt.Errorf("its heights are in the unit EPSG:%.0f, which sprayd does not know; export them in "+
				"metres or feet", unit)
		}
		return values.setUnit(unitMetres[unit])
	}
	if system := k.code(keyHeightSystem); system != 0 {
		return values.setUnit(cmp.Or(heightSystemsInFeet[system], 1))
	}
	return nil
}

// system returns nil if the keys name none.
func (k geoKeys) system() (*crs.System, error) {
	const modelProjected = 1
	projected := k.numbers[keyModelType] == modelProjected || k.numbers[keyProjectedSystem] != 0
	_, esri, hasESRI := strings.Cut(k.text, "ESRI PE String = ")
	if esri, _, _ = strings.Cut(esri, "|"); hasESRI {
		if system, err := crs.ParsePRJ(esri); err == nil {
			return system, nil
		}
	}
	switch {
	case k.code(keyProjectedSystem) != 0:
		system, err := named(k.code(keyProjectedSystem))
		if unit := k.numbers[keyGridUnit]; err == nil && unit != 0 && unitMetres[unit] != system.GridUnit() {
			return nil, fmt.Errorf("it gives %s another unit than that grid has", system.Name)
		}
		return system, err
	case !projected && k.numbers[keyGeographicSystem] == 0:
		return nil, nil
	}
	text, err := k.geographicText()
	if err == nil && projected {
		text, err = k.projectedText(text)
	}
	if err != nil {
		return nil, err
	}
	return crs.ParsePRJ(text)
}

func named(code float64) (*crs.System, error) { return crs.Named(fmt.Sprintf("EPSG:%.0f", code)) }

// geographicText spells the datum as a .prj file would, so that one parser judges both.
func (k geoKeys) geographicText() (string, error) {
	const datumToSystem, degrees = -2000, 9102 // EPSG's numbering
	radius, inverseFlattening := k.numbers[keyRadius], k.numbers[keyInverseFlattening]
	code := k.code(keyGeographicSystem)
	if code == 0 && k.code(keyDatum) != 0 {
		code = k.code(keyDatum) + datumToSystem
	}
	if code != 0 {
		if _, err := named(code); err == nil { // all that are known by code agree with WGS84
			radius, inverseFlattening = 6378137, 298.257223563
		} else if len(k.shift) == 0 {
			return "", err
		}
	}
	if !slices.Contains([]float64{0, degrees}, k.numbers[keyAngleUnit]) {
		return "", errors.New("its angles are not in degrees")
	}
	return fmt.Sprintf(`GEOGCS["its own system",DATUM["of its own",SPHEROID["its own",%v,%v],TOWGS84%v],`+
		`PRIMEM["",%v],UNIT["degree",0.0174532925199433]]`,
		radius, inverseFlattening, k.shift, k.numbers[keyPrimeMeridian]), nil
}

func (k geoKeys) projectedText(geographic string) (string, error) {
	const transverseMercator, northernUTM, southernUTM, zones = 1, 16000, 16100, 60
	unit := unitMetres[k.numbers[keyGridUnit]]
	latitude, meridian, scale := k.numbers[keyOriginLatitude], k.numbers[keyMeridian], cmp.Or(k.numbers[keyScale], 1)
	east, north := k.numbers[keyFalseEasting], k.numbers[keyFalseNorthing]
	_, hasMeridian := k.numbers[keyMeridian]
	switch code := k.numbers[keyProjection]; {
	case unit == 0:
		return "", errors.New("its grid has no unit that sprayd knows")
	case code > northernUTM && code <= northernUTM+zones:
		latitude, meridian, scale, east, north = 0, 6*(code-northernUTM)-183, 0.9996, 500_000/unit, 0
	case code > southernUTM && code <= southernUTM+zones:
		latitude, meridian, scale, east, north = 0, 6*(code-southernUTM)-183, 0.9996, 500_000/unit, 10_000_000/unit
	case k.numbers[keyMethod] != transverseMercator || !hasMeridian:
		return "", errors.New("it has a projection of its own, and sprayd reads only Transverse Mercator grids")
	}
	return fmt.Sprintf(`PROJCS["its own grid",%s,PROJECTION["Transverse_Mercator"],PARAMETER["latitude_of_origin",%v],`+
		`PARAMETER["central_meridian",%v],PARAMETER["scale_factor",%v],PARAMETER["false_easting",%v],`+
		`PARAMETER["false_northing",%v],UNIT["",%v]]`, geographic, latitude, meridian, scale, east, north, unit), nil
}
