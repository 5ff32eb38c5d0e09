package compat

import (
	"fmt"
	"go/constant"
	"go/format"
	"go/types"
	"maps"
	"slices"
	"strings"
)

const descriptionHeader = `// The exported API of every public package, as one package of declarations without bodies.
// Planner_field_Point is Point in planner/field. The names that start with private, promoted, hidden or sealed stand
// for what a caller cannot name, but depends on.

package api

`

// A describer writes the exported API of several packages as the source of one.
//
// apidiff compares a type's fields and methods only if the package itself defines the type. So each type is written
// under the public name that callers know it by, wherever it is defined, and a move behind an alias changes nothing.
type describer struct {
	module  string
	names   map[*types.TypeName]string // of the module's defined types
	pending []*types.Named             // reachable, with no public name, and not yet written
	sealed  []*types.Named             // the public interfaces that have an unexported method
	imports map[string]bool
	out     strings.Builder
	err     error
}

func describe(module string, packages []*types.Package) (string, error) {
	d := &describer{module: module, names: map[*types.TypeName]string{}, imports: map[string]bool{}}
	var objects []types.Object
	for _, pkg := range packages {
		for _, name := range pkg.Scope().Names() {
			if object := pkg.Scope().Lookup(name); object.Exported() {
				objects = append(objects, object)
			}
		}
	}
	d.nameTypes(objects, false)
	d.nameTypes(objects, true)
	for _, object := range objects {
		d.declare(object)
	}
	for i := 0; i < len(d.pending); i++ {
		d.define(d.pending[i])
	}
	if d.err != nil {
		return "", d.err
	}
	source := descriptionHeader
	for _, path := range slices.Sorted(maps.Keys(d.imports)) {
		source += fmt.Sprintf("import %q\n", path)
	}
	formatted, err := format.Source([]byte(source + d.out.String()))
	return string(formatted), err
}

// nameTypes gives each of the module's types the first public name that stands for it.
func (d *describer) nameTypes(objects []types.Object, aliases bool) {
	for _, object := range objects {
		if name, ok := object.(*types.TypeName); !ok || name.IsAlias() != aliases {
			continue
		}
		named, ok := types.Unalias(object.Type()).(*types.Named)
		if !ok || !d.owns(named) || d.names[named.Obj()] != "" {
			continue
		}
		d.names[named.Obj()] = d.flatName(object)
		if methods, ok := named.Underlying().(*types.Interface); ok && isSealed(methods) {
			d.sealed = append(d.sealed, named)
		}
	}
}

func isSealed(methods *types.Interface) bool {
	return slices.ContainsFunc(slices.Collect(methods.Methods()), func(m *types.Func) bool { return !m.Exported() })
}

func (d *describer) owns(named *types.Named) bool {
	pkg := named.Obj().Pkg()
	return pkg != nil && strings.HasPrefix(pkg.Path(), d.module+"/")
}

func (d *describer) flatName(object types.Object) string {
	path := strings.ReplaceAll(strings.TrimPrefix(object.Pkg().Path(), d.module+"/"), "/", "_")
	return strings.ToUpper(path[:1]) + path[1:] + "_" + object.Name()
}

func (d *describer) printf(format string, args ...any) { fmt.Fprintf(&d.out, format+"\n", args...) }

func (d *describer) declare(object types.Object) {
	name := d.flatName(object)
	switch object := object.(type) {
	case *types.Const:
		if basic, ok := object.Type().(*types.Basic); ok && basic.Info()&types.IsUntyped != 0 {
			d.printf("const %s = %s", name, literal(object))
		} else {
			d.printf("const %s %s = %s", name, d.text(object.Type()), literal(object))
		}
	case *types.Var:
		d.printf("var %s %s", name, d.text(object.Type()))
	case *types.Func:
		d.printf("func %s%s", name, d.signature(object.Signature()))
	case *types.TypeName:
		if named, ok := types.Unalias(object.Type()).(*types.Named); ok && d.names[named.Obj()] == name {
			d.define(named)
		} else {
			d.printf("type %s = %s", name, d.text(object.Type()))
		}
	}
}

