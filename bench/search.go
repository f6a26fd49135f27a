//go:build unix

package main

import (
	"fmt"
	"slices"
	"strings"
)

// These parts measure the buffer machine, on .rlx programs.

const (
	mainJob    = "infer dekker.rlx --model rmo --buffer 10"
	fencesOnly = " --model rmo --buffer 10 --no-constraints --no-recheck"
)

type job struct{ name, arguments string }

func checkOf(lock string, threads int) string {
	return fmt.Sprintf("check bench/%s-fenced.rlx --model tso --buffer 10 -D N=%d", lock, threads)
}

func smallJobs() []string {
	jobs := []string{mainJob, "infer lamport-fast.rlx --model tso"}
	for _, lock := range strings.Fields("bakery burns clh-lock dekker dijkstra lamport-fast peterson sense-barrier szymanski") {
		jobs = append(jobs, "infer "+lock+".rlx --model tso --buffer unbounded", "infer "+lock+".rlx --model pso --buffer unbounded")
	}
	return jobs
}

func largeJobs() []job {
	return []job{
		{"check lamport N=4", checkOf("lamport", 4)},
		{"check filter N=5", checkOf("filter", 5)},
		{"fences, lamport-fast N=4, rmo", "infer lamport-fast.rlx -D N=4" + fencesOnly},
		{"fences, chase-lev, 384 clients, rmo", "infer chase-lev.rlx" + fencesOnly + dequeClients()},
	}
}

// dequeClients is 4 set-up operations, and then 3 or 4 by the owner beside 3 or 2 steals.
func dequeClients() (flags string) {
	var words func(n int) []string
	words = func(n int) (all []string) {
		if n == 0 {
			return []string{""}
		}
		for _, word := range words(n - 1) {
			all = append(all, word+"p", word+"t")
		}
		return all
	}
	for _, setup := range words(4) {
		for _, owner := range slices.Concat(words(3), words(4)) {
			flags += fmt.Sprintf(" --client %s(%s|%s)", setup, owner, strings.Repeat("s", 6-len(owner)))
		}
	}
	return flags
}

// small is the jobs that should feel instant.
func small(t *table) {
	t.row("job\tseconds\tMB\tstates")
	for _, arguments := range smallJobs() {
		m := answered(5, fender(arguments))[0]
		t.row("%s\t%.3f\t%.0f\t%d", arguments, m.clock, m.megabytes(), m.answer().Stats.States)
	}
}

// large is the longer runs, with and without looking for hangs.
func large(t *table) {
	t.row("job\tseconds\tMB\tstates\ttime that hangs add")
	for _, j := range largeJobs() {
		m := answered(3, fender(j.arguments), fender(j.arguments+" --no-hangs"))
		t.row("%s\t%.2f\t%.0f\t%d\t%+.0f%%", j.name, m[0].clock, m[0].megabytes(), m[0].answer().Stats.States, 100*(m[0].clock/m[1].clock-1))
	}
}

// againstRelease compares processor time on one core. The main job should take half, and no job a tenth more.
func againstRelease(t *table) {
	t.row("job\treleased\tnow\tratio\tat most\t")
	compare := func(j job, runs int, most float64) {
		m := answered(runs, released(j.arguments+" --jobs 1"), fender(j.arguments+" --jobs 1"))
		ratio := m[1].processor / m[0].processor
		t.row("%s\t%.3f\t%.3f\t%.2f\t%.1f\t%s", j.name, m[0].processor, m[1].processor, ratio, most, target(ratio <= most))
	}
	compare(job{mainJob, mainJob}, 40, 0.5)
	for _, arguments := range smallJobs()[1:] {
		compare(job{arguments, arguments}, 10, 1.1)
	}
	for _, j := range largeJobs() {
		compare(j, 2, 1.1)
	}
}

// cores compares two cores with one, by the clock, on searches of over a second. Virtual cores may share
// a real one, so it also runs two whole searches at once: no search can gain more than they do.
func cores(t *table) {
	t.row("job\tone\ttwo\tratio\tof two processes\tat least 1.8")
	for _, j := range []job{
		{"check lamport N=5, 5 million states", checkOf("lamport", 5) + " --max-states 5000000"},
		{"check filter N=6, 5 million states", checkOf("filter", 6) + " --max-states 5000000"},
		largeJobs()[2],
		{"check treiber.c N=5, armv8, 100,000 states", "check bench/harnesses/treiber.c -D N=5 --model armv8 --max-states 100000"},
	} {
		alone := fender(j.arguments + " --jobs 1")
		both := alone
		both.copies = 2
		m := fastest(3, alone, fender(j.arguments+" --jobs 2"), both)
		ratio := m[0].clock / m[1].clock
		t.row("%s\t%.2f\t%.2f\t%.2f\t%.2f\t%s", j.name, m[0].clock, m[1].clock, ratio, 2*m[0].clock/m[2].clock, target(ratio >= 1.8))
	}
}

// scale stops one vast search at three sizes. Each edge is one probe of the table of states, so the
// rate of bare probes into a table of that size is the most that the search could reach.
func scale(t *table) {
	idle := answered(3, fender(checkOf("lamport", 1)))[0]
	t.row("states\tns a state\tbytes a state\tedges a second\tbare probes a second\tshare of that")
	for _, most := range []int{1e6, 1e7, 1e8} {
		m := fender(checkOf("lamport", 6) + fmt.Sprint(" --no-hangs --max-states ", most)).run()
		stats := m.answer().Stats
		n, edges, probes := float64(stats.States), float64(stats.Edges)/m.clock, probeRate(int(m.bytes))
		t.row("%d\t%.0f\t%.1f\t%.0f million\t%.0f million\t%.0f%%", stats.States, 1e9*m.clock/n, (m.bytes-idle.bytes)/n, edges/1e6, probes/1e6, 100*edges/probes)
	}
}
