package main

import (
	"archive/zip"
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func packed(t *testing.T, platform target) []file {
	t.Helper()
	r := release{
		version: "1.2.0-rc1", time: time.Unix(1_700_000_000, 0).UTC(),
		completions: map[string][]byte{"bash": []byte("complete")},
	}
	if err := r.gatherManual(os.DirFS(filepath.Join("..", ".."))); err != nil {
		t.Fatal(err)
	}
	products, err := r.pack(platform, []byte("program"), r.manual)
	if err != nil {
		t.Fatal(err)
	}
	return products
}

func TestWindowsGetsAZipWithTheProgramAndSamples(t *testing.T) {
	product := packed(t, target{"windows", "amd64", ""})[0]
	archive, err := zip.NewReader(bytes.NewReader(product.data), int64(len(product.data)))
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]bool{
		"sprayd.exe": true, "configs/job.yaml": true, "configs/configs.go": false, "go.mod": false,
	} {
		if _, err := archive.Open("sprayd_1.2.0-rc1_windows_amd64/" + name); (err == nil) != want {
			t.Errorf("%s: %v, want it there: %v", name, err, want)
		}
	}
}

func TestDpkgReadsThePackage(t *testing.T) {
	if _, err := exec.LookPath("dpkg-deb"); err != nil {
		t.Skip("needs dpkg-deb")
	}
	deb := packed(t, target{"linux", "arm", "armhf"})[1]
	if again := packed(t, target{"linux", "arm", "armhf"})[1]; !bytes.Equal(deb.data, again.data) {
		t.Error("packing twice gave different bytes")
	}
	if deb.name != "sprayd_1.2.0~rc1_armhf.deb" {
		t.Errorf("the package is named %s", deb.name)
	}
	path := filepath.Join(t.TempDir(), deb.name)
	if err := os.WriteFile(path, deb.data, 0o644); err != nil {
		t.Fatal(err)
	}
	unpacked := filepath.Join(t.TempDir(), "unpacked")
	if _, err := output(nil, "dpkg-deb", "--raw-extract", path, unpacked); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{
		"usr/bin/sprayd": "program", "DEBIAN/conffiles": "/etc/default/sprayd\n",
		"DEBIAN/postinst": afterInstall, "DEBIAN/prerm": beforeRemoval, "DEBIAN/postrm": afterRemoval,
	} {
		if got, err := os.ReadFile(filepath.Join(unpacked, name)); string(got) != want {
			t.Errorf("%s holds %q (%v), want %q", name, got, err, want)
		}
	}
	for option, wanted := range map[string][]string{
		"--field": {"Version: 1.2.0~rc1", "Architecture: armhf"},
		"--contents": {
			"-rwxr-xr-x root/root 7 2023-11-14 22:13 ./usr/bin/sprayd",
			"-rw-r--r-- root/root 8 2023-11-14 22:13 ./usr/share/bash-completion/completions/sprayd",
			"drwxr-xr-x root/root 0 2023-11-14 22:13 ./usr/bin/",
			"./usr/lib/systemd/system/sprayd.service", "./etc/default/sprayd",
		},
	} {
		got, err := output([]string{"TZ=UTC"}, "dpkg-deb", option, path)
		if err != nil {
			t.Fatal(err)
		}
		for _, want := range wanted {
			if !strings.Contains(strings.Join(strings.Fields(got), " "), want) {
				t.Errorf("dpkg-deb %s lacks %q:\n%s", option, want, got)
			}
		}
	}
}

func TestThePackagerIsNotLinkedIntoTheProgram(t *testing.T) {
	linked, err := output(nil, "go", "list", "-deps", "sprayd/cmd/sprayd")
	if err != nil || strings.Contains(linked, "goreleaser") {
		t.Errorf("%v; sprayd is built from:\n%s", err, linked)
	}
}

func TestTargetFilter(t *testing.T) {
	got, err := choose("linux/arm,darwin,darwin/arm64")
	if err != nil || fmt.Sprint(got) != "[linux/arm darwin/amd64 darwin/arm64]" {
		t.Errorf("got %v, %v", got, err)
	}
	if _, err := choose("plan9"); err == nil {
		t.Error("an unknown target was accepted")
	}
}

func TestGivenVersion(t *testing.T) {
	if got, err := settleVersion("v1.2.3"); got != "1.2.3" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
	if _, err := settleVersion("first try"); err == nil {
		t.Error("a version that no package can carry was accepted")
	}
}

func TestGeometryCompilesFor32BitARM(t *testing.T) {
	root := filepath.Join("..", "..")
	modFile, err := narrowModFile(root, t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	env := target{"linux", "arm", ""}.env()
	if _, err := output(env, "go", "build", "-C", root, "-modfile", modFile, "./planner/field"); err != nil {
		t.Error(err)
	}
}
