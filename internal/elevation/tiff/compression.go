package tiff

import (
	"bufio"
	"fmt"
	"io"

	"github.com/klauspost/compress/zlib"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/image/tiff/lzw"
)

type compression int

const (
	compressNone       compression = 1
	compressLZW        compression = 5
	compressDeflate    compression = 8
	compressPackBits   compression = 32773
	compressOldDeflate compression = 32946
	compressZstd       compression = 50000
)

func (c compression) check() error {
	switch c {
	case compressNone, compressLZW, compressDeflate, compressPackBits, compressOldDeflate, compressZstd:
		return nil
	}
	if name, ok := map[compression]string{7: "JPEG", 34887: "LERC", 34925: "LZMA", 50001: "WebP"}[c]; ok {
		return UnsupportedError(name + " compression")
	}
	return UnsupportedError(fmt.Sprintf("compression number %d", c))
}

// unpacker opens one chunk after another, and keeps the decoder that is costly to make.
type unpacker struct{ zstd *zstd.Decoder }

func (u *unpacker) open(c compression, packed *bufio.Reader) (io.Reader, error) {
	switch c {
	case compressLZW:
		return lzw.NewReader(packed, lzw.MSB, 8), nil
	case compressPackBits:
		return &packBits{packed: packed}, nil
	case compressZstd:
		if u.zstd != nil {
			return u.zstd, u.zstd.Reset(packed)
		}
		const widestWindow = 32 << 20 // passes the levels up to 20 of 22
		var err error
		u.zstd, err = zstd.NewReader(packed, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(widestWindow))
		return u.zstd, err
	default:
		return zlib.NewReader(packed)
	}
}

func (u *unpacker) close() {
	if u.zstd != nil {
		u.zstd.Close()
	}
}

// packBits unpacks runs. Each starts with a signed count: of the bytes that follow, or if negative, of repeats of one.
type packBits struct {
	packed *bufio.Reader
	run    []byte // what is left of store
	store  [128]byte
}

func (p *packBits) Read(to []byte) (int, error) {
	for len(p.run) == 0 {
		head, err := p.packed.ReadByte()
		if err != nil {
			return 0, err
		}
		const noOperation = -128
		switch count := int(int8(head)); {
		case count >= 0:
			p.run = p.store[:count+1]
			_, err = io.ReadFull(p.packed, p.run)
		case count != noOperation:
			p.run = p.store[:1-count]
			p.run[0], err = p.packed.ReadByte()
			for i := range p.run {
				p.run[i] = p.run[0]
			}
		}
		if err != nil {
			p.run = nil
			return 0, err
		}
	}
	n := copy(to, p.run)
	p.run = p.run[n:]
	return n, nil
}
