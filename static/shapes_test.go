package static

import (
	"cmp"
	"fmt"
	"strings"
	"testing"
)

// threadsOf writes a program over x, y, z and the array a, with one line for each thread.
func threadsOf(bodies ...string) string {
	text := "shared x, y, z, a[2]\n"
	for i, body := range bodies {
		text += fmt.Sprintf("thread T%d { %s }\n", i, body)
	}
	return text
}

// repairsOf lists the cheapest repairs of a program, each with its line less 2: in threadsOf, its thread.
func repairsOf(t *testing.T, text, modelName string) string {
	t.Helper()
	program := parse(t, text)
	var found []string
	for _, r := range infer(t, program, model(t, modelName)).Placements[0].Repairs {
		line := 0
		if r.Site >= 0 {
			line = program.Sites[r.Site].Pos.Line()
		} else {
			line = program.Accesses[r.Access].Pos.Line()
		}
		found = append(found, fmt.Sprintf("%d:%s", line-2, cmp.Or(r.Name, r.Kinds.String())))
	}
	return strings.Join(found, " ")
}

const (
	writeXY   = "store x = 1; store y = 1"
	readYX    = "load r = y; load s = x"
	writeXYIn = "store x = 1; load r = y"
	writeYXIn = "store y = 1; load r = x"
)

func TestClassicShapesGetTheKnownRepairs(t *testing.T) {
	for _, c := range []struct {
		name         string
		threads      []string
		power, armv7 string
	}{
		{"MP", []string{writeXY, readYX}, "0:lwsync 1:lwsync", "0:dmb 1:dmb"},
		{"MP+po+addr", []string{"store a[0] = 1; store y = 1", "load r = y; load s = a[r - r]"}, "0:lwsync", "0:dmb"},
		{"MP+po+ctrl", []string{writeXY, "load r = y; if r { load s = x }"}, "0:lwsync 1:isync", "0:dmb 1:isb"},
		{"MP+rel+acq", []string{"store x = 1; store.rel y = 1", "load.acq r = y; load s = x"}, "", ""},
		{"SB", []string{writeXYIn, writeYXIn}, "0:sync 1:sync", "0:dmb 1:dmb"},
		{"LB", []string{"load r = x; store y = 1", "load r = y; store x = 1"}, "0:lwsync 1:lwsync", "0:dmb 1:dmb"},
		{"LB+data+ctrl", []string{"load r = x; store y = r", "load r = y; if r { store x = 1 }"}, "", ""},
		{"WRC", []string{"store x = 1", "load r = x; store y = 1", readYX}, "1:lwsync 2:lwsync", "1:dmb 2:dmb"},
		{"WRC+data+addr", []string{"store a[0] = 1", "load r = a[0]; store y = r", "load r = y; load s = a[r - r]"}, "1:lwsync", "1:dmb"},
		{"ISA2+po+data+ctrl", []string{writeXY, "load r = y; store z = r", "load r = z; if r { load s = x }"}, "0:lwsync 2:isync", "0:dmb 2:isb"},
		{"IRIW", []string{"store x = 1", "store y = 1", "load r = x; load s = y", readYX}, "2:sync 3:sync", "2:dmb 3:dmb"},
		{"IRIW+ctrls", []string{"store x = 1", "store y = 1", "load r = x; if r { load s = y }", "load r = y; if r { load s = x }"}, "2:sync 3:sync", "2:dmb 3:dmb"},
		{"RWC", []string{"store x = 1", "load r = x; load s = y", writeYXIn}, "1:sync 2:sync", "1:dmb 2:dmb"},
		{"2+2W", []string{writeXY, "store y = 2; store x = 2"}, "0:lwsync 1:lwsync", "0:dmb 1:dmb"},
		{"R", []string{writeXY, "store y = 2; load r = x"}, "0:sync 1:sync", "0:dmb 1:dmb"},
		{"S+po+data", []string{writeXY, "load r = y; store x = r"}, "0:lwsync", "0:dmb"},
		{"CoRR", []string{"store x = 1", "load r = x; load s = x"}, "", ""},
	} {
		for name, want := range map[string]string{"power": c.power, "armv7": c.armv7} {
			if got := repairsOf(t, threadsOf(c.threads...), name); got != want {
				t.Errorf("%s under %s: got %q, want %q", c.name, name, got, want)
			}
		}
	}
}

