package supervisor_test

import (
	"bytes"
	"go/ast"
	"go/build"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// checkedPackage is a package's own files, with the meaning of every name in them.
type checkedPackage struct {
	*types.Package
	files     []string
	positions *token.FileSet
	uses      map[*ast.Ident]types.Object
}

// checkPackage reads the package in a folder. What it imports comes from the build cache, which is quick.
func checkPackage(t *testing.T, dir string) checkedPackage {
	t.Helper()
	var complaints bytes.Buffer
	list := exec.CommandContext(t.Context(), "go", "list", "-deps", "-export", "-f", "{{.ImportPath}}={{.Export}}", dir)
	list.Stderr = &complaints
	listed, err := list.Output()
	if err != nil {
		t.Fatalf("go list: %v\n%s", err, &complaints)
	}
	compiled := map[string]string{}
	for line := range strings.Lines(string(listed)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), "=")
		compiled[path] = file
	}
	source, err := build.ImportDir(dir, 0)
	if err != nil {
		t.Fatal(err)
	}
	p := checkedPackage{files: source.GoFiles, positions: token.NewFileSet(), uses: map[*ast.Ident]types.Object{}}
	var trees []*ast.File
	for _, name := range p.files {
		tree, err := parser.ParseFile(p.positions, filepath.Join(dir, name), nil, 0)
		if err != nil {
			t.Fatal(err)
		}
		trees = append(trees, tree)
	}
	open := func(path string) (io.ReadCloser, error) { return os.Open(compiled[path]) }
	config := types.Config{Importer: importer.ForCompiler(p.positions, "gc", open)}
	p.Package, err = config.Check(source.Name, p.positions, trees, &types.Info{Uses: p.uses})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestNoTypeHasTooManyMethods(t *testing.T) {
	const most = 50 // about what a reader can keep in mind
	scope := checkPackage(t, ".").Scope()
	for _, name := range scope.Names() {
		if named, isType := scope.Lookup(name).(*types.TypeName); isType {
			if n := types.NewMethodSet(types.NewPointer(named.Type())).Len(); n > most {
				t.Errorf("%s has %d methods, with those of its embedded fields; keep it to %d", name, n, most)
			}
		}
	}
}

// readingOrder is the list of files in the package's comment.
func readingOrder(t *testing.T) (files []string) {
	rows := regexp.MustCompile(`(?m)^//\t(\w+(?:, \w+)*)`)
	for _, row := range rows.FindAllStringSubmatch(readFile(t, "doc.go"), -1) {
		for name := range strings.SplitSeq(row[1], ", ") {
			files = append(files, name+".go")
		}
	}
	return files
}

func TestFilesDependOneWay(t *testing.T) {
	p, order := checkPackage(t, "."), append([]string{"doc.go"}, readingOrder(t)...)
	if listed := slices.Sorted(slices.Values(order)); !slices.Equal(listed, p.files) {
		t.Fatalf("doc.go lists %v, but the package has %v", listed, p.files)
	}
	needs := map[string][]string{}
	for use, object := range p.uses {
		used, declared := p.positions.Position(use.Pos()), p.positions.Position(object.Pos())
		if object.Pkg() != p.Package || declared.Filename == used.Filename {
			continue
		}
		needs[used.Filename] = append(needs[used.Filename], declared.Filename)
		if slices.Index(order, declared.Filename) > slices.Index(order, used.Filename) {
			t.Errorf("%s uses %s of %s, which stands after it in doc.go", used, use.Name, declared.Filename)
		}
	}
	// Take away each file that needs none of the rest. Only a cycle, and what depends on it, can remain.
	for rest := order; len(rest) > 0; {
		free := slices.IndexFunc(rest, func(file string) bool {
			return !slices.ContainsFunc(needs[file], func(needed string) bool { return slices.Contains(rest, needed) })
		})
		if free < 0 {
			t.Fatalf("some of these files use each other: %v", rest)
		}
		rest = slices.Delete(rest, free, free+1)
	}
}
