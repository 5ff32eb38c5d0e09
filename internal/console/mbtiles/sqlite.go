package mbtiles

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
)

// This file walks the tables of an SQLite file, as https://www.sqlite.org/fileformat.html lays them out.
// A whole SQLite in pure Go would add half a minute to every build, for a few lookups by row.

var (
	errNotSQLite = errors.New("it is not an SQLite file in UTF-8")
	errDamaged   = errors.New("it is damaged or cut short")
)

const (
	headerSize   = 100
	interiorPage = 5
	leafPage     = 13
	largestRow   = 16 << 20
	deepestTree  = 20
)

type database struct {
	file             io.ReaderAt
	pageSize, usable int64
}

func openDatabase(file io.ReaderAt) (*database, error) {
	header := make([]byte, headerSize)
	const utf8 = 1
	if _, err := file.ReadAt(header, 0); err != nil || !bytes.HasPrefix(header, []byte("SQLite format 3\x00")) || bigEndian(header[56:60]) != utf8 {
		return nil, errNotSQLite
	}
	size := bigEndian(header[16:18])
	if size == 1 {
		size = 1 << 16
	}
	db := &database{file, size, size - int64(header[20])}
	if db.usable < 480 {
		return nil, errDamaged
	}
	return db, nil
}

func bigEndian(data []byte) (n int64) {
	for _, b := range data {
		n = n<<8 | int64(b)
	}
	return n
}

// varint reads SQLite's variable-length integer, and returns what follows it.
func varint(data []byte) (n int64, rest []byte) {
	for i, b := range data {
		if i == 8 {
			return n<<8 | int64(b), data[9:]
		}
		if n = n<<7 | int64(b&0x7f); b < 0x80 {
			return n, data[i+1:]
		}
	}
	return -1, nil
}

func (db *database) page(number int64) ([]byte, error) {
	page := make([]byte, db.usable)
	if _, err := db.file.ReadAt(page, (number-1)*db.pageSize); err != nil {
		return nil, errDamaged
	}
	return page, nil
}

// place is where a row is: its page, and its offset there.
type place struct {
	page   uint32
	offset uint16
}

// walk visits each row of the table whose tree starts at root. It reads only the part of a row that lies on the row's
// own page, which keeps it quick on large pictures: the row ends at the first column that runs past that part.
func (db *database) walk(root int64, visit func(place, row) error) error {
	seen := map[int64]bool{}
	var descend func(number int64, depth int) error
	descend = func(number int64, depth int) error {
		page, err := db.page(number)
		if err != nil || seen[number] || depth > deepestTree {
			return errDamaged
		}
		seen[number] = true
		header := page
		if number == 1 {
			header = page[headerSize:]
		}
		kind, cells, pointers := header[0], int(bigEndian(header[3:5])), header[8:]
		if kind == interiorPage {
			pointers = header[12:]
		}
		if kind != interiorPage && kind != leafPage || 2*cells > len(pointers) {
			return errDamaged
		}
		for i := 0; i < cells && err == nil; i++ {
			offset := binary.BigEndian.Uint16(pointers[2*i:])
			switch {
			case int(offset)+4 > len(page):
				err = errDamaged
			case kind == interiorPage:
				err = descend(bigEndian(page[offset:][:4]), depth+1)
			default:
				var c cell
				if c, err = db.cell(page[offset:]); err == nil {
					err = visit(place{uint32(number), offset}, c.row())
				}
			}
		}
		if err == nil && kind == interiorPage {
			err = descend(bigEndian(header[8:12]), depth+1)
		}
		return err
	}
	return descend(root, 0)
}

// cell is a row as it lies on a leaf page.
type cell struct {
	size     int64
	content  []byte // the start of it, if size is larger
	overflow int64  // the page that holds more
}

func (db *database) cell(data []byte) (cell, error) {
	var c cell
	c.size, data = varint(data)
	_, data = varint(data) // the row's id
	local, pointer := c.size, int64(0)
	if most := db.usable - 35; c.size > most {
		least := (db.usable-12)*32/255 - 23
		if local, pointer = least+(c.size-least)%(db.usable-4), 4; local > most {
			local = least
		}
	}
	if c.size < 0 || c.size > largestRow || local+pointer > int64(len(data)) {
		return c, errDamaged
	}
	c.content, c.overflow = data[:local:local], bigEndian(data[local:local+pointer])
	return c, nil
}

// read returns the whole of a row that walk visited.
func (db *database) read(at place) (row, error) {
	page, err := db.page(int64(at.page))
	if err != nil {
		return nil, err
	}
	c, err := db.cell(page[at.offset:])
	for err == nil && int64(len(c.content)) < c.size {
		if page, err = db.page(c.overflow); err == nil {
			c.overflow, c.content = bigEndian(page[:4]), append(c.content, page[4:]...)
		}
	}
	return c.row(), err
}

// row holds each column's bytes; integers are big-endian, and never negative in a tile file.
type row [][]byte

func (c cell) row() row {
	var r row
	headerLength, kinds := varint(c.content)
	start := int64(len(c.content) - len(kinds))
	if headerLength < start || headerLength > int64(len(c.content)) {
		return r
	}
	kinds, body := kinds[:headerLength-start], c.content[headerLength:]
	for len(kinds) > 0 {
		var kind int64
		kind, kinds = varint(kinds)
		size := (kind - 12) / 2 // of text or a blob
		if kind >= 0 && kind < 12 {
			size = [12]int64{0, 1, 2, 3, 4, 6, 8, 8}[kind]
		}
		if kind < 0 || size > int64(len(body)) {
			break
		}
		value := body[:size]
		if kind == 8 || kind == 9 { // the constants 0 and 1
			value = []byte{byte(kind - 8)}
		}
		r, body = append(r, value), body[size:]
	}
	return r
}

func (r row) column(i int) []byte {
	if i < len(r) {
		return r[i]
	}
	return nil
}
