// Package browsertest drives the console in headless Chromium, for tests. It acts through real mouse and key events.
package browsertest

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"

	"sprayd/internal/testenv"
)

// patience only ends a test that is stuck: no wait here is a measure of speed.
const patience = 3 * time.Minute

// Size is a window in CSS pixels.
type Size struct {
	Name          string
	Width, Height int64
}

// The sizes that the page is checked at. The phone's leaves room for the browser's own bars.
var (
	Phone  = Size{"phone", 390, 720}
	Laptop = Size{"laptop", 1366, 720}
)

// Page is a browser tab. Its methods end the test when they fail.
type Page struct {
	t     testing.TB
	ctx   context.Context
	posts atomic.Int64

	mu       sync.Mutex
	errors   []string
	requests []string
}

// Open starts the browser that SPRAYD_CHROMIUM names, or skips the test.
func Open(t testing.TB) *Page {
	t.Helper()
	options := append(slices.Clone(chromedp.DefaultExecAllocatorOptions[:]),
		chromedp.ExecPath(testenv.Path(t, "SPRAYD_CHROMIUM", "a Chromium or Chrome binary")),
		chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.WSURLReadTimeout(patience))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox) // it will not start as root otherwise
	}
	allocator, stopBrowser := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, closeTab := chromedp.NewContext(allocator)
	p := &Page{t: t, ctx: ctx}
	var watchers sync.WaitGroup
	t.Cleanup(func() {
		closeTab()
		stopBrowser()
		watchers.Wait()
	})
	p.Do()

	messages, requests := chromedp.Console(ctx), chromedp.Events(ctx, network.RequestWillBeSent)
	watchers.Go(func() {
		for message, err := range messages {
			if err == nil && (message.IsException() || message.Type == "error") {
				p.note(&p.errors, message.Text+" at "+message.URL)
			}
		}
	})
	watchers.Go(func() {
		for event, err := range requests {
			if err != nil {
				return
			}
			p.note(&p.requests, event.Request.URL)
			if event.Request.Method == http.MethodPost {
				p.posts.Add(1)
			}
		}
	})
	return p
}

func (p *Page) note(list *[]string, text string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	*list = append(*list, text)
}

// Context is for protocol calls that Page does not wrap.
func (p *Page) Context() context.Context { return p.ctx }

// Do runs browser actions.
func (p *Page) Do(actions ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	if err := chromedp.Do(p.ctx, actions...); err != nil {
		p.t.Fatal(err)
	}
}

// Visit opens a link in a window of the given size.
func (p *Page) Visit(link string, size Size) {
	p.t.Helper()
	p.Do(chromedp.EmulateViewport(size.Width, size.Height), chromedp.Navigate(link))
}

// Eval returns the value of a JavaScript expression, or of the promise that it gives.
func Eval[T any](p *Page, expression string) T {
	p.t.Helper()
	value, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
	if err != nil {
		p.t.Fatalf("%s: %v", expression, err)
	}
	return value
}

// Until waits for a JavaScript expression to be true.
func (p *Page) Until(expression string) {
	p.t.Helper()
	deadline := time.Now().Add(patience)
	for ; !Eval[bool](p, "Boolean("+expression+")"); time.Sleep(40 * time.Millisecond) {
		p.mu.Lock()
		crashed := slices.ContainsFunc(p.errors, func(text string) bool { return strings.Contains(text, ".js") })
		errors := slices.Clone(p.errors)
		p.mu.Unlock()
		if crashed || time.Now().After(deadline) {
			p.t.Fatalf("never true: %s\nerrors: %q\nthe page says:\n%s", expression, errors, p.Text("body"))
		}
	}
}

// Find returns the JavaScript for the first element that a CSS selector matches.
func Find(selector string) string { return "document.querySelector(" + quote(selector) + ")" }

func quote(text string) string {
	quoted, _ := json.Marshal(text) // a string always encodes
	return string(quoted)
}

// Text returns what an element shows, with plain spaces; it is empty for one that is absent or hidden.
func (p *Page) Text(selector string) string {
	p.t.Helper()
	return Eval[string](p, shownText(selector))
}

