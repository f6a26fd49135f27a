package local

import (
	"slices"

	"fender/lang"
)

// A Site is an instruction, along with the calls that led to it.
type Site uint64

// Assumptions are what a search takes for granted about threads, until a run shows otherwise.
type Assumptions struct {
	sharedVars  []bool        // the others are private to their owner, or else to the first thread
	sharedSites map[Site]bool // the objects of the others are private
	identified  map[int]bool  // the procedures whose threads use their own id
	freedSizes  map[int64]bool
	racySizes   map[int64]bool  // an access may race with the allocation of such a block
	callees     map[int32][]int // by Invoke through a pointer
}

// NewAssumptions assumes the best of a program. If its variables are observed, the global ones are all shared.
func NewAssumptions(program *lang.Program, isObserved bool) *Assumptions {
	a := &Assumptions{
		sharedVars: make([]bool, len(program.Vars)), sharedSites: map[Site]bool{}, identified: map[int]bool{},
		freedSizes: map[int64]bool{}, racySizes: map[int64]bool{}, callees: map[int32][]int{},
	}
	if isObserved || len(program.Threads) != 1 {
		for i, v := range program.Vars {
			a.sharedVars[i] = !v.PerThread
		}
		return a
	}
	// Nearly all that a new thread names is shared, and finding that out costs a start for each variable.
	seen := map[int]bool{}
	for _, proc := range program.Procs {
		for pc := range proc.Code {
			if in := &proc.Code[pc]; in.Op == lang.Spawn && in.Index != lang.None {
				a.shareNamed(program, in.Index, seen)
			}
		}
	}
	return a
}

func (a *Assumptions) shareNamed(program *lang.Program, proc int, seen map[int]bool) {
	if seen[proc] {
		return
	}
	seen[proc] = true
	for pc := range program.Procs[proc].Code {
		in := &program.Procs[proc].Code[pc]
		in.Walk(func(e *lang.Expr) {
			if e.Op == lang.VarAddr && !program.Vars[e.Value].PerThread {
				a.sharedVars[e.Value] = true
			}
		})
		if in.Op == lang.Invoke && in.Index != lang.None {
			a.shareNamed(program, in.Index, seen)
		}
	}
}

// A Discovery shows an assumption to be wrong.
type Discovery struct {
	about topic
	what  int64
	instr int32
}

type topic uint8

const (
	sharedVar topic = iota
	sharedSite
	sharedAddress // a private object that has reached another thread in disguise
	identity
	freedSize
	racySize
	callee
)

// RacySize is the discovery that an access might race with the allocation of a block of some size.
// Such an Alloc becomes an op.
func RacySize(size int64) Discovery { return Discovery{about: racySize, what: size} }

// IsRacySize reports whether that has been discovered.
func (p *Program) IsRacySize(size int64) bool { return p.assumed.racySizes[size] }

// Frees reports whether shared blocks of a size are assumed to be freed.
func (p *Program) Frees(size int64) bool { return p.assumed.freedSizes[size] }

// Revise corrects the assumptions that p was made with. It reports whether p must be made anew: it
// may go on if they have changed only for FutureOf.
func (p *Program) Revise(discoveries []Discovery) (isOutdated bool) {
	a := p.assumed
	for _, d := range discoveries {
		isOutdated = isOutdated || d.about != callee
		switch d.about {
		case sharedVar:
			a.sharedVars[d.what] = true
		case sharedSite:
			a.sharedSites[Site(d.what)] = true
		case sharedAddress:
			for _, site := range p.sitesOf[d.what] {
				a.sharedSites[site] = true
			}
		case identity:
			a.identified[int(d.what)] = true
		case freedSize:
			a.freedSizes[d.what] = true
		case racySize:
			a.racySizes[d.what] = true
		case callee:
			if !slices.Contains(a.callees[d.instr], int(d.what)) {
				a.callees[d.instr] = append(a.callees[d.instr], int(d.what))
			}
		}
	}
	return isOutdated
}

func (t *thread) discover(d Discovery) {
	if !slices.Contains(t.it.Discoveries, d) {
		t.it.Discoveries = append(t.it.Discoveries, d)
	}
}

// abandon reports a discovery after which the thread cannot go on.
func (t *thread) abandon(d Discovery) {
	t.discover(d)
	t.halt(Void)
}

// ownID returns the thread's id. Threads that never ask for it can stand in for each other.
func (t *thread) ownID() int {
	if t.id == anonymous {
		t.abandon(Discovery{about: identity, what: int64(t.frames[0].proc)})
		return 0
	}
	return t.id
}