func TestWhatOrdersAccessesAlready(t *testing.T) {
	for _, c := range []struct{ name, model, text, want string }{
		{"nothing", "tso", threadsOf(writeXYIn, writeYXIn), "0:mfence 1:mfence"},
		{"a fence", "tso", threadsOf("store x = 1; fence; load r = y", writeYXIn), "1:mfence"},
		{"a fence on one arm", "tso", threadsOf("store x = 1; choose c = 0..1; if c { fence }; load r = y", writeYXIn), "0:mfence 1:mfence"},
		{"an update", "tso", threadsOf("store x = 1; fadd c = z, 1; load r = y", writeYXIn), "1:mfence"},
		{"an update, where it orders nothing", "rmo", threadsOf("store x = 1; fadd c = z, 1; load r = y", writeYXIn), "0:store-load 1:store-load"},
		{"the model", "tso", threadsOf(writeXY, readYX), ""},
		{"a branch", "rmo", threadsOf(writeXY, "load r = y; if r { load s = x }"), "0:store-store"},
		{"a branch on another value", "rmo", threadsOf(writeXY, "load r = y; r = self; if r { load s = x }; load t = z"), "0:store-store 1:load-load"},
		{"no branch, where loads speculate", "armv8", threadsOf(writeXY, "load r = y; if r { load s = x }"), "0:stlr 1:ldar"},
		{"another access's address", "armv8", threadsOf("store x = 1; store.rel y = 1", "load r = y; load t = a[r - r]; load s = x"), "1:ldar"},
		{"strong orders", "armv8", threadsOf(writeXYIn, writeYXIn), "0:stlr 0:ldar 1:stlr 1:ldar"},
		{"coherence", "rmo-coherent", threadsOf("store x = 1", "load r = x; load s = x"), ""},
		{"no coherence of loads", "rmo", threadsOf("store x = 1", "load r = x; load s = x"), "1:load-load"},
		{"a dependency through calls", "rmo",
			threadsOf("store a[0] = 1; store y = 1", "r = get(); i = zero(r); load s = a[i]") + "proc get() { load v = y; return v }\nproc zero(v) { return v - v }\n",
			"0:store-store"},
	} {
		if got := repairsOf(t, c.text, c.model); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func TestWhatIsOnNoCycle(t *testing.T) {
	for name, text := range map[string]string{
		"one thread":       threadsOf("loop { store x = 1; load r = y; store y = 1; load s = x }"),
		"only readers":     threadsOf(writeXYIn, readYX),
		"other elements":   threadsOf("store a[0] = 1; load r = y", "store y = 1; load r = a[1]"),
		"set-up":           threadsOf(writeXYIn, "nop") + "init { store y = 1; load r = x }",
		"a private object": "shared x\nthread P[2] { alloc p = [2]; loop { store p[0] = 1; load r = p[1]; load r = x; store p[1] = 1; load r = p[0] } }",
		// The way back would have to go through T1 twice, the second time against its order.
		"a thread used twice": threadsOf(writeXYIn, "store a[0] = 1; load r = x; store y = 1; store z = 1", "load r = z; load s = a[0]"),
	} {
		if got := repairsOf(t, text, "tso"); strings.Contains(got, "0:") {
			t.Errorf("%s: got %q", name, got)
		}
	}
}

func TestAFenceComesWithItsCycle(t *testing.T) {
	result := infer(t, parse(t, threadsOf("store x = 1", "load r = x; store y = 1", readYX)), model(t, "power"))
	got := ""
	for _, step := range result.Cycle(result.Placements[0].Repairs[0]).Steps {
		got += fmt.Sprintf("%s: %s -%s-> ", step.Thread, step.Text, step.Next)
	}
	if want := "T1: load r = x -po-> T1: store y = 1 -rf-> T2: load r = y -po-> T2: load s = x -fr-> T0: store x = 1 -rf-> "; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}
