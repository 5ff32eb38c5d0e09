package main

import (
	"crypto/md5"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
)

var completionPaths = map[string]string{
	"bash": "usr/share/bash-completion/completions/sprayd",
	"fish": "usr/share/fish/vendor_completions.d/sprayd.fish",
	"zsh":  "usr/share/zsh/vendor-completions/_sprayd",
}

const controlFile = `Package: sprayd
Version: %s
Architecture: %s
Maintainer: The sprayd project
Installed-Size: %d
Section: misc
Priority: optional
Description: plans and flies crop-spraying jobs on ArduPilot and PX4
 sprayd cuts a spraying job into sorties, supervises each flight over MAVLink,
 and keeps track of which ground is done.
`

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

// debian returns a binary package: an ar archive of a format number, the control files and the installed files.
func (r *release) debian(t target, program []byte, manual []file) (file, error) {
	const defaults = "etc/default/sprayd"
	installed := []file{{"usr/bin/sprayd", program, true}}
	for _, f := range manual {
		switch f.name {
		case "configs/sprayd.service":
			f.name = "usr/lib/systemd/system/sprayd.service"
		case "configs/sprayd.default":
			f.name = defaults
		default:
			f.name = "usr/share/doc/sprayd/" + f.name
		}
		installed = append(installed, f)
	}
	for _, shell := range slices.Sorted(maps.Keys(r.completions)) {
		installed = append(installed, file{name: completionPaths[shell], data: r.completions[shell]})
	}
	var sums []byte
	kilobytes := 0
	for _, f := range installed {
		sums, kilobytes = fmt.Appendf(sums, "%x  %s\n", md5.Sum(f.data), f.name), kilobytes+len(f.data)/1024+1
	}
	// In Debian a tilde, not a dash, marks a pre-release.
	version := strings.ReplaceAll(r.version, "-", "~")
	control, errControl := tarball(under("./", []file{
		{name: "control", data: fmt.Appendf(nil, controlFile, version, t.debian, kilobytes)},
		{name: "conffiles", data: []byte("/" + defaults + "\n")},
		{name: "md5sums", data: sums},
		{"postinst", []byte(afterInstall), true},
		{"prerm", []byte(beforeRemoval), true},
		{"postrm", []byte(afterRemoval), true},
	}), r.time)
	data, errData := tarball(under("./", installed), r.time)

	deb := []byte("!<arch>\n")
	for _, member := range []file{{name: "debian-binary", data: []byte("2.0\n")}, {name: "control.tar.gz", data: control}, {name: "data.tar.gz", data: data}} {
		deb = fmt.Appendf(deb, "%-16s%-12d%-6d%-6d%-8s%-10d`\n", member.name, r.time.Unix(), 0, 0, "100644", len(member.data))
		if deb = append(deb, member.data...); len(deb)%2 == 1 {
			deb = append(deb, '\n')
		}
	}
	return file{name: fmt.Sprintf("sprayd_%s_%s.deb", version, t.debian), data: deb}, errors.Join(errControl, errData)
}
