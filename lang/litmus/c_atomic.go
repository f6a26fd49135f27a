package litmus

import (
	"strings"

	"fender/internal/front/isa/scan"
	"fender/lang"
)

var memoryOrders = map[string]lang.Mode{
	"relaxed": lang.Relaxed, "consume": lang.Acquiring, "acquire": lang.Acquiring,
	"release": lang.Releasing, "acq_rel": lang.AcqRel, "seq_cst": lang.SeqCst,
}

// cAtomics lists the functions of stdatomic.h, without their _explicit.
var cAtomics = map[string]lang.Instr{
	"atomic_load": {Op: lang.Load}, "atomic_store": {Op: lang.Store},
	"atomic_exchange":  {Op: lang.Fetch, Combine: lang.Second},
	"atomic_fetch_add": {Op: lang.Fetch, Combine: lang.Add}, "atomic_fetch_sub": {Op: lang.Fetch, Combine: lang.Sub},
	"atomic_fetch_and": {Op: lang.Fetch, Combine: lang.And}, "atomic_fetch_or": {Op: lang.Fetch, Combine: lang.Or},
	"atomic_fetch_xor":               {Op: lang.Fetch, Combine: lang.Xor},
	"atomic_compare_exchange_strong": {Op: lang.Cas}, "atomic_compare_exchange_weak": {Op: lang.Cas, Weak: true},
}

func (f *function) memoryOrder() lang.Mode {
	name, prefixed := strings.CutPrefix(f.Token.Text, "memory_order_")
	mode, ok := memoryOrders[name]
	if !prefixed || !ok {
		f.Fail(f.Token, "expected a memory order, such as memory_order_acquire, but found %s", f.Token)
	}
	f.Next()
	return mode
}

// call reads an atomic operation.
func (f *function) call() cExpr {
	name := f.Take()
	stem, explicit := strings.CutSuffix(name.Text, "_explicit")
	in, ok := cAtomics[stem]
	if !ok {
		f.Fail(name, "%s is not supported: a C test may call the functions of stdatomic.h", name)
	}
	f.Expect("(")
	object, operand := f.expression(), pure(cValue{lang.Const(0), cInt})
	var expected expectation
	if in.Op == lang.Cas {
		f.Expect(",")
		expected = f.expectedValue()
	}
	if in.Op != lang.Load {
		f.Expect(",")
		operand = f.expression()
	}
	access := f.orders(name, in.Op, explicit)
	return cExpr{touchesMemory: true, lower: func() cValue {
		pointer, v := f.inEitherOrder(object, operand)
		t, in := f.pointee(name, pointer), in
		switch {
		case in.Op == lang.Cas:
			in.B = f.convert(name, v, t)
			return f.compareExchange(name, access, pointer, expected, in)
		case in.Op == lang.Fetch && in.Combine != lang.Second && (t.isHuge || t.pointee != nil):
			f.Fail(name, "%s is supported on integers of up to 64 bits", name)
		case in.Op != lang.Load:
			in.A = f.convert(name, v, t)
		}
		return f.access(access, pointer, in)
	}}
}

// orders reads the end of a call, and lists its access.
func (f *function) orders(name scan.Token, op lang.Op, explicit bool) int {
	access := lang.Access{Reads: op != lang.Store, Writes: op != lang.Load, Mode: lang.SeqCst, CanChangeMode: true}
	modes := []*lang.Mode{&access.Mode}
	if op == lang.Cas {
		access.Failure, modes = lang.SeqCst, append(modes, &access.Failure)
	}
	call := cCall{name: name, op: op}
	if explicit {
		for _, mode := range modes {
			f.Expect(",")
			call.orders = append(call.orders, f.Token)
			*mode = f.memoryOrder()
		}
	}
	call.closing, call.mode, call.failure = f.Token, access.Mode, access.Failure
	f.Expect(")")
	return f.newAccess(name, access, call)
}

// An expectation is where a compare-exchange keeps the value that it expects.
type expectation struct {
	local       scan.Token // if it is written &local
	pointer     cExpr
	read, write int // the plain accesses through the pointer
}

func (f *function) expectedValue() (e expectation) {
	first := f.Token
	if f.Accept("&") {
		e.local = f.Name("a variable")
		if _, ok := f.locals[e.local.Text]; !ok {
			f.Fail(e.local, "%s is no variable of %s", e.local, f.Proc.Name)
		}
		return e
	}
	e.pointer = f.expression()
	e.read = f.newAccess(first, lang.Access{Reads: true, Mode: lang.Plain}, cCall{})
	e.write = f.newAccess(first, lang.Access{Writes: true, Mode: lang.Plain}, cCall{})
	return e
}

// compareExchange gives 1 on success. On failure it writes what it read over the expected value.
func (f *function) compareExchange(name scan.Token, access int, object cValue, expected expectation, in lang.Instr) cValue {
	var pointer, wanted cValue
	if local := expected.local.Text; local != "" {
		wanted = cValue{f.Reg(local).Expr(), f.locals[local]}
	} else {
		pointer = expected.pointer.lower()
		wanted = f.access(expected.read, pointer, lang.Instr{Op: lang.Load})
	}
	in.A = f.convert(name, wanted, f.pointee(name, object))
	succeeded := f.Proc.NewReg("")
	if in.Weak {
		in.Succeeded = succeeded
	}
	old := f.access(access, object, in)
	if !in.Weak {
		f.Assign(succeeded, f.Proc.Code[len(f.Proc.Code)-1].FoundExpected())
	}
	done := f.Emit(lang.Instr{Op: lang.Branch, A: succeeded.Expr()})
	if expected.local.Text != "" {
		f.setLocal(expected.local, old)
	} else {
		f.access(expected.write, pointer, lang.Instr{Op: lang.Store, A: f.convert(name, old, wanted.t)})
	}
	f.Land(done)
	return cValue{succeeded.Expr(), cInt}
}
