// Package testenv finds what tests need from outside the project, and skips a test, saying why, when it is absent.
package testenv

import (
	"os"
	"path/filepath"
	"testing"
)

// Shared returns a path inside the folder of public field data and checking tools.
func Shared(t testing.TB, elem ...string) string {
	t.Helper()
	root := Path(t, "SPRAYD_SHARED", "the folder of field data and checking tools")
	return filepath.Join(append([]string{root}, elem...)...)
}

// Path returns the file or folder that the environment variable names. A wrong path fails the test rather than skip it.
func Path(t testing.TB, variable, what string) string {
	t.Helper()
	path := os.Getenv(variable)
	if path == "" {
		t.Skipf("needs %s: set %s to its absolute path", what, variable)
	}
	if _, err := os.Stat(path); err != nil {
		t.Fatalf("%s: %v", variable, err)
	}
	return path
}
