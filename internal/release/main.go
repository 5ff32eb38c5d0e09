// Command release builds sprayd's archives and Debian packages. Run it from the top of the source tree:
//
//	go run ./internal/release [-version 1.2.3] [-targets linux/amd64,windows] [-out dist]
package main

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"
)

type target struct {
	os, arch string
	debian   string // its architecture's name there; empty for no package
}

func (t target) String() string { return t.os + "/" + t.arch }

var targets = []target{
	{"linux", "amd64", "amd64"}, {"linux", "arm64", "arm64"}, {"linux", "arm", "armhf"},
	{"windows", "amd64", ""}, {"darwin", "amd64", ""}, {"darwin", "arm64", ""},
}

func main() {
	version := flag.String("version", "", "the release's version (default: from git)")
	filter := flag.String("targets", "", "build only these, such as linux/amd64,windows (default: all)")
	out := flag.String("out", "dist", "the folder to write to")
	flag.Parse()
	if err := run(*version, *filter, *out); err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

func run(version, filter, out string) error {
	chosen, err := choose(filter)
	if err != nil {
		return err
	}
	if _, err := os.Stat(filepath.Join("cmd", "sprayd")); err != nil {
		return errors.New("run this from the top of the source tree")
	}
	r := release{time: commitTime()}
	r.version, err = settleVersion(version)
	if err != nil {
		return err
	}
	scratch, err := os.MkdirTemp("", "sprayd-release")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	if err := errors.Join(r.gather(os.DirFS("."), scratch), os.MkdirAll(out, 0o755)); err != nil {
		return err
	}
	var sums bytes.Buffer
	for _, t := range chosen {
		products, err := r.make(t, scratch)
		if err != nil {
			return fmt.Errorf("%v: %w", t, err)
		}
		for _, p := range products {
			if err := os.WriteFile(filepath.Join(out, p.name), p.data, 0o644); err != nil {
				return err
			}
			fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(p.data), p.name)
			fmt.Println(filepath.Join(out, p.name))
		}
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), sums.Bytes(), 0o644)
}

func choose(filter string) (chosen []target, err error) {
	if filter == "" {
		return targets, nil
	}
	for name := range strings.SplitSeq(filter, ",") {
		other := func(t target) bool { return name != t.os && name != t.String() }
		matches := slices.DeleteFunc(slices.Clone(targets), other)
		if len(matches) == 0 {
			return nil, fmt.Errorf("-targets: %q is not among %v", name, targets)
		}
		repeated := func(t target) bool { return slices.Contains(chosen, t) }
		chosen = append(chosen, slices.DeleteFunc(matches, repeated)...)
	}
	return chosen, nil
}

var versionForm = regexp.MustCompile(`^\d[\w.+-]*[a-zA-Z\d]$`)

// settleVersion takes the one given, else the latest tag, else one made from the commit.
func settleVersion(given string) (string, error) {
	version := given
	if version == "" {
		if tag, err := output(nil, "git", "describe", "--tags", "--match", "v[0-9]*"); err == nil {
			// Commits after a tag must sort above it, and a dash would mark a pre-release.
			version = regexp.MustCompile(`-(\d+)-g(\w+)$`).ReplaceAllString(tag, "+$1.g$2")
		} else if commit, err := output(nil, "git", "log", "-1", "--format=%ct.g%h"); err == nil {
			version = "0.0.0+" + commit
		} else {
			return "", errors.New("this is not a git checkout, so give -version")
		}
	}
	version = strings.TrimPrefix(version, "v")
	if !versionForm.MatchString(version) || strings.Contains(version, "_") {
		return "", fmt.Errorf("%q is not a version such as 1.2.3", version)
	}
	return version, nil
}

// commitTime dates every packed file, so that one commit always gives the same bytes.
func commitTime() time.Time {
	text, _ := output(nil, "git", "log", "-1", "--format=%ct")
	if seconds, err := strconv.ParseInt(text, 10, 64); err == nil {
		return time.Unix(seconds, 0).UTC()
	}
	return time.Now().UTC().Truncate(time.Second)
}

// output runs a program with env added to the environment, and returns what it printed.
func output(env []string, name string, args ...string) (string, error) {
	var stderr bytes.Buffer
	cmd := exec.Command(name, args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), env...), &stderr
	text, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s %s: %w\n%s", name, args[0], err, stderr.Bytes())
	}
	return strings.TrimSpace(string(text)), nil
}

// env builds without cgo, and for ARMv6 so that every Raspberry Pi can run the result.
func (t target) env() []string {
	return []string{"CGO_ENABLED=0", "GOOS=" + t.os, "GOARCH=" + t.arch, "GOARM=6", "GOAMD64=v1"}
}

func (t target) program() string {
	if t.os == "windows" {
		return "sprayd.exe"
	}
	return "sprayd"
}

var host = target{os: runtime.GOOS, arch: runtime.GOARCH}

// compile returns the path of the built program.
func (r *release) compile(t target, scratch string) (string, error) {
	path := filepath.Join(scratch, t.os+"-"+t.arch, t.program())
	args := []string{"build", "-trimpath", "-ldflags", "-s -w -X main.version=" + r.version, "-o", path}
	if t.arch == "arm" {
		modFile, err := narrowModFile(".", scratch)
		if err != nil {
			return "", err
		}
		args = append(args, "-modfile", modFile)
	}
	_, err := output(t.env(), "go", append(args, "./cmd/sprayd")...)
	return path, err
}
