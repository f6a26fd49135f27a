package gcl

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"fender/internal/base/source"
)

// Limits on a protocol, far above what either engine can work through.
const (
	maxVars      = 4096
	maxValues    = 256
	maxProcesses = 1024
	maxExpansion = 4_000_000 // terms, once families and quantifiers are written out
)

// A binding is what a name stands for. One field is set.
type binding struct {
	value  *Expr // a constant, a symbol or an index
	scalar *Var
	array  *Array
	family *Family
}

type lowerer struct {
	*Protocol
	errs     source.Errors
	indices  map[string]int
	process  *Process // whose reads are enforced, if any
	primes   bool     // whether they are allowed
	expanded int
}

// Parse reads a protocol. defines override its constants.
func Parse(file *source.File, defines map[string]string) (*Protocol, error) {
	var decls *fileDecl
	if err := attempt(func() { decls = newParser(file).declarations() }); err != nil {
		return nil, err
	}
	l := &lowerer{
		Protocol: &Protocol{File: file, Tolerance: Masking, globals: map[string]binding{}},
		indices:  map[string]int{},
	}
	// Each pass needs all of the one before; going on would only repeat its errors.
	for _, pass := range []func(){
		func() { l.constants(decls.consts, defines) },
		func() { each(l, decls.vars, l.variable) },
		func() { each(l, decls.processes, l.family) },
		func() { l.behaviour(decls) },
	} {
		if l.try(pass); len(l.errs) > 0 {
			return nil, l.errs.Err()
		}
	}
	return l.Protocol, nil
}

// Expression lowers text as if it stood in an action of a process, or outside all if that is nil.
func (p *Protocol) Expression(text string, in *Process) (e *Expr, err error) {
	l := &lowerer{Protocol: p, indices: map[string]int{}, process: in}
	if in != nil && in.Family.Index != "" {
		l.indices[in.Family.Index] = in.Number
	}
	l.try(func() {
		parser := newParser(source.New(p.File.Name, text))
		n := parser.expr()
		parser.expect(endToken)
		e = l.expr(n)
	})
	return e, l.errs.Err()
}

func (l *lowerer) try(work func()) {
	if l.expanded > maxExpansion {
		return
	}
	if err := attempt(work); err != nil {
		l.errs = append(l.errs, err)
	}
}

func each[T any](l *lowerer, items []T, lower func(T)) {
	for _, item := range items {
		l.try(func() { lower(item) })
	}
}

func (l *lowerer) spend(at source.Pos, terms int) {
	if l.expanded += terms; l.expanded > maxExpansion {
		fail(at, "written out, the protocol is larger than the limit of %d terms", maxExpansion)
	}
}

func (l *lowerer) requireFree(name Span) {
	if _, bound := l.indices[name.Text()]; bound || l.Declares(name.Text()) {
		fail(name.Start, "%s is already declared", name.Text())
	}
}

func (l *lowerer) declare(name Span, b binding) {
	l.requireFree(name)
	l.globals[name.Text()] = b
}

func (l *lowerer) constants(decls []constDecl, defines map[string]string) {
	var names []string
	for _, d := range decls {
		name := d.name.Text()
		names = append(names, name)
		value := l.fixed(d.value)
		if text, ok := defines[name]; ok {
			text = strings.TrimSpace(text)
			n, err := strconv.Atoi(text)
			switch {
			case value.boolean && (strings.EqualFold(text, "true") || strings.EqualFold(text, "false")):
				value = truth(strings.EqualFold(text, "true"))
			case value.boolean:
				fail(d.name.Start, "-D %s=%s: the value must be true or false", name, text)
			case err != nil || n < -maxNumber || n > maxNumber:
				fail(d.name.Start, "-D %s=%s: the value must be a whole number within ±%d", name, text, maxNumber)
			default:
				value, text = number(n), strconv.Itoa(n)
			}
			l.Overrides = append(l.Overrides, d.value.Replace(text))
		}
		l.declare(d.name.Span, binding{value: value})
	}
	for _, name := range slices.Sorted(maps.Keys(defines)) {
		if !slices.Contains(names, name) {
			fail(source.Pos{}, "%s: -D %s: there is no such constant%s", l.File.Name, name, source.Suggest(name, names))
		}
	}
}

