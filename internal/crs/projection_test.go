package crs

import (
	"math"
	"strings"
	"testing"

	"sprayd/planner/field"
)

// The eastings and northings were computed from the degrees with PROJ.
func TestGridsAgreeWithPROJ(t *testing.T) {
	for _, c := range []struct {
		system                string
		east, north, lat, lon float64
	}{
		{"EPSG:32633", 529722.664, 5338607.128, 48.2, 15.4},
		{"EPSG:32754", 316380.034, 6180587.109, -34.5, 139},
		{"EPSG:25832", 690068.628, 5987414.540, 54, 11.9},
		{"EPSG:26915", 742427.159, 4587221.519, 41.4, -90.1},
		{"EPSG:28354", 592349.603, 6237393.340, -34, 142},
		{"EPSG:7855", 322037.810, 5903257.941, -37, 145},
		{"EPSG:31982", 448758.782, 7456392.875, -23, -51.5},
		{"EPSG:31972", 444496.442, 442144.284, 4, -75.5},
		{"EPSG:6344", 458591.133, 4649897.125, 42, -93.5},
		{"EPSG:3067", 604742.680, 6875794.505, 62, 29},
		{"EPSG:3006", 672319.964, 6543920.334, 59, 18},
		{"EPSG:2157", 667124.205, 694832.368, 53, -7},
		{"EPSG:2180", 774465.862, 466864.292, 52, 23},
		{"EPSG:2193", 1284738.573, 5009261.739, -45, 169},
		{"EPSG:3059", 560746.624, 317830.530, 57, 25},
		{"EPSG:3346", 436019.778, 6096468.246, 55, 23},
		{"EPSG:3763", 11691.235, -185188.893, 38, -8},
		{"EPSG:3765", 618258.447, 4985540.610, 45, 18},
		{"EPSG:3794", 538727.760, 95697.875, 46, 15.5},
		{"EPSG:2100", 326658.536, 4318391.887, 39, 22},
		{"EPSG:27700", 467981.216, 289591.661, 52.5, -1},
		{"EPSG:31467", 3536661.145, 5429308.533, 49, 9.5},
		{`PROJCS["NAD_1983_StatePlane_Illinois_East_FIPS_1201_Feet",GEOGCS["GCS_North_American_1983",` +
			`DATUM["D_North_American_1983",SPHEROID["GRS_1980",6378137.0,298.257222101]],PRIMEM["Greenwich",0.0],` +
			`UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],` +
			`PARAMETER["False_Easting",984250.0],PARAMETER["False_Northing",0.0],` +
			`PARAMETER["Central_Meridian",-88.3333333333333],PARAMETER["Scale_Factor",0.999975],` +
			`PARAMETER["Latitude_Of_Origin",36.6666666666667],UNIT["US survey foot",0.304800609601219]]`,
			1076258.946, 1578393.555, 41, -88},
		{`PROJCS["MGI_Austria_GK_Central",GEOGCS["GCS_MGI",DATUM["D_MGI",` +
			`SPHEROID["Bessel_1841",6377397.155,299.1528128]],PRIMEM["Greenwich",0.0],` +
			`UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",0.0],` +
			`PARAMETER["False_Northing",-5000000.0],PARAMETER["Central_Meridian",13.3333333333333],` +
			`PARAMETER["Scale_Factor",1.0],PARAMETER["Latitude_Of_Origin",0.0],UNIT["Meter",1.0]]`,
			12495.340, 317962.320, 48, 13.5},
		{`PROJCS["TM75_Irish_Grid",GEOGCS["GCS_TM75",DATUM["D_TM75",` +
			`SPHEROID["Airy_Modified",6377340.189,299.3249646]],PRIMEM["Greenwich",0.0],` +
			`UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],` +
			`PARAMETER["False_Easting",200000.0],PARAMETER["False_Northing",250000.0],` +
			`PARAMETER["Central_Meridian",-8.0],PARAMETER["Scale_Factor",1.000035],` +
			`PARAMETER["Latitude_Of_Origin",53.5],UNIT["Meter",1.0]]`,
			267187.980, 194797.285, 53, -7},
		{`PROJCS["Israel_TM_Grid",GEOGCS["GCS_Israel",DATUM["D_Israel",SPHEROID["GRS_1980",6378137.0,298.257222101]],` +
			`PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],` +
			`PARAMETER["False_Easting",219529.584],PARAMETER["False_Northing",626907.39],` +
			`PARAMETER["Central_Meridian",35.2045169444444],PARAMETER["Scale_Factor",1.0000067],` +
			`PARAMETER["Latitude_Of_Origin",31.7343936111111],UNIT["Meter",1.0]]`,
			200137.812, 656336.668, 32, 35},
	} {
		parse := ParsePRJ
		if strings.HasPrefix(c.system, "EPSG") {
			parse = Named
		}
		system, err := parse(c.system)
		if err != nil {
			t.Fatal(err)
		}
		// A datum has several published shifts, and PROJ picks one by region.
		tolerance := 0.005
		if system.shift != nil {
			tolerance = 1
		}
		want := field.LatLon{Lat: c.lat, Lon: c.lon}
		if off := field.NewFrame(want).ToLocal(system.ToWGS84(c.east, c.north)).Len(); off > tolerance {
			t.Errorf("%s is %.3f m out", system.Name, off)
		}
		x, y := system.FromWGS84(system.ToWGS84(c.east, c.north))
		if off := math.Hypot(x-c.east, y-c.north); !(off < 1e-3) {
			t.Errorf("%s is %.4f out after a round trip", system.Name, off)
		}
	}
}
