package tiff

import (
	"bufio"
	"errors"
	"fmt"
	"image"
	"io"
	"slices"
)

// LongestSide is the limit on an image's columns and rows, which bounds the memory for one row.
const LongestSide = 2_000_000

const (
	predictNone = iota + 1
	predictDifference
	predictFloat
)

// Raster is an image of one band, stored in chunks: tiles, or strips of whole rows.
type Raster struct {
	Size        image.Point
	SampleBytes int

	file             *File
	format           sampleFormat
	compression      compression
	predictor        int
	chunk            image.Point
	offsets, lengths Tag
}

// Raster reads how the samples are stored.
func (f *File) Raster() (*Raster, error) {
	r := &Raster{
		Size: image.Pt(f.integer(tagWidth, 0), f.integer(tagHeight, 0)), file: f,
		format:      sampleFormat(f.integer(tagSampleFormat, int(formatUnsigned))),
		compression: compression(f.integer(tagCompression, int(compressNone))),
		predictor:   f.integer(tagPredictor, predictNone),
		chunk:       image.Pt(f.integer(tagTileWidth, 0), f.integer(tagTileHeight, 0)),
		offsets:     tagTileOffsets, lengths: tagTileBytes,
	}
	if _, tiled := f.entries[tagTileWidth]; !tiled {
		r.chunk = image.Pt(r.Size.X, min(f.integer(tagRowsPerStrip, r.Size.Y), r.Size.Y))
		r.offsets, r.lengths = tagStripOffsets, tagStripBytes
	}
	if r.compression == compressNone || r.compression == compressPackBits {
		r.predictor = predictNone // writers apply none with these, whatever the tag says
	}
	const lastGrey = 1
	bits, bands, photometric := f.integer(tagBits, 1), f.integer(tagBands, 1), f.integer(tagPhotometric, lastGrey)
	turned := f.integer(tagOrientation, 1) != 1 || f.integer(tagFillOrder, 1) != 1
	r.SampleBytes = bits / 8
	sides := []int{r.Size.X, r.Size.Y, r.chunk.X, r.chunk.Y}
	switch {
	case f.err != nil:
		return nil, f.err
	case slices.Min(sides) < 1 || slices.Max(sides) > LongestSide:
		return nil, fmt.Errorf("it claims %d by %d samples, in parts of %d by %d",
			sides[0], sides[1], sides[2], sides[3])
	case photometric > lastGrey || bands > 1 && bits <= 8 || bits == 1:
		return nil, ErrColour
	case bands != 1:
		return nil, UnsupportedError(fmt.Sprintf("%d bands", bands))
	case turned:
		return nil, UnsupportedError("a turned or mirrored layout")
	case r.format < formatUnsigned || r.format > formatFloat || !slices.Contains([]int{8, 16, 32, 64}, bits),
		r.format == formatFloat && bits < 32:
		return nil, UnsupportedError(fmt.Sprintf("samples of %d bits in format %d", bits, r.format))
	case r.predictor < predictNone || r.predictor > predictFloat:
		return nil, UnsupportedError(fmt.Sprintf("predictor %d", r.predictor))
	}
	return r, r.compression.check()
}

// Read visits the samples within bounds. It leaves out the chunks that a sparse file does not store.
func (r *Raster) Read(bounds image.Rectangle, visit func(column, row int, value float64)) error {
	across, down := (r.Size.X+r.chunk.X-1)/r.chunk.X, (r.Size.Y+r.chunk.Y-1)/r.chunk.Y
	chunks, err := r.chunks(int64(across) * int64(down))
	if err != nil {
		return err
	}
	bounds = bounds.Intersect(image.Rectangle{Max: r.Size})
	reader := chunkReader{
		Raster: r, visit: visit, line: make([]byte, r.chunk.X*r.SampleBytes), packed: bufio.NewReaderSize(nil, 1<<15),
	}
	defer reader.unpacker.close()
	for y := bounds.Min.Y / r.chunk.Y; y*r.chunk.Y < bounds.Max.Y; y++ {
		for x := bounds.Min.X / r.chunk.X; x*r.chunk.X < bounds.Max.X; x++ {
			at, length := chunks(y*across + x)
			if length == 0 {
				continue
			}
			corner := image.Pt(x*r.chunk.X, y*r.chunk.Y)
			data := io.NewSectionReader(r.file.r, int64(at), int64(length))
			wanted := bounds.Sub(corner).Intersect(image.Rectangle{Max: r.chunk})
			if err := reader.read(data, corner, wanted); errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
				return fmt.Errorf("the part from row %d, column %d ends too soon", corner.Y+1, corner.X+1)
			} else if err != nil {
				return fmt.Errorf("the part from row %d, column %d does not unpack (%w)", corner.Y+1, corner.X+1, err)
			}
		}
	}
	return nil
}

