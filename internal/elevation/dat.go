package elevation

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"io"
	"io/fs"
	"math"

	"sprayd/planner/field"
)

// An ArduPilot terrain file holds a square degree as blocks, each of which says where it lies. Blocks that no ground
// station has filled are zeros. The layout is that of grid_block in ArduPilot's AP_Terrain.h.
const (
	datBlockBytes       = 2048
	datRows, datColumns = 28, 32
	datPatch            = 4 // the side of the square that one bit marks as filled, and the overlap of blocks
	datVersion          = 1
	datMetresPerDegree  = 111318.84502145034

	howToFillDAT = "the autopilot stores only the ground that it has asked for, so download the whole tile from " +
		"terrain.ardupilot.org"
)

type datBlock struct {
	Filled                uint64
	Lat, Lon              int32 // of the south-west post, in 1e-7 degrees
	CRC, Version, Spacing uint16
	Heights               [datRows][datColumns]int16
	North, East           uint16 // counted in blocks
	TileLon               int16
	TileLat               int8
}

// parseDATBlock is false for a block that is empty or fails its checksum.
func parseDATBlock(data []byte) (b datBlock, ok bool) {
	n, err := binary.Decode(data, binary.LittleEndian, &b)
	return b, err == nil && b.Version == datVersion && b.Spacing > 0 && b.CRC == datChecksum(data[:n])
}

// datChecksum is CRC-16/XMODEM, with the block's own checksum counted as 0.
func datChecksum(block []byte) (crc uint16) {
	const own = 16
	for i, b := range block {
		if i != own && i != own+1 {
			crc ^= uint16(b) << 8
		}
		for range 8 {
			crc = crc<<1 ^ 0x1021*(crc>>15)
		}
	}
	return crc
}

// eachDATBlock visits the blocks that are not empty, until visit returns false. ArduPilot's versions have ordered
// blocks differently, so none is sought by its place in the file.
func eachDATBlock(f file, visit func(data []byte) bool) error {
	return f.with(func(opened fs.File) error {
		r, data := bufio.NewReaderSize(opened, 1<<16), make([]byte, datBlockBytes)
		for {
			if _, err := io.ReadFull(r, data); errors.Is(err, io.EOF) {
				return nil
			} else if err != nil {
				return readError(err)
			}
			if binary.LittleEndian.Uint64(data) != 0 && !visit(data) {
				return nil
			}
		}
	})
}

// datTile places posts as ArduPilot does: in metres north and east of the tile's corner, by its own flat-earth rule.
type datTile struct {
	corner  field.LatLon
	spacing float64
}

func tileOf(b *datBlock) datTile {
	return datTile{field.LatLon{Lat: float64(b.TileLat), Lon: float64(b.TileLon)}, float64(b.Spacing)}
}

func (t datTile) eastScale(lat float64) float64 {
	return max(math.Cos((lat+t.corner.Lat)/2*math.Pi/180), 0.01)
}

func (t datTile) locate(p, near field.LatLon) field.Point {
	east := math.Remainder(near.Lon-t.corner.Lon, 360) + math.Remainder(p.Lon-near.Lon, 360)
	return field.Point{X: east * t.eastScale(p.Lat), Y: p.Lat - t.corner.Lat}.Scale(datMetresPerDegree / t.spacing)
}

func (t datTile) position(p field.Point) field.LatLon {
	p = p.Scale(t.spacing / datMetresPerDegree)
	lat := t.corner.Lat + p.Y
	return field.LatLon{Lat: lat, Lon: t.corner.Lon + p.X/t.eastScale(lat)}
}

func openDAT(g *grid, f file) error {
	var tile datTile
	err := eachDATBlock(f, func(data []byte) bool {
		if b, ok := parseDATBlock(data); ok {
			tile = tileOf(&b)
		}
		return tile.spacing == 0
	})
	if err != nil {
		return err
	}
	if tile.spacing == 0 {
		return errors.New("it holds no sound block of ArduPilot terrain; " + howToFillDAT)
	}
	posts := func(degrees float64) int { return int(degrees*datMetresPerDegree/tile.spacing) + 2 }
	g.columns = posts(max(tile.eastScale(tile.corner.Lat), tile.eastScale(tile.corner.Lat+1)))
	g.rows, g.placement, g.holeCure = posts(1), tile, howToFillDAT
	g.read = func(w *window) (fault error) {
		err := eachDATBlock(f, func(data []byte) bool {
			fault = tile.put(data, w)
			return fault == nil
		})
		return errors.Join(err, fault)
	}
	return nil
}

// put copies a block's filled posts that lie in the window.
func (t datTile) put(data []byte, w *window) error {
	const indexAt = 22 + 2*datRows*datColumns
	first := image.Pt(int(binary.LittleEndian.Uint16(data[indexAt+2:]))*(datColumns-datPatch),
		int(binary.LittleEndian.Uint16(data[indexAt:]))*(datRows-datPatch))
	wanted := image.Rect(0, 0, datColumns, datRows).Add(first).Intersect(w.Rectangle)
	if wanted.Empty() {
		return nil
	}
	corner := t.position(field.Point{X: float64(first.X), Y: float64(first.Y)})
	b, ok := parseDATBlock(data)
	if !ok {
		return damaged("the block at %v fails its checksum", corner)
	}
	if tileOf(&b) != t {
		return fmt.Errorf("it mixes tiles or spacings, as after a change of TERRAIN_SPACING; %s", howToFillDAT)
	}
	const slackM = 2 // chosen: generators round differently
	stated := field.LatLon{Lat: float64(b.Lat) / 1e7, Lon: float64(b.Lon) / 1e7}
	if off := field.NewFrame(corner).ToLocal(stated).Len(); off > slackM {
		return fmt.Errorf("the block at %v lies %.0f m from where ArduPilot now puts it, so an old version made it; "+
			"download the tile again", corner, off)
	}
	for row := wanted.Min.Y; row < wanted.Max.Y; row++ {
		for column := wanted.Min.X; column < wanted.Max.X; column++ {
			north, east := row-first.Y, column-first.X
			if b.Filled>>(north/datPatch*(datColumns/datPatch)+east/datPatch)&1 != 0 {
				w.put(column, row, float64(b.Heights[north][east]))
			}
		}
	}
	return nil
}
