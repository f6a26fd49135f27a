//go:build unix

// Command bench measures fender beside Spin, GenMC, a released fender and this machine's memory
// system, in one run. It runs from the root of the checkout, as `make bench` does.
//
// Its arguments pick parts. A part that lacks its peer says so, and is skipped.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"slices"
	"strings"
	"text/tabwriter"
)

// The variables that name what is not on PATH.
const (
	releasedVariable = "FENDER_RELEASED" // the command of an earlier release
	genmcVariable    = "FENDER_GENMC"    // the folder of GenMC's source
	dat3mVariable    = "FENDER_DAT3M"    // the folder of Dat3M's source
	libvsyncVariable = "FENDER_LIBVSYNC" // the folder of libvsync's source
)

type part struct {
	name  string
	run   func(*table)
	needs []string // programs on PATH, and variables
}

var parts = []part{
	{"small", small, nil},
	{"release", againstRelease, []string{releasedVariable}},
	{"genmc", againstGenMC, []string{"genmc"}},
	{"harnesses", harnessesAgainstRelease, []string{releasedVariable}},
	{"growth", growth, nil},
	{"infer", inference, nil},
	{"spin", againstSpin, []string{"spin", "gcc"}},
	{"cores", cores, nil},
	{"large", large, nil},
	{"scale", scale, nil},
	{"genmc-suite", genmcSuite, []string{"genmc", genmcVariable}},
	{"dat3m-suite", dat3mSuite, []string{"genmc", dat3mVariable}},
	{"libvsync-suite", libvsyncSuite, []string{libvsyncVariable}},
	{"spin-filter", againstSpinOnFilter, []string{"spin", "gcc"}},
}

func main() {
	log.SetFlags(0)
	flag.Parse()
	var names []string
	for _, p := range parts {
		names = append(names, p.name)
	}
	for _, name := range flag.Args() {
		if !slices.Contains(names, name) {
			log.Fatalf("there is no part %q; the parts are %s", name, strings.Join(names, " "))
		}
	}
	for _, p := range parts {
		if flag.NArg() == 0 || slices.Contains(flag.Args(), p.name) {
			p.print()
		}
	}
}

func (p part) print() {
	if i := slices.IndexFunc(p.needs, isMissing); i >= 0 {
		fmt.Printf("== %s: skipped, for want of %s\n\n", p.name, p.needs[i])
		return
	}
	fmt.Println("==", p.name)
	t := &table{tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)}
	p.run(t)
	check(t.Flush())
	fmt.Println()
}

func isMissing(need string) bool {
	if strings.HasPrefix(need, "FENDER_") {
		return os.Getenv(need) == ""
	}
	_, err := exec.LookPath(need)
	return err != nil
}

type table struct{ *tabwriter.Writer }

func (t *table) row(format string, args ...any) { fmt.Fprintf(t, format+"\n", args...) }

// target says whether a row has met its target.
func target(isMet bool) string {
	if isMet {
		return "met"
	}
	return "MISSED"
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