// chunks returns where each chunk is stored. It checks them all, so that a download that broke off is always noticed.
func (r *Raster) chunks(count int64) (func(i int) (at, length uint64), error) {
	f := r.file
	offsets, offsetBytes := f.values(r.offsets)
	lengths, lengthBytes := f.values(r.lengths)
	if f.err != nil {
		return nil, f.err
	}
	if listed := min(len(offsets)/offsetBytes, len(lengths)/lengthBytes); int64(listed) != count {
		return nil, fmt.Errorf("it lists %d parts, and its size needs %d", listed, count)
	}
	chunk := func(i int) (at, length uint64) {
		return f.unsigned(offsets[i*offsetBytes:][:offsetBytes]), f.unsigned(lengths[i*lengthBytes:][:lengthBytes])
	}
	for i := range int(count) {
		if !f.holds(chunk(i)) {
			return nil, io.ErrUnexpectedEOF
		}
	}
	return chunk, nil
}

// chunkReader holds the buffers that all the chunks of a read share.
type chunkReader struct {
	*Raster
	visit    func(column, row int, value float64)
	line     []byte
	packed   *bufio.Reader
	unpacker unpacker
}

// read takes the wanted samples, which count from the chunk's corner.
func (c *chunkReader) read(data *io.SectionReader, corner image.Point, wanted image.Rectangle) error {
	size := c.SampleBytes
	if c.compression == compressNone {
		for y := wanted.Min.Y; y < wanted.Max.Y; y++ {
			part := c.line[wanted.Min.X*size : wanted.Max.X*size]
			if n, err := data.ReadAt(part, int64(y)*int64(len(c.line))+int64(wanted.Min.X*size)); n < len(part) {
				return err
			}
			c.decode(corner.X, corner.Y+y, wanted.Min.X, wanted.Max.X)
		}
		return nil
	}
	c.packed.Reset(data)
	stream, err := c.unpacker.open(c.compression, c.packed)
	if err != nil {
		return err
	}
	// A chunk is unpacked to its end, since only a checksum or a wrong length there shows that it is damaged.
	rows := min(c.chunk.Y, c.Size.Y-corner.Y)
	for y := range rows {
		if _, err := io.ReadFull(stream, c.line); err != nil {
			return err
		}
		if y >= wanted.Min.Y && y < wanted.Max.Y {
			c.decode(corner.X, corner.Y+y, wanted.Min.X, wanted.Max.X)
		}
	}
	padding := int64(c.chunk.Y-rows) * int64(len(c.line))
	if _, err := io.CopyN(io.Discard, stream, padding+1); err == nil {
		return errors.New("it holds too many samples")
	} else if !errors.Is(err, io.EOF) && (c.compression != compressLZW || !errors.Is(err, io.ErrUnexpectedEOF)) {
		return err // some writers leave out LZW's end mark, and that is no fault
	}
	return nil
}

// decode undoes the predictor, and visits the line's samples from first to before end.
func (c *chunkReader) decode(left, row, first, end int) {
	size := c.SampleBytes
	bitsAt := func(x int) uint64 { return c.file.unsigned(c.line[x*size:][:size]) }
	var sum uint64
	switch c.predictor {
	case predictDifference:
		for x := range first {
			sum += bitsAt(x)
		}
	case predictFloat:
		for i := 1; i < len(c.line); i++ {
			c.line[i] += c.line[i-1]
		}
	}
	for x := first; x < end; x++ {
		var bits uint64
		switch c.predictor {
		case predictNone:
			bits = bitsAt(x)
		case predictDifference:
			sum += bitsAt(x)
			bits = sum
		case predictFloat: // the line holds every sample's highest byte, then every second byte, and so on
			for plane := range size {
				bits = bits<<8 | uint64(c.line[plane*c.chunk.X+x])
			}
		}
		c.visit(left+x, row, c.format.number(bits, size))
	}
}
