//go:build unix

package main

import (
	"bytes"
	"fmt"
	"log"
	"os"
	"regexp"
	"strings"
)

// The depth and the table of each Spin run are the smallest that it fits.

func againstSpin(t *table) { compareWithSpin(t, "lamport", 4, "-m700000 -w22", 3) }

// againstSpinOnFilter takes two minutes and 7 GB.
func againstSpinOnFilter(t *table) { compareWithSpin(t, "filter", 5, "-m18100000 -w25", 1) }

var storedStates = regexp.MustCompile(`(\S+) states, stored`)

// compareWithSpin builds Spin's verifier for a lock, and times that alone, by the clock.
func compareWithSpin(t *table, lock string, threads int, flags string, runs int) {
	dir, err := os.MkdirTemp("", "fender-bench")
	check(err)
	defer func() { _ = os.RemoveAll(dir) }() // it is temporary anyway
	check(os.CopyFS(dir, os.DirFS("bench")))
	inDir := func(words string) command { return command{words: strings.Fields(words), dir: dir} }
	for _, step := range []string{fmt.Sprintf("spin -DN=%d -a %s-tso.pml", threads, lock), "gcc -O2 -w -DSAFETY -DNOFAIR -o pan pan.c"} {
		if m := inDir(step).run(); m.exitCode != 0 {
			log.Panicf("%s: exit code %d\n%s", step, m.exitCode, m.output)
		}
	}
	theirs := fastest(runs, inDir("./pan "+flags))[0]
	stored := storedStates.FindSubmatch(theirs.output)
	if stored == nil || !bytes.Contains(theirs.output, []byte("errors: 0")) || bytes.Contains(theirs.output, []byte("too small")) {
		log.Panicf("Spin's search of %s is not a whole pass:\n%s", lock, theirs.output)
	}
	ours := answered(9, fender(checkOf(lock, threads)+" --no-hangs --jobs 2"))[0]
	ratio := theirs.clock / ours.clock
	t.row("%s N=%d, tso\tseconds\tMB\tstates\tmemory ratio\tspeed ratio\tat least 30", lock, threads)
	t.row("./pan %s\t%.2f\t%.0f\t%s\t\t\t", flags, theirs.clock, theirs.megabytes(), stored[1])
	t.row("fender\t%.3f\t%.0f\t%d\t%.1f\t%.1f\t%s", ours.clock, ours.megabytes(), ours.answer().Stats.States, theirs.bytes/ours.bytes, ratio, target(ratio >= 30))
}
