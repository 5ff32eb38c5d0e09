package crs

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// Shifts of the national datums that are still met in farm data, from the EPSG registry.
var (
	osgb36 = datumShift{446.448, -125.157, 542.06, 0.15, 0.247, 0.842, -20.489}
	dhdn   = datumShift{598.1, 73.7, 418.2, 0.202, 0.045, -2.455, 6.7}
	ggrs87 = datumShift{-199.87, 74.79, 246.62}
	irish  = datumShift{482.5, -130.6, 564.6, -1.042, -0.214, -0.631, 8.15}
	mgi    = datumShift{577.326, 90.129, 463.919, 5.137, 1.474, 5.297, 2.4232}
	agd84  = datumShift{-117.763, -51.51, 139.061, 0.292, 0.443, 0.277, -0.191}
)

// localDatums finds a shift by a datum's name in a .prj file, as plainKey spells it.
var localDatums = []struct {
	name  *regexp.Regexp
	shift datumShift
}{
	{regexp.MustCompile(`osgb(19)?36|ordnancesurveyofgreatbritain1936`), osgb36},
	{regexp.MustCompile(`deutscheshauptdreiecksnetz|dhdn`), dhdn},
	{regexp.MustCompile(`ggrs|greekgeodeticreferencesystem1987`), ggrs87},
	{regexp.MustCompile(`tm[67]5|geodeticdatumof1965`), irish},
	{regexp.MustCompile(`^d?mgi$|militargeographischeinstitute?$`), mgi},
	{regexp.MustCompile(`european(datum)?1950$`), datumShift{-87, -98, -121}},
	{regexp.MustCompile(`pulkovo1942$`), datumShift{23.57, -140.95, -79.8, 0, 0.35, 0.79, -0.22}},
	{regexp.MustCompile(`montemario$`), datumShift{-104.1, -49.1, -9.9, 0.971, -2.917, 0.714, -11.68}},
	{regexp.MustCompile(`israel(1993)?$`), datumShift{23.772, 17.49, 17.859, -0.3132, -1.85274, 1.67299, -5.4262}},
	{regexp.MustCompile(`australian(geodeticdatum)?1984`), agd84},
}

// utmFamilies are runs of EPSG codes that count up with the UTM zone, all on datums close to WGS84.
var utmFamilies = []struct {
	first, last, firstZone int
	south                  bool
}{
	{32601, 32660, 1, false}, {32701, 32760, 1, true}, // WGS84
	{25828, 25838, 28, false}, {3067, 3067, 35, false}, {3006, 3006, 33, false}, // ETRS89, Finland, Sweden
	{26901, 26923, 1, false}, {6330, 6348, 1, false}, // NAD83
	{28348, 28358, 48, true}, {7846, 7859, 46, true}, // GDA94, GDA2020
	{31965, 31976, 11, false}, {31977, 31985, 17, true}, // SIRGAS 2000
}

// nationalGrids are Transverse Mercator grids on datums close to WGS84.
var nationalGrids = map[int]transverseMercator{
	2157: {53.5, -8, 0.99982, 600000, 750000, 1},            // Ireland
	2180: {0, 19, 0.9993, 500000, -5300000, 1},              // Poland
	2193: {0, 173, 0.9996, 1600000, 10000000, 1},            // New Zealand
	3059: {0, 24, 0.9996, 500000, -6000000, 1},              // Latvia
	3346: {0, 24, 0.9998, 500000, 0, 1},                     // Lithuania
	3763: {39.6682583333333, -8.13310833333333, 1, 0, 0, 1}, // Portugal
	3765: {0, 16.5, 0.9999, 500000, 0, 1},                   // Croatia
	3794: {0, 15, 0.9999, 500000, -5000000, 1},              // Slovenia
}

var epsgCode = regexp.MustCompile(`(?i)^(?:.*EPSG.*\D|EPSG)?(\d{4,6})$`)

// Named returns the system that a name such as "urn:ogc:def:crs:EPSG::25833" stands for.
func Named(name string) (*System, error) {
	name = tidyName(name)
	code := 0
	if match := epsgCode.FindStringSubmatch(name); match != nil {
		code, _ = strconv.Atoi(match[1])
		name = "EPSG:" + match[1]
	} else if plain := plainKey(name); strings.Contains(plain, "crs84") || plain == "wgs84" {
		code = 4326
	}
	system := &System{Name: name, ellipsoid: wgs84}
	if grid, ok := nationalGrids[code]; ok {
		system.grid = &grid
		return system, nil
	}
	for _, family := range utmFamilies {
		if code >= family.first && code <= family.last {
			zone := code - family.first + family.firstZone
			system.grid = &transverseMercator{meridian: float64(6*zone - 183), scale: 0.9996, east: 500000, unit: 1}
			if family.south {
				system.grid.north = 10_000_000
			}
			return system, nil
		}
	}
	switch code {
	case 4326, 4979, 4258, 4269, 4283, 7844, 4167, 4674, 4490, 4612, 6668, 4617, 6318:
		system.Name = "WGS84" // these are degrees, on WGS84 or close to it
	case 2100:
		system.grid, system.shift = &transverseMercator{0, 24, 0.9996, 500000, 0, 1}, &ggrs87
	case 27700:
		system.ellipsoid, system.shift = airy, &osgb36
		system.grid = &transverseMercator{49, -2, 0.9996012717, 400000, -100000, 1}
	case 31466, 31467, 31468, 31469:
		zone := float64(code - 31464)
		system.ellipsoid, system.shift = bessel, &dhdn
		system.grid = &transverseMercator{0, 3 * zone, 1, zone*1e6 + 500000, 0, 1}
	default:
		return nil, fmt.Errorf("the reference system %q is not one that sprayd knows by its code", name)
	}
	return system, nil
}
