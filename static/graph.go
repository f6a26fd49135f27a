package static

import (
	"fender/lang"
)

// A node is one instruction of one frame.
type node int32

const noNode node = -1

// A frame is a procedure in one calling context. Small procedures get a frame for each call, which
// tells their arguments and their returns apart. Large and recursive ones share a single frame.
type frame struct {
	proc   *lang.Proc
	index  int
	parent *frame // that this one was copied for
	// start is a node of its own, where a thread that runs the procedure begins. The code follows.
	start node

	root     *lang.Thread // if the thread is there from the start
	callers  []node
	spawners []node
}

func (f *frame) at(pc int) node { return f.start + 1 + node(pc) }
func (f *frame) end() node      { return f.at(len(f.proc.Code)) }

// A graph is the control flow of all threads, across calls. The points-to analysis builds it,
// since that is what finds the targets of function pointers.
type graph struct {
	program *lang.Program
	frames  []*frame
	frameOf []*frame // by node
	callees map[node][]*frame

	shared    []*frame // by procedure
	sizes     []int    // of each procedure, with all that it calls written out
	copyLimit int      // the largest size that gets a frame for each call
	room      int      // for more copies
	weights   []int    // of each procedure
}

const endless = 1 << 40

func newGraph(program *lang.Program, copies bool) *graph {
	g := &graph{
		program: program,
		callees: map[node][]*frame{},
		shared:  make([]*frame, len(program.Procs)),
		sizes:   make([]int, len(program.Procs)),
	}
	if copies {
		g.chooseCopyLimit()
	}
	for i := range program.Threads {
		thread := &program.Threads[i]
		g.addFrame(thread.Proc, nil).root = thread
	}
	return g
}

// chooseCopyLimit copies as much as keeps the graph within a constant factor of the program.
func (g *graph) chooseCopyLimit() {
	g.room = 30_000
	for _, proc := range g.program.Procs {
		g.weights = append(g.weights, weigh(proc))
		g.room += 4 * weigh(proc)
	}
	isRoot := make([]bool, len(g.program.Procs))
	for _, thread := range g.program.Threads {
		isRoot[thread.Proc] = true
	}
	for i := range g.program.Procs {
		g.size(i)
	}
	for g.copyLimit = g.room; g.copyLimit > 0; g.copyLimit /= 2 {
		nodes := 0
		for i, proc := range g.program.Procs {
			if !isRoot[i] && g.sizes[i] <= g.copyLimit {
				continue
			}
			nodes += g.weights[i]
			for pc := range proc.Code {
				if callee := directCallee(&proc.Code[pc]); callee != lang.None && g.sizes[callee] <= g.copyLimit {
					nodes += g.sizes[callee]
				}
			}
		}
		if nodes <= g.room {
			return
		}
	}
}

// weigh counts only what no repair adds, so that a program has the same frames once it is fenced.
func weigh(proc *lang.Proc) (weight int) {
	for pc := range proc.Code {
		if op := proc.Code[pc].Op; op.IsAccess() || op == lang.Invoke || op == lang.Branch || op == lang.Return {
			weight++
		}
	}
	return weight
}

func (g *graph) size(proc int) int {
	if g.sizes[proc] == 0 {
		g.sizes[proc] = endless // which stays, if the procedure reaches itself
		code := g.program.Procs[proc].Code
		size := g.weights[proc]
		for pc := range code {
			if callee := directCallee(&code[pc]); callee != lang.None {
				size = min(size+g.size(callee), endless)
			}
		}
		g.sizes[proc] = size
	}
	return g.sizes[proc]
}

func directCallee(in *lang.Instr) int {
	if in.Op == lang.Invoke || in.Op == lang.Spawn {
		return in.Index
	}
	return lang.None
}

func (g *graph) addFrame(proc int, parent *frame) *frame {
	f := &frame{proc: g.program.Procs[proc], index: len(g.frames), parent: parent, start: node(len(g.frameOf))}
	g.frames = append(g.frames, f)
	for range f.end() - f.start {
		g.frameOf = append(g.frameOf, f)
	}
	return f
}

