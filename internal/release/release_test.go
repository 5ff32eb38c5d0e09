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
	r := release{version: "1.2.0-rc1", time: time.Unix(1_700_000_000, 0).UTC(), completions: map[string][]byte{"bash": []byte("complete")}}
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
	for name, want := range map[string]bool{"sprayd.exe": true, "configs/job.yaml": true, "configs/configs.go": false, "go.mod": false} {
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
	path := filepath.Join(t.TempDir(), deb.name)
	if err := os.WriteFile(path, deb.data, 0o644); err != nil {
		t.Fatal(err)
	}
	for option, wanted := range map[string][]string{
		"--field":    {"Version: 1.2.0~rc1", "Architecture: armhf"},
		"--contents": {"./usr/bin/sprayd", "./usr/lib/systemd/system/sprayd.service", "./etc/default/sprayd", "completions/sprayd"},
	} {
		got, err := output(nil, "dpkg-deb", option, path)
		if err != nil {
			t.Fatal(err)
		}
		for _, want := range wanted {
			if !strings.Contains(got, want) {
				t.Errorf("dpkg-deb %s lacks %q:\n%s", option, want, got)
			}
		}
	}
}

func TestTargetFilter(t *testing.T) {
	if got, err := choose("linux/arm,darwin,darwin/arm64"); err != nil || fmt.Sprint(got) != "[linux/arm darwin/amd64 darwin/arm64]" {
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
	if _, err := output(target{"linux", "arm", ""}.env(), "go", "build", "-C", root, "-modfile", modFile, "./planner/field"); err != nil {
		t.Error(err)
	}
}
