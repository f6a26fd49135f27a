package litmus

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"fender/internal/front/isa"
	"fender/internal/front/isa/scan"
	"fender/lang"
)

// An observed is a register or a cell that a condition or a final state names.
type observed struct {
	lang.Observable
	thread   int // or, for memory, one past the last
	number   int // of the register, or of the element
	location string
	// normalise makes a constant read as it would if this held it.
	normalise func(*lang.Expr) *lang.Expr
}

// rank puts the elements of arrays that are named one by one after whole locations.
func (o observed) rank() int {
	if o.location != "" && strings.HasPrefix(o.Name, o.location+"[") {
		return 1
	}
	return 0
}

// outcome puts what is observed in herd7's order: registers by thread, and then memory by name.
func (p *parser) outcome() []lang.Observable {
	slices.SortFunc(p.observed, func(a, b observed) int {
		return cmp.Or(a.thread-b.thread, a.rank()-b.rank(), cmp.Compare(a.location, b.location), a.number-b.number, cmp.Compare(a.Name, b.Name))
	})
	outcome := []lang.Observable{}
	for _, o := range slices.CompactFunc(p.observed, func(a, b observed) bool { return a.Name == b.Name && a.number == b.number }) {
		outcome = append(outcome, o.Observable)
	}
	return outcome
}

// observe reads a register or a cell, and makes it a part of the final state.
func (p *parser) observe() (o observed) {
	if p.atRegister() {
		o = p.observeRegister()
	} else {
		o = p.observeCell()
	}
	return p.keep(o)
}

func (p *parser) keep(o observed) observed {
	o.Value = o.normalise(o.Value)
	p.observed = append(p.observed, o)
	return o
}

// wholeArray reads the name of an array, unless an index follows it.
func (p *parser) wholeArray() *location {
	i := slices.IndexFunc(p.locations, func(loc *location) bool { return loc.elements > 0 && loc.name == p.Token.Text })
	if i < 0 || p.FollowedBy("[") {
		return nil
	}
	p.Next()
	return p.locations[i]
}

// observeArray gives each element the name of the array, so that they are shown as one list.
func (p *parser) observeArray(loc *location) (elements []observed) {
	for element := range loc.elements {
		p.countAtom()
		elements = append(elements, p.keep(p.cell(loc, element, loc.name)))
	}
	return elements
}

func (p *parser) observeRegister() observed {
	at := p.Token
	index, r := p.threadRegister()
	t := p.threadAt(at, index)
	if !t.Uses(r.Name) && !r.Zero {
		p.warn(at, "%s never uses %s, so it is always 0", t.Proc.Name, r.Name)
	}
	reg := t.Reg(r.Name)
	declared := t.declared[reg]
	o := observed{thread: index, number: r.Number, normalise: asInt}
	if declared.Bits != 0 {
		o.normalise = func(value *lang.Expr) *lang.Expr { return isa.Cut(value, declared) }
	}
	o.Observable = lang.Observable{
		Name: strconv.Itoa(index) + ":" + r.Name, Value: &lang.Expr{Op: lang.ThreadReg, Thread: index, Value: int64(reg)},
		Number: reg.Index() >= len(t.ending) || t.ending[reg.Index()].points == 0, Unsigned: declared.Bits != 0 && !declared.Signed,
	}
	return o
}

// asInt reads a value of no declared type. herd7 takes it for an int; a wider one stays whole here.
func asInt(value *lang.Expr) *lang.Expr {
	fits := lang.Binary(lang.ULt, value, lang.Const(1<<32))
	switch {
	case fits.Op != lang.Constant:
		return &lang.Expr{Op: lang.Select, A: fits, B: isa.Cut(value, cInt.width), C: value}
	case fits.Value != 0:
		return isa.Cut(value, cInt.width)
	}
	return value
}

func (p *parser) observeCell() observed {
	bracketed := p.Accept("[")
	at, known := p.Token, len(p.locations)
	loc := p.location()
	if loc.index == known {
		p.warn(at, "nothing else names %s, so it is always 0", loc.name)
	}
	name, element := "["+loc.name+"]", int64(0)
	if loc.elements > 0 {
		p.Expect("[")
		element = p.Integer()
		if element < 0 || element >= loc.elements {
			p.Fail(p.Previous, "%s has no element %d", loc.name, element)
		}
		p.Expect("]")
		name = fmt.Sprintf("%s[%d]", loc.name, element)
	}
	if bracketed {
		p.Expect("]")
	}
	return p.cell(loc, element, name)
}

func (p *parser) cell(loc *location, element int64, name string) observed {
	width := cmp.Or(loc.declared, lang.Width{Bits: uint8(8 * min(loc.elementSize(), 8)), Signed: true})
	return observed{
		Observable: lang.Observable{Name: name, Value: loc.finalValue(element), Number: loc.holds.points == 0, Unsigned: !width.Signed},
		thread:     len(p.threads), number: int(element), location: loc.name,
		normalise: func(value *lang.Expr) *lang.Expr { return isa.Cut(value, width) },
	}
}

func (p *parser) warn(at scan.Token, format string, args ...any) {
	p.program.Warnings = append(p.program.Warnings, p.File.At(at.Start).Errorf(format, args...))
}
