package litmus

import (
	"strconv"
	"strings"

	"fender/internal/front/isa"
	"fender/internal/front/isa/scan"
	"fender/lang"
)

// A location is a shared variable.
type location struct {
	name     string
	index    int
	declared lang.Width // zero if it has no type
	elements int64      // 0 unless it is an array
	assigned bool

	// followPointers works these out.
	holds     contents
	sizes     uint8 // has a bit for each size of access, in bytes
	displaced bool  // some access may not be at its start

	cellSize int64 // in bytes; layOut sets it
}

// A preset is what the initial state says of a register.
type preset struct {
	at       scan.Token
	thread   int // or None for a symbolic register, which every thread has
	register isa.Register
	declared lang.Width
	value    *lang.Expr // or nil
}

var pointerType = lang.Width{Bits: 64}

var types = map[string]lang.Width{
	"char": {Bits: 8, Signed: true}, "short": {Bits: 16, Signed: true},
	"int": {Bits: 32, Signed: true}, "long": {Bits: 64, Signed: true},
	"int8_t": {Bits: 8, Signed: true}, "int16_t": {Bits: 16, Signed: true},
	"int32_t": {Bits: 32, Signed: true}, "int64_t": {Bits: 64, Signed: true},
	"uint8_t": {Bits: 8}, "uint16_t": {Bits: 16}, "uint32_t": {Bits: 32}, "uint64_t": {Bits: 64},
	"intptr_t": {Bits: 64, Signed: true}, "uintptr_t": {Bits: 64},
}

func (p *parser) initialState() {
	p.Expect("{")
	for !p.Accept("}") {
		if p.Accept(";") {
			continue
		}
		declared := p.declaredType()
		if p.atRegister() || p.Is("%") {
			p.presetRegister(declared)
		} else {
			p.presetLocation(declared)
		}
		if !p.Is("}") {
			p.Expect(";")
		}
	}
	p.Accept(";")
}

func (p *parser) declaredType() lang.Width {
	ahead := p.Scanner
	if ahead.Next(); p.Token.Kind != scan.Word || ahead.Token.Kind != scan.Word && ahead.Token.Kind != scan.Number && !ahead.Is("*") && !ahead.Is("%") {
		return lang.Width{}
	}
	if p.set == cDialect {
		return p.cType().width
	}
	name := p.Take()
	width, ok := types[name.Text]
	if !ok {
		p.Fail(name, "the type %s is not supported", name)
	}
	for p.Accept("*") {
		width = pointerType
	}
	return width
}

// atRegister reports whether a thread's register is next, as in 0:X1 or P0:X1.
func (p *parser) atRegister() bool {
	_, isThread := threadNumber(p.Token.Text)
	return isThread && p.FollowedBy(":")
}

func threadNumber(name string) (int, bool) {
	if n, err := strconv.Atoi(name); err == nil {
		return n, true
	}
	return scan.Numbered(name, "P", 1<<30)
}

func (p *parser) threadRegister() (thread int, r isa.Register) {
	thread, _ = threadNumber(p.Take().Text)
	p.Expect(":")
	p.Accept("%")
	return thread, p.set.ReadRegister(&p.Scanner)
}

func (p *parser) presetRegister(declared lang.Width) {
	set := preset{at: p.Token, declared: declared}
	if p.Accept("%") {
		set.thread, set.register, set.value = lang.None, isa.Symbolic(p.Name("a register").Text), lang.Const(0)
	} else {
		set.thread, set.register = p.threadRegister()
	}
	if p.Accept("=") {
		set.value = p.constant()
	}
	p.presets = append(p.presets, set)
}

func (p *parser) presetLocation(declared lang.Width) {
	bracketed := p.Accept("[")
	name := p.Token
	loc := p.location()
	if bracketed {
		p.Expect("]")
	}
	if declared.Bits != 0 {
		if loc.declared.Bits != 0 || loc.assigned {
			p.Fail(name, "%s is in the initial state already", name)
		}
		loc.declared = declared
		if p.Accept("[") {
			if loc.elements = p.Integer(); loc.elements < 1 || loc.elements > maxElements {
				p.Fail(p.Previous, "an array has from 1 to %d elements", maxElements)
			}
			p.Expect("]")
		}
	}
	if p.Accept("=") {
		if loc.assigned {
			p.Fail(name, "%s has an initial value already", name)
		}
		loc.assigned = true
		p.program.Vars[loc.index].Init = p.initialValues(loc)
	}
}

func (p *parser) initialValues(loc *location) map[int64]*lang.Expr {
	if loc.elements == 0 {
		return map[int64]*lang.Expr{0: p.constant()}
	}
	values := map[int64]*lang.Expr{}
	p.Expect("{")
	for i := range loc.elements {
		if i > 0 {
			p.Expect(",")
		}
		values[i*int64(loc.declared.Bits/8)] = p.constant()
	}
	p.Expect("}")
	return values
}

// constant reads a number, or the address of a location.
func (p *parser) constant() *lang.Expr {
	switch {
	case p.atRegister():
		p.Fail(p.Token, "the address of an instruction is not supported as a value")
	case p.AtInteger():
		return lang.Const(p.Integer())
	case p.Is(":"):
		p.Fail(p.Token, "memory tags are not supported")
	case p.Is("("):
		p.Fail(p.Token, "page table entries are not supported")
	}
	p.Accept("&")
	return lang.AddrOf(p.location().index)
}

// location reads the name of a location. The first use of a name makes one.
func (p *parser) location() *location {
	name := p.Name("a location")
	isOfPageTable := strings.HasPrefix(name.Text, "pte_") || strings.HasPrefix(name.Text, "phy_") || strings.EqualFold(name.Text, "pte") && p.Is("(")
	switch {
	case isOfPageTable && p.set != cDialect:
		p.Fail(name, "%s is not supported: it belongs to a page table", name)
	case p.Is(":"), strings.HasSuffix(name.Text, ".atag"), strings.EqualFold(name.Text, "tag") && p.Is("("):
		p.Fail(name, "memory tags are not supported")
	case p.Is("("):
		p.Fail(name, "%s is not supported: a location is a plain name", name)
	}
	return p.locationNamed(name)
}

func (p *parser) locationNamed(name scan.Token) *location {
	for _, loc := range p.locations {
		if loc.name == name.Text {
			return loc
		}
	}
	if len(p.locations) == maxLocations {
		p.Fail(name, "the test has more than the limit of %d locations", maxLocations)
	}
	loc := &location{name: name.Text, index: len(p.locations)}
	p.locations = append(p.locations, loc)
	p.program.Vars = append(p.program.Vars, lang.Var{Name: name.Text, Pos: p.File.At(name.Start), Shape: &lang.Shape{Size: 4}})
	return loc
}
