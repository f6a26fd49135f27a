package avoid

import (
	"container/heap"
	"context"
	"math"
	"math/bits"
	"slices"

	"fender/internal/base/limit"
	"fender/internal/cover"
)

// TooMany is the total that MinimalSets gives when the sets cannot be counted quickly.
const TooMany = math.MaxUint64

// maxMinimalWork is how many nodes may be made for the minimal sets of a list of clauses.
const maxMinimalWork = 1 << 16

// MinimalSets lists the sets of atoms that satisfy f and have none to spare, smallest first. It
// lists at most limit, or all if that is 0, and says how many there are.
func MinimalSets(f Formula, limit int) (sets [][]Atom, total uint64) {
	sets, total, _ = MinimalSetsContext(context.Background(), f, limit) // which is never done
	return sets, total
}

// MinimalSetsContext is MinimalSets, but gives up with the context's error.
func MinimalSetsContext(ctx context.Context, f Formula, most int) (sets [][]Atom, total uint64, err error) {
	if f.IsFalse() {
		return nil, 0, nil
	}
	f = f.Minimal()
	al := new(Algebra)
	isOver := func() bool { return al.Size() > maxMinimalWork || limit.Reached(ctx) }
	function := al.AllOf()
	for _, clause := range f.inConnectedOrder() {
		function = function.And(al.AnyOf(clause...))
		if isOver() {
			return minimalByCover(ctx, f, most)
		}
	}
	family := newFamily(al, isOver)
	root := family.minimal(function.root, 0)
	if isOver() {
		return minimalByCover(ctx, f, most)
	}
	return family.list(ctx, root, most)
}

// minimalByCover lists the smallest sets of a formula whose BDD is too large to count them.
func minimalByCover(ctx context.Context, f Formula, most int) (sets [][]Atom, total uint64, err error) {
	atoms, clauses := f.numbered()
	problem := cover.Problem{Facts: len(atoms), Clauses: clauses}
	for i := range atoms {
		problem.Columns = append(problem.Columns, cover.Column{Gives: []int32{int32(i)}, Cost: cover.Cost{1, 0, int64(i)}})
	}
	result, err := cover.List(ctx, problem, most)
	if err != nil {
		return nil, 0, err
	}
	for _, columns := range result.Covers {
		sets = append(sets, pick(atoms, columns))
	}
	sortSets(sets)
	if result.Truncated {
		return sets, TooMany, nil
	}
	return sets, uint64(len(sets)), nil
}

func sortSets(sets [][]Atom) {
	slices.SortFunc(sets, func(a, b []Atom) int { return Clause(a).Compare(b) })
}

// A family makes the BDD that is true of just the minimal sets of a function (Rauzy, "New
// algorithms for fault trees analysis", 1993). Each path to true in it is one set.
type family struct {
	*Algebra
	isOver    func() bool
	weights   []int64           // by level: the size of a set counts first, and then the ranks of its atoms
	made      map[[2]int]handle // by function and level
	summaries map[handle]summary
}

// A summary describes the paths from a node to true.
type summary struct {
	count    uint64
	lightest int64
}

func newFamily(al *Algebra, isOver func() bool) *family {
	const perAtom, noPath = 1 << 40, math.MaxInt64 / 2
	f := &family{Algebra: al, isOver: isOver, made: map[[2]int]handle{}}
	f.summaries = map[handle]summary{never: {0, noPath}, always: {1, 0}}
	sorted := NewClause(al.atoms...)
	for _, atom := range al.atoms {
		rank, _ := slices.BinarySearchFunc(sorted, atom, Atom.Compare)
		f.weights = append(f.weights, perAtom+int64(rank))
	}
	return f
}

// minimal returns the minimal sets of h, among the atoms from a level on.
func (f *family) minimal(h handle, level int) handle {
	if h == never || level == len(f.atoms) {
		return h
	}
	result, ok := f.made[[2]int{int(h), level}]
	if ok || f.isOver() {
		return result
	}
	if h == always || f.open(h).level > level {
		result = f.branch(level, never, f.minimal(h, level+1))
	} else {
		// A set needs this atom only if the rest of it is not enough.
		n := f.open(h)
		rest := f.minimal(n.high, level+1)
		needy := f.keep(f.bdd.Ite(f.nodes[n.low].ref, f.bdd.False(), f.nodes[rest].ref))
		result = f.branch(level, needy, f.minimal(n.low, level+1))
	}
	f.made[[2]int{int(h), level}] = result
	return result
}

func (f *family) summarise(h handle) summary {
	s, ok := f.summaries[h]
	if !ok {
		n := f.open(h)
		low, high := f.summarise(n.low), f.summarise(n.high)
		count, overflow := bits.Add64(low.count, high.count, 0)
		if overflow != 0 {
			count = TooMany
		}
		s = summary{count, min(low.lightest, high.lightest+f.weights[n.level])}
		f.summaries[h] = s
	}
	return s
}

// list returns the lightest sets. It follows the lightest path to its end, and queues each turn not taken.
func (f *family) list(ctx context.Context, root handle, most int) (sets [][]Atom, total uint64, err error) {
	var turns paths
	if root != never {
		turns = paths{{at: root}}
	}
	for len(turns) > 0 && (most == 0 || len(sets) < most) && !limit.Reached(ctx) {
		p := heap.Pop(&turns).(path)
		for p.at != always {
			n := f.open(p.at)
			low := f.follow(p.atoms, p.weight, n.low)
			high := f.follow(append(slices.Clip(p.atoms), f.atoms[n.level]), p.weight+f.weights[n.level], n.high)
			best, other := high, low
			if low.least < high.least {
				best, other = low, high
			}
			if other.at != never {
				heap.Push(&turns, other)
			}
			p = best
		}
		sets = append(sets, NewClause(p.atoms...))
	}
	if err := ctx.Err(); err != nil {
		return nil, 0, err
	}
	sortSets(sets)
	return sets, f.summarise(root).count, nil
}

func (f *family) follow(atoms []Atom, weight int64, to handle) path {
	return path{atoms: atoms, weight: weight, at: to, least: weight + f.summarise(to).lightest}
}

// A path is the start of a set.
type path struct {
	atoms         []Atom
	at            handle
	weight, least int64 // so far, and of the lightest set that starts so
}

type paths []path

func (p paths) Len() int           { return len(p) }
func (p paths) Less(i, j int) bool { return p[i].least < p[j].least }
func (p paths) Swap(i, j int)      { p[i], p[j] = p[j], p[i] }
func (p *paths) Push(x any)        { *p = append(*p, x.(path)) }

func (p *paths) Pop() any {
	last := (*p)[len(*p)-1]
	*p = (*p)[:len(*p)-1]
	return last
}
