package lang

import "fmt"

// A lowerer writes the instructions of one body.
type lowerer struct {
	*body
	loops []*loop
	gotos map[int]*label // by the jump's place in the code
}

type loop struct {
	head   int
	breaks []int
}

func (b *body) lower() {
	l := &lowerer{body: b, gotos: map[int]*label{}}
	l.block(b.syntax.block, b.proc.Name)
	l.emit(b.syntax.block.end, Instr{Op: Return})
	for pc, target := range l.gotos {
		b.proc.Code[pc].Index = target.pc
	}
}

func (l *lowerer) here() int { return len(l.proc.Code) }

func (l *lowerer) emit(at int, in Instr) (pc int) {
	in.Pos = l.file.At(at)
	l.proc.Code = append(l.proc.Code, in)
	return l.here() - 1
}

// land points the jump at pc to the next instruction.
func (l *lowerer) land(pc int) { l.proc.Code[pc].Index = l.here() }

func (l *lowerer) block(block *blockSyntax, what string) {
	previous, lastLine := None, None
	for _, s := range block.statements {
		lastLine = s.first.start
		where := fmt.Sprintf("before line %d", l.lineOf(s.first))
		if len(s.labels) > 0 {
			lastLine, where = s.labels[0].start, "before "+s.labels[0].text
		}
		before := l.arrive(s.labels, gap{at: s.first.start}, where, previous)
		previous = l.statement(s, before)
	}
	l.arrive(block.endLabels, gap{at: block.end, closes: block, sibling: lastLine}, "at the end of "+what, previous)
}

// arrive lowers the sites and labels in front of a statement or a closing brace, and returns the
// last site. previous is the access just above, if there is one.
//
// A label that is neither jumped to nor observed only gives a name. The two sides of it are one
// site, which is written above it so that the name stays on its statement.
func (l *lowerer) arrive(labels []token, last gap, where string, previous int) int {
	site := None
	for i, name := range labels {
		label := l.labels[name.text]
		if site == None {
			site = l.site(gap{at: name.start, lineLabel: labels[0].start, labelled: i > 0}, where, previous)
		}
		if !label.isTarget && label.observed == None {
			continue
		}
		label.pc, previous = l.here(), None
		if label.observed != None {
			previous = l.addAccess(Access{
				Name: "@" + name.text, Text: name.text + ":", Pos: l.file.At(name.start),
				Reads: true, Before: site, After: None,
			})
			l.emit(name.start, Instr{Op: Mark, Index: label.observed, Access: previous})
		}
		site, where = None, "under the label "+name.text
	}
	if site != None {
		return site
	}
	if len(labels) > 0 {
		last.lineLabel, last.labelled = labels[0].start, true
	}
	return l.site(last, where, previous)
}

func (l *lowerer) site(g gap, where string, previous int) int {
	if l.editor == nil || l.kind == initBody {
		return None
	}
	index := len(l.program.Sites)
	if previous != None {
		access := &l.program.Accesses[previous]
		access.After, where = index, "after "+access.Name
		if access.Name == "" {
			where = fmt.Sprintf("after line %d", access.Pos.Line())
		}
	}
	l.program.Sites = append(l.program.Sites, Site{Pos: l.file.At(g.at), At: where})
	l.editor.gaps = append(l.editor.gaps, g)
	l.emit(g.at, Instr{Op: Pass, Index: index})
	return index
}

// statement returns the statement's access, or None if it is not one.
func (l *lowerer) statement(s *statement, before int) int {
	at, dst := s.first.start, l.registers[s.dst.text]
	var operands [2]*Expr
	if s.kind != callStatement {
		for i, e := range s.operands {
			operands[i] = l.value(e)
		}
	}
	a, b := operands[0], operands[1]

	switch s.kind {
	case "load":
		return l.access(s, before, Instr{Op: Load, Dst: dst, Place: l.place(s.place)})
	case "store":
		return l.access(s, before, Instr{Op: Store, Place: l.place(s.place), A: a})
	case "cas":
		return l.access(s, before, Instr{Op: Cas, Dst: dst, Place: l.place(s.place), A: a, B: b, ReturnsFlag: true})
	case "swap":
		return l.access(s, before, Instr{Op: Fetch, Dst: dst, Place: l.place(s.place), A: a, Combine: Second})
	case "fadd":
		return l.access(s, before, Instr{Op: Fetch, Dst: dst, Place: l.place(s.place), A: a, Combine: Add})
	case "free":
		return l.access(s, before, Instr{Op: Free, Place: Place{Base: a}})
	case "fence":
		l.emit(at, Instr{Op: Fence, Kinds: s.kinds, Mode: s.mode, Text: s.text, Fixed: before == None})
		if before != None {
			l.editor.fences[at] = s
		}
	case assignStatement:
		l.emit(at, Instr{Op: Assign, Dst: dst, A: a})
	case "choose":
		if a.Op == Constant && b.Op == Constant {
			l.checkRange(s.operands[0].start, a.Value, b.Value)
		}
		l.emit(at, Instr{Op: Choose, Dst: dst, A: a, B: b})
	case "alloc":
		l.alloc(s, Instr{Op: Alloc, Dst: dst, A: a})
	case "assert":
		l.emit(at, Instr{Op: Assert, A: a, Text: s.text})
	case "assume":
		l.emit(at, Instr{Op: Assume, A: a, Text: s.text})
	case "return":
		l.emit(at, Instr{Op: Return, A: a})
	case callStatement:
		l.call(s, dst)
	case "goto":
		l.jumpTo(s.name, l.emit(at, Instr{Op: Jump}))
	case ifGotoStatement:
		l.jumpTo(s.name, l.emit(at, Instr{Op: Branch, A: a}))
	case "if":
		l.conditional(s, a)
	case "while", "loop":
		l.loop(s, a)
	case "break", "continue":
		l.leaveLoop(s)
	}
	return None
}

