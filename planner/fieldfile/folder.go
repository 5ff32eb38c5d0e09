package fieldfile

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
	"slices"
	"strings"
)

// folder is where a file and its companions lie: on disk or in an archive. Names use forward slashes.
type folder interface {
	// find returns the real name of a file whose name may differ in letter case.
	find(name string) (string, bool)
	// list returns the files in and shortly below the folder.
	list() []string
	read(name string) ([]byte, error)
}

type file struct {
	folder folder
	name   string
}

func (f file) read() ([]byte, error) { return f.folder.read(f.name) }

func (f file) extension() string { return strings.ToLower(path.Ext(f.name)) }

func (f file) beside(base string) (file, bool) {
	name, found := f.folder.find(path.Join(path.Dir(f.name), base))
	return file{f.folder, name}, found
}

func (f file) withExtension(extension string) (file, bool) {
	return f.beside(strings.TrimSuffix(path.Base(f.name), path.Ext(f.name)) + extension)
}

var errTooLarge = fmt.Errorf("the file is over %d MB, the limit; %s", maxFileBytes>>20, cutItDown)

type noFolder struct{}

func (noFolder) find(string) (string, bool)  { return "", false }
func (noFolder) list() []string              { return nil }
func (noFolder) read(string) ([]byte, error) { return nil, fs.ErrNotExist }

type diskFolder string

func (d diskFolder) find(name string) (string, bool) {
	if _, err := os.Stat(filepath.Join(string(d), name)); err == nil {
		return name, true
	}
	entries, _ := os.ReadDir(filepath.Join(string(d), path.Dir(name))) // an unreadable folder has no such file
	for _, entry := range entries {
		if strings.EqualFold(entry.Name(), path.Base(name)) {
			return path.Join(path.Dir(name), entry.Name()), true
		}
	}
	return "", false
}

// list leaves out loose files of the one-file formats: a folder of those is more likely a whole archive than one job.
func (d diskFolder) list() (names []string) {
	for _, folder := range []string{".", "TASKDATA"} {
		folder, _ = d.find(folder)
		entries, _ := os.ReadDir(filepath.Join(string(d), folder))
		for _, entry := range entries {
			if name := path.Join(folder, entry.Name()); folder != "" && needsCompanions(name) {
				names = append(names, name)
			}
		}
	}
	return names
}

func (d diskFolder) read(name string) ([]byte, error) {
	f, err := os.Open(filepath.Join(string(d), name))
	if err != nil {
		return nil, err
	}
	defer f.Close()
	var data bytes.Buffer
	if info, err := f.Stat(); err == nil && info.Size() > maxFileBytes {
		return nil, errTooLarge
	} else if err == nil {
		data.Grow(int(info.Size()) + bytes.MinRead)
	}
	// A pipe or a device has no size to go by.
	if _, err := data.ReadFrom(io.LimitReader(f, maxFileBytes+1)); err != nil {
		return nil, err
	}
	if data.Len() > maxFileBytes {
		return nil, errTooLarge
	}
	return data.Bytes(), nil
}

type zipFolder struct {
	names    []string
	members  map[string]*zip.File // by lower-case name
	unzipped *int64
}

func (z zipFolder) find(name string) (string, bool) {
	return name, z.members[strings.ToLower(name)] != nil
}

func (z zipFolder) list() []string { return z.names }

func (z zipFolder) read(name string) ([]byte, error) {
	member := z.members[strings.ToLower(name)]
	if member.Flags&1 != 0 {
		return nil, errors.New("the archive needs a password; unpack it first")
	}
	// The zip reader fails a member that is longer than it claims to be.
	size := int64(min(member.UncompressedSize64, maxUnzippedBytes+1))
	*z.unzipped += size
	if *z.unzipped > maxUnzippedBytes {
		return nil, fmt.Errorf("the archive unpacks to over %d MB, the limit; %s", maxUnzippedBytes>>20, cutItDown)
	}
	content, err := member.Open()
	if err != nil {
		return nil, damagedZip(err)
	}
	defer content.Close()
	data := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	if _, err := data.ReadFrom(content); err != nil {
		return nil, damagedZip(err)
	}
	return data.Bytes(), nil
}

