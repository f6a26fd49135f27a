package litmus

import (
	"strconv"

	"fender/lang"
)

// A location is a shared variable.
type location struct {
	name     string
	index    int
	declared lang.Width // zero if it has no type
	elements int64      // 0 unless it is an array
	assigned bool

	// findSizes works these out.
	accessed uint8 // the bits in each access to it
	points   locationSet
}

// A preset is what the initial state says of a register.
type preset struct {
	at       token
	thread   int
	register register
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
	p.expect("{")
	for !p.accept("}") {
		if p.accept(";") {
			continue
		}
		declared := p.declaredType()
		if p.atRegister() {
			p.presetRegister(declared)
		} else {
			p.presetLocation(declared)
		}
		if !p.is("}") {
			p.expect(";")
		}
	}
	p.accept(";")
}

func (p *parser) declaredType() lang.Width {
	ahead := p.scanner
	if ahead.next(); p.token.kind != word || ahead.token.kind != word && ahead.token.kind != number && !ahead.is("*") {
		return lang.Width{}
	}
	name := p.take()
	width, ok := types[name.text]
	if p.arch == &cDialect {
		var t cType
		t, ok = namedType(name.text)
		width = t.width
	}
	if !ok {
		p.fail(name, "the type %s is not supported", name)
	}
	for p.accept("*") {
		width = pointerType
	}
	return width
}

// atRegister reports whether a thread's register is next, as in 0:X1 or P0:X1.
func (p *parser) atRegister() bool {
	return (p.token.kind == number || p.token.kind == word) && p.followedBy(":")
}

func threadNumber(name string) (int, bool) {
	if n, err := strconv.Atoi(name); err == nil {
		return n, true
	}
	return numbered(name, "P", 1<<30)
}

func (p *parser) threadRegister() (thread int, r register) {
	owner := p.take()
	thread, ok := threadNumber(owner.text)
	if !ok {
		p.fail(owner, "expected the number of a thread, but found %s", owner)
	}
	p.expect(":")
	p.accept("%")
	return thread, p.register()
}

func (p *parser) register() register {
	r, ok := p.arch.register(p.token.text)
	if !ok {
		p.fail(p.token, "expected a general-purpose register, but found %s", p.token)
	}
	p.next()
	return r
}

func (p *parser) presetRegister(declared lang.Width) {
	set := preset{at: p.token, declared: declared}
	set.thread, set.register = p.threadRegister()
	if p.accept("=") {
		set.value = p.constant()
	}
	p.presets = append(p.presets, set)
}

func (p *parser) presetLocation(declared lang.Width) {
	if p.is("%") {
		p.fail(p.token, "symbolic registers are not supported")
	}
	bracketed := p.accept("[")
	name := p.token
	loc := p.location()
	if bracketed {
		p.expect("]")
	}
	if declared.Bits != 0 {
		if loc.declared.Bits != 0 || loc.assigned {
			p.fail(name, "%s is in the initial state already", name)
		}
		loc.declared = declared
		if p.accept("[") {
			if loc.elements = p.integer(); loc.elements < 1 || loc.elements > maxElements {
				p.fail(p.previous, "an array has from 1 to %d elements", maxElements)
			}
			p.expect("]")
			p.hasArrays = true
		}
	}
	if p.accept("=") {
		if loc.assigned {
			p.fail(name, "%s has an initial value already", name)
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
	p.expect("{")
	for i := range loc.elements {
		if i > 0 {
			p.expect(",")
		}
		values[i*int64(loc.declared.Bits/8)] = p.constant()
	}
	p.expect("}")
	return values
}

// constant reads a number, or the address of a location.
func (p *parser) constant() *lang.Expr {
	switch {
	case p.atRegister():
		p.fail(p.token, "the address of an instruction is not supported as a value")
	case p.atInteger():
		return lang.Const(p.integer())
	case p.is("("):
		p.fail(p.token, "page table entries are not supported")
	}
	p.accept("&")
	return lang.AddrOf(p.location().index)
}

// location reads the name of a location. The first use of a name makes one.
func (p *parser) location() *location {
	name := p.name("a location")
	if p.is("(") || p.is(":") {
		p.fail(name, "%s is not supported: a location is a plain name", name)
	}
	return p.locationNamed(name)
}

func (p *parser) locationNamed(name token) *location {
	for _, loc := range p.locations {
		if loc.name == name.text {
			return loc
		}
	}
	if len(p.locations) == maxLocations {
		p.fail(name, "the test has more than the limit of %d locations", maxLocations)
	}
	loc := &location{name: name.text, index: len(p.locations)}
	p.locations = append(p.locations, loc)
	p.program.Vars = append(p.program.Vars, lang.Var{Name: name.text, Pos: p.file.At(name.start), Shape: &lang.Shape{Size: 4}})
	return loc
}
