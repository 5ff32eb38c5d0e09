package console

import (
	"maps"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"go.yaml.in/yaml/v3"
)

type schema struct {
	Ref        string `yaml:"$ref"`
	Type       string
	Nullable   bool
	Required   []string
	AllOf      []schema `yaml:"allOf"`
	Items      *schema
	Properties map[string]schema
}

type description struct {
	Paths map[string]map[string]struct {
		RequestBody struct {
			Content map[string]struct{ Schema schema }
		} `yaml:"requestBody"`
	}
	Components struct{ Schemas map[string]schema }
}

func readDescription(t *testing.T) description {
	var d description
	if err := yaml.Unmarshal(openAPI, &d); err != nil {
		t.Fatal(err)
	}
	return d
}

func TestOpenAPIListsTheRoutesAndTheirKeys(t *testing.T) {
	d := readDescription(t)
	var described, served []string
	for path, methods := range d.Paths {
		for method := range methods {
			described = append(described, strings.ToUpper(method)+" "+path)
		}
	}
	for _, route := range new(api).routes() {
		served = append(served, route.method+" "+apiRoot+route.path)
	}
	sameSet(t, "routes", described, served)

	for _, v := range verbs {
		operation := d.Paths[apiRoot+string(v.name)][strings.ToLower(http.MethodPost)]
		body := operation.RequestBody.Content["application/json"].Schema
		sameSet(t, string(v.name)+" keys", slices.Collect(maps.Keys(body.Properties)),
			slices.Concat(v.required, v.optional))
		sameSet(t, string(v.name)+" required keys", body.Required, v.required)
	}
}

func sameSet(t *testing.T, what string, described, actual []string) {
	t.Helper()
	described, actual = slices.Sorted(slices.Values(described)), slices.Sorted(slices.Values(actual))
	if !slices.Equal(described, actual) {
		t.Errorf("%s: openapi.yaml has\n%q, the code has\n%q", what, described, actual)
	}
}

func TestOpenAPISchemasMatchTheAnswers(t *testing.T) {
	d := readDescription(t)
	for name, kind := range map[string]reflect.Type{
		"Status": reflect.TypeFor[Status](), "Job": reflect.TypeFor[jobView](), "Plan": reflect.TypeFor[planView](),
		"Ground": reflect.TypeFor[groundView](), "Failure": reflect.TypeFor[Failure](),
	} {
		d.compare(t, name, d.Components.Schemas[name], kind)
	}
}

var jsonTypes = map[reflect.Kind]string{
	reflect.Bool: "boolean", reflect.Int: "integer", reflect.Float64: "number", reflect.String: "string",
	reflect.Slice: "array", reflect.Array: "array", reflect.Struct: "object", reflect.Map: "object",
}

func (d description) compare(t *testing.T, where string, s schema, kind reflect.Type) {
	if len(s.AllOf) == 1 {
		s = s.AllOf[0]
	}
	if s.Ref != "" {
		s = d.Components.Schemas[strings.TrimPrefix(s.Ref, "#/components/schemas/")]
	}
	if pointer := kind.Kind() == reflect.Pointer; pointer != s.Nullable {
		t.Errorf("%s: nullable is %v for a %v", where, s.Nullable, kind)
	}
	if kind.Kind() == reflect.Pointer {
		kind = kind.Elem()
	}
	if kind == reflect.TypeFor[time.Time]() {
		kind = reflect.TypeFor[string]()
	}
	switch {
	case s.Type != jsonTypes[kind.Kind()]:
		t.Errorf("%s: type %q for a %v", where, s.Type, kind)
	case s.Type == "array":
		d.compare(t, where+"[]", *s.Items, kind.Elem())
	case kind.Kind() == reflect.Struct:
		var keys []string
		for _, f := range reflect.VisibleFields(kind) {
			if key, _, _ := strings.Cut(f.Tag.Get("json"), ","); key != "" && key != "-" {
				keys = append(keys, key)
				d.compare(t, where+"."+key, s.Properties[key], f.Type)
			}
		}
		sameSet(t, where, slices.Collect(maps.Keys(s.Properties)), keys)
	}
}
