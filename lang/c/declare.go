package c

import (
	"cmp"
	"fmt"
	"slices"

	"modernc.org/cc/v4"

	"fender/lang"
)

func (l *lowerer) declaration(n *cc.Declaration) {
	switch n.Case {
	case cc.DeclarationAssert:
		l.staticAssert(n.StaticAssertDeclaration)
	case cc.DeclarationAuto:
		l.autoDeclaration(n)
	default:
		spec, start := l.declarationSpecifiers(n.DeclarationSpecifiers), l.here()
		for list := n.InitDeclaratorList; list != nil; list = list.InitDeclaratorList {
			if d := list.InitDeclarator; d.Initializer != nil && d.Initializer.AssignmentExpression != nil {
				l.after(start, d.Initializer.AssignmentExpression, func() { l.declare(spec, d) })
			} else {
				l.declare(spec, d)
			}
		}
	}
}

func (l *lowerer) autoDeclaration(n *cc.Declaration) {
	if n.Initializer.AssignmentExpression == nil || l.scope == l.fileScope {
		l.failf(n, "__auto_type needs an expression, and a function to be in")
	}
	v := number(longType, 0)
	l.guarded(func() { v = l.value(n.Initializer.AssignmentExpression) })
	var spec specifiers
	l.addAttributesAmong(&spec.attributes, l.span(n.Token))
	spec.t = v.t
	l.store(n.Declarator, l.placeOf(l.newLocal(l.declared(spec, n.Declarator, n.Declarator), n.Declarator, false)), v)
}

func (l *lowerer) declare(spec specifiers, n *cc.InitDeclarator) {
	var head cc.Node = n
	if n.Initializer != nil {
		head = n.Declarator
	}
	d := l.declared(spec, n.Declarator, head)
	d.t = l.withSizes(n, d.t)
	switch {
	case spec.isTypedef:
		if d.t.kind == recordKind {
			d.t.record.name = cmp.Or(d.t.record.name, d.name)
			d.t.record.isTransparent = d.t.record.isTransparent || d.transparent
		}
		l.scope.declare(&symbol{name: d.name, class: typeName, t: d.t.alignedTo(d.aligned), at: n})
		return
	case d.t.kind == functionKind:
		l.linked(spec, d, n.Declarator)
		return
	case d.t.kind == arrayKind && d.t.length == unknownLength && n.Initializer != nil:
		d.t = l.checkSize(n, arrayOf(d.t.elem, l.countElements(d, n)))
	}

	constant := l.knownValue(d.t, n.Initializer)
	var s *symbol
	switch {
	case l.scope == l.fileScope || spec.isExtern:
		s = l.linked(spec, d, n.Declarator)
	case spec.isStatic:
		s = &symbol{name: d.name, class: static, t: d.t, at: n.Declarator, index: lang.None}
		l.scope.declare(s)
	default:
		s = l.newLocal(d, n.Declarator, n.Initializer == nil)
		if n.Initializer != nil {
			l.guarded(func() { l.fill(n, l.placeOf(s), l.initialPieces(s.t, n.Initializer)) })
		}
		s.constant = constant
		return
	}
	s.perThread = s.perThread || spec.isThreadLocal
	s.isDefined = s.isDefined || !spec.isExtern || n.Initializer != nil
	if n.Asm != nil && spec.isRegister {
		s.lack = d.name + " is kept in a register of the processor, which is not supported"
	}
	if n.Initializer != nil {
		if s.initializer != nil {
			l.failf(n, "%s is defined twice", d.name)
		}
		s.initializer, s.at = n.Initializer, n.Declarator
		if !d.weak {
			s.constant = constant
		}
	}
	if l.scope != l.fileScope && !spec.isExtern && l.dry == 0 {
		l.makeStatic(s) // while the names in its initializer are in scope
	}
}

// knownValue returns the value of a const integer, so that reading it is no access.
func (l *lowerer) knownValue(t *ctype, n *cc.Initializer) *lang.Expr {
	if n == nil || n.AssignmentExpression == nil || !t.isInteger() || t.qualifiers != (qualifiers{isConst: true}) || l.mayHaveEffects(n) {
		return nil
	}
	var v value
	needsCode := l.dryly(func() { l.guarded(func() { v = l.convert(n, l.value(n.AssignmentExpression), t) }) })
	if needsCode || !isConstant(v.e) {
		return nil
	}
	return v.e
}

// standardStreams need no definition, since what is written to them is ignored.
var standardStreams = setOf("stdin stdout stderr")

