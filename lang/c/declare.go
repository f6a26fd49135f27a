package c

import (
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
		if n.Initializer.AssignmentExpression == nil || l.scope == l.fileScope {
			l.failf(n, "__auto_type needs an expression, and a function to be in")
		}
		v := l.value(n.Initializer.AssignmentExpression)
		l.store(n.Declarator, l.placeOf(l.newLocal(l.declarator(n.Declarator, v.t), n.Declarator)), v)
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

func (l *lowerer) declare(spec specifiers, n *cc.InitDeclarator) {
	d := l.declarator(n.Declarator, spec.t)
	switch {
	case spec.isTypedef:
		if d.t.kind == recordKind && d.t.record.name == "" {
			d.t.record.name = d.name
		}
		if d.t.kind == arrayKind && d.t.length == variableLength {
			l.failf(n, "a typedef of an array of variable length is not supported")
		}
		l.scope.declare(&symbol{name: d.name, class: typeName, t: d.t, at: n})
		return
	case d.t.kind == functionKind:
		l.linked(d, n.Declarator)
		return
	case d.t.kind == arrayKind && d.t.length == unknownLength && n.Initializer != nil:
		d.t = l.checkSize(n, arrayOf(d.t.elem, l.countElements(d, n)))
	}

	constant := l.knownValue(d.t, n.Initializer)
	var s *symbol
	switch {
	case l.scope == l.fileScope || spec.isExtern:
		s = l.linked(d, n.Declarator)
	case spec.isStatic:
		s = &symbol{name: d.name, class: static, t: d.t, at: n.Declarator, index: lang.None}
		l.scope.declare(s)
	default:
		s = l.newLocal(d, n.Declarator)
		l.initializeLocal(s, n)
		s.constant = constant
		return
	}
	s.perThread = s.perThread || spec.isThreadLocal
	s.isDefined = s.isDefined || !spec.isExtern || n.Initializer != nil
	if n.Initializer != nil {
		if s.initializer != nil {
			l.failf(n, "%s is defined twice", d.name)
		}
		s.initializer, s.constant, s.at = n.Initializer, constant, n.Declarator
	}
	if l.scope != l.fileScope && !spec.isExtern {
		l.staticAddress(n, s) // while the names in its initializer are in scope
	}
}

// knownValue returns the value of a const integer, so that reading it is no access.
func (l *lowerer) knownValue(t *ctype, n *cc.Initializer) *lang.Expr {
	if n == nil || n.AssignmentExpression == nil || !t.isInteger() || t.qualifiers != (qualifiers{isConst: true}) || l.mayHaveEffects(n) {
		return nil
	}
	var v value
	if l.dryly(func() { v = l.value(n.AssignmentExpression) }) || !v.t.isInteger() || !isConstant(v.e) {
		return nil
	}
	return l.convert(n, v, t).e
}

// linked returns the one symbol of the file that a function or a global is declared as.
func (l *lowerer) linked(d declared, at cc.Node) *symbol {
	class := static
	if d.t.kind == functionKind {
		class = function
	}
	s := l.fileScope.names[d.name]
	switch {
	case s == nil:
		s = &symbol{name: d.name, class: class, t: d.t, at: at, index: lang.None}
		l.fileScope.declare(s)
	case s.class != class || class == static && !sameType(s.t, d.t):
		l.failf(at, "%s is declared differently at %s", d.name, l.pos(s.at))
	case class == static && !s.t.isComplete():
		s.t = d.t
	}
	l.scope.declare(s)
	return s
}

func (l *lowerer) staticAddress(use cc.Node, s *symbol) *lang.Expr {
	switch {
	case l.dry > 0:
		return unknownAddress
	case s.index != lang.None:
		return lang.AddrOf(s.index)
	case !s.isDefined && l.isStatic:
	case !s.isDefined:
		l.failf(use, "%s is declared but not defined: #include the file that defines it", s.name)
	case !s.t.isComplete():
		l.failf(s.at, "%s has no fixed size", s.name)
	}
	s.index = l.addVar(s.at, lang.Var{Name: s.name, Shape: s.t.shape(), PerThread: s.perThread})
	if s.initializer != nil {
		if inner := l.scope; l.fileScope.names[s.name] == s {
			l.scope = l.fileScope
			defer func() { l.scope = inner }()
		}
		var pieces []piece
		needsCode := l.aside(func() {
			l.fn.readsAsTerms = false
			pieces = l.initialPieces(s.t, s.initializer)
		})
		for _, p := range pieces {
			if (needsCode || !isLinkTime(p.e)) && !l.isStatic {
				l.failf(s.initializer, "the initial value of %s is not a constant", s.name)
			}
		}
		// Those that are not constants are floats, whose values do not matter.
		l.setInitial(s.index, slices.DeleteFunc(pieces, func(p piece) bool { return !isLinkTime(p.e) }))
	}
	return lang.AddrOf(s.index)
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

// newLocal makes room for a local, or for a compound literal, which has no name.
func (l *lowerer) newLocal(d declared, at cc.Node) *symbol {
	s := &symbol{name: d.name, class: local, t: d.t, at: at}
	name := d.name
	if name == "" {
		name = "literal"
	}
	switch {
	case d.t.kind == arrayKind && d.t.length == variableLength && d.length != nil:
		s.base = l.allocate(at, times(l.integer(d.length).e, d.t.elem.size()), d.t.elem, false)
	case !d.t.isComplete() || d.t.kind == voidKind:
		l.failf(at, "%s has no fixed size", name)
	case !l.known.inMemory[at] && !d.t.isAtomic && d.t.cellCount() <= maxRegisterCells:
		for _, c := range d.t.cells() {
			if c.offset > 0 {
				name = fmt.Sprintf("%s+%d", d.name, c.offset)
			}
			s.registers = append(s.registers, piece{c, l.fn.proc.NewReg(name).Expr()})
		}
	case l.dry > 0:
		s.base = unknownAddress
	case l.known.recursive[l.fn.proc.Name]:
		s.base = l.allocate(at, lang.Const(d.t.size()), d.t, false)
	default:
		s.base, l.fn.hasMemory = lang.AddrOf(l.addVar(at, lang.Var{Name: name, Shape: d.t.shape(), PerThread: true})), true
	}
	if d.name != "" {
		l.scope.declare(s)
	}
	return s
}

func (l *lowerer) initializeLocal(s *symbol, n *cc.InitDeclarator) {
	if n.Initializer != nil {
		l.fill(n, l.placeOf(s), l.initialPieces(s.t, n.Initializer))
		return
	}
	// Otherwise the value from the last turn of a loop would stay live, and keep states apart.
	for _, r := range s.registers {
		l.set(n, lang.Reg(r.e.Value), zero)
	}
}

// lowerFunction passes a struct as one argument for each cell.
func (l *lowerer) lowerFunction(s *symbol) {
	l.fn, l.scope = newBody(s.name, s.t.elem), &scope{outer: l.fileScope}
	l.fn.proc.Pos = l.pos(s.at)
	arguments := make([][]piece, len(s.t.params))
	for i, p := range s.t.params {
		for _, c := range l.cellsOf(p.at, p.t.unqualified()) {
			arguments[i] = append(arguments[i], piece{c, l.fn.proc.NewReg(p.name).Expr()})
		}
	}
	l.fn.proc.Params = len(l.fn.proc.Regs)
	for i, p := range s.t.params {
		switch {
		case p.name == "":
		case l.known.inMemory[p.at] || p.t.isAtomic:
			l.fill(p.at, l.placeOf(l.newLocal(p.declared, p.at)), arguments[i])
		default:
			l.scope.declare(&symbol{name: p.name, class: local, t: p.t, at: p.at, registers: arguments[i]})
		}
	}
	l.block(s.body, s.name)
	l.finish(s.body.Token2, s.index)
}
