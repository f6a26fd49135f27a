//go:build browser

package report

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"

	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/testkit/browser"
	"fender/internal/testkit/randprog"
)

// show opens a page from a file, as its reader would, and returns its address.
func show(t *testing.T, tab *browser.Tab, page *Page) string {
	t.Helper()
	html, err := page.HTML()
	check(t, err)
	path := filepath.Join(t.TempDir(), "page.html")
	check(t, os.WriteFile(path, html, 0o666))
	tab.Visit("file://" + path)
	return "file://" + path
}

func openExample(t *testing.T, name, model string, options job.Options) (*browser.Tab, *Page) {
	t.Helper()
	tab, page := browser.Open(t), pageOf(t, parse(t, example(t, name), model), options)
	show(t, tab, page)
	return tab, page
}

const lastPreset = ".preset:last-child"

// openRepaired opens an example, and switches its cheapest repair on.
func openRepaired(t *testing.T, name, model string) (*browser.Tab, *Page) {
	t.Helper()
	tab, page := openExample(t, name, model, job.Options{})
	tab.Click(lastPreset)
	return tab, page
}

// siteAbove selects the button for a fence above a line.
func siteAbove(page *Page, line int) string {
	return fmt.Sprintf(`[data-slot="%d"]`, slices.IndexFunc(page.Slots, func(s Slot) bool { return s.Kind == "site" && s.Line == line }))
}

func TestBrowserTogglesAFence(t *testing.T) {
	tab, page := openExample(t, "store-buffering.rlx", "rmo", job.Options{})
	tab.Shows(".verdict", "✗ Violated under rmo as written. Press Repaired for the cheapest repair.")
	tab.Click(lastPreset)
	tab.Shows(".verdict", "✓ Safe under rmo with 2 fences (cost 6), for buffers of any size. As written, it is not.")
	tab.Shows(".fence .chip[aria-pressed=true]", "store-load", "store-load")
	tab.Mentions(".reasons", "Line 11 can overtake line 10")
	tab.Shows(".arrows title", "A1 < A2", "B1 < B2")

	tab.Click(siteAbove(page, 11))
	tab.Shows(".verdict", "✗ Violated under rmo with 1 fence (cost 3).")
	tab.Shows(".story h2", "Counterexample")
	tab.Mentions(".failure", "Line 11 can overtake line 10")
	tab.Shows(".arrows .crossed title", "B1 < B2")
	tab.Await(siteAbove(page, 11) + ".helps")

	tab.Click(siteAbove(page, 10))
	tab.Mentions(".verdict", "Violated")
	tab.Click(siteAbove(page, 11))
	tab.Mentions(".verdict", "Safe under rmo with 3 fences (cost 9)")
	tab.Shows(".listing .spare", "not needed")
	tab.Click(".fence:not([hidden]) .chip[aria-pressed=true]")
	tab.Mentions(".failure", "Line 6 can overtake line 5")
	tab.Click(lastPreset)
	tab.Mentions(".verdict", "Safe under rmo with 2 fences")
}

func TestBrowserStepsThroughATrace(t *testing.T) {
	tab, page := openRepaired(t, "store-buffering.rlx", "tso")
	tab.Click(siteAbove(page, 6))
	const pending = ".thread:first-child .buffer li:not(.performed) .quote"
	tab.Shows(pending, "5 store X = 1", "6 load R = Y")
	tab.Shows(".thread .bindings code", "R = ?", "R = ?")

	tab.Click(".player .forward")
	tab.Shows(pending, "5 store X = 1")
	tab.Shows(".caption .overtakes", "overtakes line 5")
	tab.Shows(".row.performed .number", "6")
	tab.Shows(".thread .bindings code", "R = 0", "R = ?")
	tab.Press(kb.ArrowRight)
	tab.Shows(".memory code", "X = 0", "Y = 1")
	tab.Shows(".violation")
	tab.Resize(1120, 590)
	tab.Screenshot("report")
	tab.Resize(1360, 768)

	tab.Click(".player .last")
	tab.Shows(".memory code", "X = 1", "Y = 1")
	tab.Mentions(".violation", "A.R = 0 and B.R = 0")
	tab.Screenshot("store-buffering-end")
	tab.Press(kb.ArrowLeft)
	tab.Click(".player .back")
	tab.Shows(".player .position", "step 2 of 4")
	tab.Shows(".memory code", "X = 0", "Y = 1")
	tab.Click(".step")
	tab.Shows(".memory code", "X = 0", "Y = 0")
}

