// Package tiff reads tags and a window of numeric samples from the first image of a TIFF or BigTIFF file. Unlike an
// image decoder it takes floats, and holds no more than one row at a time.
package tiff

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
)

// Tag names a value in a file's directory.
type Tag uint16

const (
	tagWidth        Tag = 256
	tagHeight       Tag = 257
	tagBits         Tag = 258
	tagCompression  Tag = 259
	tagPhotometric  Tag = 262
	tagFillOrder    Tag = 266
	tagStripOffsets Tag = 273
	tagOrientation  Tag = 274
	tagBands        Tag = 277
	tagRowsPerStrip Tag = 278
	tagStripBytes   Tag = 279
	tagPredictor    Tag = 317
	tagTileWidth    Tag = 322
	tagTileHeight   Tag = 323
	tagTileOffsets  Tag = 324
	tagTileBytes    Tag = 325
	tagSampleFormat Tag = 339
)

// mostValues in one tag bounds memory. It is chosen to pass the table of tiles of a 500 GB file.
const mostValues = 2 << 20

// UnsupportedError names a sound part of TIFF that this package does not read.
type UnsupportedError string

func (e UnsupportedError) Error() string { return string(e) }

// File is the directory of a file's first image. Its methods keep their first error for [File.Err].
type File struct {
	r       io.ReaderAt
	size    int64
	order   binary.ByteOrder
	entries map[Tag]entry
	err     error
}

type entry struct {
	kind  uint16
	count uint64
	field []byte // the values if they fit, and otherwise their offset
}

// The types of a tag's values.
const (
	kindByte, kindText, kindShort, kindLong = 1, 2, 3, 4
	kindFloat, kindDouble, kindLong8        = 11, 12, 16
)

var kindBytes = map[uint16]int{
	kindByte: 1, kindText: 1, kindShort: 2, kindLong: 4, kindFloat: 4, kindDouble: 8, kindLong8: 8,
}

// Open reads the directory. A file that ends too soon gives [io.ErrUnexpectedEOF], here and later.
func Open(r io.ReaderAt, size int64) (*File, error) {
	f := &File{r: r, size: size, order: binary.LittleEndian, entries: make(map[Tag]entry)}
	head := f.bytes(0, 16)
	if f.err != nil {
		return nil, f.err
	}
	if head[0] == 'M' {
		f.order = binary.BigEndian
	}
	const bigVersion = 43
	word, countBytes := uint64(4), uint64(2)
	if f.order.Uint16(head[2:]) == bigVersion {
		word, countBytes = 8, 8
	}
	at := f.unsigned(head[word : 2*word])
	count, entryBytes := f.unsigned(f.bytes(at, countBytes)), 4+2*word
	if count > math.MaxUint16 {
		return nil, fmt.Errorf("its directory claims %d tags", count)
	}
	for table := f.bytes(at+countBytes, count*entryBytes); len(table) > 0; table = table[entryBytes:] {
		f.entries[Tag(f.order.Uint16(table))] = entry{
			kind: f.order.Uint16(table[2:]), count: f.unsigned(table[4 : 4+word]), field: table[4+word : entryBytes],
		}
	}
	return f, f.err
}

// Err returns the first fault that was met in reading tags.
func (f *File) Err() error { return f.err }

func (f *File) fail(err error) {
	if f.err == nil {
		f.err = err
	}
}

func (f *File) holds(at, length uint64) bool {
	return at <= uint64(f.size) && length <= uint64(f.size)-at
}

func (f *File) bytes(at, length uint64) []byte {
	if !f.holds(at, length) {
		f.fail(io.ErrUnexpectedEOF)
		return nil
	}
	data := make([]byte, length)
	if n, err := f.r.ReadAt(data, int64(at)); n < len(data) {
		f.fail(err)
		return nil
	}
	return data
}

func (f *File) unsigned(data []byte) uint64 { return unsigned(f.order, data) }

func unsigned(order binary.ByteOrder, data []byte) uint64 {
	switch len(data) {
	case 1:
		return uint64(data[0])
	case 2:
		return uint64(order.Uint16(data))
	case 4:
		return uint64(order.Uint32(data))
	case 8:
		return order.Uint64(data)
	}
	return 0
}

// values returns a tag's bytes, and the size of one value.
func (f *File) values(tag Tag) (data []byte, size int) {
	e, found := f.entries[tag]
	size = kindBytes[e.kind]
	switch length := e.count * uint64(size); {
	case !found:
		return nil, 1
	case size == 0 || e.count > mostValues:
		f.fail(fmt.Errorf("its tag %d claims %d values of type %d", tag, e.count, e.kind))
		return nil, 1
	case length <= uint64(len(e.field)):
		return e.field[:length], size
	default:
		return f.bytes(f.unsigned(e.field), length), size
	}
}

// Numbers returns a tag's values, or none if it is absent.
func (f *File) Numbers(tag Tag) []float64 {
	data, size := f.values(tag)
	format := formatUnsigned
	if kind := f.entries[tag].kind; kind == kindFloat || kind == kindDouble {
		format = formatFloat
	}
	numbers := make([]float64, len(data)/size)
	for i := range numbers {
		numbers[i] = format.number(f.unsigned(data[i*size:(i+1)*size]), size)
	}
	return numbers
}

// Text returns a tag's text, or "" if it is absent.
func (f *File) Text(tag Tag) string {
	data, _ := f.values(tag)
	return strings.TrimRight(string(data), "\x00")
}

// integer returns a tag's first value, held within what an int takes everywhere.
func (f *File) integer(tag Tag, absent int) int {
	if data, size := f.values(tag); len(data) > 0 {
		return int(min(f.unsigned(data[:size]), math.MaxInt32))
	}
	return absent
}

// sampleFormat says how a sample's bits are a number.
type sampleFormat int

const (
	formatUnsigned sampleFormat = iota + 1
	formatSigned
	formatFloat
)

func (s sampleFormat) number(bits uint64, size int) float64 {
	switch unused := 64 - 8*size; {
	case s == formatUnsigned:
		return float64(bits << unused >> unused)
	case s == formatSigned:
		return float64(int64(bits<<unused) >> unused)
	case size == 4:
		return float64(math.Float32frombits(uint32(bits)))
	}
	return math.Float64frombits(bits)
}

// ErrColour is the error for an image whose samples are colours.
var ErrColour = errors.New("its samples are colours")
