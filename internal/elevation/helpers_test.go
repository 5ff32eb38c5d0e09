package elevation

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"sprayd/planner/field"
)

var (
	depot = field.LatLon{Lat: 48.2, Lon: 15.4}
	low   = Flight{WorkHeight: 3, MaxHeight: 30}
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func box(at field.LatLon, west, south, east, north float64) (ring []field.LatLon) {
	box := []field.Point{{X: west, Y: south}, {X: east, Y: south}, {X: east, Y: north}, {X: west, Y: north}}
	for _, p := range box {
		ring = append(ring, field.NewFrame(at).ToLatLon(p))
	}
	return ring
}

// farm has two fields, with the depot between them:
//
//	+------+       +------+  y = 50
//	| West |   D   | East |
//	+------+       +------+  y = -50
//	-150  -50      50   150
func farm(t testing.TB, at field.LatLon, obstacles ...field.Obstacle) *field.Site {
	t.Helper()
	site, err := field.NewSite(field.Layout{Origin: at, Margin: 1.5, SafetyDistance: 1, Obstacles: obstacles,
		Fields: []field.Outline{
			{Name: "West", Outer: box(at, -150, -50, -50, 50)}, {Name: "East", Outer: box(at, 50, -50, 150, 50)},
		}})
	must(t, err)
	return site
}

// ground gives the altitude in metres from a depot.
type ground func(field.Point) float64

func slope(p field.Point) float64 { return 300 + 0.1*p.X - 0.05*p.Y }

func hills(p field.Point) float64 { return slope(p) + 6*math.Sin(p.X/40)*math.Cos(p.Y/55) }

// with returns the ground with another value within some metres of a place.
func (g ground) with(value float64, at field.Point, metres float64) ground {
	return func(p field.Point) float64 {
		if p.Dist(at) <= metres {
			return value
		}
		return g(p)
	}
}

// sheet is a grid in degrees. Its first post is some cells east and north of a depot.
type sheet struct {
	at                         field.LatLon
	cell                       float64
	west, south, columns, rows int
}

// wide has cells of 3.7 by 5.6 m, and reaches over 400 m from the depot.
var wide = sheet{depot, 5e-5, -110, -80, 220, 160}

func (s sheet) ascii(g ground) []byte {
	west, south := s.at.Lon+float64(s.west)*s.cell, s.at.Lat+float64(s.south)*s.cell
	text := fmt.Appendf(nil, "ncols %d\nnrows %d\nxllcenter %.9f\nyllcenter %.9f\ncellsize %.9f\nNODATA_value 77\n",
		s.columns, s.rows, west, south, s.cell)
	frame := field.NewFrame(s.at)
	for row := s.rows - 1; row >= 0; row-- {
		for column := range s.columns {
			p := field.LatLon{Lat: south + float64(row)*s.cell, Lon: west + float64(column)*s.cell}
			text = fmt.Appendf(text, " %.3f", g(frame.ToLocal(p)))
		}
		text = append(text, '\n')
	}
	return text
}

// hgt makes a tile whose metres are given by a post's latitude and longitude.
func hgt(corner field.LatLon, side int, metres func(field.LatLon) float64) (data []byte) {
	for row := range side {
		for column := range side {
			step := 1 / float64(side-1)
			p := field.LatLon{Lat: corner.Lat + 1 - float64(row)*step, Lon: corner.Lon + float64(column)*step}
			data = binary.BigEndian.AppendUint16(data, uint16(int16(math.Round(metres(p)))))
		}
	}
	return data
}

type files map[string][]byte

func (f files) folder(t testing.TB) string {
	t.Helper()
	folder := t.TempDir()
	for name, data := range f {
		must(t, os.WriteFile(filepath.Join(folder, name), data, 0o600))
	}
	return folder
}

func (f files) zip(t testing.TB) []byte {
	t.Helper()
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for name, content := range f {
		w, err := archive.CreateHeader(&zip.FileHeader{Name: name})
		must(t, err)
		_, err = w.Write(content)
		must(t, err)
	}
	must(t, archive.Close())
	return data.Bytes()
}

func write(t testing.TB, name string, data []byte) string {
	t.Helper()
	return filepath.Join(files{name: data}.folder(t), name)
}

func mustRead(t testing.TB, path string, site *field.Site) (*field.Relief, string) {
	t.Helper()
	relief, notes, err := Read(path, site, low)
	must(t, err)
	return relief, strings.Join(notes, "\n")
}

// checkGround compares a relief with the truth all over the farm.
func checkGround(t testing.TB, relief *field.Relief, want ground, tolerance float64) {
	t.Helper()
	for x := -160.0; x <= 160; x += 3.7 {
		for y := -60.0; y <= 60; y += 3.1 {
			p := field.Point{X: x, Y: y}
			if got, known := relief.At(p); !known || math.Abs(got-want(p)) > tolerance {
				t.Fatalf("the ground at %v is %.3f m (known: %v), want %.3f", p, got, known, want(p))
			}
		}
	}
}

func checkRefused(t testing.TB, path string, site *field.Site, words ...string) {
	t.Helper()
	_, _, err := Read(path, site, low)
	if err == nil {
		t.Fatalf("no error, want one with %q", words)
	}
	checkWords(t, err.Error(), words...)
}

func checkWords(t testing.TB, text string, words ...string) {
	t.Helper()
	for _, word := range words {
		if !strings.Contains(text, word) {
			t.Errorf("%q lacks %q", text, word)
		}
	}
}
