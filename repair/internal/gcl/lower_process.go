package gcl

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// family declares the members of a process declaration, so that quantifiers can range over them.
func (l *lowerer) family(d *processDecl) {
	f := &Family{Name: d.name.Text(), Close: d.close.Start}
	if d.index == nil {
		f.Members = []*Process{{Name: f.Name, Family: f}}
	} else {
		f.Index = d.index.name.Text()
		low, high := l.bounds(*d.index)
		if high < low || high-low >= maxProcesses {
			fail(d.index.low.Start, "a family has from 1 to %d processes, and %d..%d has %d", maxProcesses, low, high, max(high-low+1, 0))
		}
		l.spend(d.name.Start, high-low+1)
		for n := low; n <= high; n++ {
			f.Members = append(f.Members, &Process{Name: fmt.Sprintf("%s[%d]", f.Name, n), Family: f, Number: n})
		}
	}
	l.declare(d.name.Span, binding{family: f})
	l.Families = append(l.Families, f)
}

func (l *lowerer) members(f *Family, d *processDecl) {
	f.Actions = l.actions(d.actions)
	if d.index != nil {
		l.requireFree(d.index.name.Span)
	}
	defer func() { l.process = nil; clear(l.indices) }()
	for _, p := range f.Members {
		if d.index != nil {
			l.indices[f.Index] = p.Number
		}
		p.Spelling = map[*Var]string{}
		p.Writes = l.places(p, d.writes)
		p.Reads = l.places(p, slices.Concat(d.writes, d.reads))
		l.process = p
		before := len(l.errs)
		for i, action := range d.actions {
			l.try(func() { p.Commands = append(p.Commands, l.commands(p.Name+".", f.Actions[i], action)...) })
		}
		if len(l.errs) > before {
			return // the other members would say the same
		}
	}
}

func byID(a, b *Var) int { return cmp.Compare(a.ID, b.ID) }

func listed(vars []*Var, v *Var) bool {
	_, ok := slices.BinarySearchFunc(vars, v, byID)
	return ok
}

// places resolves a reads or writes list, in which an array stands for all its elements.
func (l *lowerer) places(p *Process, nodes []*node) []*Var {
	var vars []*Var
	for _, n := range nodes {
		if n.op == nameToken {
			if a := l.lookup(n).array; a != nil {
				l.spend(n.Start, len(a.Vars))
				vars = append(vars, a.Vars...)
				continue
			}
		}
		v := l.place(n)
		vars = append(vars, v)
		p.Spelling[v] = cmp.Or(p.Spelling[v], n.OneLine())
	}
	slices.SortFunc(vars, byID)
	return slices.Compact(vars)
}

func (l *lowerer) actions(decls []*actionDecl) []*Action {
	var actions []*Action
	taken := map[string]bool{}
	for _, d := range decls {
		name := d.name.Text()
		if taken[name] {
			fail(d.name.Start, "%s is already declared", name)
		}
		taken[name] = true
		loose := d.guard.op == "||" || d.guard.op == "=>" || d.guard.op == "?"
		a := &Action{Name: name, Whole: d.Span, Guard: d.guard.Span, LooseGuard: loose}
		for _, b := range d.binders {
			a.Indices = append(a.Indices, b.name.Text())
		}
		actions = append(actions, a)
	}
	return actions
}

// commands expands an action. Where the indices alone make its guard false, the rest is not looked
// at, so that "j > 0 -> x[j] := x[j-1]" is fine.
func (l *lowerer) commands(prefix string, a *Action, d *actionDecl) []*Command {
	var commands []*Command
	l.bind(d.binders, func() {
		c := &Command{Name: prefix + a.Name, Action: a, Guard: l.condition(d.guard)}
		if c.Guard.is(false) {
			return
		}
		var indices []string
		for _, name := range a.Indices {
			indices = append(indices, strconv.Itoa(l.indices[name]))
		}
		if indices != nil {
			c.Name += "[" + strings.Join(indices, ", ") + "]"
		}
		for i, target := range d.targets {
			v := l.place(target)
			if l.process != nil && !listed(l.process.Writes, v) {
				fail(target.Start, "%s may not write %s: it is not in its writes list", l.process.Name, v.Name)
			}
			if slices.ContainsFunc(c.Assigns, func(a Assign) bool { return a.Var == v }) {
				fail(target.Start, "%s is assigned twice in one step", v.Name)
			}
			c.Assigns = append(c.Assigns, Assign{v, l.choices(v, d.values[i])})
		}
		commands = append(commands, c)
	})
	return commands
}

func (l *lowerer) choices(v *Var, nodes []*node) []Choice {
	var choices []Choice
	for _, n := range nodes {
		if n.op == "any" {
			l.spend(n.Start, len(v.Values))
			for _, value := range v.Values {
				e := number(value)
				e.boolean = v.Bool
				choices = append(choices, Choice{e, n.Start})
			}
			continue
		}
		e := l.expr(n)
		switch {
		case v.Bool && !e.boolean:
			fail(n.Start, "%s is true or false, and this is not", v.Name)
		case !v.Bool && e.boolean:
			fail(n.Start, "%s holds %s, not true or false", v.Name, l.spellRange(v))
		case e.Op == Const:
			l.requireInRange(v, n, e.Value)
		}
		choices = append(choices, Choice{e, n.Start})
	}
	return choices
}

func (l *lowerer) requireInRange(v *Var, n *node, value int) {
	if !v.Holds(value) {
		fail(n.Start, "%s is outside the range of %s, %s", l.Spell(v, value), v.Name, l.spellRange(v))
	}
}
