package main

import (
	"bytes"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/goreleaser/nfpm/v2"
	"github.com/goreleaser/nfpm/v2/deb"
	"github.com/goreleaser/nfpm/v2/files"
)

var completionPaths = map[string]string{
	"bash": "usr/share/bash-completion/completions/sprayd",
	"fish": "usr/share/fish/vendor_completions.d/sprayd.fish",
	"zsh":  "usr/share/zsh/vendor-completions/_sprayd",
}

// defaultsPath is the one file that the owner edits, and that an upgrade therefore keeps.
const defaultsPath = "etc/default/sprayd"

const description = `plans and flies crop-spraying jobs on ArduPilot and PX4
sprayd cuts a spraying job into sorties, supervises each flight over MAVLink,
and keeps track of which ground is done.`

// An upgrade neither starts nor restarts the service: an aircraft may be in the air.
const (
	afterInstall = `#!/bin/sh
set -e
mkdir -p "$DPKG_ROOT/etc/sprayd"
if [ -d "$DPKG_ROOT/run/systemd/system" ]; then systemctl daemon-reload || true; fi
`
	beforeRemoval = `#!/bin/sh
set -e
if [ "$1" = remove ] && [ -d "$DPKG_ROOT/run/systemd/system" ]; then systemctl disable --now sprayd.service || true; fi
`
	afterRemoval = `#!/bin/sh
set -e
if [ "$1" = purge ]; then rmdir "$DPKG_ROOT/etc/sprayd" 2>/dev/null || true; fi
if [ -d "$DPKG_ROOT/run/systemd/system" ]; then systemctl daemon-reload || true; fi
`
)

// debian returns the Debian package for a target.
func (r *release) debian(t target, program []byte, manual []file) (file, error) {
	// nfpm reads all that it packs from disk.
	dir, err := os.MkdirTemp("", "sprayd-deb")
	if err != nil {
		return file{}, err
	}
	defer os.RemoveAll(dir)
	var faults []error
	stage := func(data []byte) string {
		path := filepath.Join(dir, strconv.Itoa(len(faults)))
		faults = append(faults, os.WriteFile(path, data, 0o600))
		return path
	}

	info := &nfpm.Info{
		Name: "sprayd", Platform: t.os, Arch: t.debian,
		Version:    strings.ReplaceAll(r.version, "-", "~"), // in Debian a tilde, not a dash, marks a pre-release
		Maintainer: "The sprayd project", Section: "misc", Priority: "optional", Description: description,
		MTime: r.time, DisableGlobbing: true,
	}
	info.Scripts = nfpm.Scripts{
		PostInstall: stage([]byte(afterInstall)),
		PreRemove:   stage([]byte(beforeRemoval)),
		PostRemove:  stage([]byte(afterRemoval)),
	}
	for _, f := range r.installedFiles(program, manual) {
		content := &files.Content{
			Source: stage(f.data), Destination: "/" + f.name,
			FileInfo: &files.ContentFileInfo{Mode: f.mode(), MTime: r.time},
		}
		if f.name == defaultsPath {
			content.Type = files.TypeConfig
		}
		info.Contents = append(info.Contents, content)
	}
	if err := errors.Join(faults...); err != nil {
		return file{}, err
	}
	var out bytes.Buffer
	err = deb.Default.Package(info, &out)
	return file{name: deb.Default.ConventionalFileName(info), data: out.Bytes()}, err
}

// installedFiles names each file by its place on a Debian system.
func (r *release) installedFiles(program []byte, manual []file) []file {
	installed := []file{{"usr/bin/sprayd", program, true}}
	for _, f := range manual {
		switch f.name {
		case "configs/sprayd.service":
			f.name = "usr/lib/systemd/system/sprayd.service"
		case "configs/sprayd.default":
			f.name = defaultsPath
		default:
			f.name = "usr/share/doc/sprayd/" + f.name
		}
		installed = append(installed, f)
	}
	for _, shell := range slices.Sorted(maps.Keys(r.completions)) {
		installed = append(installed, file{name: completionPaths[shell], data: r.completions[shell]})
	}
	return installed
}
