package elevation

import (
	"bufio"
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"testing"
)

// BenchmarkHugeFile reads the farm out of 500 MB. The bytes that it allocates bound the memory that it holds. In the
// close file the job needs all the data, and the wide ones are a district.
func BenchmarkHugeFile(b *testing.B) {
	const side = 11_200 // of 4 bytes each
	strip := func(cell float64) []byte { return tiffHead(side, cell, 1, 4*side*side) }
	ascii := fmt.Appendf(nil, "ncols %d\nnrows %[1]d\nxllcorner %v\nyllcorner %v\ncellsize 1e-5\n",
		side, depot.Lon-side*0.5e-5, depot.Lat-side*0.5e-5)
	for _, c := range []struct {
		name      string
		head, row []byte
	}{
		{"wide.tif", strip(1e-5), levelFloats(side)},
		{"close.tif", strip(5e-7), levelFloats(side)},
		{"wide.asc", ascii, append(bytes.Repeat([]byte("300 "), side), '\n')},
	} {
		b.Run(c.name, func(b *testing.B) {
			path, site := filepath.Join(b.TempDir(), c.name), farm(b, depot)
			out, err := os.Create(path)
			must(b, err)
			w := bufio.NewWriter(out) // which keeps its first error for Flush
			_, _ = w.Write(c.head)
			for range side {
				_, _ = w.Write(c.row)
			}
			must(b, w.Flush())
			must(b, out.Close())
			b.ReportAllocs()
			for b.Loop() {
				mustRead(b, path, site)
			}
		})
	}
}
