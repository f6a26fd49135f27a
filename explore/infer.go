package explore

import (
	"context"
	"slices"
	"sync"

	"fender/avoid"
	"fender/internal/base/limit"
	"fender/internal/space"
)

// Infer finds the formula by one pass for each cost, smallest first. The cost of a run is the OR of
// its labels, and unfolding the fixed point gives one clause for each run to a violation: its cost.
// A pass takes only the steps whose labels lie within its cost, and defers each other step to the
// pass of the larger cost.
//
//   - If a pass meets a violation, its cost is a clause of the minimal CNF, and joins the formula.
//     The pass ends there, and no pass runs whose cost the formula implies. This is the pruning.
//   - A pass does not expand a state that a pass of a cost within its own has expanded, since all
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
	return newInference(ctx, states, known, options).complete()
}

type inference struct {
	*search
	formula  formula // known or found
	findings []Finding

	mu      sync.Mutex
	waiting [][]*pass // by the size of the cost
	passes  map[string]*pass
	labels  []cost
	merged  avoid.Clause
	name    []byte
}

type pass struct {
	cost
	deferrals []deferral
}

// A deferral is the steps that one earlier pass has deferred to a pass.
type deferral struct {
	from   *backlog
	mark   space.Ruling
	labels []space.Label
}

// A backlog is the states from which one pass has deferred steps.
type backlog struct {
	states list
	marks  int // how many it has given out; they are used again when they run out
}

func newInference(ctx context.Context, states *space.Space, known avoid.Formula, options Options) *inference {
	in := &inference{search: newSearch(ctx, states, options, &tags{}), passes: map[string]*pass{}}
	for _, clause := range known {
		in.formula.add(clause)
	}
	in.passOf(cost{})
	return in
}

// complete runs passes until no clause is missing.
func (in *inference) complete() (Inference, error) {
	defer in.release()
	short := newShortcut(in)
	err := in.runPasses(short.isEnough)
	return Inference{Findings: in.findings, Stats: short.end()}, err
}

// runPasses runs the passes in order. Before each, it asks whether enough has been done.
func (in *inference) runPasses(enough func() (bool, error)) error {
	for size := 0; size < len(in.waiting); size++ {
		passes := in.waiting[size]
		in.waiting[size] = nil
		slices.SortFunc(passes, func(a, b *pass) int { return a.clause.Compare(b.clause) })
		for i, p := range passes {
			passes[i] = nil // so that the deferred states go once no pass needs them
			in.name = p.appendName(in.name[:0])
			delete(in.passes, string(in.name))
			if in.formula.rulesOut(&p.cost) {
				continue
			}
			if done, err := enough(); done {
				return err
			}
			if err := in.runPass(p); err != nil {
				return err
			}
		}
	}
	return nil
}

func (in *inference) runPass(p *pass) error {
	in.tags.costs = append(in.tags.costs, p.cost)
	if len(p.clause) == 0 {
		in.start()
	}
	for _, d := range p.deferrals {
		in.resume(d.from.states, d.mark, func(label space.Label) space.Ruling {
			if slices.Contains(d.labels, label) {
				return space.Take
			}
			return space.Skip
		})
	}
	held, later := in.stats.Held, &backlog{}
	violation, err := in.spread(func(label space.Label) space.Ruling { return in.rule(p, later, label) })
	later.states = in.takeDeferred()
	if violation.Kind != space.NoViolation {
		in.formula.add(p.clause)
		in.findings = append(in.findings, Finding{p.clause, violation})
		in.stats.Held = held
		later.states = nil
		if len(p.clause) > 0 { // or else nothing more could matter
			err = in.space.Err()
		}
	}
	if in.tags.overflow.Load() {
		return limit.Errorf("the states have more than %d different formulas", 1<<tagBits)
	}
	return err
}

// rule decides what a pass does with the steps that have a label.
func (in *inference) rule(p *pass, later *backlog, label space.Label) space.Ruling {
	in.mu.Lock()
	defer in.mu.Unlock()
	for len(in.labels) <= int(label) {
		in.labels = append(in.labels, costOf(in.space.Prevent(space.Label(len(in.labels)))))
	}
	if in.labels[label].within(&p.cost) {
		return space.Take
	}
	larger := p.union(&in.labels[label], in.merged)
	in.merged = larger.clause
	if in.formula.rulesOut(&larger) {
		return space.Skip
	}
	next := in.passOf(larger)
	if n := len(next.deferrals); n == 0 || next.deferrals[n-1].from != later {
		next.deferrals = append(next.deferrals, deferral{from: later, mark: 1 << (later.marks % tagBits)})
		later.marks++
	}
	d := &next.deferrals[len(next.deferrals)-1]
	d.labels = append(d.labels, label)
	return d.mark
}

// passOf returns the waiting pass for a cost, which it copies if it is new.
func (in *inference) passOf(c cost) *pass {
	in.name = c.appendName(in.name[:0])
	p := in.passes[string(in.name)]
	if p == nil {
		p = &pass{cost: cost{slices.Clone(c.clause), c.sketch}}
		for len(in.waiting) <= len(c.clause) {
			in.waiting = append(in.waiting, nil)
		}
		in.passes[string(in.name)] = p
		in.waiting[len(c.clause)] = append(in.waiting[len(c.clause)], p)
	}
	return p
}
