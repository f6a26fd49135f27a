package explore

import (
	"context"
	"slices"
	"sync"

	"fender/avoid"
	"fender/internal/base/limit"
	"fender/internal/space"
)

// Unfolding the fixed point, the formula has one clause for each run to a violation: the cost of
// that run. So Infer works in rounds, one for each cost, smallest first. A round takes only the steps
// whose labels lie within its cost, and puts off each other step to the round of the larger cost.
//
//   - If a round meets a violation, its cost is a clause of the minimal CNF. The round ends there,
//     and no round whose cost contains that clause is ever run. This is the pruning by the formula.
//   - A round does not expand a state that a round of a cost within its own has expanded, since all
//     that follows would be implied. The tags record that.

// A Finding is a clause of the formula, and a violation that can be reached if it is false.
type Finding struct {
	Clause    avoid.Clause
	Violation space.Violation
}

// An Inference is the answer of Infer. If the search stopped early, its clauses are all needed, but
// may not be enough.
type Inference struct {
	Findings []Finding // in canonical order
	// Held in the Stats covers only runs that some set of atoms satisfying the formula allows.
	Stats
}

// Infer finds the clauses of the space's formula that known does not imply. The space must not fold
// reads that overtake.
func Infer(ctx context.Context, states *space.Space, known avoid.Formula, options Options) (Inference, error) {
	in := newInference(ctx, states, known, options)
	defer in.release()
	short := newShortcut(in)
	err := in.playAll(short.isEnough)
	return Inference{Findings: in.findings, Stats: short.end()}, err
}

func newInference(ctx context.Context, states *space.Space, known avoid.Formula, options Options) *inference {
	in := &inference{search: newSearch(ctx, states, options, &tags{}), rounds: map[string]*round{}}
	for _, clause := range known {
		in.clauses = append(in.clauses, costOf(clause))
	}
	in.roundOf(cost{})
	return in
}

// playAll plays the rounds in order. Before each, it asks whether enough has been done.
func (in *inference) playAll(enough func() (bool, error)) error {
	for size := 0; size < len(in.waiting); size++ {
		rounds := in.waiting[size]
		in.waiting[size] = nil
		slices.SortFunc(rounds, func(a, b *round) int { return a.clause.Compare(b.clause) })
		for i, r := range rounds {
			rounds[i] = nil // so that the deferred states go once no round needs them
			in.name = r.appendName(in.name[:0])
			delete(in.rounds, string(in.name))
			if r.isRuledOut(in.clauses) {
				continue
			}
			if done, err := enough(); done {
				return err
			}
			if err := in.play(r); err != nil {
				return err
			}
		}
	}
	return nil
}

type inference struct {
	*search
	clauses  []cost // known or found
	findings []Finding

	mu      sync.Mutex
	waiting [][]*round // by the size of the cost
	rounds  map[string]*round
	labels  []cost
	merged  avoid.Clause
	name    []byte
}

type round struct {
	cost
	entrances []entrance
}

// An entrance is the steps that one earlier round has put off to a round.
type entrance struct {
	from   *exits
	mark   space.Ruling
	labels []space.Label
}

// exits is what a round leaves to later ones.
type exits struct {
	deferred list
	marks    int // how many it has given out; they are used again when they run out
}

func (in *inference) play(r *round) error {
	in.tags.costs = append(in.tags.costs, r.cost)
	if len(r.clause) == 0 {
		in.start()
	}
	for _, e := range r.entrances {
		in.resume(e.from.deferred, e.mark, func(label space.Label) space.Ruling {
			if slices.Contains(e.labels, label) {
				return space.Take
			}
			return space.Skip
		})
	}
	held, out := in.stats.Held, &exits{}
	violation, err := in.spread(func(label space.Label) space.Ruling { return in.rule(r, out, label) })
	if out.deferred = in.takeDeferred(); violation.Kind != space.NoViolation {
		in.clauses, in.findings = append(in.clauses, r.cost), append(in.findings, Finding{r.clause, violation})
		in.stats.Held, out.deferred = held, nil
		if len(r.clause) > 0 { // or else nothing more could matter
			err = in.space.Err()
		}
	}
	if in.tags.overflow.Load() {
		return limit.Errorf("the states have more than %d different formulas", 1<<tagBits)
	}
	return err
}

// rule decides what a round does with the steps that have a label.
func (in *inference) rule(r *round, out *exits, label space.Label) space.Ruling {
	in.mu.Lock()
	defer in.mu.Unlock()
	for len(in.labels) <= int(label) {
		in.labels = append(in.labels, costOf(in.space.Prevent(space.Label(len(in.labels)))))
	}
	if in.labels[label].within(&r.cost) {
		return space.Take
	}
	larger := r.union(&in.labels[label], in.merged)
	if in.merged = larger.clause; larger.isRuledOut(in.clauses) {
		return space.Skip
	}
	next := in.roundOf(larger)
	if n := len(next.entrances); n == 0 || next.entrances[n-1].from != out {
		next.entrances = append(next.entrances, entrance{from: out, mark: 1 << (out.marks % tagBits)})
		out.marks++
	}
	e := &next.entrances[len(next.entrances)-1]
	e.labels = append(e.labels, label)
	return e.mark
}

// roundOf returns the waiting round for a cost, which it copies if it is new.
func (in *inference) roundOf(c cost) *round {
	in.name = c.appendName(in.name[:0])
	r := in.rounds[string(in.name)]
	if r == nil {
		r = &round{cost: cost{slices.Clone(c.clause), c.sketch}}
		for len(in.waiting) <= len(c.clause) {
			in.waiting = append(in.waiting, nil)
		}
		in.rounds[string(in.name)], in.waiting[len(c.clause)] = r, append(in.waiting[len(c.clause)], r)
	}
	return r
}
