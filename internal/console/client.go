package console

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"

	"sprayd/mission"
)

// Client calls a running daemon. When the daemon says no, the error is a *[Failure].
type Client struct {
	base, token string
	http        http.Client
}

// NewClient takes the daemon's address as it was given to --listen, or the link that the daemon printed.
func NewClient(address, token string) (*Client, error) {
	link := cmp.Or(address, DefaultListen)
	if !strings.Contains(link, "://") {
		link = "http://" + link
	}
	u, err := url.Parse(link)
	if err != nil || u.Port() == "" {
		return nil, fmt.Errorf("--listen %q is no address: write HOST:PORT, or the link that sprayd printed", address)
	}
	if u.Hostname() == "" || net.ParseIP(u.Hostname()).IsUnspecified() {
		u.Host = net.JoinHostPort("127.0.0.1", u.Port())
	}
	return &Client{
		base:  u.Scheme + "://" + u.Host,
		token: cmp.Or(token, u.Query().Get("token")),
		// A transport of its own, so that no proxy from the environment sees the token.
		http: http.Client{Timeout: writeLimit, Transport: &http.Transport{DisableKeepAlives: true}},
	}, nil
}

// Get returns the body of one of the API's routes, such as "status" or "record.csv".
func (c *Client) Get(ctx context.Context, route string) ([]byte, error) {
	return c.call(ctx, http.MethodGet, route, nil)
}

// Status returns the job's status.
func (c *Client) Status(ctx context.Context) (Status, error) {
	return parse[Status](c.Get(ctx, "status"))
}

// Job tells which job the daemon runs.
func (c *Client) Job(ctx context.Context) (JobSummary, error) {
	return parse[JobSummary](c.Get(ctx, "job"))
}

// Tell gives the supervisor a command, and returns the status after it.
func (c *Client) Tell(ctx context.Context, verb mission.Verb, arguments Arguments) (Status, error) {
	body, err := json.Marshal(arguments)
	if err != nil {
		return Status{}, &Failure{http.StatusBadRequest, "a quantity is not a finite number"}
	}
	return parse[Status](c.call(ctx, http.MethodPost, string(verb), body))
}

func parse[T any](body []byte, err error) (T, error) {
	var value T
	if err != nil {
		return value, err
	}
	if err := json.Unmarshal(body, &value); err != nil {
		return value, fmt.Errorf("the answer is not sprayd's: check --listen (%w)", err)
	}
	return value, nil
}

func (c *Client) call(ctx context.Context, method, route string, body []byte) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, method, c.base+apiRoot+route, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	if body != nil {
		request.Header.Set("Content-Type", "application/json")
	}
	if c.token != "" {
		request.Header.Set("Authorization", "Bearer "+c.token)
	}
	response, err := c.http.Do(request)
	if err != nil {
		return nil, fmt.Errorf("no daemon answers at %s: start `sprayd run`, or give its address with --listen (%w)",
			c.base, err)
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if err != nil {
		return nil, fmt.Errorf("the answer from %s broke off: %w", c.base, err)
	}
	if response.StatusCode == http.StatusOK {
		return answer, nil
	}
	failure := &Failure{Code: response.StatusCode}
	if response.StatusCode == http.StatusUnauthorized {
		failure.Reason = "the token is missing or wrong: " +
			"give the one in the link that sprayd printed, with --token or SPRAYD_TOKEN"
	} else if json.Unmarshal(answer, failure) != nil || failure.Reason == "" {
		failure.Reason = fmt.Sprintf("%s answers %s, which is not sprayd's way: check --listen",
			c.base, response.Status)
	}
	return nil, failure
}
