package main

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
)

const geometryModule = "github.com/peterstace/simplefeatures"

// narrowModFile returns a go.mod for 32-bit targets, in which the geometry library is a mended copy.
// Its WKB code, which sprayd never runs, has a flag that does not fit a 32-bit int; the same bit does when it is
// signed.
func narrowModFile(root, scratch string) (string, error) {
	source, err := output(nil, "go", "list", "-C", root, "-f", "{{.Module.Dir}}", geometryModule+"/geom")
	if err != nil {
		return "", err
	}
	copied, modFile := filepath.Join(scratch, "geometry"), filepath.Join(scratch, "narrow.mod")
	if err := os.CopyFS(copied, os.DirFS(source)); err != nil {
		return "", err
	}
	signed := func(code []byte) []byte { return bytes.ReplaceAll(code, []byte("0x80000000"), []byte("-0x80000000")) }
	for _, name := range []string{"io_wkb_reader.go", "io_wkb_writer.go"} {
		path := filepath.Join(copied, "internal", "jtsport", "jts", name)
		err = errors.Join(err, rewrite(path, path, signed))
	}
	err = errors.Join(err,
		rewrite(filepath.Join(root, "go.mod"), modFile, bytes.Clone),
		rewrite(filepath.Join(root, "go.sum"), filepath.Join(scratch, "narrow.sum"), bytes.Clone))
	if err != nil {
		return "", err
	}
	_, err = output(nil, "go", "mod", "edit", "-replace", geometryModule+"="+copied, modFile)
	return modFile, err
}

func rewrite(from, to string, change func([]byte) []byte) error {
	data, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	return os.WriteFile(to, change(data), 0o644)
}
