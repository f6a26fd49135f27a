package translate

import (
	"bytes"
	"encoding/binary"

	"fender/internal/front/llvm/ir"
	"fender/internal/front/llvm/ssa"
	"fender/lang"
)

// An Image is the first value of a variable.
type Image struct {
	Size      int64
	Bytes     []byte               // those past its end are 0
	Addresses map[int64]*ssa.Value // by offset; each takes eight bytes
	Refusal   string               // why the variable cannot be used, if it cannot
}

// Image returns the first value of a variable. One that is only declared holds zeros.
func (p *Program) Image(s *ir.Symbol) *Image {
	if p.images[s] != nil {
		return p.images[s]
	}
	header := Header(s)
	image := &Image{Size: header.Type.Size, Addresses: map[int64]*ssa.Value{}}
	p.images[s] = image
	switch {
	case image.Size > lang.MaxVarSize:
		image.Refusal = p.Name(s) + " is larger than the limit of 1 MiB"
	case header.IsDefined:
		t := newTranslator(p, s)
		t.paint(image, header.Init, 0)
	default:
		const roomForAnyHeader = 32
		image.Size = max(image.Size, roomForAnyHeader)
	}
	return image
}

// paint writes a constant into an image. A part that is refused holds 0, so that only a use of it fails.
func (t *translator) paint(image *Image, v ir.Value, at int64) {
	switch v.Form {
	case ir.Zero:
	case ir.Bytes:
		image.write(at, []byte(v.Text))
	case ir.Aggregate:
		for i, elem := range v.Elems {
			_, offset := v.Type.Member(int64(i))
			t.paint(image, elem, at+offset)
		}
	default:
		t.enter(t.f.NewBlock())
		t.orRefuse(func() { t.paintWords(image, v, at) })
		if last := len(t.block.Values) - 1; last >= 0 && t.block.Values[last].Op == ssa.Check {
			image.Refusal = t.block.Values[last].Instr.Text
		}
	}
}

func (t *translator) paintWords(image *Image, v ir.Value, at int64) {
	words := t.value(v)
	for i, w := range t.stored(v.Type) {
		switch value := words[i]; {
		case value.Op == ssa.Const:
			image.write(at+w.offset, binary.LittleEndian.AppendUint64(nil, uint64(value.Int))[:w.size()])
		case value.Op == ssa.Address && w.bits == 64:
			image.Addresses[at+w.offset] = value
		default:
			refuse("the first value of %s is computed from an address, which is not supported", t.Name(t.symbol))
		}
	}
}

func (image *Image) write(at int64, data []byte) {
	if missing := int(at) + len(data) - len(image.Bytes); missing > 0 {
		image.Bytes = append(image.Bytes, make([]byte, missing)...)
	}
	copy(image.Bytes[at:], data)
}

// Read returns up to eight bytes of an image. It is nil if they are outside it, or a part of an address.
func (image *Image) Read(offset, size int64) *ssa.Value {
	if offset < 0 || offset > image.Size-size || image.Refusal != "" {
		return nil
	}
	if address := image.Addresses[offset]; address != nil && size == 8 {
		return address
	}
	for near := offset - 7; near < offset+size; near++ {
		if image.Addresses[near] != nil {
			return nil
		}
	}
	var word [8]byte
	copy(word[:size], image.Bytes[min(offset, int64(len(image.Bytes))):])
	return ssa.Number(int64(binary.LittleEndian.Uint64(word[:])))
}

// Constant implements ssa.Env.
func (p *Program) Constant(s *ir.Symbol, offset, size int64) *ssa.Value {
	if s.IsFunction {
		return nil
	}
	if value, isSettled := settledValue(s.Name); isSettled && offset == 0 {
		return ssa.Number(value)
	}
	if Header(s).IsConstant {
		return p.Image(s).Read(offset, size)
	}
	return nil
}

// text returns the string that a constant address points to, or "".
func (p *Program) text(address *ssa.Value) string {
	if address.Op != ssa.Address || address.Symbol.IsFunction {
		return ""
	}
	all := p.Image(address.Symbol).Bytes
	text, _, _ := bytes.Cut(all[min(uint64(address.Int), uint64(len(all))):], []byte{0})
	return string(text)
}
