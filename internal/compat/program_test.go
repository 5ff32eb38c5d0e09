package compat

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

const moduleRoot = "../.."

var buildDir string

func TestMain(m *testing.M) {
	status := m.Run()
	os.RemoveAll(buildDir)
	os.Exit(status)
}

var build = sync.OnceValues(func() (path string, err error) {
	buildDir, err = os.MkdirTemp("", "sprayd-compat-")
	if err != nil {
		return "", err
	}
	path = filepath.Join(buildDir, "sprayd.exe")
	_, err = goTool("build", "-o", path, "./cmd/sprayd")
	return path, err
})

// sprayd runs the program as it is now, and returns all that it printed.
func sprayd(t *testing.T, args ...string) string {
	t.Helper()
	binary, err := build()
	must(t, err)
	out, err := exec.Command(binary, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("sprayd %s: %v\n%s", strings.Join(args, " "), err, out)
	}
	return string(out)
}

// goTool runs the go command in the module's root.
func goTool(args ...string) ([]byte, error) {
	var faults strings.Builder
	cmd := exec.Command("go", args...)
	cmd.Dir, cmd.Stderr = moduleRoot, &faults
	out, err := cmd.Output()
	if err != nil {
		err = fmt.Errorf("go %s: %w\n%s", args[0], err, &faults)
	}
	return out, errors.Join(err, watchSources())
}

// watchSources lists the module's folders. The test cache notes the size and time of each file in a folder that a test
// lists, but not what a child process reads: without this, a pass would be repeated after the source had changed.
var watchSources = sync.OnceValue(func() error {
	return filepath.WalkDir(moduleRoot, func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && (entry.Name() == ".git" || entry.Name() == "node_modules") {
			return filepath.SkipDir
		}
		return err
	})
})
