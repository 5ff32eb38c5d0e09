package config

import (
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// locate resolves a path written in a job file. A job moves between systems, so when the path does not exist as
// written, backslashes, letter case and the Unicode form of accents are forgiven, as long as just one file fits.
func locate(folder, written string) string {
	literal := join(folder, written)
	if exists(literal) {
		return literal
	}
	portable := strings.ReplaceAll(strings.Trim(written, "“”‘’"), `\`, "/")
	if rest, ok := strings.CutPrefix(portable, "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			portable = filepath.Join(home, rest)
		}
	}
	if found, ok := findLoosely(join(folder, portable)); ok {
		return found
	}
	return literal
}

func join(folder, path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(folder, path)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func findLoosely(path string) (string, bool) {
	if exists(path) {
		return path, true
	}
	if filepath.Dir(path) == path {
		return "", false
	}
	parent, ok := findLoosely(filepath.Dir(path))
	if !ok {
		return "", false
	}
	if exact := filepath.Join(parent, filepath.Base(path)); exists(exact) {
		return exact, true
	}
	siblings, _ := os.ReadDir(parent) // an unreadable folder offers no match
	var matches []string
	for _, sibling := range siblings {
		if sameName(sibling.Name(), filepath.Base(path)) {
			matches = append(matches, filepath.Join(parent, sibling.Name()))
		}
	}
	if len(matches) != 1 {
		return "", false
	}
	return matches[0], true
}

// sameName compares names as a person would.
func sameName(a, b string) bool {
	return strings.EqualFold(norm.NFC.String(strings.TrimSpace(a)), norm.NFC.String(strings.TrimSpace(b)))
}