func (l *lowerer) variable(d varDecl) {
	name, values := d.name.Text(), l.values(d.typ)
	add := func(name string) *Var {
		if len(l.Vars) == maxVars {
			fail(d.name.Start, "there are more variables than the limit of %d", maxVars)
		}
		v := &Var{ID: len(l.Vars), Name: name, Values: values, Bool: d.typ.low == nil && d.typ.members == nil}
		l.Vars = append(l.Vars, v)
		return v
	}
	if d.size == nil {
		l.declare(d.name.Span, binding{scalar: add(name)})
		return
	}
	size := l.integer(d.size)
	if size < 1 {
		fail(d.size.Start, "an array needs at least one element, not %d", size)
	}
	a := &Array{Name: name, Size: d.size.OneLine()}
	for i := range size {
		v := add(fmt.Sprintf("%s[%d]", name, i))
		v.Array, v.Index = a, i
		a.Vars = append(a.Vars, v)
	}
	l.Arrays = append(l.Arrays, a)
	l.declare(d.name.Span, binding{array: a})
}

// values lists a type. A new name in a set declares a symbol.
func (l *lowerer) values(t typeDecl) []int {
	var values []int
	switch {
	case t.low != nil:
		low, high := l.integer(t.low), l.integer(t.high)
		if high < low || high-low >= maxValues {
			fail(t.low.Start, "a variable takes from 1 to %d values, and %d..%d has %d", maxValues, low, high, max(high-low+1, 0))
		}
		for value := low; value <= high; value++ {
			values = append(values, value)
		}
	case len(t.members) > maxValues:
		fail(t.members[0].Start, "a variable takes from 1 to %d values, and this set has %d", maxValues, len(t.members))
	case t.members != nil:
		for _, n := range t.members {
			if n.op == nameToken && !l.Declares(n.Text()) {
				l.declare(n.Span, binding{value: number(firstSymbol + len(l.symbols))})
				l.symbols = append(l.symbols, n.Text())
			}
			member := l.fixed(n)
			if member.boolean {
				fail(n.Start, "a set holds numbers and symbols; for true and false, use the type bool")
			}
			values = append(values, member.Value)
		}
	default:
		values = []int{0, 1}
	}
	slices.Sort(values)
	return slices.Compact(values)
}

func (l *lowerer) behaviour(d *fileDecl) {
	if len(l.Vars) == 0 {
		fail(l.File.At(0), "the protocol has no variables")
	}
	for i, process := range d.processes {
		l.try(func() { l.members(l.Families[i], process) })
	}
	actions := l.actions(d.faults)
	for i, fault := range d.faults {
		l.try(func() { l.Faults = append(l.Faults, l.commands("", actions[i], fault)...) })
	}
	l.Legitimate, l.Initial = l.conjunction(d.legitimate), l.conjunction(d.initial)
	each(l, d.tolerances, l.tolerance)
	l.primes = true
	each(l, d.properties, l.property)
}

func (l *lowerer) conjunction(clauses []*node) *Expr {
	if clauses == nil {
		return nil
	}
	var all []*Expr
	each(l, clauses, func(n *node) { all = append(all, l.condition(n)) })
	return junction(And, all...)
}

func (l *lowerer) tolerance(name token) {
	if l.ToleranceAt != (Span{}) {
		fail(name.Start, "the tolerance is already given on line %d", l.ToleranceAt.Start.Line())
	}
	l.Tolerance, l.ToleranceAt = Tolerance(strings.ToLower(name.Text())), name.Span
	if !slices.Contains(Tolerances, l.Tolerance) {
		fail(name.Start, "the tolerance must be failsafe, nonmasking, masking or stabilizing")
	}
}

func (l *lowerer) property(d propertyDecl) {
	p := &Property{Name: d.name, Pos: d.keyword.Start, Holds: l.condition(d.body)}
	if p.Name == "" {
		p.Name = "the property"
	}
	if d.keyword.kind == "never" {
		p.Holds = not(p.Holds)
	}
	p.Holds.walk(func(e *Expr) { p.OnStep = p.OnStep || e.Op == Next })
	l.Safety = append(l.Safety, p)
}
