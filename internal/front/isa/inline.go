package isa

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"fender/internal/base/source"
	"fender/internal/front/isa/scan"
	"fender/lang"
)

// A Statement is inline assembly in the syntax of GCC.
type Statement struct {
	Template string
	Basic    bool      // it has no colon, so a % in it is only a %
	Operands []Operand // the outputs, and then the inputs
	Clobbers []string
	Labels   []string // that it may go to
}

// An Operand is what a compiler knows of one, before the program runs.
type Operand struct {
	Name, Constraint string
	Size             int64  // in bytes
	Constant         *int64 // its value, if that is known
	Register         string // the one that its variable is declared to be in, if any
}

// maxOperands is the limit of GCC.
const maxOperands = 30

var inlineSets = []*Set{X86, AArch64, RISCV, Power, sparc}

// Assemble lowers a statement for a model's target. If the instructions are not the target's, it
// tries the other sets, so the caller should look at the Set of the result.
func Assemble(statement Statement, target string) (*Fragment, error) {
	sets := slices.Clone(inlineSets)
	if i := slices.IndexFunc(sets, func(s *Set) bool { return s.Target == target }); i > 0 && target != "" {
		sets = slices.Insert(slices.Delete(sets, i, i+1), 0, inlineSets[i])
	}
	var furthest *assembler
	var failure error
	for _, set := range sets {
		a := &assembler{Statement: statement, set: set}
		err := a.assemble()
		hasFailedAtHome := furthest != nil && target != "" && furthest.set.Target == target
		switch {
		case err == nil && (a.decoded > 0 || !hasFailedAtHome):
			return &a.result, nil
		case furthest == nil, a.decoded > furthest.decoded && !hasFailedAtHome:
			furthest, failure = a, err
		}
	}
	// The position is in a text that the user has never seen.
	if located, ok := errors.AsType[*source.Error](failure); ok {
		return nil, errors.New(located.Message)
	}
	return nil, failure
}

// An assembler lowers one statement for one instruction set.
type assembler struct {
	Statement
	*Decoder
	result    Fragment
	set       *Set
	locations []location // index for index with the operands
	decoded   int        // instructions so far
}

func (a *assembler) failf(format string, args ...any) {
	panic(source.New("", "").At(0).Errorf(format, args...))
}

func (a *assembler) assemble() (err error) {
	defer scan.Recover(&err)
	if len(a.Operands) > maxOperands {
		a.failf("there are more than the limit of %d operands", maxOperands)
	}
	a.allocate()
	text := a.Template
	if !a.Basic {
		text = a.expand(text)
	}
	syntax := &scan.Syntax{Pairs: []string{"<<", ">>"}, LineComment: a.set.inline.comment, Lines: true, Octal: true}
	file := source.New("assembly", text)
	a.result = Fragment{Set: a.set, Proc: &lang.Proc{Name: "the assembly", Pos: file.At(0)}}
	a.Decoder = NewDecoder(a.set, &scan.Scanner{File: file, Syntax: syntax}, NewWriter(a.result.Proc), a)
	a.bindInputs()
	for a.Next(); a.Token.Kind != scan.End; {
		a.line()
	}
	a.bindOutputs()
	for i := range a.Labels {
		a.labels = append(a.labels, label{scan.Token{Kind: scan.Word, Text: exitLabel(i)}, len(a.Proc.Code) + 1 + i})
	}
	a.Link()
	a.dropRetries()
	a.clearUnsetRegisters()
	return nil
}

func exitLabel(i int) string { return fmt.Sprintf(".Lgoto%d", i) }

// line reads a label, a directive or an instruction.
func (a *assembler) line() {
	switch {
	case a.Accept(";"), a.Accept("\n"):
		return
	case a.FollowedBy(":"):
		a.Label(a.Take())
		a.Next()
		return
	case strings.HasPrefix(a.Token.Text, "."):
		a.directive()
	default:
		first := len(a.result.Accesses)
		text := a.Instruction()
		for i := first; i < len(a.result.Accesses); i++ {
			a.result.Accesses[i].Text = text
		}
	}
	a.decoded++
	if !a.atEnd() || a.Is("|") {
		a.Fail(a.Token, "%s is not supported after `%s`", a.Token, a.TextFrom(a.mnemonic))
	}
}

// idleDirectives change neither the instructions nor their order.
var idleDirectives = []string{".arch", ".arch_extension", ".cpu", ".machine", ".option", ".align", ".balign", ".p2align"}

func (a *assembler) directive() {
	a.mnemonic = a.Token
	words := []string{strings.ToLower(a.Take().Text)}
	if slices.Contains(idleDirectives, words[0]) {
		a.skipOperands()
		return
	}
	for !a.atEnd() {
		switch {
		case a.Accept(","):
		case a.Token.Kind == scan.Number:
			words = append(words, fmt.Sprintf("%#x", a.Integer()))
		default:
			words = append(words, a.Take().Text)
		}
	}
	if !slices.Contains(a.set.inline.hints, strings.Join(words, " ")) {
		a.Fail(a.mnemonic, "the directive `%s` is not supported", a.TextFrom(a.mnemonic))
	}
}

// Symbol implements Host.
func (a *assembler) Symbol() *lang.Expr {
	a.Fail(a.Token, "%s is not supported: assembly can reach a variable only through an operand", a.Token)
	return nil
}

// List implements Host.
func (a *assembler) List(access Access) int {
	a.result.Accesses = append(a.result.Accesses, lang.Access{
		Reads: access.Reads, Writes: access.Writes, Order: access.Order, Before: lang.None, After: lang.None,
	})
	return len(a.result.Accesses) - 1
}
