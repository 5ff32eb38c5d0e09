package elevation

import (
	"encoding/binary"
	"math"
	"testing"

	"sprayd/planner/field"
)

// datDepot lies where four blocks of S36E149.DAT meet, at a spacing of 100 m.
var datDepot = field.LatLon{Lat: -35.374770, Lon: 149.154850}

// datFile makes those blocks. The ground rises 3 m a post to the east and 1 m to the north.
func datFile(t testing.TB, edit func(*datBlock)) (data []byte) {
	t.Helper()
	data = make([]byte, datBlockBytes) // a block that was never filled
	// The corners are those that ArduPilot's create_terrain.py gives.
	for _, b := range []datBlock{
		{North: 28, East: 4, Lat: -353963287, Lon: 1491238906},
		{North: 28, East: 5, Lat: -353963287, Lon: 1491548633},
		{North: 29, East: 4, Lat: -353747690, Lon: 1491238739},
		{North: 29, East: 5, Lat: -353747690, Lon: 1491548424},
	} {
		b.Filled, b.Version, b.Spacing, b.TileLat, b.TileLon = 1<<56-1, 1, 100, -36, 149
		for i := range datRows * datColumns {
			north, east := i/datColumns, i%datColumns
			b.Heights[north][east] = int16(3*(28*int(b.East)+east) + 24*int(b.North) + north)
		}
		edit(&b)
		block := make([]byte, datBlockBytes)
		n, err := binary.Encode(block, binary.LittleEndian, b)
		must(t, err)
		binary.LittleEndian.PutUint16(block[16:], datChecksum(block[:n]))
		data = append(data, block...)
	}
	return data
}

func TestArduPilotTerrain(t *testing.T) {
	site, sound := farm(t, datDepot), datFile(t, func(*datBlock) {})
	if got := binary.LittleEndian.Uint16(sound[datBlockBytes+16:]); got != 0xe0f4 {
		t.Errorf("the checksum is %#x, which is not what create_terrain.py gives", got)
	}
	want := func(p field.Point) float64 {
		at := site.Frame.ToLatLon(p)
		north, east := (at.Lat+36)*1113.188, (at.Lon-149)*1113.188*math.Cos((at.Lat-36)/2*math.Pi/180)
		return 3*east + north
	}
	for _, path := range []string{
		write(t, "S36E149.DAT", sound), write(t, "terrain.zip", files{"S36E149.DAT": sound}.zip(t)),
	} {
		relief, _ := mustRead(t, path, site)
		checkGround(t, relief, want, 0.005)
		checkWords(t, relief.Caution, "too coarse")
	}

	refused := func(data []byte, words ...string) {
		t.Helper()
		checkRefused(t, write(t, "S36E149.DAT", data), site, words...)
	}
	refused(datFile(t, func(b *datBlock) { b.Filled &^= 1 | 1<<7 | 1<<48 | 1<<55 }), "has a hole", "whole tile")
	refused(datFile(t, func(b *datBlock) { b.Lon += 5000 }), "45 m from where", "old version")
	refused(datFile(t, func(b *datBlock) { b.Spacing += b.East % 2 }), "TERRAIN_SPACING")
	refused(sound[:len(sound)-1], "cut short")
	sound[len(sound)-1000]++
	refused(sound, "fails its checksum")
}