func TestBrowserRemovesAFenceOfTheSource(t *testing.T) {
	tab := browser.Open(t)
	show(t, tab, pageOf(t, parse(t, litmusFile(), "armv8"), job.Options{}))
	tab.Click(lastPreset)
	tab.Shows(".written", "DMB SY", "DMB ST")
	tab.Shows(".listing .spare", "not needed")
	tab.Click(".own")
	tab.Shows(".written.removed", "DMB SY")
	tab.Mentions(".verdict", "Violated")
	tab.Screenshot("litmus")
	tab.Click(".own")
	tab.Mentions(".verdict", "Safe")
}

func TestBrowserOffersTheFencesOfC(t *testing.T) {
	tab, _ := openRepaired(t, "seqlock.c", "rmo")
	tab.Click(".fence:not([hidden]) .chip:nth-child(4)")
	tab.Mentions(".reasons", "atomic_thread_fence seq_cst")
	tab.Click(".player .last")
	tab.Mentions(".caveat", "what a compiler may reorder")
	tab.Screenshot("c")
}

func TestBrowserNeedsNoMouse(t *testing.T) {
	tab, _ := openExample(t, "store-buffering.rlx", "tso", job.Options{})
	const beforeTheSource = 5 // three buttons for the display, and two presets
	tab.Press(strings.Repeat(kb.Tab, beforeTheSource) + " " + kb.Tab + " ")
	tab.Mentions(".verdict", "Safe under tso with 3 fences")
	tab.Press(kb.ArrowDown + " ")
	tab.Mentions(".verdict", "Violated")
	if name := browser.Call[string](tab, `() => document.activeElement.ariaLabel`); name != "Fence above line 6" {
		t.Errorf("once its fence has gone, the focus is on %q", name)
	}
	tab.Press(" " + kb.Tab)
	tab.Mentions(".verdict", "Safe")
	tab.Shows(":focus", "«")
}

func TestBrowserPlaysTheFixedPoint(t *testing.T) {
	tab, _ := openExample(t, "store-buffering.rlx", "tso", job.Options{})
	tab.Shows(".node.bad .formula", "A1<A2", "∧ B1<B2")
	tab.Click(".graph .first")
	tab.Shows(".node.bad .formula", "true", "")
	tab.Shows(".node.changed .formula", "false")
	tab.Press(kb.ArrowRight)
	tab.Shows(".node.changed .formula", "false", "A1<A2", "false", "B1<B2")
	tab.Shows(".player .position", "step 0 of 4")
	tab.Click(`[data-node="2"]`)
	tab.Shows(".detail code", "A1<A2")
	tab.Click(".theme")
	tab.Click(".graph .last")
	tab.Mentions(".graph .caption", "A1<A2 ∧ B1<B2")
	tab.Screenshot("graph-dark")
}

func TestBrowserShowsOperationsOnATimeline(t *testing.T) {
	tab, page := openRepaired(t, "chase-lev.rlx", "rmo")
	tab.Click(siteAbove(page, 49))
	tab.Mentions(".timeline", "steal() = ")
	tab.Click(".call.future")
	tab.Shows(".row.performed .number", strings.Fields(tab.Texts(".player .caption .quote")[0])[0])
	tab.Click(".step.reordered")
	tab.Mentions(".call.present", "take() = ")
	tab.Screenshot("chase-lev")

	const background = `() => getComputedStyle(document.body).backgroundColor`
	light := browser.Call[string](tab, background)
	tab.Click(".theme")
	if browser.Call[string](tab, background) == light {
		t.Errorf("the dark page is %s too", light)
	}
	tab.Click(".player .last")
	tab.Mentions(".violation", "No call can come")
	tab.Screenshot("chase-lev-dark")
	checkLayout(t, tab, "chase-lev")
}

// flaws lists what a reader could not see whole.
const flaws = `() => {
	scrollTo(0, 0);
	const found = [], seen = (selector) => [...document.querySelectorAll(selector)].filter((e) => e.checkVisibility());
	if (document.documentElement.scrollWidth > document.documentElement.clientWidth) found.push("the page scrolls sideways");
	for (const e of seen(".listing, .player, .steps, .card, .reasons, .patch, .verdict")) {
		if (e.scrollWidth > e.clientWidth + 1) found.push(e.className + " is cut off");
	}
	for (const controls of seen(".controls")) {
		const [code, buttons] = [controls.previousSibling, controls].map((e) => e.getBoundingClientRect());
		if (buttons.left < code.right - 1 && buttons.top < code.bottom - 1) found.push("buttons cover " + controls.previousSibling.textContent);
	}
	const labels = seen(".execution .label").map((e) => e.getBoundingClientRect());
	const overlap = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
	if (labels.some((a) => labels.some((b) => overlap(a, b)))) found.push("the labels of two arrows overlap");
	return found;
}`

