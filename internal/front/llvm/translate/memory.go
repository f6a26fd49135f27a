package translate

import (
	"slices"

	"fender/internal/front/llvm/ir"
	"fender/internal/front/llvm/ssa"
	"fender/lang"
)

func (t *translator) memory(in *ir.Instr) []*ssa.Value {
	switch in.Op {
	case "alloca":
		return []*ssa.Value{t.alloca(in)}
	case "load":
		return t.load(in)
	case "store":
		t.store(in)
	case "cmpxchg":
		return t.compareAndSwap(in)
	case "atomicrmw":
		return t.update(in)
	case "fence":
		if !in.OwnThread {
			t.Do(ssa.Marker, &lang.Instr{Op: lang.Fence, Mode: in.Mode})
		}
	}
	return nil
}

// alloca makes a local. One whose size is computed, or that a loop makes, never ends.
func (t *translator) alloca(in *ir.Instr) *ssa.Value {
	size := ssa.Number(in.Elem.Size)
	if len(in.Args) > 0 {
		size = t.Binary(lang.Mul, t.resize(t.integer(in.Args[0]), 64, false).low, size)
	}
	if size.Op == ssa.Const && t.current.start.Preds[0] == t.entry {
		return t.variable(size.Int)
	}
	return t.Do(ssa.Local, &lang.Instr{Op: lang.Alloc, Uninitialised: true}, size)
}

// stored lists the words of a type in memory.
func (t *translator) stored(of *ir.Type) []word {
	if of.Kind == ir.Vector && of.Elem.Bits%8 != 0 {
		refuse("a vector of single bits in memory is not supported")
	}
	return t.layout(of)
}

// access starts the instruction for one word of a load or a store.
func access(op lang.Op, in *ir.Instr, w word) *lang.Instr {
	place := lang.Place{Size: w.size()}
	if align := min(in.Align, w.size()); align > 1 && align&(align-1) == 0 && w.offset%align == 0 {
		place.Align = align
	}
	return &lang.Instr{Op: op, Mode: in.Mode, Place: place, Width: widthOf(w.bits)}
}

// atomic starts the one instruction for all of an atomic access.
func (t *translator) atomic(op lang.Op, in *ir.Instr, of *ir.Type) *lang.Instr {
	words := t.stored(of)
	switch {
	case len(words) == 1:
		return access(op, in, words[0])
	case of.Bits == 128:
		return &lang.Instr{Op: op, Mode: in.Mode, Place: lang.Place{Size: 16, Align: 16}, High: &lang.High{}}
	}
	refuse("an atomic access of %d bytes is not supported", of.Size)
	return nil
}

// oldValue returns the words that an atomic access has read.
func (t *translator) oldValue(v *ssa.Value) []*ssa.Value {
	if v.Instr.High != nil {
		return []*ssa.Value{v, t.Result(v, ssa.UpperHalf)}
	}
	return []*ssa.Value{v}
}

func (t *translator) load(in *ir.Instr) (words []*ssa.Value) {
	address := t.scalar(in.Args[0])
	if in.Mode.IsAtomic() {
		return t.oldValue(t.Do(ssa.Load, t.atomic(lang.Load, in, in.Type), address))
	}
	copies := !t.needsValue(in)
	for _, w := range t.stored(in.Type) {
		load := access(lang.Load, in, w)
		load.Copies = copies
		words = append(words, t.Do(ssa.Load, load, t.At(address, w.offset)))
	}
	return words
}

// needsValue reports whether it is a fault for a load to read memory that was never written. Compilers
// copy padding and idle members of unions, so it is one only if the user's code goes straight on to
// compute with the value.
func (t *translator) needsValue(load *ir.Instr) bool {
	if !t.host.IsUsers(t.Origin.Location) {
		return false
	}
	const reach = 16
	rest := t.current.source.Instrs
	index, _ := slices.BinarySearchFunc(rest, load.Offset, func(in *ir.Instr, offset int) int { return in.Offset - offset })
	for _, in := range rest[index+1 : min(index+reach, len(rest))] {
		at := slices.IndexFunc(in.Args, func(v ir.Value) bool { return v.Form == ir.Local && v.Text == load.Name })
		switch in.Op {
		case "icmp", "add", "sub", "mul", "udiv", "sdiv", "urem", "srem", "sext", "switch", "br", "load":
			if at >= 0 {
				return true
			}
		case "store":
			if at == 1 {
				return true
			}
		case "getelementptr":
			if at >= 0 && in.InBounds {
				return true
			}
		}
	}
	return false
}

func (t *translator) store(in *ir.Instr) {
	words, address := t.value(in.Args[0]), t.scalar(in.Args[1])
	if in.Mode.IsAtomic() {
		t.Do(ssa.Store, t.atomic(lang.Store, in, in.Args[0].Type), append([]*ssa.Value{address}, words...)...)
		return
	}
	for i, w := range t.stored(in.Args[0].Type) {
		t.Do(ssa.Store, access(lang.Store, in, w), t.At(address, w.offset), words[i])
	}
}

func (t *translator) compareAndSwap(in *ir.Instr) []*ssa.Value {
	expected, desired := t.integer(in.Args[1]), t.integer(in.Args[2])
	t.need(expected.bits == desired.bits)
	cas := t.atomic(lang.Cas, in, in.Args[1].Type)
	cas.Failure, cas.Weak = in.Failure, in.Weak
	args := []*ssa.Value{t.scalar(in.Args[0]), expected.low, desired.low}
	if cas.High != nil {
		args = append(args, expected.high, desired.high)
	}
	v := t.Do(ssa.Update, cas, args...)
	words := t.oldValue(v)
	if in.Weak {
		return append(words, t.Result(v, ssa.Succeeded))
	}
	old := integer{bits: expected.bits, low: v}
	if cas.High != nil {
		old.high = words[1]
	}
	return append(words, t.compare("eq", old, expected))
}

var updates = map[string]lang.Operator{
	"xchg": lang.Second, "add": lang.Add, "sub": lang.Sub, "and": lang.And, "nand": lang.Nand, "or": lang.Or, "xor": lang.Xor,
	"max": lang.Max, "min": lang.Min, "umax": lang.UMax, "umin": lang.UMin,
}

func (t *translator) update(in *ir.Instr) []*ssa.Value {
	operand := t.integer(in.Args[1])
	op, isKnown := updates[in.Predicate]
	if !isKnown || operand.high != nil && op != lang.Second {
		refuse("an atomic %s of %d bits is not supported", in.Predicate, operand.bits)
	}
	fetch := t.atomic(lang.Fetch, in, in.Type)
	fetch.Combine = op
	if lang.Min <= op && op <= lang.UMax {
		fetch.Width.Signed = op <= lang.Max
	}
	words := t.oldValue(t.Do(ssa.Update, fetch, append([]*ssa.Value{t.scalar(in.Args[0])}, operand.words()...)...))
	words[0] = t.Cut(words[0], widthOf(operand.bits))
	return words
}