func damagedZip(err error) error {
	return fmt.Errorf("the archive is damaged or cut short (%w); download or pack it again", err)
}

func (r *reader) zip(data []byte, depth int) error {
	if depth == maxZipDepth {
		return fmt.Errorf("archives are nested over %d deep, the limit; unpack the outer one", maxZipDepth)
	}
	// Counting the directory's signatures first keeps a million empty members out of memory.
	if bytes.Count(data, []byte("PK\x01\x02")) > maxZipMembers {
		return fmt.Errorf("the archive has over %d members, the limit; %s", maxZipMembers, cutItDown)
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // nothing is written, so no path is unsafe
		return damagedZip(err)
	}
	z := zipFolder{members: map[string]*zip.File{}, unzipped: &r.unzipped}
	for _, member := range archive.File {
		name, _ := DecodeText([]byte(member.Name))
		name = path.Clean(strings.ReplaceAll(name, `\`, "/"))
		switch {
		case name == "[Content_Types].xml" || name == "META-INF/manifest.xml":
			return errors.New("this is a spreadsheet or another office file; save the corners as CSV")
		case member.FileInfo().IsDir(), strings.HasPrefix(path.Base(name), "._"): // a resource fork of macOS
		case z.members[strings.ToLower(name)] != nil:
			return fmt.Errorf("the archive holds %q twice; unpack it and name the right one", clip(name))
		default:
			z.names, z.members[strings.ToLower(name)] = append(z.names, name), member
		}
	}
	if err := r.bundle(z, depth+1); err != nil {
		return err
	}
	if r.drawing.Format == "KML" {
		r.drawing.Format = "KMZ"
	}
	return nil
}

func needsCompanions(name string) bool {
	base := strings.ToLower(path.Base(name))
	return base == "taskdata.xml" || base == "boundary.txt" || path.Ext(base) == ".shp"
}

func hasExtension(extensions ...string) func(string) bool {
	return func(name string) bool { return slices.Contains(extensions, strings.ToLower(path.Ext(name))) }
}

// bundle reads every file of the best kind that a folder holds. The rest are taken for their sidecars, or for the
// same fields in another format.
func (r *reader) bundle(in folder, zipDepth int) error {
	all := in.list()
	for _, wanted := range []func(string) bool{
		func(name string) bool { return strings.EqualFold(path.Base(name), "taskdata.xml") },
		hasExtension(".shp"), hasExtension(".kml", ".kmz"), hasExtension(".geojson"), needsCompanions,
		hasExtension(".gpx", ".plan", ".poly", ".fen", ".wkt"),
		hasExtension(".zip"), hasExtension(".json"), hasExtension(".csv"),
		func(string) bool { return len(all) == 1 },
	} {
		names := slices.DeleteFunc(slices.Clone(all), func(name string) bool { return !wanted(name) })
		for _, name := range names {
			if err := r.open(file{in, name}, zipDepth); err != nil {
				return fmt.Errorf("%s: %w", tidyName(name), err)
			}
		}
		if len(names) == 0 {
			continue
		}
		for _, name := range all {
			if !wanted(name) && hasExtension(".shp", ".kml", ".kmz", ".geojson", ".gpx")(name) {
				r.note("%s is not read, since %s is there too; unpack it to use it", tidyName(name), tidyName(names[0]))
			}
		}
		return nil
	}
	if _, onDisk := in.(diskFolder); onDisk {
		return errors.New("this folder holds no shapefile or task data; name the boundary file itself")
	}
	return errors.New("the archive holds no boundary file; a shapefile needs its .shp, and task data its TASKDATA.XML")
}
