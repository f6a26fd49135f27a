//go:build browser

package report

import (
	"testing"

	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/testkit/browser"
)

func TestBrowserShowsEachFenceBesideItsCycle(t *testing.T) {
	static := job.Options{Engine: job.Static}
	tab := browser.Open(t)
	show(t, tab, pageOf(t, parse(t, source.New("wrc.rlx", writeToRead), "power"), static))
	tab.Mentions(".verdict", "Behaves under power as it does under sc with 1 fence")
	tab.Shows(".cycle h2", "lwsync above line 5")
	tab.Shows(".cycle .node.heading text", "B", "C", "A")
	tab.Mentions(".cycle .added", "lwsync")
	tab.Screenshot("cycles")

	const unsplit = "let x: u32 = 0; let y: u32 = 0; thread a { x = 1; y = 1; } thread b { while (y == x) {} }"
	show(t, tab, pageOf(t, parse(t, source.New("condition.toy", unsplit), "power"), static))
	tab.Mentions(".verdict", "Incomplete under power")
	tab.Shows(".cycle text.bad", "po: not ordered")
}
