package main

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"
)

// file is a member of an archive, or a finished archive. Its name has forward slashes.
type file struct {
	name       string
	data       []byte
	executable bool
}

func (f file) mode() fs.FileMode {
	if f.executable {
		return 0o755
	}
	return 0o644
}

// release holds what all targets share.
type release struct {
	version     string
	time        time.Time
	manual      []file            // the README, licence, docs and sample configs, named as in the source tree
	completions map[string][]byte // by shell
}

func (r *release) gather(source fs.FS, scratch string) error {
	if err := r.gatherManual(source); err != nil {
		return err
	}
	program, err := r.compile(host, scratch)
	if err != nil {
		return err
	}
	r.completions = map[string][]byte{}
	for shell := range completionPaths {
		script, err := output(nil, program, "completion", shell)
		if err != nil {
			return err
		}
		r.completions[shell] = []byte(script + "\n")
	}
	return nil
}

func (r *release) gatherManual(source fs.FS) error {
	wanted := regexp.MustCompile(`^(README|LICENSE|docs/|configs/)`)
	return fs.WalkDir(source, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && !wanted.MatchString(name+"/"):
			return fs.SkipDir
		case entry.IsDir() || !wanted.MatchString(name) || strings.HasSuffix(name, ".go"):
			return nil
		}
		data, err := fs.ReadFile(source, name)
		r.manual = append(r.manual, file{name: name, data: data})
		return err
	})
}

// make builds one target and packs it.
func (r *release) make(t target, scratch string) ([]file, error) {
	path, err := r.compile(t, scratch)
	if err != nil {
		return nil, err
	}
	program, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	notices, err := licenceNotices(t)
	if err != nil {
		return nil, err
	}
	return r.pack(t, program, append(slices.Clone(r.manual), file{name: "THIRD-PARTY.txt", data: notices}))
}

func (r *release) pack(t target, program []byte, manual []file) ([]file, error) {
	stem := fmt.Sprintf("sprayd_%s_%s_%s", r.version, t.os, t.arch)
	members := under(stem+"/", append([]file{{t.program(), program, true}}, manual...))
	if t.os == "windows" {
		data, err := zipped(members, r.time)
		return []file{{name: stem + ".zip", data: data}}, err
	}
	data, err := tarball(members, r.time)
	products := []file{{name: stem + ".tar.gz", data: data}}
	if err != nil || t.debian == "" {
		return products, err
	}
	deb, err := r.debian(t, program, manual)
	return append(products, deb), err
}

func under(prefix string, files []file) []file {
	moved := slices.Clone(files)
	for i := range moved {
		moved[i].name = prefix + moved[i].name
	}
	return moved
}

var licenceName = regexp.MustCompile(`(?i)^(licen[cs]e|copying|notice)|[.-]licen[cs]e(\.txt)?$`)

// licenceNotices collects the licences of the code that is linked into the program, which must travel with it.
func licenceNotices(t target) ([]byte, error) {
	const format = `{{with .Module}}{{if not .Main}}{{.Path}}|{{.Dir}}{{"\n"}}{{end}}{{end}}` +
		`{{$package := .}}{{range .EmbedFiles}}{{$package.ImportPath}}/{{.}}|{{$package.Dir}}/{{.}}{{"\n"}}{{end}}`
	listed, err := output(t.env(), "go", "list", "-deps", "-f", format, "./cmd/sprayd")
	if err != nil {
		return nil, err
	}
	root, err := output(nil, "go", "env", "GOROOT")
	if err != nil {
		return nil, err
	}
	var notices []byte
	for _, line := range slices.Compact(slices.Sorted(strings.SplitSeq(listed+"\nGo|"+root, "\n"))) {
		name, place, _ := strings.Cut(line, "|")
		paths := []string{place} // an embedded file, or a module's folder
		entries, _ := os.ReadDir(place)
		for _, entry := range entries {
			if !entry.IsDir() {
				paths = append(paths, filepath.Join(place, entry.Name()))
			}
		}
		for _, path := range paths {
			if !licenceName.MatchString(filepath.Base(path)) {
				continue
			}
			text, err := os.ReadFile(path)
			if err != nil {
				return nil, err
			}
			notices = fmt.Appendf(notices, "==== %s ====\n\n%s\n", name, text)
		}
	}
	return notices, nil
}
