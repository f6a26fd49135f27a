package c

import (
	"math/big"
	"slices"

	"modernc.org/cc/v4"

	"fender/lang"
)

// A local in registers that is read before it is set is a fault. Most are plainly set first on every
// path, and cost nothing. Each of the others gets a flag, which its reads assert.

// unsetValue is the 0 that a declaration with no value assigns. Without it, the value from the last
// turn of a loop would stay live, and keep states apart.
var unsetValue = lang.Const(0)

func (l *lowerer) unset(at cc.Node, s *symbol) {
	s.mayBeUnset = true
	for _, r := range s.registers {
		l.set(at, lang.Reg(r.e.Value), unsetValue)
	}
}

// usedRegisters returns a local's registers, for a read that uses the value and does not just copy it.
func (l *lowerer) usedRegisters(s *symbol) []piece {
	if !s.mayBeUnset || l.fn.toleratesUnset || l.isStatic || l.dry > 0 {
		return s.registers
	}
	used := slices.Clone(s.registers)
	for i := range used {
		used[i].e = new(*used[i].e)
		l.fn.uses[used[i].e] = true
	}
	return used
}

// eachUse visits the uses in e, each with the condition under which it is evaluated.
func (fn *body) eachUse(e, when *lang.Expr, visit func(r lang.Reg, when *lang.Expr)) {
	and := func(cond *lang.Expr) *lang.Expr {
		if when == nil {
			return cond
		}
		return lang.Binary(lang.LogicalAnd, when, cond)
	}
	switch {
	case e == nil:
		return
	case fn.uses[e]:
		visit(lang.Reg(e.Value), when)
	case e.Op == lang.LogicalAnd:
		fn.eachUse(e.B, and(e.A), visit)
	case e.Op == lang.LogicalOr:
		fn.eachUse(e.B, and(lang.Not(e.A)), visit)
	case e.C != nil:
		fn.eachUse(e.B, and(e.A), visit)
		fn.eachUse(e.C, and(lang.Not(e.A)), visit)
	default:
		fn.eachUse(e.B, when, visit)
	}
	fn.eachUse(e.A, when, visit)
}

func (fn *body) eachUseIn(in *lang.Instr, visit func(r lang.Reg, when *lang.Expr)) {
	for _, e := range append([]*lang.Expr{in.A, in.B, in.Place.Base, in.Place.Offset}, in.Args...) {
		fn.eachUse(e, nil, visit)
	}
}

// maybeUnset gives, for each instruction that can be reached, the set of the registers that some path
// leaves unset there. A register is the bit that bits gives it.
func maybeUnset(code []lang.Instr, bits map[lang.Reg]int) []*big.Int {
	sets := make([]*big.Int, len(code))
	sets[0] = new(big.Int).Sub(new(big.Int).Lsh(big.NewInt(1), uint(len(bits))), big.NewInt(1))
	for waiting := []int{0}; len(waiting) > 0; {
		pc := waiting[len(waiting)-1]
		waiting = waiting[:len(waiting)-1]
		in, after := &code[pc], sets[pc]
		if bit, ok := bits[in.Dst]; ok {
			after = new(big.Int).SetBit(after, bit, map[bool]uint{true: 1}[in.A == unsetValue])
		}
		for _, next := range successors(in, pc) {
			merged := after
			if sets[next] != nil {
				merged = new(big.Int).Or(sets[next], after)
			}
			if sets[next] == nil || sets[next].Cmp(merged) != 0 {
				sets[next], waiting = merged, append(waiting, next)
			}
		}
	}
	return sets
}

func successors(in *lang.Instr, pc int) []int {
	switch {
	case in.Op == lang.Return, in.Op == lang.Exit, (in.Op == lang.Assert || in.Op == lang.Assume) && equals(in.A, 0):
		return nil
	case in.Op == lang.Jump:
		return []int{in.Index}
	case in.Op == lang.Branch:
		return []int{pc + 1, in.Index}
	}
	return []int{pc + 1}
}

// checkUnsetLocals adds the flags to a body whose jumps are resolved.
func (fn *body) checkUnsetLocals() {
	if len(fn.uses) == 0 {
		return
	}
	proc, bits := fn.proc, map[lang.Reg]int{}
	for e := range fn.uses {
		if _, ok := bits[lang.Reg(e.Value)]; !ok {
			bits[lang.Reg(e.Value)] = len(bits)
		}
	}
	sets, flags, checks := maybeUnset(proc.Code, bits), map[lang.Reg]lang.Reg{}, map[int][]lang.Instr{}
	for pc := range proc.Code {
		fn.eachUseIn(&proc.Code[pc], func(r lang.Reg, when *lang.Expr) {
			if sets[pc] == nil || sets[pc].Bit(bits[r]) == 0 {
				return
			}
			if flags[r] == 0 {
				flags[r] = proc.NewReg("")
			}
			holds := flags[r].Expr()
			if when != nil {
				holds = lang.Binary(lang.LogicalOr, holds, lang.Not(when))
			}
			check := lang.Instr{Op: lang.Assert, A: holds, Pos: proc.Code[pc].Pos, Text: proc.Regs[r.Index()] + " is set before it is read"}
			checks[pc] = slices.Insert(checks[pc], 0, check) // a condition is visited last, and evaluated first
		})
	}
	pc := -1
	proc.Expand(func(in lang.Instr) []lang.Instr {
		pc++
		code := append(checks[pc], in)
		if flag := flags[in.Dst]; flag != 0 {
			code = append(code, lang.Instr{Op: lang.Assign, Dst: flag, A: truthValue(in.A != unsetValue).e, Pos: in.Pos})
		}
		return code
	})
}
