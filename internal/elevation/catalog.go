package elevation

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const formats = "sprayd reads GeoTIFF, ESRI ASCII grids, SRTM .hgt and ArduPilot .DAT"

var (
	errStray   = errors.New("it is no elevation file; " + formats + ", so " + howToConvert)
	errPicture = errors.New("it is a picture, such as a photograph or a hillshade, and holds no heights; " +
		"give the elevation model itself, which is often named DEM or DTM")
)

var packedName = regexp.MustCompile(`(?i)\.(hgt|dat|asc|tiff?)\.gz$`)

// file is a file in a folder or a zip.
type file struct {
	folder fs.FS
	name   string
	size   int64
}

// with opens the file for as long as use runs.
func (f file) with(use func(fs.File) error) error {
	opened, err := f.folder.Open(f.name)
	if err != nil {
		return err
	}
	defer opened.Close()
	return use(opened)
}

// start returns up to limit bytes.
func (f file) start(limit int64) (data []byte, err error) {
	err = f.with(func(r fs.File) error {
		data, err = io.ReadAll(io.LimitReader(r, limit))
		return readError(err)
	})
	return data, err
}

// readError words the failure of a read or of unpacking.
func readError(err error) error {
	var ofDisk *fs.PathError
	switch {
	case err == nil || errors.As(err, &ofDisk):
		return err
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		return errCutShort
	}
	return damaged("%w", err)
}

// catalog holds the grids of a file, a zip or a folder.
type catalog struct {
	grids   []*grid
	refused []string // files among others that seem meant as elevation, each with its fault
	zips    []*zip.ReadCloser
}

func openCatalog(name string) (*catalog, error) {
	info, err := os.Stat(name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("there is no file or folder %s; a path counts from the job file's folder", name)
	} else if err != nil {
		return nil, err
	}
	c := &catalog{}
	if !info.IsDir() {
		if err := c.addFromDisk(name, info); err != nil {
			c.close()
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		return c, nil
	}
	entries, err := os.ReadDir(name)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		inside := filepath.Join(name, entry.Name())
		info, err := os.Stat(inside) // follows links
		if err == nil {
			err = c.addFromDisk(inside, info)
		}
		c.passOver(entry.Name(), err)
	}
	return c, nil
}

func (c *catalog) addFromDisk(name string, info fs.FileInfo) error {
	if !info.Mode().IsRegular() {
		return errStray
	}
	if !strings.EqualFold(filepath.Ext(name), ".zip") {
		return c.add(file{os.DirFS(filepath.Dir(name)), filepath.Base(name), info.Size()})
	}
	archive, err := zip.OpenReader(name)
	if err != nil {
		return readError(err)
	}
	before, fault := len(c.grids), errStray
	for _, member := range archive.File {
		if !member.Mode().IsRegular() || !fs.ValidPath(member.Name) {
			continue
		}
		err := c.add(file{archive, member.Name, int64(member.UncompressedSize64)})
		if err != nil && !isStray(member.Name, err) {
			fault = fmt.Errorf("%s: %w", member.Name, err)
		}
	}
	if len(c.grids) == before {
		return errors.Join(fault, archive.Close())
	}
	c.zips = append(c.zips, archive)
	c.passOver(filepath.Base(name), fault)
	return nil
}

func (c *catalog) add(f file) error {
	g, err := openGrid(f)
	if err == nil {
		c.grids = append(c.grids, g)
	}
	return err
}

// openGrid knows a format by the file's first bytes, or by its name where the format has no header.
func openGrid(f file) (*grid, error) {
	extension := strings.ToLower(path.Ext(f.name))
	if extension == ".ovr" || extension == ".msk" || strings.HasPrefix(path.Base(f.name), "._") {
		return nil, errStray // overviews, masks and macOS's companions
	}
	head, err := f.start(1024)
	if err != nil {
		return nil, err
	}
	startsWith := func(marks ...string) bool {
		return slices.ContainsFunc(marks, func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) })
	}
	g := &grid{name: path.Base(f.name), holeCure: howToFill}
	switch {
	case extension == ".hgt":
		err = openHGT(g, f)
	case startsWith("II*\x00", "MM\x00*", "II+\x00", "MM\x00+"):
		err = openGeoTIFF(g, f)
	case asciiStart.Match(head):
		err = openASCII(g, f, head)
	case extension == ".dat" && (tilePattern.MatchString(g.name) || f.size%datBlockBytes == 0):
		err = openDAT(g, f)
	case startsWith("\x89PNG", "\xff\xd8\xff"):
		err = errPicture
	case packedName.MatchString(f.name):
		err = errors.New("it is packed with gzip; unpack it")
	case extension == ".tif" || extension == ".tiff" || extension == ".asc":
		err = damaged("it does not start as a %s file does", extension)
	default:
		err = errStray
	}
	return g, err
}

// isStray reports whether a file among others is not worth a word.
func isStray(name string, err error) bool {
	return errors.Is(err, errStray) ||
		errors.Is(err, errPicture) && !strings.HasPrefix(strings.ToLower(path.Ext(name)), ".tif")
}

func (c *catalog) passOver(name string, err error) {
	if err != nil && !isStray(name, err) {
		c.refused = append(c.refused, fmt.Sprintf("%s is passed over: %v", name, err))
	}
}

// passedOver returns the first few refusals.
func (c *catalog) passedOver() []string {
	const most = 5
	if len(c.refused) <= most {
		return c.refused
	}
	return append(c.refused[:most:most], fmt.Sprintf("%d more files are passed over", len(c.refused)-most))
}

// explain adds the refusals to an error about missing ground, since one of them may be its cause.
func (c *catalog) explain(err error) error {
	for _, refusal := range c.passedOver() {
		err = fmt.Errorf("%w\n  %s", err, refusal)
	}
	return err
}

func (c *catalog) close() {
	for _, archive := range c.zips {
		_ = archive.Close() // it was only read
	}
}
