package learn

import (
	"context"
	"slices"

	"fender/avoid"
	"fender/implement"
	"fender/internal/base/source"
	"fender/lang"
)

// A Weakening is the cheapest orders for the accesses and fences that a program has. It adds no fence,
// but it may make one order stronger if that lets others become weaker.
type Weakening struct {
	// Failure is set if the program is wrong as it is written. Then there is nothing else.
	Failure *Failure
	Changes []lang.Repair
	// Before and After are the costs of the orders that could be changed. None are cheaper than LowerBound.
	Before, After, LowerBound int
	Kept                      []Kept
	// Unreached has the accesses and fences that no run reached. They are left as they are.
	Unreached []lang.Repair
}

// A Kept order is one that the weakened program has.
type Kept struct {
	lang.Repair
	Cause *Failure // what goes wrong if it is weaker
}

// An item is an access or a fence whose order could be changed.
type item struct {
	written lang.Repair // leaves it as it is
	bare    lang.Repair // takes its order away
	pos     source.Pos
}

// A stripper takes the orders out of a program.
type stripper interface {
	items() []item
	// reached reports whether some run of a target made the access, or passed the fence.
	reached(it item, target int, r reach) bool
	// strip returns the terms of the programs without the items' orders.
	strip(items []item) terms
	// asRepair restates an item's order as a repair of the stripped program, and asChange does the reverse.
	asRepair(written lang.Repair) lang.Repair
	asChange(repair lang.Repair) lang.Repair
	// restores reports whether an atom is about one of the items.
	restores(atom avoid.Atom) bool
	cost(written lang.Repair) int
}

// Weaken finds the cheapest orders that keep a correct program correct under every target.
func Weaken(ctx context.Context, targets []Target, options Options) (Weakening, error) {
	var s stripper = &modeStripper{modeTerms: newModeTerms(targets, withModes(targets))}
	if isNative(targets) {
		s = &processorStripper{processorTerms: newProcessorTerms(targets, mapEach(targets))}
	}
	var w Weakening
	items, err := w.survey(targets, s, options.Placing)
	if w.Failure != nil || err != nil {
		return w, err
	}

	options.Placing.Cost, options.Placing.Compiled, options.Placing.FixIn = implement.Weight, false, nil
	l := newLearner(ctx, targets, s.strip(items), options.Placing)
	l.allows = s.restores
	preferred := []lang.Repair{}
	for _, it := range items {
		w.Before += s.cost(it.written)
		preferred = append(preferred, s.asRepair(it.written))
	}
	l.placer.Prefer(preferred)
	err = l.findBest()
	w.After, w.LowerBound = w.Before, l.LowerBound
	if err == nil && l.Unfixable == nil && l.Placements[0].Cost <= w.Before {
		w.adopt(l, s, items)
	}
	return w, err
}

// survey checks the program as it is written, and returns the items that may be changed.
func (w *Weakening) survey(targets []Target, s stripper, options implement.Options) ([]item, error) {
	var reaches []reach
	for t, program := range mapEach(targets) {
		marked, fences := markFences(program)
		outcome, err := targets[t].check(t, marked, nil)
		if err != nil {
			return nil, err
		}
		if len(outcome.Failures) > 0 {
			w.Failure = outcome.Failures[0]
			return nil, nil
		}
		reaches = append(reaches, reach{outcome, fences})
	}
	var items []item
	for _, it := range s.items() {
		edits, err := targets[0].Program.Editor.Edits([]lang.Repair{it.bare})
		if err != nil || !options.MayChange(it.pos.File) || slices.ContainsFunc(edits, func(e source.Edit) bool { return !options.MayChange(e.At.File) }) {
			continue
		}
		isReached := false
		for t, r := range reaches {
			isReached = isReached || s.reached(it, t, r)
		}
		if isReached {
			items = append(items, it)
		} else {
			w.Unreached = append(w.Unreached, it.written)
		}
	}
	return items, nil
}

// adopt states the learner's placement as changes to the source.
func (w *Weakening) adopt(l *learner, s stripper, items []item) {
	w.After = l.Placements[0].Cost
	for _, repair := range l.Placements[0].Repairs {
		w.Kept = append(w.Kept, Kept{s.asChange(repair.Repair), l.Causes[repair.Clause]})
	}
	for _, it := range items {
		change := it.bare
		for _, kept := range w.Kept {
			if kept.Access == change.Access && kept.Fence == change.Fence {
				kept.Kinds |= change.Kinds // a processor's repair may be two fences at one site
				change = kept.Repair
			}
		}
		old := it.written
		if change.Mode != old.Mode || change.Failure != old.Failure || change.Order != old.Order || change.Kinds != old.Kinds {
			w.Changes = append(w.Changes, change)
		}
	}
}

// A reach is what the runs of one target touched.
type reach struct {
	Outcome
	fences map[spot]int // the site that marks each
}

func (r reach) hasAccess(access int) bool { return r.Reached == nil || r.Reached[access] }

func (r reach) hasFence(pos source.Pos) bool {
	site, ok := r.fences[spotOf(pos, "")]
	return ok && (r.Passed == nil || r.Passed[site])
}

// markFences puts a new site before each fence, so that a check tells whether a run passed it.
func markFences(program *lang.Program) (*lang.Program, map[spot]int) {
	marked, sites := *program, map[spot]int{}
	marked.Sites, marked.Procs = slices.Clone(program.Sites), slices.Clone(program.Procs)
	for i, proc := range program.Procs {
		marked.Procs[i] = new(*proc)
		marked.Procs[i].Expand(func(in lang.Instr) []lang.Instr {
			if in.Op != lang.Fence || in.Implied || in.Fixed {
				return []lang.Instr{in}
			}
			at := spotOf(in.Pos, "")
			if _, ok := sites[at]; !ok {
				sites[at] = len(marked.Sites)
				marked.Sites = append(marked.Sites, lang.Site{Pos: in.Pos})
			}
			return []lang.Instr{{Op: lang.Pass, Pos: in.Pos, Index: sites[at]}, in}
		})
	}
	marked.Finish()
	return &marked, sites
}
