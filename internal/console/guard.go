package console

import (
	"crypto/subtle"
	"fmt"
	"mime"
	"net"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strings"
)

const (
	pagePolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; connect-src 'self'; " +
		"base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
	cookieLifeS = 7 * 24 * 60 * 60
)

// guard stands before every route. Any web page that the operator has open can send requests to loopback, so being
// local proves nothing: a request must also show that it comes from no page, or from ours.
type guard struct {
	loopback bool
	names    []string // host names that mean this machine
	token    string
	cookie   string // has the port in its name, since browsers share cookies between ports
	next     http.Handler
}

func newGuard(listen string, address *net.TCPAddr, token string, next http.Handler) *guard {
	g := &guard{
		loopback: address.IP.IsLoopback(),
		names:    []string{"localhost"},
		token:    token,
		cookie:   fmt.Sprintf("sprayd-%d", address.Port),
		next:     next,
	}
	if host := hostName(listen); host != "" {
		g.names = append(g.names, host)
	}
	if own, err := os.Hostname(); err == nil && !g.loopback {
		own = strings.ToLower(own)
		g.names = append(g.names, own, own+".local")
	}
	return g
}

func (g *guard) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	header.Set("Content-Security-Policy", pagePolicy)
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("X-Frame-Options", "DENY")
	header.Set("Cross-Origin-Resource-Policy", "same-origin")
	header.Set("Referrer-Policy", "same-origin")
	header.Set("Cache-Control", "no-store")

	switch {
	case !g.ownHost(r.Host):
		fail(w, http.StatusForbidden,
			"the Host header names another machine: open the console by the address that sprayd printed")
	case fromAnotherSite(r):
		fail(w, http.StatusForbidden, "the request comes from another site's page")
	case opensPage(r) && g.token != "" && g.isToken(r.URL.Query().Get("token")):
		// The token moves into a cookie, out of the address bar and out of the reach of scripts.
		http.SetCookie(w, &http.Cookie{
			Name: g.cookie, Value: g.token, Path: "/", MaxAge: cookieLifeS,
			HttpOnly: true, SameSite: http.SameSiteLaxMode,
		})
		http.Redirect(w, r, "/", http.StatusSeeOther)
	case !g.hasToken(r):
		header.Set("WWW-Authenticate", `Bearer realm="sprayd"`)
		const reason = "the token is missing or wrong: use the link or the QR code that sprayd printed when it started"
		if opensPage(r) {
			http.Error(w, "sprayd: "+reason, http.StatusUnauthorized)
		} else {
			fail(w, http.StatusUnauthorized, reason)
		}
	case r.Method == http.MethodPost && !isJSON(r) && !isBare(r):
		fail(w, http.StatusUnsupportedMediaType, "send the header Content-Type: application/json")
	default:
		g.next.ServeHTTP(w, r)
	}
}

// ownHost defeats DNS rebinding, in which another site's name is made to resolve to this machine.
// The port is free, so that a tunnel works.
func (g *guard) ownHost(hostPort string) bool {
	host := hostName(hostPort)
	if ip := net.ParseIP(host); ip != nil {
		return ip.IsLoopback() || !g.loopback
	}
	return slices.Contains(g.names, host)
}

func hostName(hostPort string) string {
	return strings.ToLower((&url.URL{Host: hostPort}).Hostname())
}

func opensPage(r *http.Request) bool { return r.Method == http.MethodGet && r.URL.Path == "/" }

// fromAnotherSite lets another site link to the page, and no more.
func fromAnotherSite(r *http.Request) bool {
	if origin := r.Header.Get("Origin"); origin != "" {
		if u, err := url.Parse(origin); err != nil || !strings.EqualFold(u.Host, r.Host) {
			return true
		}
	}
	site := r.Header.Get("Sec-Fetch-Site")
	return site != "" && site != "same-origin" && site != "none" && !opensPage(r)
}

func (g *guard) isToken(given string) bool {
	return subtle.ConstantTimeCompare([]byte(given), []byte(g.token)) == 1
}

func (g *guard) hasToken(r *http.Request) bool {
	if g.token == "" {
		return true
	}
	if scheme, given, ok := strings.Cut(r.Header.Get("Authorization"), " "); ok && strings.EqualFold(scheme, "Bearer") {
		return g.isToken(given)
	}
	cookie, err := r.Cookie(g.cookie)
	return err == nil && g.isToken(cookie.Value)
}

func isJSON(r *http.Request) bool {
	kind, _, err := mime.ParseMediaType(r.Header.Get("Content-Type"))
	return err == nil && kind == "application/json"
}

// isBare recognises `curl -X POST URL`. No web page can send that: a browser puts an Origin on every POST.
func isBare(r *http.Request) bool {
	marks := []string{"Content-Type", "Origin", "Referer", "Sec-Fetch-Site", "Cookie"}
	sent := func(name string) bool { return len(r.Header.Values(name)) > 0 }
	return r.ContentLength == 0 && !slices.ContainsFunc(marks, sent)
}
