package static

import "fender/lang"

// An owner is the one thread that runs a frame.
type owner int32

const (
	many   owner = -1 // threads may run the frame at the same time
	nobody owner = -2
)

// bit is the owner as a set. Threads that have no bit are never counted as used, which is sound.
func (o owner) bit() uint64 {
	if o < 0 || o >= 64 {
		return 0
	}
	return 1 << o
}

// threads say who runs the code, and when.
type threads struct {
	owners []owner  // by frame
	names  []string // by frame: of a thread that runs it
	// concurrent marks the nodes that may run while there is another thread.
	concurrent []bool
	periods    []period        // by node
	runsOnce   func(node) bool // at most, in a run
}

func findThreads(g *graph) threads {
	t := threads{owners: make([]owner, len(g.frames)), names: make([]string, len(g.frames))}
	local := findComponents(g.nodes(), g.localSuccessors)
	repeats := findRepeats(g, local)
	t.runsOnce = func(n node) bool { return !repeats[g.frameOf[n].index] && !local.loops[local.of[n]] }
	t.findOwners(g, repeats)
	t.findConcurrent(g)
	t.periods = findPeriods(g)
	return t
}

// findRepeats marks the frames that may be entered more than once in a run.
func findRepeats(g *graph, local components) []bool {
	var repeated []node
	for _, f := range g.frames {
		for _, entries := range [][]node{f.callers, f.spawners} {
			if len(entries) > 0 && (len(f.callers)+len(f.spawners) > 1 || local.loops[local.of[entries[0]]]) {
				repeated = append(repeated, f.start)
			}
		}
	}
	marked := make([]bool, g.nodes())
	flood(marked, repeated, g.descend)
	repeats := make([]bool, len(g.frames))
	for i, f := range g.frames {
		repeats[i] = marked[f.start]
	}
	return repeats
}

func (t *threads) findOwners(g *graph, repeats []bool) {
	for i := range t.owners {
		t.owners[i] = nobody
	}
	var claim func(f *frame, by owner, name string)
	claim = func(f *frame, by owner, name string) {
		switch t.owners[f.index] {
		case by, many:
			return
		case nobody:
			t.owners[f.index], t.names[f.index] = by, name
		default:
			t.owners[f.index] = many
		}
		for n := f.at(0); n < f.end(); n++ {
			if g.instr(n).Op == lang.Invoke {
				for _, callee := range g.callees[n] {
					claim(callee, t.owners[f.index], name)
				}
			}
		}
	}
	var next owner
	for _, f := range g.frames {
		switch {
		case f.root != nil:
			claim(f, next, f.root.Name)
			next++
		case len(f.spawners) > 0 && repeats[f.index]:
			claim(f, many, f.proc.Name)
		case len(f.spawners) > 0:
			claim(f, next, f.proc.Name)
			next++
		}
	}
}

// findConcurrent leaves out set-up, tear-down, and what a lone thread does before it spawns
// another, or after it has joined them all.
func (t *threads) findConcurrent(g *graph) {
	var all, together []node
	for _, f := range g.frames {
		if f.root != nil {
			if all = append(all, f.start); f.root.Phase == lang.Concurrent {
				together = append(together, f.start)
			}
		}
	}
	if len(together) == 1 {
		var counted bool
		if t.concurrent, counted = findConcurrentByCount(g, t.owners, g.frameOf[together[0]]); counted {
			return
		}
		together = nil
	}
	runs := make([]bool, g.nodes())
	flood(runs, all, g.descend)
	var spawns []node
	for n := range g.nodes() {
		if runs[n] && g.instr(n).Op == lang.Spawn {
			spawns = append(spawns, n)
		}
	}
	// Going up first and then down keeps a call from returning to another caller.
	afterSpawn := make([]bool, g.nodes())
	flood(afterSpawn, spawns, g.ascend)
	for n, is := range afterSpawn {
		if is {
			together = append(together, node(n))
		}
	}
	t.concurrent = make([]bool, g.nodes())
	flood(t.concurrent, together, g.descend)
}
