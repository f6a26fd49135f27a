//go:build browser

// Package browser lets a test use a page in headless Chromium, as a person would.
package browser

import (
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

// patience ends a wait that is in vain. It is far more than a busy machine needs.
const patience = 5 * time.Minute

// A Tab ends its test at the first thing that fails, and fails it if a script throws.
type Tab struct {
	t   *testing.T
	ctx context.Context

	mu       sync.Mutex
	requests []string
	thrown   []string
}

// Open starts a browser that can reach only this machine, and stops it when the test ends.
func Open(t *testing.T) *Tab {
	t.Helper()
	ctx, stopClock := context.WithTimeout(context.Background(), 15*time.Minute)
	ctx, stopBrowser := chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // root cannot have one
		chromedp.WSURLReadTimeout(patience),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.Flag("no-proxy-server", true))...)
	ctx, closeTab := chromedp.NewContext(ctx)
	tab := &Tab{t: t, ctx: ctx}
	t.Cleanup(func() {
		closeTab()
		stopBrowser()
		stopClock()
		tab.mu.Lock()
		defer tab.mu.Unlock()
		for _, thrown := range tab.thrown {
			t.Errorf("a script threw: %s", thrown)
		}
	})
	tab.must(chromedp.Listen(ctx, tab.note))
	tab.Resize(1360, 768)
	return tab
}

func (tab *Tab) note(event any) {
	tab.mu.Lock()
	defer tab.mu.Unlock()
	switch event := event.(type) {
	case *network.EventRequestWillBeSent:
		if !strings.HasPrefix(event.Request.URL, "data:") {
			tab.requests = append(tab.requests, event.Request.URL)
		}
	case *runtime.EventExceptionThrown:
		details, _ := json.Marshal(event.ExceptionDetails)
		tab.thrown = append(tab.thrown, string(details))
	}
}

// Requests lists the addresses that the tab has asked for.
func (tab *Tab) Requests() []string {
	tab.mu.Lock()
	defer tab.mu.Unlock()
	return slices.Clone(tab.requests)
}

func (tab *Tab) must(err error) {
	tab.t.Helper()
	if err != nil {
		tab.t.Fatal(err)
	}
}

func (tab *Tab) do(what string, action chromedp.Action[chromedp.Void]) {
	tab.t.Helper()
	ctx, stop := context.WithTimeout(tab.ctx, patience)
	defer stop()
	if err := chromedp.Do(ctx, action); err != nil {
		tab.t.Fatalf("%s: %v", what, err)
	}
}

// Visit loads a page.
func (tab *Tab) Visit(url string) {
	tab.t.Helper()
	tab.do(url, chromedp.Navigate(url))
}

// Resize sets the size of the window, and waits until the page has it.
func (tab *Tab) Resize(width, height int64) {
	tab.t.Helper()
	tab.do("resizing", chromedp.EmulateViewport(width, height))
	Call[bool](tab, `async (width, height) => {
		while (innerWidth !== width || innerHeight !== height) await new Promise(requestAnimationFrame);
		return true;
	}`, width, height)
}

// Click uses the mouse on the first element that a selector finds, once it can be seen.
func (tab *Tab) Click(selector string) {
	tab.t.Helper()
	tab.do("clicking "+selector, chromedp.Click(chromedp.CSS(selector)))
}

// Press types keys at whatever has the focus.
func (tab *Tab) Press(keys string) {
	tab.t.Helper()
	tab.do("pressing keys", chromedp.KeyEvent(keys))
}

// Await waits for a selector to find something.
func (tab *Tab) Await(selector string) {
	tab.t.Helper()
	tab.do("waiting for "+selector, chromedp.WaitReady(chromedp.CSS(selector)))
}

// Call runs a JavaScript function in the page, and returns its result. It waits for a promise to settle.
func Call[T any](tab *Tab, function string, args ...any) T {
	tab.t.Helper()
	encoded, err := json.Marshal(append([]any{}, args...))
	tab.must(err)
	result, err := chromedp.Run(tab.ctx, chromedp.Evaluate[T]("("+function+")(..."+string(encoded)+")", chromedp.EvalAwaitPromise))
	tab.must(err)
	return result
}

// Texts gives the text of each element that a selector finds, and that is not hidden.
func (tab *Tab) Texts(selector string) []string {
	tab.t.Helper()
	return Call[[]string](tab, `(s) => [...document.querySelectorAll(s)].filter((e) => !e.closest("[hidden]")).map((e) => e.textContent)`, selector)
}

// Shows checks that a selector finds just these texts.
func (tab *Tab) Shows(selector string, want ...string) {
	tab.t.Helper()
	if got := tab.Texts(selector); !slices.Equal(got, want) {
		tab.t.Fatalf("%s shows %q, not %q", selector, got, want)
	}
}

// Mentions checks that a selector finds something with a text in it.
func (tab *Tab) Mentions(selector, want string) {
	tab.t.Helper()
	if got := strings.Join(tab.Texts(selector), "\n"); !strings.Contains(got, want) {
		tab.t.Fatalf("%s shows %q, which lacks %q", selector, got, want)
	}
}

// Screenshot saves what is in the window to build/screenshots, for a person to look at.
func (tab *Tab) Screenshot(name string) {
	tab.t.Helper()
	picture, err := chromedp.Run(tab.ctx, chromedp.CaptureScreenshot())
	tab.must(err)
	tab.save(name, picture)
}

// ScreenshotAll is Screenshot for the whole page.
func (tab *Tab) ScreenshotAll(name string) {
	tab.t.Helper()
	const lossless = 100
	picture, err := chromedp.Run(tab.ctx, chromedp.FullScreenshot(lossless))
	tab.must(err)
	tab.save(name, picture)
}

func (tab *Tab) save(name string, picture []byte) {
	tab.t.Helper()
	folder := filepath.Join("..", "..", "..", "build", "screenshots")
	tab.must(os.MkdirAll(folder, 0o777))
	tab.must(os.WriteFile(filepath.Join(folder, name+".png"), picture, 0o666))
}