func shownText(selector string) string {
	return fmt.Sprintf(`(%[1]s?.checkVisibility() ? %[1]s.innerText : "").replaceAll("\u00a0", " ")`, Find(selector))
}

// UntilText waits for an element to show a piece of text.
func (p *Page) UntilText(selector, text string) {
	p.t.Helper()
	p.Until(shownText(selector) + ".includes(" + quote(text) + ")")
}

// Centre waits until an element can be pressed, scrolls to it and returns its middle.
func (p *Page) Centre(selector string) (x, y float64) {
	p.t.Helper()
	p.Until(fmt.Sprintf(`(e => {
		if (!e?.checkVisibility() || e.disabled || e.closest(".settling")) return false;
		e.scrollIntoView({block: "nearest"});
		const box = e.getBoundingClientRect();
		window.pressAt = [box.x + box.width / 2, box.y + box.height / 2];
		return e.contains(document.elementFromPoint(...pressAt));
	})(%s)`, Find(selector)))
	at := Eval[[2]float64](p, "pressAt")
	return at[0], at[1]
}

// Click clicks an element. News from the daemon may move it between the aim and the press: such a click is swallowed,
// and made again.
func (p *Page) Click(selector string) {
	p.t.Helper()
	for range 20 {
		x, y := p.Centre(selector)
		Eval[bool](p, fmt.Sprintf(`window.missed = true, window.aiming = new AbortController(),
		addEventListener("click", event => {
			if (event.target.closest(%s)) missed = false;
			if (missed) event.stopImmediatePropagation(), event.preventDefault();
		}, {capture: true, signal: aiming.signal}), true`, quote(selector)))
		p.Do(chromedp.MouseClickXY(x, y))
		if !Eval[bool](p, "window.aiming?.abort(), Boolean(window.missed)") {
			return
		}
	}
	p.t.Fatalf("%s never stays still for a click", selector)
}

// Hold keeps the mouse down on a button until its hold is over. The page drops a hold during which it was starved of
// time or the button changed, so Hold tries again, as a person would, until the page has sent something.
func (p *Page) Hold(selector string) {
	p.t.Helper()
	before := p.posts.Load()
	for range 5 {
		x, y := p.Centre(selector)
		mouse := func(kind input.DispatchMouseEventType) {
			p.Do(chromedp.MouseEvent(kind, x, y, chromedp.ButtonLeft, chromedp.ClickCount(1)))
		}
		mouse(input.DispatchMouseEventTypeMousePressed)
		p.Until("!" + Find(".holding"))
		mouse(input.DispatchMouseEventTypeMouseReleased)
		for range 100 {
			if p.posts.Load() > before {
				return
			}
			time.Sleep(50 * time.Millisecond)
		}
	}
	p.t.Fatalf("holding %s sends nothing", selector)
}

// Shoot saves a screenshot as name.png in the folder that SPRAYD_SCREENSHOTS names, if it names one.
func (p *Page) Shoot(name string) {
	p.t.Helper()
	dir := os.Getenv("SPRAYD_SCREENSHOTS")
	if dir == "" {
		return
	}
	picture, err := chromedp.Run(p.ctx, chromedp.CaptureScreenshot())
	if err == nil {
		err = os.WriteFile(filepath.Join(dir, name+".png"), picture, 0o644)
	}
	if err != nil {
		p.t.Fatal(err)
	}
}

// CheckClean fails the test for any error in the browser's console, and any request to another place than link's.
func (p *Page) CheckClean(link string) {
	p.t.Helper()
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, text := range p.errors {
		p.t.Errorf("console error: %s", text)
	}
	daemon, err := url.Parse(link)
	if err != nil || len(p.requests) == 0 {
		p.t.Fatalf("%d requests were seen to %s (%v)", len(p.requests), link, err)
	}
	for _, request := range p.requests {
		own := strings.HasPrefix(strings.TrimPrefix(request, "blob:"), "http://"+daemon.Host+"/")
		if !own && !strings.HasPrefix(request, "data:") {
			p.t.Errorf("a request beyond the daemon: %s", request)
		}
	}
}
