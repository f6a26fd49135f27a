package isa

import (
	"slices"
	"strings"

	"fender/internal/front/isa/scan"
	"fender/lang"
)

// A Host is what the instructions are written in: a litmus test, or a statement of C.
type Host interface {
	// Symbol reads the name of a variable, and gives its address.
	Symbol() *lang.Expr
	// List notes an access, and returns its index among the program's.
	List(Access) int
}

// A Decoder lowers the instructions of one thread, from a scanner to a writer.
type Decoder struct {
	*scan.Scanner
	*Writer
	set  *Set
	host Host

	labels []label
	jumps  []jump

	mnemonic   scan.Token
	fallsIn    bool   // the last instruction can go on to the next, and no label has come since
	branchedTo string // the label of the last instruction, if that is a conditional branch
	// lostFlags has the flags whose values are not known here, each with the instruction that set it.
	lostFlags map[string]scan.Token
}

type label struct {
	scan.Token
	pc int
}

// A jump is an instruction that waits for its label.
type jump struct {
	pc    int
	label scan.Token
}

// NewDecoder starts a thread.
func NewDecoder(set *Set, from *scan.Scanner, to *Writer, host Host) *Decoder {
	return &Decoder{Scanner: from, Writer: to, set: set, host: host}
}

// Instruction lowers one instruction, and returns its text.
func (d *Decoder) Instruction() string {
	d.mnemonic = d.Name("an instruction")
	d.Pos = d.File.At(d.mnemonic.Start)
	d.fallsIn, d.branchedTo = true, ""
	first := len(d.Proc.Code)
	if !d.set.lower(d, strings.ToLower(d.mnemonic.Text)) {
		d.Fail(d.mnemonic, "the instruction %s is not supported", d.mnemonic)
	}
	text := d.TextFrom(d.mnemonic)
	for pc := first; pc < len(d.Proc.Code); pc++ {
		if in := &d.Proc.Code[pc]; in.Op == lang.Fence {
			in.Text = text
		}
	}
	return text
}

// FallsInto reports whether the last instruction goes on to a label by a way that no jump to it takes.
func (d *Decoder) FallsInto(name scan.Token) bool { return d.fallsIn && !d.justBranchedTo(name) }

func (d *Decoder) justBranchedTo(name scan.Token) bool {
	return d.branchedTo == name.Text || name.Kind == scan.Number && d.branchedTo == name.Text+"f"
}

// Label puts a label before the next instruction. One that is a number may be used again.
func (d *Decoder) Label(name scan.Token) {
	if name.Kind != scan.Number && d.HasLabel(name.Text) {
		d.Fail(name, "%s has the label %s already", d.Proc.Name, name)
	}
	if d.justBranchedTo(name) {
		// Both ways lead here. All that is left of the branch is the wait for its condition.
		branch := &d.Proc.Code[d.jumps[len(d.jumps)-1].pc]
		branch.Op, branch.A = lang.Assume, lang.Binary(lang.Or, branch.A, lang.Const(1))
		d.jumps = d.jumps[:len(d.jumps)-1]
	}
	d.labels = append(d.labels, label{name, len(d.Proc.Code)})
	d.fallsIn, d.branchedTo = false, ""
}

// HasLabel reports whether a label has been read.
func (d *Decoder) HasLabel(name string) bool {
	return slices.ContainsFunc(d.labels, func(l label) bool { return l.Text == name })
}

// Link points each jump at its label, once all have been read.
func (d *Decoder) Link() {
	for _, j := range d.jumps {
		d.Proc.Code[j.pc].Index = d.find(j.label)
	}
}

// find looks up a label. 1b is the last 1 before the jump, and 1f the first one after it.
func (d *Decoder) find(use scan.Token) int {
	pc := lang.None
	for _, l := range d.labels {
		switch {
		case l.Kind != scan.Number && use.Text == l.Text, use.Text == l.Text+"f" && l.Kind == scan.Number && l.Start > use.Start:
			return l.pc
		case use.Text == l.Text+"b" && l.Kind == scan.Number && l.Start < use.Start:
			pc = l.pc
		}
	}
	if pc == lang.None {
		d.Fail(use, "%s has no label %s", d.Proc.Name, use)
	}
	return pc
}

// branch reads a label, and goes there if cond is not 0, or is nil.
func (d *Decoder) branch(cond *lang.Expr) {
	if d.Token.Kind != scan.Word && d.Token.Kind != scan.Number {
		d.Fail(d.Token, "expected a label, but found %s", d.Token)
	}
	target := d.Take()
	in := lang.Instr{Op: lang.Jump}
	d.fallsIn = cond != nil
	if d.fallsIn {
		in, d.branchedTo = lang.Instr{Op: lang.Branch, A: cond}, target.Text
	}
	d.jumps = append(d.jumps, jump{d.Emit(in), target})
}

func (d *Decoder) fence(kinds lang.Kinds) { d.Emit(lang.Instr{Op: lang.Fence, Kinds: kinds}) }

func (d *Decoder) trap() {
	d.Emit(lang.Instr{Op: lang.Assert, A: lang.Const(0), Text: "no run reaches " + d.mnemonic.Text})
}

// atEnd reports whether the instruction has no more operands.
func (d *Decoder) atEnd() bool {
	return d.Token.Kind == scan.End || d.Is("|") || d.Is(";") || d.Is("\n")
}

// skipOperands passes the rest of an instruction that does nothing.
func (d *Decoder) skipOperands() {
	for !d.atEnd() {
		d.Next()
	}
}

// ReadRegister takes the name of a register.
func (s *Set) ReadRegister(from *scan.Scanner) Register {
	r, ok := s.Register(from.Token.Text)
	if !ok {
		from.Fail(from.Token, "expected a general-purpose register, but found %s", from.Token)
	}
	from.Next()
	return r
}

// Symbolic is a register that a litmus test names for itself, as in %x0.
func Symbolic(name string) Register { return Register{Name: "%" + name, Bits: 64} }

// register also takes a symbolic one, if it has been given a value.
func (d *Decoder) register() Register {
	if d.Accept("%") && d.Uses(Symbolic(d.Token.Text).Name) {
		return Symbolic(d.Take().Text)
	}
	return d.set.ReadRegister(d.Scanner)
}

// registerThenComma reads an operand that is not the last.
func (d *Decoder) registerThenComma() Register {
	r := d.register()
	d.Expect(",")
	return r
}
