package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"time"
)

// tarball packs files as root's, each after the folders that it lies in.
func tarball(files []file, date time.Time) ([]byte, error) {
	var out bytes.Buffer
	compressed := gzip.NewWriter(&out)
	archive := tar.NewWriter(compressed)
	write := func(kind byte, name string, mode int64, data []byte) error {
		err := archive.WriteHeader(&tar.Header{
			Typeflag: kind, Name: name, Mode: mode, Size: int64(len(data)),
			ModTime: date, Uname: "root", Gname: "root", Format: tar.FormatGNU,
		})
		if err == nil {
			_, err = archive.Write(data)
		}
		return err
	}
	var faults []error
	folders := map[string]bool{}
	for _, f := range files {
		for i, c := range f.name {
			if c == '/' && !folders[f.name[:i]] {
				folders[f.name[:i]] = true
				faults = append(faults, write(tar.TypeDir, f.name[:i+1], 0o755, nil))
			}
		}
		faults = append(faults, write(tar.TypeReg, f.name, int64(f.mode()), f.data))
	}
	err := errors.Join(append(faults, archive.Close(), compressed.Close())...)
	return out.Bytes(), err
}

func zipped(files []file, date time.Time) ([]byte, error) {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, f := range files {
		member, err := archive.CreateHeader(&zip.FileHeader{Name: f.name, Method: zip.Deflate, Modified: date})
		if err != nil {
			return nil, err
		}
		if _, err := member.Write(f.data); err != nil {
			return nil, err
		}
	}
	err := archive.Close()
	return out.Bytes(), err
}
