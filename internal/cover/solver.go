package cover

import (
	"cmp"
	"context"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"time"
)

// Forever is a time that never runs out.
const Forever = time.Duration(math.MaxInt64)

// OnlyBest, as a Limit, asks for one cover without finding out whether there are more.
const OnlyBest = -1

// Options say how much to list, and how hard to try. With no time for either method, the cover is
// the greedy one.
type Options struct {
	Limit   int           // the most covers to list; 0 means all
	Prove   time.Duration // for branch and bound
	Improve time.Duration // for ALNS, on what is then still open
	// Cells and Steps, unless they are 0, end the two methods at the same point in every run: branch and
	// bound after it has visited that many cells, and ALNS after that many steps in each block.
	Cells int64
	Steps int
	Start []int32 // columns to start from; they need not be a cover
	// Improved, if set, is told the price of the first cover, and of each cheaper one.
	Improved func(price int64)
}

// A Result is a list of covers. If the least price was not proved by branch and bound, it has one.
type Result struct {
	Covers     [][]int32 // each a sorted list of columns
	Truncated  bool      // there may be more
	LowerBound int64     // no cover has a lower price
	Proved     bool      // by branch and bound, which also settles the ties
}

// A Solver solves a series of problems, and does not solve again a part that the last one had.
type Solver struct {
	Seed   uint64
	random *rand.Rand
	proved map[string]*list // by the part's key
}

// List returns the best covers, however long that takes. Its only error is that of the context.
func List(ctx context.Context, p Problem, limit int) (Result, error) {
	return new(Solver).Solve(ctx, p, Options{Limit: limit, Prove: Forever})
}

// A block is a matrix on its way to being solved.
type block struct {
	matrix
	search *search
	best   solution
	least  int64
}

func (b *block) isOpen() bool { return b.least < b.best.cost[0] }

// An attempt is the work on one part: columns that are settled, and blocks for the rest.
type attempt struct {
	*list
	key    string
	taken  solution
	blocks []*block
}

// A tally follows the price of the best cover so far.
type tally struct {
	price    int64
	improved func(price int64)
}

func (t *tally) change(by int64) {
	t.price += by
	if t.improved != nil {
		t.improved(t.price)
	}
}

// replace gives a block a cover that is no dearer.
func (t *tally) replace(b *block, with solution) {
	saving := b.best.cost[0] - with.cost[0]
	b.best = with
	if saving > 0 {
		t.change(-saving)
	}
}

// Solve returns the best covers that it finds in the time. Its only error is that of the context.
func (s *Solver) Solve(ctx context.Context, p Problem, options Options) (Result, error) {
	inStart := make([]bool, len(p.Columns))
	for _, column := range options.Start {
		inStart[column] = true
	}
	var attempts []*attempt
	var blocks []*block
	total := &tally{improved: options.Improved}
	for _, part := range p.split() {
		a := s.begin(ctx, part, inStart, options)
		attempts = append(attempts, a)
		blocks = append(blocks, a.blocks...)
		total.price += a.cover().cost[0]
	}
	total.change(0)
	slices.SortStableFunc(blocks, func(a, b *block) int { return len(a.rows) - len(b.rows) })
	if options.Prove > 0 {
		prove(ctx, blocks, options, total)
	}
	open := slices.DeleteFunc(blocks, func(b *block) bool { return !b.isOpen() })
	proved := options.Prove > 0 && len(open) == 0
	if options.Improve > 0 && len(open) > 0 {
		if s.random == nil {
			s.random = rand.New(rand.NewPCG(s.Seed, 0))
		}
		improve(ctx, open, options, s.random, total)
	}
	result := s.finish(ctx, attempts, proved, options.Limit)
	return result, ctx.Err()
}

// begin finds a first cover of a part. Branch and bound gets the kernels that the reductions leave;
// ALNS alone gets the whole matrix.
func (s *Solver) begin(ctx context.Context, p *part, inStart []bool, options Options) *attempt {
	a := &attempt{key: p.key()}
	if l := s.proved[a.key]; l != nil && (l.complete || options.Limit != 0) {
		delete(s.proved, a.key) // a part that looks the same must not share the list
		l.part.origin, l.search.ctx = p.origin, ctx
		a.list, a.taken = l, l.found[0].solution
		return a
	}
	a.list = newList(ctx, p, options.Limit == 0)
	a.search.restart(1, math.MaxInt64)
	matrices := []matrix{p.matrix(nil, nil)}
	if options.Prove > 0 {
		a.taken, matrices, _ = a.search.reduce(matrices[0])
	}
	for _, m := range matrices {
		start := slices.DeleteFunc(count(len(m.columns)), func(i int32) bool { return !inStart[p.origin[m.columns[i]]] })
		first := a.search.polish(m, a.search.greedy(m, start))
		a.blocks = append(a.blocks, &block{matrix: m, search: a.search, best: a.search.with(solution{}, first...)})
	}
	return a
}

func (a *attempt) cover() solution {
	all := solution{}.plus(a.taken)
	for _, b := range a.blocks {
		all = all.plus(b.best)
	}
	return all
}

// prove closes as many blocks as it can in the time.
func prove(ctx context.Context, blocks []*block, options Options, total *tally) {
	timed, work := ctx, cmp.Or(options.Cells, math.MaxInt64)
	if options.Prove != Forever && len(blocks) > 0 {
		var cancel context.CancelFunc
		timed, cancel = context.WithTimeout(ctx, options.Prove)
		defer cancel()
	}
	for _, b := range blocks {
		s := b.search
		s.ctx = timed
		s.allow(work)
		root := s.tighten(b.matrix, s.bound(b.matrix), b.best.cost, rootSteps)
		if better, ok := s.branch(b.matrix, root, b.best.cost); ok {
			total.replace(b, better)
		}
		b.least = b.best.cost[0]
		if s.stopped {
			b.least = root.least[0]
		}
		s.ctx = ctx
		work = s.work
	}
}

func (s *Solver) finish(ctx context.Context, attempts []*attempt, proved bool, limit int) Result {
	result := Result{Proved: proved, Truncated: len(attempts) > 0}
	s.proved = make(map[string]*list, len(attempts))
	lists, columns := make([]*list, len(attempts)), []int32{}
	for i, a := range attempts {
		lists[i] = a.list
		result.LowerBound += a.taken.cost[0]
		for _, b := range a.blocks {
			result.LowerBound += b.least
		}
		if len(a.found) == 0 && proved {
			a.start(a.cover().columns)
		}
		var best []int32
		if len(a.found) > 0 {
			best, s.proved[a.key] = a.found[0].columns, a.list
		} else {
			best = a.search.polish(a.part.matrix(nil, nil), a.cover().columns)
		}
		columns = append(columns, translate(best, a.part.origin)...)
	}
	if proved && limit != OnlyBest {
		result.Covers, result.Truncated = merge(ctx, lists, limit)
	} else {
		slices.Sort(columns)
		result.Covers = [][]int32{columns}
	}
	if ctx.Err() != nil {
		s.proved = nil
	}
	return result
}

// key is the same for two parts only if they are the same problem.
func (p *part) key() string {
	key := binary.AppendUvarint(nil, uint64(len(p.Clauses)))
	for _, clause := range p.Clauses {
		key = AppendSet(key, clause)
	}
	for _, column := range p.Columns {
		key = AppendSet(key, column.Gives)
		for _, term := range column.Cost {
			key = binary.AppendVarint(key, term)
		}
	}
	return string(key)
}