// checkLayout looks at a page as a laptop and a phone show it.
func checkLayout(t *testing.T, tab *browser.Tab, name string) {
	t.Helper()
	for _, width := range []int64{375, 1280} {
		tab.Resize(width, 800)
		if found := browser.Call[[]string](tab, flaws); len(found) > 0 {
			t.Errorf("%s at %d pixels: %q", name, width, found)
		}
		tab.ScreenshotAll(fmt.Sprint(name, "-", width))
	}
}

func TestBrowserShowsCInItsOwnWords(t *testing.T) {
	tab, _ := openExample(t, "ticket-lock.c", "armv8", job.Options{})
	tab.Mentions(".verdict", "Violated under armv8 as written")
	tab.Mentions(".steps summary", "of set-up")
	tab.Mentions(".execution .note", "rf: ")
	tab.Click(".player .last")
	tab.Click(".event.marked")
	tab.Mentions(".player .caption", "overtakes")
	for _, text := range tab.Texts(".player, .execution") {
		if strings.Contains(text, "(thread ") || strings.Contains(text, "threads+") {
			t.Errorf("the run shows internals: %s", text)
		}
	}
	checkLayout(t, tab, "ticket-lock")
}

func TestBrowserShowsARace(t *testing.T) {
	tab, _ := openExample(t, "ticket-lock.c", "c11", job.Options{})
	tab.Mentions(".verdict", "Violated under c11 as written")
	tab.Mentions(".failure", "There is a data race on count")
	tab.Mentions(".execution .note", "race: ")
	tab.Shows(".chip", "acquire", "release")
	tab.Shows(".buffer")
	tab.Click(".player .last")
	tab.Mentions(".violation", "the write is no release and the read is no acquire")
	checkLayout(t, tab, "race")

	tab.Click(".chip")
	tab.Mentions(".verdict", "Violated under c11 with 1 annotation")
	tab.Click(lastPreset)
	tab.Shows(".verdict", "✓ Safe under c11 with 2 annotations (cost 2). As written, it is not.")
	checkLayout(t, tab, "race-repaired")
}

func TestBrowserHandsOverTheRepair(t *testing.T) {
	tab, page := openExample(t, "store-buffering.rlx", "tso", job.Options{})
	browser.Call[bool](tab, `() => {
		window.copied = [];
		window.saved = [];
		navigator.clipboard.writeText = async (text) => copied.push(text);
		const blobs = [];
		URL.createObjectURL = (blob) => "blob:" + (blobs.push(blob) - 1);
		// A link that was followed could scroll the page under the next click.
		HTMLAnchorElement.prototype.click = function () { saved.push(blobs[this.href.slice("blob:".length)]); };
		return true;
	}`)
	for _, button := range []string{".copy-patch", ".save-patch", ".copy-source", ".save-source"} {
		tab.Click(button)
	}
	tab.Mentions(".fix .note", "Copied store-buffering.rlx")
	want := []string{page.Fix.Patch.Text, page.Fix.Source.Text}
	if !strings.Contains(want[0], "\n+  fence store-load") {
		t.Errorf("the patch lacks the fence: %q", want[0])
	}
	if copied := browser.Call[[]string](tab, `() => copied`); !slices.Equal(copied, want) {
		t.Errorf("the reader copies %q", copied)
	}
	if saved := browser.Call[[]string](tab, `() => Promise.all(saved.map((blob) => blob.text()))`); !slices.Equal(saved, want) {
		t.Errorf("the reader saves %q", saved)
	}
}

func TestBrowserNeverCallsAnIncompleteSearchSafe(t *testing.T) {
	tab, page := openExample(t, "chase-lev.rlx", "rmo", job.Options{MaxStates: 1000})
	tab.Mentions(".verdict", "Violated")
	browser.Call[bool](tab, `() => { document.querySelectorAll(".site").forEach((site) => site.click()); return true }`)
	tab.Mentions(".verdict", "Incomplete")
	tab.Mentions(".verdict", page.Incomplete)
	tab.Shows(".spare")
}

func TestBrowserKeepsMarkupAsTextAndFetchesNothing(t *testing.T) {
	tab, subject := browser.Open(t), parse(t, hostileFile(), "tso")
	subject.Model.Name, subject.Model.Description, subject.Model.Fences[0].Name = hostile, hostile, hostile
	url := show(t, tab, pageOf(t, subject, job.Options{}))
	tab.Click(lastPreset)
	tab.Click(".player .last")
	for _, place := range []string{"title", "h1", "header .note", ".verdict", ".comment", ".chip", ".reasons", ".picture svg > text", ".patch"} {
		tab.Mentions(place, hostile)
	}
	tab.Mentions(".step .quote", "store X = 0<b>0")
	if browser.Call[bool](tab, `() => "pwned" in window || document.images.length > 0 || document.scripts.length !== 2`) {
		t.Error("the markup has become a part of the page")
	}
	if requests := tab.Requests(); !slices.Equal(requests, []string{url}) {
		t.Errorf("the browser asked for %q", requests)
	}
}

