package fieldfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"sprayd/planner/field"
)

var shapefileMagic = []byte{0, 0, 0x27, 0x0a}

// Shape types. Those with Z add 10 and those with M add 20; both put their extra numbers after the points.
const (
	shpNull       = 0
	shpPoint      = 1
	shpPolyLine   = 3
	shpPolygon    = 5
	shpMultiPoint = 8
	shpLastPlain  = 28
)

var errDamagedShapefile = errors.New("the shapefile is malformed or cut short; export it again")

func (r *reader) shapefile(f file, data []byte) error {
	const headerBytes, recordHeaderBytes = 100, 8
	r.drawing.Format = "shapefile"
	if len(data) < headerBytes {
		return errDamagedShapefile
	}
	size := 2 * int64(binary.BigEndian.Uint32(data[24:]))
	if size < headerBytes || size > int64(len(data)) {
		return errDamagedShapefile
	}
	system, err := sidecarSystem(f)
	if err != nil {
		return err
	}
	table, err := r.openTable(f)
	if err != nil {
		return err
	}
	if table.isMachineLog() {
		return errAsApplied
	}
	first := len(r.shapes)
	for row, rest := 0, data[headerBytes:size]; len(rest) > 0; row++ {
		if len(rest) < recordHeaderBytes {
			return errDamagedShapefile
		}
		end := recordHeaderBytes + 2*int64(binary.BigEndian.Uint32(rest[4:]))
		if end > int64(len(rest)) {
			return errDamagedShapefile
		}
		record, start := rest[recordHeaderBytes:end], len(r.shapes)
		rest = rest[end:]
		about, deleted, err := table.row(row)
		if err == nil && !deleted {
			err = r.shpRecord(record)
		}
		if err != nil {
			return fmt.Errorf("record %d: %w", row+1, err)
		}
		about.applyTo(r.shapes[start:])
	}
	if system == nil && len(r.shapes) > first {
		if !onEarth(r.shapes[first].points[0]) {
			return errors.New("its positions are not degrees, " +
				"and the .prj file that names their projection is not beside it; copy that too")
		}
		r.note("there is no .prj file, so positions are taken as WGS84 degrees")
	}
	return r.toWGS84(system, r.shapes[first:])
}

func (r *reader) shpRecord(record []byte) error {
	const afterBox = 36
	if len(record) < 4 {
		return errDamagedShapefile
	}
	// number returns a count or an index, or -1 when the record is too short for it.
	number := func(offset int64) int64 {
		if offset+4 > int64(len(record)) {
			return -1
		}
		return int64(binary.LittleEndian.Uint32(record[offset:]))
	}
	kind := number(0)
	if kind == shpNull {
		return nil
	}
	if kind <= shpLastPlain {
		kind %= 10
	}
	switch kind {
	case shpPoint:
		return r.shpPoints(record, point, 0, 4, 1)
	case shpMultiPoint:
		return r.shpPoints(record, point, 0, afterBox+4, number(afterBox))
	case shpPolyLine, shpPolygon:
	default:
		return fmt.Errorf("shape type %d is not a polygon, line or point; export the fields as polygons", number(0))
	}
	form, polygon := line, r.newPolygon()
	if kind == shpPolygon {
		form = area
	}
	const index = afterBox + 8
	parts, total := number(afterBox), number(afterBox+4)
	if parts < 0 || total < 0 || index+4*parts > int64(len(record)) {
		return errDamagedShapefile
	}
	for part := range parts {
		from, to := number(index+4*part), total
		if part+1 < parts {
			to = number(index + 4*(part+1))
		}
		if err := r.shpPoints(record, form, polygon, index+4*parts+16*from, to-from); err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) shpPoints(record []byte, form form, polygon int, offset, n int64) error {
	if n < 0 || offset+16*n > int64(len(record)) {
		return errDamagedShapefile
	}
	if err := r.count(int(n)); err != nil {
		return err
	}
	points := make([]field.LatLon, n)
	for i := range points {
		at := record[offset+16*int64(i):]
		points[i].Lon = math.Float64frombits(binary.LittleEndian.Uint64(at))
		points[i].Lat = math.Float64frombits(binary.LittleEndian.Uint64(at[8:]))
	}
	return r.addAll(form, polygon, points)
}