// enter returns the frame in which the Invoke or Spawn at n runs a procedure.
func (g *graph) enter(n node, proc int) *frame {
	for _, f := range g.callees[n] {
		if f.proc == g.program.Procs[proc] {
			return f
		}
	}
	copies := g.sizes[proc] <= g.copyLimit && g.room > 0
	for f := g.frameOf[n]; f != nil && copies; f = f.parent {
		copies = f.proc != g.program.Procs[proc] // recursion through a function pointer
	}
	f := g.shared[proc]
	if copies {
		f = g.addFrame(proc, g.frameOf[n])
		g.room -= g.weights[proc]
	} else if f == nil {
		f = g.addFrame(proc, nil)
		g.shared[proc] = f
	}
	g.callees[n] = append(g.callees[n], f)
	if g.instr(n).Op == lang.Spawn {
		f.spawners = append(f.spawners, n)
	} else {
		f.callers = append(f.callers, n)
	}
	return f
}

func (g *graph) nodes() node { return node(len(g.frameOf)) }

var threadStart = lang.Instr{Op: lang.Jump, Index: 0}

func (g *graph) instr(n node) *lang.Instr {
	f := g.frameOf[n]
	if n == f.start {
		return &threadStart
	}
	return &f.proc.Code[n-f.at(0)]
}

// localSuccessors appends the nodes that can follow n in its frame, stepping over a call.
// Only a literal condition, as in "do ... while (0)", rules out a way on.
func (g *graph) localSuccessors(to []node, n node) []node {
	switch in := g.instr(n); {
	case in.Op == lang.Return, in.Op == lang.Exit,
		(in.Op == lang.Assume || in.Op == lang.Assert) && in.A.Op == lang.Constant && in.A.Value == 0 && !in.Approximated:
		return to
	case in.Op == lang.Jump, in.Op == lang.Branch && in.A.Op == lang.Constant && in.A.Value != 0:
		return append(to, g.frameOf[n].at(in.Index))
	case in.Op == lang.Branch && in.A.Op != lang.Constant:
		return append(to, n+1, g.frameOf[n].at(in.Index))
	}
	return append(to, n+1)
}

// successors appends the nodes that can follow n in its thread. A shared frame returns to all of
// its callers, which adds paths and loses none.
func (g *graph) successors(to []node, n node) []node {
	switch op := g.instr(n).Op; {
	case op == lang.Invoke && len(g.callees[n]) > 0:
		for _, callee := range g.callees[n] {
			to = append(to, callee.at(0))
		}
		return to
	case op == lang.Return:
		for _, call := range g.frameOf[n].callers {
			to = append(to, call+1)
		}
		return to
	}
	return g.localSuccessors(to, n)
}

// descend appends the nodes that can follow n in its frame, and the starts of what it calls or spawns.
func (g *graph) descend(to []node, n node) []node {
	if op := g.instr(n).Op; op == lang.Invoke || op == lang.Spawn {
		for _, callee := range g.callees[n] {
			to = append(to, callee.start)
		}
	}
	return g.localSuccessors(to, n)
}

// ascend appends the nodes that can follow n in its frame, and those that it returns to.
func (g *graph) ascend(to []node, n node) []node {
	if g.instr(n).Op == lang.Return {
		return g.successors(to, n)
	}
	return g.localSuccessors(to, n)
}

// later is successors, but it also follows a spawn into the new thread.
func (g *graph) later(to []node, n node) []node {
	if g.instr(n).Op == lang.Spawn {
		return g.descend(to, n)
	}
	return g.successors(to, n)
}

// rootStarts lists where the threads that no spawn starts begin.
func (g *graph) rootStarts() (starts []node) {
	for _, f := range g.frames {
		if f.root != nil {
			starts = append(starts, f.start)
		}
	}
	return starts
}