// clickAtRandom starts from a preset, clicks a few buttons, and reads the page as a person would.
const clickAtRandom = `(dice) => {
	const pick = (selector) => {
		const all = [...document.querySelectorAll(selector)].filter((e) => !e.closest("[hidden]"));
		all[dice.pop() % all.length]?.click();
	};
	pick(dice.pop() % 3 ? ".preset:last-child" : ".preset");
	for (let n = dice.pop() % 6; n > 0; n--) pick([".site", ".own, .site", ".chip", ".listing [aria-pressed=true]"][dice.pop() % 4]);
	const on = (selector, key) => [...document.querySelectorAll(selector + "[aria-pressed=true]")].map((e) => Number(e.dataset[key]));
	return {
		Verdict: document.querySelector(".verdict b").textContent.slice(2).toLowerCase(),
		HasRun: document.querySelector(".story h2").textContent === "Counterexample" && !document.querySelector(".run").hidden,
		Chips: on(".chip", "choice"), Own: on(".own", "slot"),
	};
}`

func TestBrowserVerdictIsThatOfFenderCheck(t *testing.T) {
	fender := filepath.Join(t.TempDir(), "fender")
	if out, err := exec.Command("go", "build", "-o", fender, "fender/cmd/fender").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	type trial struct {
		file  *source.File
		model string
	}
	trials := []trial{
		{example(t, "store-buffering.rlx"), "tso"}, {example(t, "message-passing.rlx"), "armv8"}, {example(t, "message-passing.rlx"), "rvwmo"},
		{example(t, "peterson.rlx"), "rmo"}, {example(t, "dekker.rlx"), "pso"}, {example(t, "seqlock.rlx"), "armv8"},
		{example(t, "treiber.rlx"), "rmo"}, {example(t, "chase-lev.rlx"), "rmo"}, {litmusFile(), "armv8"}, {example(t, "seqlock.c"), "rmo"},
	}
	for seed := range 12 {
		trials = append(trials, trial{source.New("random.rlx", randprog.Source(randprog.All).Example(seed)), []string{"rmo", "armv8", "pso"}[seed%3]})
	}
	tab, dice, seen := browser.Open(t), rand.New(rand.NewPCG(1, 2)), map[answer.Verdict]int{}
	for _, trial := range trials {
		// The second round starts from a source that has fences of its own.
		for range 2 {
			subject, folder := parse(t, trial.file, trial.model), t.TempDir()
			page := pageOf(t, subject, job.Options{Buffer: new(answer.Buffer(4))})
			show(t, tab, page)
			var shown []answer.Verdict
			for i := range 15 {
				state := browser.Call[struct {
					Verdict    answer.Verdict
					HasRun     bool
					Chips, Own []int
				}](tab, clickAtRandom, dice.Perm(10_000)[:16])
				for _, slot := range state.Own {
					state.Chips = append(state.Chips, page.Slots[slot].Choices...)
				}
				if state.HasRun != (state.Verdict == answer.Violated) {
					t.Errorf("%s: the verdict is %s, and that there is a counterexample is %v", page.File, state.Verdict, state.HasRun)
				}
				path := filepath.Join(folder, fmt.Sprintf("%02d%s", i, filepath.Ext(page.File)))
				check(t, os.WriteFile(path, sourceWith(t, subject, page, state.Chips).Bytes(), 0o666))
				shown = append(shown, state.Verdict)
			}
			out, _ := exec.Command(fender, "check", folder, "--json", "--buffer", "4", "--model", trial.model).Output() // a violation is exit code 1
			results := json.NewDecoder(bytes.NewReader(out))
			for _, verdict := range shown {
				var checked struct {
					File    string
					Verdict answer.Verdict
				}
				if check(t, results.Decode(&checked)); checked.Verdict != verdict {
					text, _ := os.ReadFile(checked.File)
					t.Errorf("under %s the page says %s, and check says %s, of\n%s", trial.model, verdict, checked.Verdict, text)
				}
				seen[verdict]++
			}
			trial.file = sourceWith(t, subject, page, page.Presets[len(page.Presets)-1].Choices)
		}
	}
	if t.Log(seen); seen[answer.Safe] < 100 || seen[answer.Violated] < 100 {
		t.Errorf("the sets are too much alike to show anything: %v", seen)
	}
}
