package lang

// A propertyScope reads shared memory, observed labels and, in a final property, registers.
type propertyScope struct {
	*resolver
	final bool
}

func (r *resolver) property(p propertySyntax, final bool) Property {
	return Property{Cond: r.expr(p.cond, propertyScope{r, final}.leaf), Text: p.text, Pos: r.file.At(p.at)}
}

func (s propertyScope) leaf(e *exprSyntax) *Expr {
	switch e.kind {
	case labelExpr:
		return s.atLabel(e)
	case fieldExpr:
		return s.threadRegister(e)
	}
	if place, ok := s.sharedPlace(e, s.leaf); ok {
		v := s.program.Vars[place.Base.Value]
		if i := place.Offset; i != nil && i.Op == Constant && (i.Value < 0 || i.Value >= v.Shape.Size) {
			s.errorf(e.start, "%s is out of bounds: %s has %s", indexed(v.Name, i.Value), v.Name, plural(int(v.Shape.Size), "cell"))
		}
		return &Expr{Op: Memory, A: place.Base, B: place.Offset}
	}
	if e.kind == indexExpr {
		name := e.operands[0]
		s.errorf(e.start, "unknown array %s%s", s.textOf(name), suggest(name.word.text, s.vars))
		return invalid()
	}
	if _, builtin := builtins[e.word.keyword()]; !builtin && s.final {
		for _, b := range s.bodies {
			if b.kind == threadBody && b.registers[e.word.text] != 0 {
				s.errorf(e.start, "%s is a register: name its thread, as in %s.%[1]s", e.word.text, s.program.Threads[b.firstThread].Name)
				return invalid()
			}
		}
	}
	return s.builtinOrUnknown(e.word, "unknown variable %s", s.varNames()...)
}

// namedThreads resolves "T" or "P[1]" to a range of Program.Threads. After an error b is nil.
func (s propertyScope) namedThreads(e *exprSyntax) (b *body, first, count int) {
	name := e
	if e.kind == indexExpr {
		name = e.operands[0]
	}
	if b = s.threads[name.word.text]; b == nil || name.kind != nameExpr {
		s.errorf(name.start, "unknown thread %s%s", s.textOf(name), suggest(name.word.text, s.threads))
		return nil, 0, 0
	}
	if e.kind != indexExpr {
		return b, b.firstThread, b.threadCount
	}
	self := s.constant(e.operands[1])
	if self < 0 || self >= int64(b.threadCount) {
		s.errorf(e.start, "there is no %s: %s is %s", indexed(b.proc.Name, self), b.proc.Name, plural(b.threadCount, "thread"))
		return nil, 0, 0
	}
	return b, b.firstThread + int(self), 1
}

func (s propertyScope) atLabel(e *exprSyntax) *Expr {
	b, first, count := s.namedThreads(e.operands[0])
	if b == nil {
		return invalid()
	}
	label := b.findLabel(e.word)
	if label == nil {
		return invalid()
	}
	if s.final {
		s.warnf(e.start, "%s is 0 here, since every thread has ended: use always to observe a label", s.textOf(e))
		return Const(0)
	}
	if label.observed == None {
		label.observed = len(s.program.Labels)
		s.program.Labels = append(s.program.Labels, e.word.text)
	}
	sum := &Expr{Op: AtLabel, Thread: first, Value: int64(label.observed)}
	for thread := first + 1; thread < first+count; thread++ {
		sum = Binary(Add, sum, &Expr{Op: AtLabel, Thread: thread, Value: int64(label.observed)})
	}
	return sum
}

func (s propertyScope) threadRegister(e *exprSyntax) *Expr {
	b, thread, count := s.namedThreads(e.operands[0])
	switch name := e.word.text; {
	case b == nil:
	case !s.final:
		s.errorf(e.start, "always cannot read a register: use final, or an assert in the thread")
	case count > 1:
		s.errorf(e.start, "%s is %d threads: name one, as in %[1]s[0].%[3]s", b.proc.Name, count, name)
	case b.registers[name] == 0:
		s.errorf(e.word.start, "%s has no register %s%s", b.proc.Name, shorten(name), suggest(name, b.registers))
	default:
		return &Expr{Op: ThreadReg, Thread: thread, Value: int64(b.registers[name])}
	}
	return invalid()
}