func (l *lowerer) staticPlace(use cc.Node, declared *symbol) place {
	s := l.definition(declared)
	p := memoryAt(declared.t, unknownAddress)
	if constant := cmp.Or(declared.constant, s.constant); constant != nil && p.t.isInteger() {
		p.fixed = &[]piece{{p.t.cells()[0], constant}}
	}
	switch {
	case !s.isDefined && standardStreams[s.name] && p.t.isScalar():
		p.fixed = &[]piece{{p.t.cells()[0], zero}}
		return p
	case l.dry > 0:
		return p
	case !s.isDefined && s.isWeak:
		return memoryAt(p.t, zero)
	}
	l.makeStatic(s)
	switch {
	case s.lack != "" && !s.isApproximated:
		l.refusef(use, "%s", s.lack)
	case s.lack != "":
		l.approximate(use, "%s", s.lack)
	case !s.isDefined:
		l.approximate(use, "%s is declared but not defined: name the file that defines it with --with", s.name)
	}
	p.base = lang.AddrOf(s.index)
	return p
}

// makeStatic adds the variable to the program, once. If it cannot, it says why in s.lack.
func (l *lowerer) makeStatic(s *symbol) {
	switch {
	case s.index != lang.None:
		return
	case s.isDefined && !s.t.isComplete():
		l.failf(s.at, "%s has no fixed size", s.name)
	case s.t.size() > lang.MaxVarSize:
		s.lack = fmt.Sprintf("%s is larger than the limit of %d bytes", s.name, lang.MaxVarSize)
		return
	}
	s.index = l.addVar(s.at, lang.Var{Name: s.name, Shape: s.t.shape(), PerThread: s.perThread})
	if s.initializer == nil {
		return
	}
	if s.file != nil {
		defer l.enterFile(s.file)()
	}
	var pieces []piece
	needsCode := l.aside(func() {
		l.fn.readsAsTerms = false
		l.guarded(func() { pieces = l.initialPieces(s.t, s.initializer) })
		if i := slices.IndexFunc(l.fn.proc.Code, func(in lang.Instr) bool { return in.Refuses }); i >= 0 {
			s.lack = fmt.Sprintf("in the initial value of %s, %s", s.name, l.fn.proc.Code[i].Text)
			s.isApproximated = !slices.ContainsFunc(l.fn.proc.Code, func(in lang.Instr) bool { return in.Refuses && !in.Approximated })
		}
	})
	isVariable := func(p piece) bool { return !isLinkTime(p.e) }
	if s.lack == "" && (needsCode && len(pieces) > 0 || slices.ContainsFunc(pieces, isVariable)) {
		l.failf(s.initializer, "the initial value of %s is not a constant", s.name)
	}
	if last := len(pieces) - 1; last >= 0 && pieces[last].end() > s.t.size() { // it fills a flexible array
		grown := *s.t.shape()
		grown.Size = min(pieces[last].end(), lang.MaxVarSize)
		l.program.Vars[s.index].Shape = &grown
	}
	l.setInitial(s.index, slices.DeleteFunc(pieces, isVariable))
}

func (l *lowerer) setInitial(index int, pieces []piece) {
	v := &l.program.Vars[index]
	v.Init, v.InitSizes = map[int64]*lang.Expr{}, map[int64]int64{}
	for _, p := range pieces {
		if !equals(p.e, 0) {
			v.Init[p.offset], v.InitSizes[p.offset] = p.e, p.size
		}
	}
}

// lowerFunction passes a struct as one argument for each cell.
func (l *lowerer) lowerFunction(s *symbol) {
	defer l.enterFile(s.file)()
	l.fn, l.scope = newBody(s.name, s.t.elem), &scope{outer: l.fileScope, end: l.span(s.body).last}
	l.fn.proc.Pos, l.fn.tokens = l.pos(s.at), l.span(s.body)
	arguments := make([][]piece, len(s.t.params))
	for i, p := range s.t.params {
		for _, c := range l.cellsOf(p.at, p.t.unqualified()) {
			arguments[i] = append(arguments[i], piece{c, l.fn.proc.NewReg(p.name + p.t.pathTo(c.offset)).Expr()})
		}
	}
	if s.t.hasEllipsis {
		l.fn.furtherArguments = l.newReg().Expr()
	}
	l.fn.proc.Params = len(l.fn.proc.Regs)
	if s.name == "main" {
		l.giveCommandLine(s, arguments)
	}
	for i, p := range s.t.params {
		p.t = l.withSizes(p.at, p.t)
		switch {
		case p.name == "":
		case l.known.inMemory[p.at] || p.t.isAtomic:
			l.fill(p.at, l.placeOf(l.newLocal(p.declared, p.at, false)), arguments[i])
		default:
			l.scope.declare(&symbol{name: p.name, class: local, t: p.t, at: p.at, registers: arguments[i]})
		}
	}
	l.block(s.body, s.name)
	l.endLives(s.body.Token2, 0)
	l.finish(s.body.Token2, s.index)
}
