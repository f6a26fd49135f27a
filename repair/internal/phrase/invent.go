package phrase

import (
	"slices"
	"strings"

	"fender/repair/internal/bdd"
	"fender/repair/internal/gcl"
)

// An effect is the assignment of a new action, as text.
type effect struct{ targets, values []string }

func (e effect) String() string {
	return strings.Join(e.targets, ", ") + " := " + strings.Join(e.values, ", ")
}

// moves is what an effect does in a member, and the states in which it would leave a range. It
// reports false if the member may not do that at all.
func (w *familyWriter) moves(e effect, m *member) (moves, misfits bdd.Set, ok bool) {
	moves, misfits = w.sys.Full, w.sys.Empty
	kept := slices.Clone(m.Writes)
	for i, text := range e.targets {
		target, targetErr := w.sys.Protocol.Expression(text, m.Process.Process)
		value, valueErr := w.sys.Protocol.Expression(e.values[i], m.Process.Process)
		if targetErr != nil || valueErr != nil {
			return moves, misfits, false
		}
		at := slices.IndexFunc(kept, func(v *gcl.Var) bool { return v.ID == target.Value })
		if at < 0 || value.Op == gcl.Const && !kept[at].Holds(value.Value) {
			return moves, misfits, false
		}
		becomes, outside := w.sys.Becomes(kept[at], value)
		moves, misfits, kept = moves.And(becomes), misfits.Or(outside), slices.Delete(kept, at, at+1)
	}
	return moves.And(w.sys.Keep(kept...)), misfits, true
}

// effects finds some that together explain all the moves that are left, with none to spare.
func (w *familyWriter) effects() ([]effect, error) {
	var all []effect
	for _, m := range slices.Backward(w.members) {
		for left := w.unexplained(m, all); !left.IsEmpty(); left = left.Minus(w.explained(m, all[len(all)-1])) {
			if len(all) == maxTerms {
				return nil, ErrTooLong
			}
			all = append(all, w.bestEffect(m, left))
		}
	}
	for i := len(all) - 1; i >= 0; i-- {
		others := slices.Delete(slices.Clone(all), i, i+1)
		if !slices.ContainsFunc(w.members, func(m *member) bool { return !w.unexplained(m, others).IsEmpty() }) {
			all = others
		}
	}
	return all, nil
}

func (w *familyWriter) explained(m *member, e effect) bdd.Set {
	if moves, _, ok := w.moves(e, m); ok {
		return moves
	}
	return w.sys.Empty
}

func (w *familyWriter) unexplained(m *member, effects []effect) bdd.Set {
	left := m.unsaid
	for _, e := range effects {
		left = left.Minus(w.explained(m, e))
	}
	return left
}

// bestEffect explains the first of some moves of a member, and as many others as it can.
func (w *familyWriter) bestEffect(m *member, left bdd.Set) effect {
	words := w.vocabulary(m)
	first := w.sys.FirstMove(m.Process, left)
	before, after := w.sys.PickStep(first)
	changed := slices.DeleteFunc(slices.Clone(m.Writes), func(v *gcl.Var) bool { return before[v.ID] == after[v.ID] })
	var best effect
	for _, v := range changed {
		best.targets, best.values = append(best.targets, words.name(v)), append(best.values, w.sys.Protocol.Spell(v, after[v.ID]))
	}
	most := w.sys.Empty.Count()
	for i, v := range changed {
		for _, text := range words.sources(v, after[v.ID]) {
			e := effect{best.targets, slices.Clone(best.values)}
			e.values[i] = text
			if moves := w.explained(m, e); moves.Meets(first) {
				if explained := moves.And(left).Count(); explained.Cmp(most) > 0 {
					best, most = e, explained
				}
			}
		}
	}
	return best
}

// invent adds an action with an effect, for all the members that still need it.
func (w *familyWriter) invent(e effect) error {
	goals, barred := make([]goal, len(w.members)), make([]bool, len(w.members))
	for i, m := range w.members {
		moves, misfits, ok := w.moves(e, m)
		if !ok {
			goals[i], barred[i] = goal{w.sys.Empty, w.sys.Valid}, true
			continue
		}
		off := m.reached.Minus(w.sys.Sources(moves.And(m.moves))).Or(misfits)
		goals[i] = goal{w.sys.Sources(moves.And(m.unsaid)).And(w.sys.Valid), off.And(w.sys.Valid)}
		m.unsaid = m.unsaid.Minus(moves)
	}
	guard, err := w.condition(goals, barred)
	name := freeName("recover", func(name string) bool {
		return slices.ContainsFunc(w.actions, func(a Action) bool { return a.Name == name })
	})
	w.actions = append(w.actions, Action{Family: w.family, Status: New, Name: name, Guard: guard.text, Effect: e.String()})
	return err
}
