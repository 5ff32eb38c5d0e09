package console

import (
	"bytes"
	"cmp"
	"embed"
	"encoding/json"
	"fmt"
	"io/fs"
	"net/http"
	"path"
	"strings"
	"sync"
	"time"

	"sprayd/internal/config"
	"sprayd/internal/report"
	"sprayd/planner/field"
)

const apiRoot = "/api/v1/"

//go:embed web
var webFiles embed.FS

//go:embed openapi.yaml
var openAPI []byte

// contentTypes is ours because the system's table, which Go consults, is often wrong about scripts on Windows.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".svg":  "image/svg+xml",
	"":      "text/plain; charset=utf-8",
}

// api answers the requests that the guard lets through. It only takes snapshots of the daemon and passes commands to
// it, so no client can hold the daemon up.
type api struct {
	job     *config.Job
	daemon  Daemon
	imagery *imagery
	site    func() *field.Site
	streams chan struct{} // one entry for each open event stream
	closing chan struct{}
	// recording makes records one at a time, which leaves the supervisor a core on a small computer.
	recording sync.Mutex
}

func newAPI(job *config.Job, daemon Daemon, imagery *imagery) *api {
	return &api{
		job: job, daemon: daemon, imagery: imagery,
		site:    sync.OnceValue(func() *field.Site { return daemon.Scene().Site }),
		streams: make(chan struct{}, mostStreams),
		closing: make(chan struct{}),
	}
}

type route struct {
	method, path string // the path is below apiRoot
	serve        http.HandlerFunc
}

func (a *api) routes() []route {
	routes := []route{
		{http.MethodGet, "status", view(a.status)},
		{http.MethodGet, "events", a.serveEvents},
		{http.MethodGet, "job", view(a.jobView)},
		{http.MethodGet, "plan", view(a.planView)},
		{http.MethodGet, "plan/{sortie}/profile.svg", a.serveProfile},
		{http.MethodGet, "ground", view(a.groundView)},
		{http.MethodGet, "tiles/{z}/{x}/{y}", a.imagery.serveTile},
		{http.MethodGet, "openapi.yaml", serveOpenAPI},
	}
	for _, format := range report.Formats() {
		routes = append(routes, route{http.MethodGet, format.File, a.serveRecord(format)})
	}
	for _, verb := range verbs {
		routes = append(routes, route{http.MethodPost, string(verb.name), a.serveCommand(verb)})
	}
	return routes
}

func (a *api) handler() http.Handler {
	mux := http.NewServeMux()
	for _, route := range a.routes() {
		mux.HandleFunc(route.method+" "+apiRoot+route.path, route.serve)
		mux.HandleFunc(apiRoot+route.path, func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Allow", route.method)
			fail(w, http.StatusMethodNotAllowed, fmt.Sprintf("use %s here, not %s", route.method, r.Method))
		})
	}
	mux.HandleFunc("/", serveWebFile)
	return mux
}

func serveOpenAPI(w http.ResponseWriter, _ *http.Request) { send(w, "application/yaml", openAPI) }

func serveWebFile(w http.ResponseWriter, r *http.Request) {
	name := strings.TrimPrefix(r.URL.Path, "/")
	if name == "" {
		name = "index.html"
	}
	content, err := fs.ReadFile(webFiles, "web/"+name)
	if err != nil || r.Method != http.MethodGet && r.Method != http.MethodHead {
		fail(w, http.StatusNotFound, "there is no such route: see "+apiRoot+"openapi.yaml")
		return
	}
	send(w, contentTypes[path.Ext(name)], content)
}

func (a *api) serveRecord(format report.Format) http.HandlerFunc {
	write := func(out *bytes.Buffer, units string) error {
		a.recording.Lock()
		defer a.recording.Unlock()
		job := *a.job
		job.Units = units
		return format.Write(report.NewRecord(&job, a.daemon.Scene(), time.Now()), out)
	}
	return func(w http.ResponseWriter, r *http.Request) {
		units, ok := a.unitsAsked(w, r)
		if !ok {
			return
		}
		var out bytes.Buffer
		if err := write(&out, units); err != nil {
			fail(w, http.StatusInternalServerError, err.Error())
			return
		}
		w.Header().Set("Content-Security-Policy", report.Policy+"; frame-ancestors 'none'")
		send(w, format.ContentType, out.Bytes())
	}
}

// unitsAsked returns the units that a request names, or else the job's. It answers a request for unknown ones.
func (a *api) unitsAsked(w http.ResponseWriter, r *http.Request) (units string, ok bool) {
	units = r.URL.Query().Get("units")
	if units != "" && units != "metric" && units != "us" {
		fail(w, http.StatusBadRequest, "units must be metric or us")
		return "", false
	}
	return cmp.Or(units, a.job.Units), true
}

// view serves what snapshot returns as JSON.
func view[T any](snapshot func() T) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		body, err := json.Marshal(snapshot())
		if err != nil {
			fail(w, http.StatusInternalServerError, err.Error())
			return
		}
		send(w, "application/json", append(body, '\n'))
	}
}

func send(w http.ResponseWriter, contentType string, body []byte) {
	w.Header().Set("Content-Type", contentType)
	_, _ = w.Write(body) // a client that has gone needs no answer
}

// Failure is the body of every answer but a success.
type Failure struct {
	Code   int    `json:"code"` // the HTTP status
	Reason string `json:"reason"`
}

func (f *Failure) Error() string { return f.Reason }

func fail(w http.ResponseWriter, code int, reason string) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(code)
	_ = json.NewEncoder(w).Encode(Failure{code, reason})
}
