// Package console serves the operator's web page and the HTTP API behind it, and holds the API's client.
package console

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"regexp"
	"sync"
	"time"

	"sprayd/internal/config"
	"sprayd/mission"
)

// DefaultListen is where the console listens unless told otherwise.
const DefaultListen = "127.0.0.1:8090"

const (
	readLimit   = 5 * time.Second  // for a whole request
	writeLimit  = 30 * time.Second // for a whole answer, or one event of a stream
	idleLimit   = time.Minute
	headerLimit = 16 << 10
	closeLimit  = time.Second
)

// Daemon is the job that the console shows and steers. Status and Scene must not block.
type Daemon interface {
	Status() mission.Status
	Scene() mission.Scene
	Tell(context.Context, mission.Word) error
}

// Config says what to serve, and to whom.
type Config struct {
	Listen string // HOST:PORT; empty means DefaultListen
	// Token, if set, is asked of every request. Beyond loopback a random one stands in for an empty one.
	Token string
	// Tiles is the map's imagery: a URL with {z}, {x} and {y}, an MBTiles file, a folder of tiles, or empty.
	Tiles  string
	Job    *config.Job
	Daemon Daemon
}

// ConfigError is a fault in the Config itself, as against a failure of the machine.
type ConfigError struct{ error }

func (e ConfigError) Unwrap() error { return e.error }

// Server is a running console.
type Server struct {
	address *net.TCPAddr
	token   string
	http    *http.Server
	api     *api
	served  chan struct{}
	close   func() error
}

// tokenForm keeps a token hard to guess, and whole in a link, a header and a cookie.
var tokenForm = regexp.MustCompile(`^[A-Za-z0-9._~-]{12,200}$`)

// Start listens and serves until [Server.Close].
func Start(cfg Config) (*Server, error) {
	listen := cmp.Or(cfg.Listen, DefaultListen)
	address, err := net.ResolveTCPAddr("tcp", listen)
	if err != nil {
		const malformed = "--listen %q is no address: write HOST:PORT, such as %s (%w)"
		return nil, ConfigError{fmt.Errorf(malformed, listen, DefaultListen, err)}
	}
	if cfg.Token != "" && !tokenForm.MatchString(cfg.Token) {
		const weak = "--token must be 12 to 200 letters, digits or . _ ~ -; leave it out to get a random one"
		return nil, ConfigError{errors.New(weak)}
	}
	imagery, err := openImagery(cfg.Tiles)
	if err != nil {
		return nil, ConfigError{fmt.Errorf("--tiles: %w", err)}
	}
	listener, err := net.ListenTCP("tcp", address)
	if err != nil {
		const taken = "the console cannot listen on %s: " +
			"stop the program that uses it, or give another address with --listen (%w)"
		return nil, errors.Join(fmt.Errorf(taken, listen, err), imagery.close())
	}

	s := &Server{address: listener.Addr().(*net.TCPAddr), token: cfg.Token, served: make(chan struct{})}
	if s.token == "" && !s.address.IP.IsLoopback() {
		s.token = rand.Text()
	}
	s.api = newAPI(cfg.Job, cfg.Daemon, imagery)
	s.http = &http.Server{
		Handler:        newGuard(listen, s.address, s.token, s.api.handler()),
		ReadTimeout:    readLimit,
		WriteTimeout:   writeLimit,
		IdleTimeout:    idleLimit,
		MaxHeaderBytes: headerLimit,
		ErrorLog:       log.New(io.Discard, "", 0), // a client's faults must not scroll the operator's terminal
	}
	s.close = sync.OnceValue(s.shutDown)
	go func() {
		defer close(s.served)
		_ = s.http.Serve(listener) // it retries passing faults itself, and ends at Close
	}()
	return s, nil
}

// URL returns the link that opens the console on this machine, with the token if there is one.
func (s *Server) URL() string {
	if s.address.IP.IsUnspecified() {
		return s.link(net.IPv4(127, 0, 0, 1))
	}
	return s.link(s.address.IP)
}

func (s *Server) link(ip net.IP) string {
	link := "http://" + (&net.TCPAddr{IP: ip, Port: s.address.Port}).String()
	if s.token != "" {
		link += "/?token=" + s.token
	}
	return link
}

// Close sends each stream the last status, and stops serving.
func (s *Server) Close() error { return s.close() }

func (s *Server) shutDown() error {
	close(s.api.closing)
	ctx, cancel := context.WithTimeout(context.Background(), closeLimit)
	defer cancel()
	var err error
	if s.http.Shutdown(ctx) != nil {
		err = s.http.Close()
	}
	<-s.served
	return errors.Join(err, s.api.imagery.close())
}
