package compat

import (
	"fmt"
	"go/types"
	"slices"
	"strings"
)

var channelWords = map[types.ChanDir]string{types.SendRecv: "chan", types.SendOnly: "chan<-", types.RecvOnly: "<-chan"}

// text writes a type as the description names it.
func (d *describer) text(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Basic:
		return t.Name()
	case *types.Pointer:
		return "*" + d.text(t.Elem())
	case *types.Slice:
		return "[]" + d.text(t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), d.text(t.Elem()))
	case *types.Map:
		return fmt.Sprintf("map[%s]%s", d.text(t.Key()), d.text(t.Elem()))
	case *types.Chan:
		return fmt.Sprintf("%s (%s)", channelWords[t.Dir()], d.text(t.Elem()))
	case *types.Signature:
		return "func" + d.signature(t)
	case *types.Struct:
		return "struct {\n" + d.structBody(t) + "}"
	case *types.Interface:
		return "interface {\n" + d.interfaceBody(t, t) + "}"
	case *types.Named:
		return d.namedText(t)
	}
	d.err = fmt.Errorf("a public package declares the type parameter %s: teach the describer to write generics", t)
	return ""
}

func (d *describer) namedText(named *types.Named) string {
	object := named.Obj()
	if object.Pkg() == nil {
		return object.Name()
	}
	if d.owns(named) {
		if d.names[object] == "" {
			d.names[object] = "hidden" + d.flatName(object)
			d.pending = append(d.pending, named)
		}
		return d.names[object]
	}
	d.imports[object.Pkg().Path()] = true
	text := object.Pkg().Name() + "." + object.Name()
	if named.TypeArgs().Len() > 0 {
		text += "[" + strings.Join(d.texts(slices.Collect(named.TypeArgs().Types())), ", ") + "]"
	}
	return text
}

func (d *describer) texts(list []types.Type) (texts []string) {
	for _, t := range list {
		texts = append(texts, d.text(t))
	}
	return texts
}

func (d *describer) signature(s *types.Signature) string {
	params, results := d.texts(typesOf(s.Params())), d.texts(typesOf(s.Results()))
	if s.Variadic() {
		last := len(params) - 1
		params[last] = "..." + strings.TrimPrefix(params[last], "[]")
	}
	return "(" + strings.Join(params, ", ") + ") (" + strings.Join(results, ", ") + ")"
}

func typesOf(tuple *types.Tuple) (list []types.Type) {
	for variable := range tuple.Variables() {
		list = append(list, variable.Type())
	}
	return list
}