func (l *lowerer) access(s *statement, before int, in Instr) int {
	access := Access{
		Text: s.text, Pos: l.file.At(s.first.start), Order: s.order, Mode: s.mode, Failure: s.failure, Before: before, After: None,
		Reads: in.Op != Store && in.Op != Free, Writes: in.Op != Load,
	}
	if len(s.labels) > 0 {
		access.Name = s.labels[len(s.labels)-1].text
	}
	if before != None { // code without sites runs in order, and takes no repairs
		for _, order := range orderSuffixes[s.kind] {
			access.CanCarry |= order
		}
		access.CanChangeMode = s.mode.IsAtomic()
		l.editor.accesses[len(l.program.Accesses)] = s
	}
	in.Access = l.addAccess(access)
	in.Order, in.Mode, in.Failure = s.order, s.mode, s.failure
	l.emit(s.first.start, in)
	return in.Access
}

func (l *lowerer) alloc(s *statement, in Instr) {
	if in.A == nil {
		if in.Shape = l.structs[s.name.text]; in.Shape == nil {
			l.errorf(s.name.start, "unknown struct %s%s", shorten(s.name.text), suggest(s.name.text, l.structs))
			return
		}
		in.A = Const(in.Shape.Size)
	} else if n := in.A.Value; in.A.Op == Constant && (n < 1 || n > MaxHeapSize) {
		l.errorf(s.operands[0].start, "an array's length must be from 1 to %d, and this is %d", MaxHeapSize, n)
	}
	l.emit(s.first.start, in)
}

func (l *lowerer) call(s *statement, dst Reg) {
	in := Instr{Op: Invoke, Dst: dst}
	for _, e := range s.operands {
		in.Args = append(in.Args, l.value(e))
	}
	if callee := l.callee(s.name, len(in.Args)); callee != nil {
		if dst != 0 && !callee.hasValue {
			l.warnf(s.name.start, "%s returns no value, so %s becomes 0", s.name.text, s.dst.text)
		}
		in.Index = callee.index
		l.emit(s.first.start, in)
	}
}

func (l *lowerer) jumpTo(name token, pc int) {
	if target := l.labels[name.text]; target != nil {
		l.gotos[pc] = target
	}
}

func (l *lowerer) conditional(s *statement, cond *Expr) {
	skip := l.emit(s.first.start, Instr{Op: Branch, A: Not(cond)})
	l.block(s.body, "the if block")
	if s.orElse == nil && s.elseIf == nil {
		l.land(skip)
		return
	}
	done := l.emit(s.body.end, Instr{Op: Jump})
	l.land(skip)
	if s.orElse != nil {
		l.block(s.orElse, "the else block")
	} else {
		l.statement(s.elseIf, None)
	}
	l.land(done)
}

// loop puts the test at the top, so that the whole body lies under one backward jump.
func (l *lowerer) loop(s *statement, cond *Expr) {
	this := &loop{head: l.here()}
	if cond != nil {
		this.breaks = append(this.breaks, l.emit(s.first.start, Instr{Op: Branch, A: Not(cond)}))
	}
	l.loops = append(l.loops, this)
	l.block(s.body, "the loop")
	l.loops = l.loops[:len(l.loops)-1]
	l.emit(s.body.end, Instr{Op: Jump, Index: this.head})
	for _, pc := range this.breaks {
		l.land(pc)
	}
}

func (l *lowerer) leaveLoop(s *statement) {
	if len(l.loops) == 0 {
		l.errorf(s.first.start, "%s is outside any loop", s.kind)
		return
	}
	inner := l.loops[len(l.loops)-1]
	if pc := l.emit(s.first.start, Instr{Op: Jump, Index: inner.head}); s.kind == "break" {
		inner.breaks = append(inner.breaks, pc)
	}
}
