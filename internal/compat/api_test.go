package compat

import (
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/exp/apidiff"
)

const module = "sprayd"

func TestRelease1GoAPIHolds(t *testing.T) {
	imports, packages := loadPublicPackages(t)
	current, err := describe(module, packages)
	must(t, err)
	broken, added := compareAPIs(t, imports, pinned(t, "api.txt", current), current)
	for _, change := range broken {
		t.Errorf("this breaks programs written for release 1: %s", change)
	}
	if *freeze {
		return
	}
	const listPath = "testdata/additions.txt"
	listed := entries(readText(t, listPath))
	for _, name := range added {
		if !slices.Contains(listed, name) {
			t.Errorf("%s is new: unexport it, or list it in %s if other programs need it", name, listPath)
		}
	}
	for _, name := range listed {
		if !slices.Contains(added, name) {
			t.Errorf("%s lists %s, which is no new exported name", listPath, name)
		}
	}
}

// loadPublicPackages returns every package that another module can import, and an importer for all that they use.
func loadPublicPackages(t *testing.T) (types.Importer, []*types.Package) {
	const row = "{{.ImportPath}} {{.Name}} {{.Export}}"
	listing, err := goTool("list", "-deps", "-export", "-f", row, "./...")
	must(t, err)
	exports := map[string]string{}
	var public []string
	for _, line := range entries(string(listing)) {
		path, rest, _ := strings.Cut(line, " ")
		name, export, _ := strings.Cut(rest, " ")
		exports[path] = export
		if strings.HasPrefix(path, module+"/") && !strings.Contains(path+"/", "/internal/") && name != "main" {
			public = append(public, path)
		}
	}
	imports := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) {
		if exports[path] == "" {
			return nil, fmt.Errorf("release 1's API has types of %s, which sprayd no longer imports", path)
		}
		return os.Open(exports[path])
	})
	var packages []*types.Package
	for _, path := range slices.Sorted(slices.Values(public)) {
		pkg, err := imports.Import(path)
		must(t, err)
		packages = append(packages, pkg)
	}
	return imports, packages
}

// compareAPIs returns the incompatible changes between two descriptions, and the names that the second adds.
func compareAPIs(t *testing.T, imports types.Importer, before, after string) (broken, added []string) {
	t.Helper()
	report := apidiff.Changes(typeCheck(t, imports, "api", before), typeCheck(t, imports, "api", after))
	for _, change := range report.Changes {
		message := callersNames(change.Message)
		if name, isNew := strings.CutSuffix(message, ": added"); isNew && change.Compatible {
			added = append(added, name)
		} else {
			// apidiff's other compatible changes, such as a function that became a variable, are not wanted either.
			broken = append(broken, message)
		}
	}
	return broken, added
}

func typeCheck(t *testing.T, imports types.Importer, path, source string) *types.Package {
	t.Helper()
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, path, source, 0)
	must(t, err)
	config := types.Config{Importer: imports, IgnoreFuncBodies: true}
	pkg, err := config.Check(path, files, []*ast.File{file}, nil)
	must(t, err)
	return pkg
}

var (
	pointerReceiver = regexp.MustCompile(`^\(\*(\w+)\)`)
	packagePrefix   = regexp.MustCompile(`\b[A-Z](?:[a-z][a-z0-9]*_)+`)
)

// callersNames turns (*Planner_field_Site).Area into planner/field.Site.Area.
func callersNames(message string) string {
	message = pointerReceiver.ReplaceAllString(message, "$1")
	return packagePrefix.ReplaceAllStringFunc(message, func(prefix string) string {
		return strings.ReplaceAll(strings.ToLower(strings.TrimSuffix(prefix, "_")), "_", "/") + "."
	})
}
