package browsertest

import (
	"context"
	"fmt"
	"log/slog"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/pfbound/pfbound/api"
	"github.com/pfbound/pfbound/internal/service/job"
	"github.com/pfbound/pfbound/internal/service/store"
	"github.com/pfbound/pfbound/internal/service/store/storetest"
)

// patience is how long one step may take. It is only ever used up by a test that fails.
const patience = 90 * time.Second

func findChromium(t *testing.T) string {
	for _, name := range []string{os.Getenv("PFBOUND_TEST_CHROMIUM"), "chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	const advice = "install Chromium, or name it in PFBOUND_TEST_CHROMIUM, to test the page"
	if os.Getenv("PFBOUND_TEST_NO_SKIP") != "" {
		t.Fatal(advice)
	}
	t.Skip(advice)
	return ""
}

func serve(t *testing.T, tokens api.Tokens) string {
	db := storetest.Open(t, store.Config{Dir: t.TempDir()})
	logger := slog.New(slog.NewTextHandler(t.Output(), &slog.HandlerOptions{Level: slog.LevelWarn}))
	jobs, err := job.Start(t.Context(), db, job.Config{Workers: 2, Logger: logger})
	if err != nil {
		t.Fatal(err)
	}
	server := httptest.NewServer(api.New(jobs, db, api.Config{Tokens: tokens, Logger: logger}))
	t.Cleanup(server.Close)
	t.Cleanup(func() {
		if err := jobs.Stop(context.WithoutCancel(t.Context())); err != nil {
			t.Error(err)
		}
	})
	return server.URL
}

// tab is the page in a browser of its own. Its test fails at anything on the console, and at any
// request that is not for the server.
type tab struct {
	*testing.T
	ctx            context.Context
	url, downloads string
	refusals       []int // statuses that the test provokes, each of which the browser logs

	mu      sync.Mutex
	mishaps []string
}

func open(t *testing.T, tokens api.Tokens, refusals ...int) *tab {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(findChromium(t)), chromedp.WindowSize(1200, 900), chromedp.DisableGPU,
		chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true), chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.WSURLReadTimeout(patience))
	p := &tab{T: t, url: serve(t, tokens), downloads: t.TempDir(), refusals: refusals}
	ctx, stop := chromedp.NewExecAllocator(context.WithoutCancel(t.Context()), options...)
	t.Cleanup(stop)
	p.ctx, stop = chromedp.NewContext(ctx)
	t.Cleanup(stop)
	p.must(chromedp.Listen(p.ctx, p.watch))
	t.Cleanup(func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		for _, mishap := range p.mishaps {
			t.Error(mishap)
		}
	})
	_, err := chromedp.Call(p.ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: p.downloads})
	p.must(err)
	p.do(chromedp.Navigate(p.url))
	p.see("#source", "")
	return p
}

func (p *tab) watch(event any) {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch e := event.(type) {
	case *runtime.EventConsoleAPICalled:
		p.mishaps = append(p.mishaps, fmt.Sprint("the page called console.", e.Type))
	case *runtime.EventExceptionThrown:
		p.mishaps = append(p.mishaps, fmt.Sprintf("the page threw %+v", e.ExceptionDetails.Exception))
	case *log.EventEntryAdded:
		provoked := slices.ContainsFunc(p.refusals, func(status int) bool { return strings.Contains(e.Entry.Text, fmt.Sprint("status of ", status)) })
		if !provoked && e.Entry.Level != "verbose" {
			p.mishaps = append(p.mishaps, "the console has: "+e.Entry.Text+" "+e.Entry.URL)
		}
	case *network.EventRequestWillBeSent:
		own := []string{p.url + "/", "blob:" + p.url + "/", "file://" + filepath.ToSlash(p.downloads), "data:"}
		if !slices.ContainsFunc(own, func(prefix string) bool { return strings.HasPrefix(e.Request.URL, prefix) }) {
			p.mishaps = append(p.mishaps, "the page asked for "+e.Request.URL)
		}
	}
}

func (p *tab) must(err error) {
	p.Helper()
	if err != nil {
		p.Fatal(err)
	}
}

func (p *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	p.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	p.must(chromedp.Do(ctx, steps...))
}

// eval returns the value of an expression as text. $ finds an element.
func (p *tab) eval(format string, args ...any) string {
	p.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	text, err := chromedp.Run(ctx, chromedp.Evaluate[string]("String((($) => "+fmt.Sprintf(format, args...)+")(s => document.querySelector(s)))"))
	p.must(err)
	return text
}

func (p *tab) eventually(what string, holds func() bool) {
	p.Helper()
	tick, deadline := time.Tick(20*time.Millisecond), time.Now().Add(patience)
	for !holds() {
		if now := <-tick; now.After(deadline) {
			p.Fatalf("waited in vain for %s; the page says:\n%s", what, p.eval("document.body.innerText"))
		}
	}
}

// until waits for an expression to be true.
func (p *tab) until(format string, args ...any) {
	p.Helper()
	condition := fmt.Sprintf(format, args...)
	p.eventually(condition, func() bool { return p.eval("Boolean(%s)", condition) == "true" })
}

// see waits for a visible element with some text in it.
func (p *tab) see(selector, text string) {
	p.Helper()
	p.until("[...document.querySelectorAll(%q)].some(e => e.checkVisibility() && e.textContent.includes(%q))", selector, text)
}

// press activates a control from the keyboard, which no shift of the layout can make miss.
func (p *tab) press(selector, keys string) {
	p.Helper()
	p.see(selector, "")
	p.until("!$(%q).ariaDisabled", selector)
	p.eval("$(%q).focus()", selector)
	p.do(chromedp.KeyEvent(keys))
}

// replace types over the first occurrence of some text in the editor, or with "" over all of it.
func (p *tab) replace(old, text string) {
	p.Helper()
	p.see("#source", "")
	p.until("$('#source').value.includes(%q)", old)
	p.eval("{ const s = $('#source'), old = %q, at = s.value.indexOf(old); s.focus(); s.setSelectionRange(at, at + (old || s.value).length) }", old)
	_, err := chromedp.Call(p.ctx, input.InsertText, input.InsertTextParams{Text: text})
	p.must(err)
}

func (p *tab) choose(example string) {
	p.Helper()
	p.see("#examples", "Front axle")
	p.eval("{ $('#examples').value = %q; $('#examples').dispatchEvent(new Event('change')) }", example)
}

// download returns the path of the file that a button saves. A browser names it so only once it is whole.
func (p *tab) download(button, name string) string {
	p.Helper()
	p.press(button, "\r")
	path := filepath.Join(p.downloads, name)
	p.eventually(name, func() bool {
		info, err := os.Stat(path)
		return err == nil && info.Size() > 0
	})
	return path
}

// fits checks that nothing is wider than a small phone.
func (p *tab) fits() {
	p.Helper()
	p.do(chromedp.EmulateViewport(340, 700))
	if over := p.eval("document.documentElement.scrollWidth - document.documentElement.clientWidth"); over != "0" {
		p.Errorf("%s is %s pixels too wide", p.eval("location.href"), over)
	}
	p.do(chromedp.EmulateViewport(1200, 900))
}
