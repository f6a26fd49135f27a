// Package phrase writes a repaired program as guarded commands, into the file that it came from.
//
// A guard has to be exact only inside the fault span. Elsewhere it may say whatever is shortest.
// It is found for one member of a family, in that member's own words, and then tried on the rest.
package phrase

import (
	"fmt"
	"slices"
	"strings"

	"fender/repair/internal/bdd"
	"fender/repair/internal/gcl"
	"fender/repair/internal/symbolic"
	"fender/repair/internal/synth"
)

// A Status says what a repair did to an action.
type Status string

// What can become of an action.
const (
	Unchanged    Status = "unchanged"
	Strengthened Status = "strengthened"
	Removed      Status = "removed"
	New          Status = "new"
)

// An Action is one guarded command of the repaired protocol.
type Action struct {
	Family   *gcl.Family
	Original *gcl.Action // nil if it is new
	Status   Status
	Name     string
	Guard    string // all of it if the action is new, and otherwise what is added
	Effect   string // of a new action
}

// A Draft is the words for a repair.
type Draft struct {
	Actions    []Action
	Legitimate string // a further condition on the legitimate states, if one is needed
}

// ErrTooLong means that a repair has no description of a size that anyone could read.
var ErrTooLong = fmt.Errorf("a repair was found, but writing it takes more than %d terms or actions in one place", maxTerms)

// Original is the draft that changes nothing.
func Original(p *gcl.Protocol) *Draft {
	d := &Draft{}
	for _, f := range p.Families {
		for _, a := range f.Actions {
			d.Actions = append(d.Actions, Action{Family: f, Original: a, Status: Unchanged, Name: a.Name})
		}
	}
	return d
}

// Describe finds words for a solution.
func Describe(sys *symbolic.System, solution *synth.Solution) (*Draft, error) {
	d := &Draft{}
	for _, f := range sys.Protocol.Families {
		w := &familyWriter{sys: sys, family: f}
		for i, p := range sys.Processes {
			if p.Family == f {
				reached := p.Views(solution.Span)
				w.members = append(w.members, &member{Process: p, reached: reached, moves: solution.Program[i], unsaid: solution.Program[i].And(reached)})
			}
		}
		if err := w.write(); err != nil {
			return nil, err
		}
		d.Actions = append(d.Actions, w.actions...)
	}

	// The weakest legitimate states of the repaired protocol would be other ones, so they are spelled out.
	given := sys.Legitimate
	if sys.Protocol.Legitimate == nil {
		given = sys.Valid
	}
	if given != solution.Legitimate || sys.Protocol.Legitimate == nil {
		f, ok := cover(sys.Space, goal{solution.Legitimate, given.Minus(solution.Legitimate)}, newVocabulary(sys, nil).tiers)
		if !ok {
			return nil, ErrTooLong
		}
		d.Legitimate = f.text
	}
	return d, nil
}

type familyWriter struct {
	sys     *symbolic.System
	family  *gcl.Family
	members []*member
	actions []Action
}

type member struct {
	*symbolic.Process
	reached bdd.Set // its views of the span
	moves   bdd.Set
	unsaid  bdd.Set // the moves from the span that no action has yet
	words   *vocabulary
}

func (w *familyWriter) vocabulary(m *member) *vocabulary {
	if m.words == nil {
		m.words = newVocabulary(w.sys, m.Process.Process)
	}
	return m.words
}

func (w *familyWriter) write() error {
	for _, a := range w.family.Actions {
		if err := w.strengthen(a); err != nil {
			return err
		}
	}
	effects, err := w.effects()
	for i := 0; i < len(effects) && err == nil; i++ {
		err = w.invent(effects[i])
	}
	return err
}

// strengthen keeps an action wherever all its choices are kept. If only some are, they are left
// for new actions.
func (w *familyWriter) strengthen(a *gcl.Action) error {
	goals := make([]goal, len(w.members))
	for i, m := range w.members {
		moves, reached := m.Actions[a], m.reached.And(w.sys.Valid)
		off := w.sys.Sources(moves.Minus(m.moves))
		goals[i] = goal{w.sys.Sources(moves).Minus(off).And(reached), off.And(reached)}
		m.unsaid = m.unsaid.Minus(moves.Minus(off))
	}
	action := Action{Family: w.family, Original: a, Status: Unchanged, Name: a.Name}
	if slices.ContainsFunc(goals, func(g goal) bool { return !g.off.IsEmpty() }) {
		extra, err := w.condition(goals, nil)
		if err != nil {
			return err
		}
		if action.Status, action.Guard = Strengthened, extra.operand(); extra == never {
			action.Status, action.Guard = Removed, ""
		}
	}
	w.actions = append(w.actions, action)
	return nil
}

// condition finds one formula that meets the goal of each member. For a barred member it is false
// by the index alone, so that the rest of the action need not make sense there.
func (w *familyWriter) condition(goals []goal, barred []bool) (formula, error) {
	type group struct {
		formula
		numbers []int
	}
	var groups []*group
	// Members that ask for nothing go last, since most formulas will do for them.
	var order, idle []int
	for i, g := range slices.Backward(goals) {
		if g.on.IsEmpty() {
			idle = append(idle, i)
		} else {
			order = append(order, i)
		}
	}
	for _, i := range append(order, idle...) {
		m := w.members[i]
		at := slices.IndexFunc(groups, func(g *group) bool {
			if barred != nil && barred[i] {
				return g.formula == never
			}
			e, err := w.sys.Protocol.Expression(g.text, m.Process.Process)
			return err == nil && goals[i].metBy(w.sys.Where(e))
		})
		if at < 0 {
			f := never
			if !goals[i].on.IsEmpty() {
				var ok bool
				if f, ok = cover(w.sys.Space, goals[i], w.vocabulary(m).tiers); !ok {
					return never, ErrTooLong
				}
			}
			at, groups = len(groups), append(groups, &group{formula: f})
		}
		groups[at].numbers = append(groups[at].numbers, m.Number)
	}
	if len(groups) == 1 {
		return groups[0].formula, nil
	}
	var cases []string
	for _, g := range slices.Backward(groups) {
		switch who := w.among(g.numbers); g.formula {
		case never:
		case always:
			cases = append(cases, who)
		default:
			cases = append(cases, who+" && "+g.operand())
		}
	}
	return formula{strings.Join(cases, " || "), len(cases) > 1}, nil
}

// among is the condition that the family's index is one of some numbers.
func (w *familyWriter) among(numbers []int) string {
	index, first, last := w.family.Index, w.members[0].Number, w.members[len(w.members)-1].Number
	low, high := slices.Min(numbers), slices.Max(numbers)
	if run := len(numbers) > 1 && high-low+1 == len(numbers); run && low == first {
		return fmt.Sprintf("%s <= %d", index, high)
	} else if run && high == last {
		return fmt.Sprintf("%s >= %d", index, low)
	}
	var tests []string
	for _, n := range slices.Sorted(slices.Values(numbers)) {
		tests = append(tests, fmt.Sprintf("%s == %d", index, n))
	}
	return formula{strings.Join(tests, " || "), len(tests) > 1}.operand()
}
