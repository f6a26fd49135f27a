//go:build unix

package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"
)

// These parts measure the harnesses in C, in processor time on one core.

// A harness has the size at which GenMC takes from half a second to ten, where there is one.
type harness struct {
	name    string
	threads int
}

var harnesses = []harness{{"ticket", 7}, {"ttas", 5}, {"mcs", 5}, {"treiber", 4}, {"ms-queue", 3}, {"probing-set", 7}}

func (h harness) file() string { return "bench/harnesses/" + h.name + ".c" }

func (h harness) String() string { return fmt.Sprintf("%s N=%d", h.name, h.threads) }

const bounds = " --jobs 1 --timeout 30s --max-memory 2GB"

func (h harness) check(model string) string {
	return fmt.Sprintf("check %s -D N=%d --model %s", h.file(), h.threads, model) + bounds
}

// genmcModels gives, for each of our models, the nearest of GenMC's.
var genmcModels = []struct{ ours, theirs string }{{"armv8", "-imm"}, {"rvwmo", "-imm"}, {"c11", "-rc11"}}

func genmc(flags string, timeout time.Duration, compilerWords ...string) command {
	words := strings.Fields("genmc -disable-estimation -disable-mm-detector " + flags + " --")
	return command{words: append(words, compilerWords...), timeout: timeout}
}

// provesAll reports whether a run says safe, with no bound reached.
func (m measure) provesAll() bool { return m.answer().Verdict == "safe" && !m.answer().BufferReached }

func (m measure) verdict() string {
	if m.answer().BufferReached {
		return m.answer().Verdict + ", bound reached"
	}
	return m.answer().Verdict
}

func againstGenMC(t *table) {
	t.row("harness\tmodel\tGenMC\tfender\tMB\tstates\tverdict\tratio\tnever slower, 1 GB, no bound")
	logSum, count := 0.0, 0.0
	for _, h := range harnesses {
		theirs := map[string]measure{}
		for _, model := range genmcModels {
			if _, known := theirs[model.theirs]; !known {
				theirs[model.theirs] = genmc(model.theirs, time.Minute, fmt.Sprint("-DN=", h.threads), h.file()).run()
			}
			peer, ours := theirs[model.theirs], fastest(2, fender(h.check(model.ours)))[0]
			if peer.exitCode != 0 {
				t.row("%s\t%s\tno answer", h, model.ours)
				continue
			}
			ratio := peer.processor / ours.processor
			logSum += math.Log(ratio)
			count++
			t.row("%s\t%s\t%.2f\t%.3f\t%.0f\t%d\t%s\t%.1f\t%s", h, model.ours, peer.processor, ours.processor, ours.megabytes(),
				ours.answer().Stats.States, ours.verdict(), ratio, target(ratio >= 1 && ours.bytes <= 1<<30 && ours.provesAll()))
		}
	}
	mean := math.Exp(logSum / count)
	t.row("geometric mean\t\t\t\t\t\t\t%.1f\tat least 10: %s", mean, target(mean >= 10))
}

// harnessesAgainstRelease compares each model now with the release's tso, which was its fastest.
func harnessesAgainstRelease(t *table) {
	t.row("harness\tmodel\treleased, tso\tnow\tverdict\tratio\tat most 3")
	for _, h := range append(harnesses, harness{"disjoint", 8}) {
		before := fastest(2, released(h.check("tso")))[0]
		for _, model := range []string{"tso", "armv8", "rvwmo", "c11"} {
			now := fastest(2, fender(h.check(model)))[0]
			ratio := now.processor / before.processor
			t.row("%s\t%s\t%.3f\t%.3f\t%s\t%.2f\t%s", h, model, before.processor, now.processor, now.verdict(), ratio, target(ratio <= 3 && now.provesAll()))
		}
	}
}

// growth shows that independent work and retry loops add little, and that a large search ends.
func growth(t *table) {
	t.row("states of disjoint.c\tN=4\tN=8\tN=16\tlinear")
	for _, model := range strings.Fields("sc tso pso rmo armv8 rvwmo c11") {
		var states []int64
		isSafe := true
		for _, threads := range []int{4, 8, 16} {
			m := fender(harness{"disjoint", threads}.check(model)).run()
			states = append(states, m.answer().Stats.States)
			isSafe = isSafe && m.provesAll()
		}
		isLinear := states[2]-states[1] <= 2*(states[1]-states[0])
		t.row("%s\t%d\t%d\t%d\t%s", model, states[0], states[1], states[2], target(isSafe && isLinear))
	}
	t.row("\njob\tseconds\tMB\tverdict\t")
	retry := fender("outcomes bench/harnesses/retry-loop.litmus --model armv8" + bounds).run()
	t.row("retry-loop.litmus, armv8\t%.2f\t%.0f\tbound reached: %t\t%s", retry.processor, retry.megabytes(), retry.answer().BufferReached,
		target(retry.exitCode == 0 && !retry.answer().BufferReached))
	allocator := fender("infer allocator.c --model pso --jobs 1 --timeout 2m --max-memory 2GB").run()
	t.row("infer allocator.c, pso, in 2 GB\t%.2f\t%.0f\t%s\t%s", allocator.processor, allocator.megabytes(), allocator.verdict(),
		target(allocator.exitCode == 0))
}

var memoryOrder = regexp.MustCompile(`memory_order_\w+`)

// inference repairs each harness for armv8, with three threads and every order relaxed.
func inference(t *table) {
	dir, err := os.MkdirTemp("", "fender-bench")
	check(err)
	defer func() { _ = os.RemoveAll(dir) }() // it is temporary anyway
	t.row("infer --model armv8\tseconds\tMB\tverdict\tat most\t")
	infer := func(name, file, flags string, most float64) {
		m := fender("infer --model armv8"+flags+bounds, file).run()
		t.row("%s\t%.2f\t%.0f\t%s\t%.0f\t%s", name, m.processor, m.megabytes(), m.answer().Verdict, most, target(m.exitCode == 0 && m.processor <= most))
	}
	for _, h := range append(harnesses, harness{name: "disjoint"}) {
		text, err := os.ReadFile(h.file())
		check(err)
		relaxed := filepath.Join(dir, h.name+".c")
		check(os.WriteFile(relaxed, memoryOrder.ReplaceAll(text, []byte("memory_order_relaxed")), 0o666))
		infer(h.name+", relaxed", relaxed, " -D N=3", 3)
	}
	infer("the example ms-queue.c", "ms-queue.c", "", 5)
}
