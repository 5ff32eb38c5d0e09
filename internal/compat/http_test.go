package compat

import (
	"context"
	"fmt"
	"io"
	"mime"
	"net/http"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"sprayd/internal/config"
	"sprayd/internal/console"
	"sprayd/mission"
	"sprayd/planner"
)

const apiRoot = "/api/v1/"

// requests holds every route of release 1, and every key of their bodies.
var requests = []string{
	"GET status", "GET events", "GET job", "GET plan", "GET ground", "GET tiles/0/0/0", "GET openapi.yaml",
	"GET record.html", "GET record.geojson", "GET record.csv", "GET record.csv?units=us",
	`POST serviced {}`, `POST serviced {"litres":1.5}`, `POST serviced {"keep_tank":true,"keep_battery":true}`,
	`POST launch {}`, `POST launch {"sortie":2}`, `POST pause {}`, `POST continue {}`, `POST return {}`,
	`POST accept {}`, `POST accept {"likely":true}`, `POST respray {}`,
	`POST spray-again {"run":1}`, `POST spray-again {"run":1,"from_m":1,"to_m":4}`,
	`POST skip {"field":"West"}`, `POST unskip {"field":"West"}`, `POST resume {"resume":"reorder"}`,
	`POST move-depot {}`, `POST choose {"system":2}`,
}

func TestRelease1RoutesAnswer(t *testing.T) {
	server := serve(t, mission.Status{})
	var facts []string
	for _, request := range requests {
		response := ask(t, server, request)
		kind, _, _ := mime.ParseMediaType(response.Header.Get("Content-Type"))
		facts = append(facts, fmt.Sprintf("%s answers %d %s", request, response.StatusCode, kind))
	}
	keepsFacts(t, "routes.txt", facts)
	if *freeze {
		checkRequestsAreComplete(t, server)
	}
}

// checkRequestsAreComplete goes by release 1's OpenAPI file, which its own tests hold equal to its routes.
func checkRequestsAreComplete(t *testing.T, server *console.Server) {
	var description struct {
		Paths map[string]map[string]yaml.Node
	}
	must(t, yaml.Unmarshal([]byte(body(t, server, "GET openapi.yaml")), &description))
	for path, methods := range description.Paths {
		for method := range methods {
			route := strings.ToUpper(method) + " " + strings.TrimPrefix(path, apiRoot)
			route = strings.Replace(route, "{z}/{x}/{y}", "0/0/0", 1)
			if !slices.ContainsFunc(requests, func(r string) bool { return strings.HasPrefix(r+" ", route+" ") }) {
				t.Errorf("no request tries %s", route)
			}
		}
	}
}

// A full status shows the keys that only some moments of a job have. An empty one shows those that are never left out.
func TestRelease1AnswersKeepTheirKeys(t *testing.T) {
	var status mission.Status
	fill(reflect.ValueOf(&status).Elem())
	full, empty := serve(t, status), serve(t, mission.Status{})
	facts := keyFacts("empty status", decode(t, body(t, empty, "GET status")))
	for _, view := range []string{"status", "job", "plan", "ground"} {
		facts = append(facts, keyFacts(view, decode(t, body(t, full, "GET "+view)))...)
	}
	facts = append(facts, keyFacts("failure", decode(t, body(t, full, `POST skip {}`)))...)
	keepsFacts(t, "answers.txt", facts)
}

// fill makes every exported part of a value other than zero.
func fill(value reflect.Value) {
	switch {
	case !value.CanSet():
	case value.CanInt():
		value.SetInt(1)
	case value.CanUint():
		value.SetUint(1)
	case value.CanFloat():
		value.SetFloat(1)
	case value.Kind() == reflect.Bool:
		value.SetBool(true)
	case value.Kind() == reflect.String:
		value.SetString("text")
	case value.Kind() == reflect.Pointer:
		value.Set(reflect.New(value.Type().Elem()))
		fill(value.Elem())
	case value.Kind() == reflect.Slice:
		value.Set(reflect.MakeSlice(value.Type(), 1, 1))
		fill(value.Index(0))
	case value.Kind() == reflect.Struct:
		for _, field := range value.Fields() {
			fill(field)
		}
	}
}

// A stillDaemon shows one moment of a job, and takes every command.
type stillDaemon struct {
	status mission.Status
	scene  mission.Scene
}

func (d stillDaemon) Status() mission.Status                 { return d.status }
func (d stillDaemon) Scene() mission.Scene                   { return d.scene }
func (stillDaemon) Tell(context.Context, mission.Word) error { return nil }

// serve starts the real console over a saved job.
func serve(t *testing.T, status mission.Status) *console.Server {
	job, err := config.Load(leastJob, nil)
	must(t, err)
	work := savedJob(t)
	scene, err := mission.ReadScene(unpackState(t, "decided"), work.Site)
	must(t, err)
	plan, err := planner.Make(t.Context(), planner.Request{Site: work.Site, Spec: work.Spec})
	must(t, err)
	scene.Plan = plan.Sorties

	tiles := t.TempDir()
	must(t, os.MkdirAll(filepath.Join(tiles, "0", "0"), 0o755))
	const pngSignature = "\x89PNG\r\n\x1a\n"
	must(t, os.WriteFile(filepath.Join(tiles, "0", "0", "0.png"), []byte(pngSignature), 0o644))

	daemon := stillDaemon{status, scene}
	server, err := console.Start(console.Config{Listen: "127.0.0.1:0", Tiles: tiles, Job: job, Daemon: daemon})
	must(t, err)
	t.Cleanup(func() { must(t, server.Close()) })
	return server
}

// ask sends a request that is written as its method, route and body.
func ask(t *testing.T, server *console.Server, text string) *http.Response {
	method, rest, _ := strings.Cut(text, " ")
	route, content, _ := strings.Cut(rest, " ")
	url := server.URL() + apiRoot + route
	request, err := http.NewRequestWithContext(t.Context(), method, url, strings.NewReader(content))
	must(t, err)
	request.Header.Set("Content-Type", "application/json")
	response, err := http.DefaultClient.Do(request)
	must(t, err)
	t.Cleanup(func() { response.Body.Close() })
	return response
}

func body(t *testing.T, server *console.Server, request string) string {
	content, err := io.ReadAll(ask(t, server, request).Body)
	must(t, err)
	return string(content)
}
