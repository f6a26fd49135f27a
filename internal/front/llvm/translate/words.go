package translate

import (
	"slices"

	"fender/internal/front/llvm/ir"
	"fender/internal/front/llvm/ssa"
	"fender/lang"
)

// maxWords is the most words in one operand.
const maxWords = 1024

// A word is up to 64 bits of a value.
type word struct {
	offset int64 // in memory
	bits   int
}

func (w word) size() int64 { return int64(w.bits+7) / 8 }

// widthOf says how a register holds a number of some bits. LLVM's integers have no sign, so this
// is a choice: an int is most often signed, and a byte is not.
func widthOf(bits int) lang.Width { return lang.Width{Bits: uint8(bits % 64), Signed: bits == 32} }

// layout lists the words of a type.
func (p *Program) layout(t *ir.Type) []word {
	words, isKnown := p.layouts[t]
	if isKnown {
		return words
	}
	for bit := 0; bit < t.Bits && len(words) <= maxWords; bit += 64 {
		words = append(words, word{int64(bit / 8), min(t.Bits-bit, 64)})
	}
	for i := int64(0); len(words) <= maxWords; i++ {
		member, offset := t.Member(i)
		if member == nil || t.Elem != nil && len(p.layout(member)) == 0 {
			break
		}
		for _, w := range p.layout(member) {
			words = append(words, word{offset + w.offset, w.bits})
		}
	}
	if len(words) > maxWords {
		refuse("a value of more than %d words is not supported", maxWords)
	}
	p.layouts[t] = words
	return words
}

func (t *translator) zeros(of *ir.Type) []*ssa.Value {
	return slices.Repeat([]*ssa.Value{ssa.Number(0)}, len(t.layout(of)))
}

// value returns the words of an operand, in a list of their own.
func (t *translator) value(v ir.Value) []*ssa.Value {
	var words []*ssa.Value
	switch v.Form {
	case ir.Zero, ir.Metadata:
		return t.zeros(v.Type)
	case ir.Number:
		t.need(v.Type.Bits > 0)
		for i, w := range t.layout(v.Type) {
			words = append(words, ssa.Number(widthOf(w.bits).Cut([]int64{v.Low, v.High, v.High >> 63}[min(i, 2)])))
		}
	case ir.Local:
		defined, isDefined := t.locals[v.Text]
		if !isDefined {
			t.failf("%%%s is not defined here", v.Text)
		}
		words = slices.Clone(defined)
	case ir.Global:
		words = []*ssa.Value{t.address(v.Text)}
	case ir.Bytes:
		for _, b := range []byte(v.Text) {
			words = append(words, ssa.Number(int64(b)))
		}
	case ir.Aggregate:
		words = t.operands(v.Elems)
	case ir.Splat:
		t.layout(v.Type) // it may be too long
		words = slices.Repeat(t.value(v.Elems[0]), int(min(v.Type.Len, maxWords)))
	case ir.Expression:
		words = t.compute(v.Instr)
	default:
		refuse("%s is not supported", v.Text)
	}
	t.need(len(words) == len(t.layout(v.Type)))
	return words
}

func (t *translator) operands(values []ir.Value) (words []*ssa.Value) {
	for _, v := range values {
		words = append(words, t.value(v)...)
	}
	return words
}

// scalar returns an operand of one word.
func (t *translator) scalar(v ir.Value) *ssa.Value {
	words := t.value(v)
	t.need(len(words) == 1)
	return words[0]
}

func (t *translator) address(name string) *ssa.Value {
	s := t.resolve(t.module, name)
	if s == nil {
		t.failf("@%s is not declared", name)
	}
	switch header := Header(s); {
	case header.IsAlias:
		if t.aliases == ir.MaxDepth {
			t.failf("the alias @%s stands for itself", name)
		}
		aliased := newTranslator(t.Program, s)
		aliased.aliases = t.aliases + 1
		return aliased.scalar(header.Init)
	case header.IsWeak && !header.IsDefined && !t.isProvided(s):
		return ssa.Number(0)
	case !header.IsDefined && !s.IsFunction && !t.isProvided(s):
		refuse("the variable %s is not defined", t.Name(s))
	}
	return &ssa.Value{Op: ssa.Address, Symbol: s}
}

// repack gives the bits of one type as the words of another.
func (t *translator) repack(values []*ssa.Value, from, to *ir.Type) []*ssa.Value {
	sources := t.layout(from)
	if slices.Equal(sources, t.layout(to)) {
		return values
	}
	var words []*ssa.Value
	next, used := 0, 0 // the source word, and how many of its bits have gone
	for _, w := range t.layout(to) {
		whole := ssa.Number(0)
		for filled := 0; filled < w.bits; {
			t.need(next < len(sources))
			count := min(w.bits-filled, sources[next].bits-used)
			part := t.unsigned(t.With(lang.UShr, values[next], int64(used)), count)
			whole = t.Binary(lang.Or, t.With(lang.Shl, part, int64(filled)), whole)
			filled += count
			used += count
			if used == sources[next].bits {
				next, used = next+1, 0
			}
		}
		words = append(words, t.Cut(whole, widthOf(w.bits)))
	}
	return words
}

// member returns where a member's words lie among those of an aggregate.
func (t *translator) member(whole *ir.Type, indices []int64) (from, to int) {
	for _, index := range indices {
		if whole.Elem != nil {
			from += int(index) * len(t.layout(whole.Elem))
		} else {
			for _, field := range whole.Fields[:index] {
				from += len(t.layout(field))
			}
		}
		whole, _ = whole.Member(index)
	}
	return from, from + len(t.layout(whole))
}
