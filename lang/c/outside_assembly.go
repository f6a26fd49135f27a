package c

import (
	"slices"
	"strings"

	"modernc.org/cc/v4"

	"fender/internal/front/isa"
	"fender/lang"
)

func isOutput(o isa.Operand) bool    { return strings.ContainsAny(o.Constraint, "=+") }
func mayBeMemory(o isa.Operand) bool { return strings.ContainsAny(o.Constraint, "moVgXQYZAU<>") }

// keepsToOperands reports whether a statement tells the compiler that it writes nothing but its outputs,
// and has at most one word in memory, as cpuid, crc32 and fnstcw do.
func (s asmStatement) keepsToOperands() bool {
	inMemory := slices.DeleteFunc(slices.Clone(s.Operands), func(o isa.Operand) bool { return !mayBeMemory(o) })
	isOneWord := len(inMemory) == 0 || len(inMemory) == 1 && inMemory[0].Size <= longType.size()
	return isOneWord && !s.Basic && len(s.Labels) == 0 && !slices.Contains(s.Clobbers, "memory")
}

// unknownAssembly stands for such a statement whose instructions are not known. Like a function
// without a body, it may read once through a pointer, and each output may be anything.
func (l *lowerer) unknownAssembly(n *cc.Asm, s asmStatement) {
	l.noteOutside(n, "asm")
	places, result := make([]place, len(s.Operands)), l.anyValue(n)
	var objects []value
	for i, operand := range s.Operands {
		at := s.expressions[i]
		p, input := l.operand(at) // and not its value, since no repair may go around an operand in memory
		if p == nil && isOutput(operand) {
			l.failf(at, "%s is not an object", l.spell(at))
		}
		if p != nil {
			places[i] = *p
		}
		if p != nil && !strings.Contains(operand.Constraint, "=") {
			input = l.load(at, *p)
		}
		if !input.t.isScalar() {
			continue
		}
		e := l.shared(at, l.num(at, input))
		result = l.anyOf(n, result, binary(lang.Add, e, l.anyValue(n))) // a pointer may come out again
		if input.t.kind == pointerKind && input.t.elem.kind != functionKind {
			objects = append(objects, scalar(pointerTo(input.t.elem.with(qualifiers{isConst: true})), e))
		}
	}
	l.touchOne(n, objects)
	for i, operand := range s.Operands {
		switch to := places[i]; {
		case !isOutput(operand):
		case to.t.isScalar():
			l.store(n, to, scalar(to.t, result))
		default:
			l.store(n, to, l.unknownValue(n, to.t, nil))
		}
	}
}