// literal writes a constant exactly, and so that an untyped one keeps its kind.
func literal(c *types.Const) string {
	value := c.Val()
	switch {
	case c.Type() == types.Typ[types.UntypedRune]:
		return `'\x00' + ` + value.ExactString()
	case value.Kind() == constant.Float:
		return constant.Num(value).ExactString() + ".0 / " + constant.Denom(value).ExactString()
	}
	return value.ExactString()
}

// define writes a type with all its exported methods, the promoted ones too.
func (d *describer) define(named *types.Named) {
	name := d.names[named.Obj()]
	switch underlying := named.Underlying().(type) {
	case *types.Interface:
		d.printf("type %s interface {\n%s}", name, d.interfaceBody(named, underlying))
		return
	case *types.Struct:
		d.defineStruct(name, underlying)
	default:
		d.printf("type %s %s", name, d.text(underlying))
	}
	pointer, byValue := types.NewPointer(named), types.NewMethodSet(named)
	for selection := range types.NewMethodSet(pointer).Methods() {
		method := selection.Obj().(*types.Func)
		switch {
		case !method.Exported():
		case byValue.Lookup(nil, method.Name()) != nil:
			d.printf("func (%s) %s%s", name, method.Name(), d.signature(method.Signature()))
		default:
			d.printf("func (*%s) %s%s", name, method.Name(), d.signature(method.Signature()))
		}
	}
	sealsByValue := d.seals(named)
	for _, seal := range d.seals(pointer) {
		if slices.Contains(sealsByValue, seal) {
			d.printf("func (%s) %s", name, seal)
		} else {
			d.printf("func (*%s) %s", name, seal)
		}
	}
}

// seals returns one stand-in method for each sealed interface that a type implements. The real ones are free to change.
func (d *describer) seals(t types.Type) (methods []string) {
	for _, sealed := range d.sealed {
		if types.Implements(t, sealed.Underlying().(*types.Interface)) {
			methods = append(methods, "sealed"+d.names[sealed.Obj()]+"()")
		}
	}
	return methods
}

func (d *describer) interfaceBody(t types.Type, methods *types.Interface) string {
	var body strings.Builder
	for method := range methods.Methods() {
		if method.Exported() {
			body.WriteString(method.Name() + d.signature(method.Signature()) + "\n")
		}
	}
	for _, seal := range d.seals(t) {
		body.WriteString(seal + "\n")
	}
	return body.String()
}

// defineStruct keeps promoted fields apart from the struct's own, since a literal cannot name them.
func (d *describer) defineStruct(name string, s *types.Struct) {
	body := d.structBody(s)
	promoted := promotedFields(s)
	if len(promoted) > 0 {
		d.printf("type promoted%s %s", name, d.text(types.NewStruct(promoted, nil)))
		body += "promoted" + name + "\n"
	}
	d.printf("type %s struct {\n%s}", name, body)
}

func (d *describer) structBody(s *types.Struct) string {
	var body strings.Builder
	comparable := true
	for field := range s.Fields() {
		if field.Exported() {
			body.WriteString(field.Name() + " " + d.text(field.Type()) + "\n")
		} else if !types.Comparable(field.Type()) {
			comparable = false
		}
	}
	if !comparable {
		body.WriteString("private func() // forbids ==\n")
	}
	return body.String()
}

// promotedFields returns the exported fields that a selector finds through embedded structs.
func promotedFields(s *types.Struct) (promoted []*types.Var) {
	seen := map[string]bool{}
	for queue := []*types.Struct{s}; len(queue) > 0; queue = queue[1:] {
		for field := range queue[0].Fields() {
			if seen[field.Name()] {
				continue
			}
			seen[field.Name()] = true
			found, path, _ := types.LookupFieldOrMethod(s, true, nil, field.Name())
			if found == field && len(path) > 1 {
				promoted = append(promoted, field)
			}
			inner := field.Type().Underlying()
			if pointer, ok := inner.(*types.Pointer); ok {
				inner = pointer.Elem().Underlying()
			}
			if embedded, ok := inner.(*types.Struct); ok && field.Embedded() {
				queue = append(queue, embedded)
			}
		}
	}
	return promoted
}
