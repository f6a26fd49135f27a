//go:build browser

package playground

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"fender/internal/testkit/browser"
)

// open serves the folder that `make playground` has built, and waits for the first answer.
func open(t *testing.T) (tab *browser.Tab, address string) {
	t.Helper()
	const folder = "../../../build/playground"
	if _, err := os.Stat(folder); err != nil {
		t.Fatalf("run make playground first: %v", err)
	}
	server := httptest.NewServer(http.FileServer(http.Dir(folder)))
	t.Cleanup(server.Close)
	tab = browser.Open(t)
	tab.Visit(server.URL)
	tab.Await(".verdict")
	return tab, server.URL
}

// retype selects some text of a field, and types over it.
func retype(tab *browser.Tab, selector, old, text string) {
	browser.Call[bool](tab, `(selector, old) => {
		const field = document.querySelector(selector), at = field.value.indexOf(old);
		if (at < 0) throw new Error("no " + old);
		field.focus();
		field.setSelectionRange(at, at + old.length);
		return true;
	}`, selector, old)
	tab.Press(strings.ReplaceAll(text, "\n", "\r"))
}

func choose(tab *browser.Tab, selector, value string) {
	browser.Call[bool](tab, `(selector, value) => {
		const field = document.querySelector(selector);
		field.value = value;
		return field.dispatchEvent(new Event("input", {bubbles: true}));
	}`, selector, value)
}

func analyse(tab *browser.Tab) {
	tab.Click(".analyse")
	tab.Await(".output:not(.outdated)")
}

func repair(tab *browser.Tab) {
	analyse(tab)
	tab.Click(".preset:last-child")
}

const racyC = `#include <pthread.h>
int count;
void *add(void *arg) { count++; return arg; }
int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, add, 0);
  add(0);
}`

func TestBrowserRunsAnEditedProgramAndTable(t *testing.T) {
	tab, address := open(t)
	tab.Mentions(".verdict", "Violated under tso as written")
	tab.Screenshot("playground")

	retype(tab, ".program", "A.R == 1 || B.R == 1", "A.R == 2")
	tab.Await(".outdated")
	analyse(tab)
	tab.Shows(".verdict", "✗ Violated under tso as written, and no fence or order can help.")
	retype(tab, ".program", "load R = X", "load R = Z")
	analyse(tab)
	tab.Mentions(".error", "store-buffering.rlx:11:16: ")

	choose(tab, ".example", "message-passing.rlx")
	analyse(tab)
	tab.Shows(".verdict", "✓ Safe under tso as written, for buffers of any size.")
	retype(tab, ".table", "[store-load]", "[store-load, store-store]")
	repair(tab)
	tab.Mentions(".verdict", "Safe under tso with 1 fence")
	tab.Click(".site[aria-pressed=true]")
	tab.Mentions(".verdict", "Violated")
	choose(tab, ".model", "armv8")
	repair(tab)
	tab.Shows(".chip[aria-pressed=true]", "stlr", "ldar")
	choose(tab, ".model", "tso")
	choose(tab, ".example", "c/peterson.c")
	repair(tab)
	tab.Shows(".reasons td:first-child", "atomic_thread_fence seq_cst")

	choose(tab, ".example", "store-buffering.rlx")
	choose(tab, ".model", "c11")
	choose(tab, ".program", racyC)
	analyse(tab)
	tab.Mentions(".failure", "data race on count")
	tab.Mentions(".advice", "make count (line 3) atomic")
	if name := browser.Call[string](tab, `() => document.querySelector(".name").value`); name != "program.c" {
		t.Errorf("the file is named %s", name)
	}
	for _, width := range []int64{375, 1280} {
		tab.Resize(width, 800)
		if browser.Call[bool](tab, `() => (scrollTo(0, 0), document.documentElement.scrollWidth > document.documentElement.clientWidth)`) {
			t.Errorf("the page is wider than a window of %d", width)
		}
		tab.ScreenshotAll(fmt.Sprint("playground-", width))
	}

	for _, request := range tab.Requests() {
		if !strings.HasPrefix(request, address) {
			t.Errorf("the page asked for %s", request)
		}
	}
}

func TestBrowserDrivesTheMachineByHand(t *testing.T) {
	tab, _ := open(t)
	tab.Click(".drive")
	tab.Await(".move")
	tab.Shows(".move .quote", "5 store X = 1", "6 load R = Y", "10 store Y = 1", "11 load R = X")
	step := func(button, steps string) {
		tab.Click(button)
		tab.Await(".step.current:last-child:nth-child(" + steps + ")")
	}
	step(".move:has(.overtakes)", "1")
	tab.Screenshot("playground-drive")
	step(".move:has(.overtakes)", "2")
	step(".move", "3")
	step(".move", "4")
	tab.Mentions(".violation", "A.R = 0 and B.R = 0")

	tab.Click(".step")
	step(".branch", "1")
	for _, steps := range []string{"2", "3", "4"} {
		step(".move", steps)
	}
	tab.Mentions(".moves", "nothing went wrong")
	tab.Shows(".thread .bindings code", "R = 0", "R = 1")
}

func TestBrowserSharesByLink(t *testing.T) {
	tab, _ := open(t)
	const comment = "# <b>größe</b> & 100% + #"
	retype(tab, ".program", "# Each", comment)
	retype(tab, ".table", "name: tso", "name: mine")
	choose(tab, ".bound", "3")
	tab.Click(".share")

	other := browser.Open(t)
	other.Visit(browser.Call[string](tab, `() => location.href`))
	other.Await(".verdict")
	other.Mentions(".verdict", "Violated under mine as written")
	other.Mentions(".comment", comment)
	if bound := browser.Call[string](other, `() => document.querySelector(".bound").value`); bound != "3" {
		t.Errorf("the buffer is %q", bound)
	}

	browser.Call[string](other, `() => location.hash = "v=99"`)
	other.Await(".error")
	other.Mentions(".error", "another version")
}

func TestBrowserStaysAliveDuringALongSearch(t *testing.T) {
	tab, _ := open(t)
	choose(tab, ".program", "shared x\nthread T[12] { loop { load r = x; store x = (r * 7 + self) % 500 } }\nalways x < 500\n")
	// Only a live page can count the time. Stop is pressed at its first tick, long before memory runs out.
	browser.Call[bool](tab, `() => {
		const progress = document.querySelector(".progress");
		new MutationObserver((_, observer) => {
			if (!progress.textContent.startsWith("Working")) return;
			observer.disconnect();
			document.querySelector(".stop").click();
		}).observe(progress, {childList: true});
		return true;
	}`)
	tab.Click(".analyse")
	tab.Await(".stop:disabled")
	tab.Mentions(".progress", "Stopped, so nothing is claimed")
	tab.Await(".outdated")

	choose(tab, ".example", "peterson.rlx")
	repair(tab)
	tab.Mentions(".verdict", "Safe under tso with 1 fence")
}
