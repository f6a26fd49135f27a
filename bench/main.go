//go:build unix

// Command bench measures fender beside Spin, and beside this machine's memory system, in one run.
// It runs from the root of the checkout, as `make bench` does.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"slices"
	"strings"
	"text/tabwriter"
)

var sections = []struct {
	name string
	run  func(*table)
}{{"small", small}, {"spin", againstSpin}, {"large", large}, {"scale", scale}}

func main() {
	log.SetFlags(0)
	flag.Parse()
	for _, section := range sections {
		if flag.NArg() == 0 || slices.Contains(flag.Args(), section.name) {
			t := &table{tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)}
			section.run(t)
			if err := t.Flush(); err != nil {
				log.Fatal(err)
			}
			fmt.Println()
		}
	}
}

type table struct{ *tabwriter.Writer }

func (t *table) row(format string, args ...any) { fmt.Fprintf(t, format+"\n", args...) }

// small is the jobs that should feel instant.
func small(t *table) {
	t.row("fender infer\tseconds\tMB\tstates")
	jobs := []string{"dekker.rlx --model rmo --buffer 10", "lamport-fast.rlx --model tso"}
	for _, lock := range strings.Fields("bakery burns clh-lock dekker dijkstra lamport-fast peterson sense-barrier szymanski") {
		jobs = append(jobs, lock+".rlx --model tso --buffer unbounded", lock+".rlx --model pso --buffer unbounded")
	}
	for _, job := range jobs {
		m := fender(5, "infer "+job)
		t.row("%s\t%.3f\t%.0f\t%d", job, m.seconds, m.megabytes(), m.states)
	}
}

// The depth and the table of each Spin run are the smallest that it fits.
var rivals = []struct {
	lock, size, spinFlags string
	spinRuns              int
}{
	{"lamport", "N=4", "-m700000 -w22", 3},
	{"filter", "N=5", "-m18100000 -w25", 1},
}

func checkOf(lock, size string) string {
	return fmt.Sprintf("check bench/%s-fenced.rlx --model tso --buffer 10 -D %s", lock, size)
}

func againstSpin(t *table) {
	t.row("check, tso\ttool\tseconds\tMB\tstates\tspeed ratio\tmemory ratio")
	for _, r := range rivals {
		theirs, ours := spin(r.spinRuns, r.lock, r.size, r.spinFlags), fender(5, checkOf(r.lock, r.size)+" --no-hangs")
		t.row("%s %s\tSpin\t%.2f\t%.0f\t%d\t\t", r.lock, r.size, theirs.seconds, theirs.megabytes(), theirs.states)
		t.row("\tfender\t%.2f\t%.0f\t%d\t%.1f\t%.1f", ours.seconds, ours.megabytes(), ours.states,
			theirs.seconds/ours.seconds, theirs.bytes/ours.bytes)
	}
}

// large is the long runs, on one core and on two, with and without hangs.
func large(t *table) {
	const fencesOnly = " --model rmo --buffer 10 --no-constraints --no-recheck"
	t.row("work, with hangs\tseconds\tMB\tstates\t2 jobs against 1\ttime that hangs add")
	for _, job := range []struct{ name, command string }{
		{"check lamport N=4", checkOf("lamport", "N=4")},
		{"check filter N=5", checkOf("filter", "N=5")},
		{"fences, lamport-fast N=4, rmo", "infer lamport-fast.rlx -D N=4" + fencesOnly},
		{"fences, chase-lev, 384 clients, rmo", "infer chase-lev.rlx" + fencesOnly + dequeClients()},
	} {
		one, two, plain := fender(3, job.command+" --jobs 1"), fender(5, job.command+" --jobs 2"), fender(5, job.command+" --jobs 2 --no-hangs")
		t.row("%s\t%.2f\t%.0f\t%d\t%.2f\t%+.0f%%", job.name, two.seconds, two.megabytes(), two.states,
			one.seconds/two.seconds, 100*(two.seconds/plain.seconds-1))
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

// scale stops one vast search at three sizes. Each edge is one probe of the table of states, so the
// rate of bare probes into a table of that size is the most that the search could reach.
func scale(t *table) {
	idle := fender(3, checkOf("lamport", "N=1"))
	t.row("states\tns a state\tbytes a state\tedges a second\tbare probes a second\tshare of that")
	for _, states := range []int{1e6, 1e7, 1e8} {
		m := fender(1, checkOf("lamport", "N=6")+fmt.Sprint(" --no-hangs --max-states ", states))
		n, edges, probes := float64(m.states), float64(m.edges)/m.seconds, probeRate(int(m.bytes))
		t.row("%d\t%.0f\t%.1f\t%.0f million\t%.0f million\t%.0f%%", m.states, 1e9*m.seconds/n, (m.bytes-idle.bytes)/n, edges/1e6, probes/1e6, 100*edges/probes)
	}
}
