// Package gcl reads the guarded-command language, and lowers it to a flat Protocol.
//
// Lowering expands arrays, families and quantifiers, folds constants, checks types, and holds each
// action to what its process may read and write. What is left means the same in every state: no
// expression can fail. Only whether a computed value fits its variable is left to the engines.
package gcl

import (
	"slices"
	"strconv"
	"strings"

	"fender/internal/base/source"
)

// A Protocol is a .gcl file with everything expanded.
type Protocol struct {
	File     *source.File
	Vars     []*Var
	Arrays   []*Array
	Families []*Family
	Faults   []*Command
	Safety   []*Property

	Legitimate *Expr // nil if the file gives none
	Initial    *Expr // states that have to be legitimate; nil if the file gives none

	Tolerance   Tolerance
	ToleranceAt Span          // the zero Span if the file gives none
	Overrides   []source.Edit // write the values that were given with -D into the file

	symbols []string
	globals map[string]binding
}

// A State gives each variable a value, by Var.ID.
type State []int

// A Var is a scalar, or one element of an array.
type Var struct {
	ID     int
	Name   string // "x" or "d[2]"
	Array  *Array // nil for a scalar
	Index  int
	Bool   bool
	Values []int // ascending; false is 0, true is 1, and symbols come after all numbers
}

// An Array is a row of variables of one type.
type Array struct {
	Name string
	Size string // as it was written
	Vars []*Var
}

// A Family is one process declaration.
type Family struct {
	Name    string
	Index   string // what the members call their number; "" for a single process
	Members []*Process
	Actions []*Action
	Close   source.Pos // the closing brace
}

// A Process is one member of a family.
type Process struct {
	Name   string
	Family *Family
	Number int
	Reads  []*Var // by ID, and with everything that it writes
	Writes []*Var // by ID
	// Spelling says how the declaration names a variable, as in "x[j - 1]". A variable that is
	// only read as part of a whole array has none.
	Spelling map[*Var]string
	Commands []*Command
}

// An Action is the text of an action or a fault.
type Action struct {
	Name       string
	Indices    []string
	Whole      Span
	Guard      Span
	LooseGuard bool // the guard needs parentheses before "&&" can follow it
}

// A Command is an action or a fault with its indices filled in.
type Command struct {
	Name    string // "P[1].copy" or "lie[2]"
	Action  *Action
	Guard   *Expr
	Assigns []Assign // simultaneous, and to different variables
}

// An Assign gives a variable any one of some values.
type Assign struct {
	Var     *Var
	Choices []Choice
}

// A Choice is one value that an assignment may give.
type Choice struct {
	Value *Expr
	Pos   source.Pos
}

// A Property has to hold in every state or, if it has primes, over every step.
type Property struct {
	Name   string
	Pos    source.Pos
	Holds  *Expr
	OnStep bool
}

// A Span is a stretch of source text.
type Span struct {
	Start source.Pos
	End   int
}

// Text is what the span covers.
func (s Span) Text() string { return s.Start.File.Text[s.Start.Offset:s.End] }

// OneLine is the text without its comments and line ends.
func (s Span) OneLine() string {
	var text strings.Builder
	for offset := s.Start.Offset; offset < s.End; {
		t := scan(s.Start.File, offset)
		if t.Start.Offset >= s.End {
			break
		}
		if t.Start.Offset > offset && text.Len() > 0 {
			text.WriteByte(' ')
		}
		text.WriteString(t.Text())
		offset = t.End
	}
	return text.String()
}

// Replace is the edit that puts text in the span's place.
func (s Span) Replace(text string) source.Edit {
	return source.Edit{At: s.Start, Length: s.End - s.Start.Offset, Text: text}
}

// A Tolerance is what a protocol has to do in the face of faults.
type Tolerance string

// The levels of tolerance.
const (
	Failsafe    Tolerance = "failsafe"
	Nonmasking  Tolerance = "nonmasking"
	Masking     Tolerance = "masking"
	Stabilizing Tolerance = "stabilizing"
)

// Tolerances lists the levels.
var Tolerances = []Tolerance{Failsafe, Nonmasking, Masking, Stabilizing}

// StaysSafe reports whether safety has to hold even while faults strike.
func (t Tolerance) StaysSafe() bool { return t == Failsafe || t == Masking }

// Recovers reports whether the protocol has to return to its legitimate states.
func (t Tolerance) Recovers() bool { return t != Failsafe }

// Processes lists the members of all families.
func (p *Protocol) Processes() []*Process {
	var all []*Process
	for _, f := range p.Families {
		all = append(all, f.Members...)
	}
	return all
}

// Declares reports whether a name is taken at the top of the file.
func (p *Protocol) Declares(name string) bool {
	_, ok := p.globals[name]
	return ok
}

// Holds reports whether a value is in v's range.
func (v *Var) Holds(value int) bool {
	_, ok := slices.BinarySearch(v.Values, value)
	return ok
}

// Numeric reports whether all of v's values are numbers.
func (v *Var) Numeric() bool { return !v.Bool && v.Values[len(v.Values)-1] < firstSymbol }

// Spell writes a value of v as the language does.
func (p *Protocol) Spell(v *Var, value int) string {
	switch {
	case v.Bool:
		return strconv.FormatBool(value != 0)
	case value >= firstSymbol:
		return p.symbols[value-firstSymbol]
	}
	return strconv.Itoa(value)
}

func (p *Protocol) spellRange(v *Var) string {
	first, last := v.Values[0], v.Values[len(v.Values)-1]
	if v.Numeric() && last-first+1 == len(v.Values) {
		return p.Spell(v, first) + ".." + p.Spell(v, last)
	}
	words := make([]string, len(v.Values))
	for i, value := range v.Values {
		words[i] = p.Spell(v, value)
	}
	return "{" + strings.Join(words, ", ") + "}"
}

// RangeError reports that, in a state where its guard holds, a choice gives v a value that it
// cannot hold.
func (p *Protocol) RangeError(v *Var, c Choice, value int, s State) error {
	var facts []string
	for _, id := range c.Value.Reads() {
		facts = append(facts, p.Vars[id].Name+" = "+p.Spell(p.Vars[id], s[id]))
	}
	return c.Pos.Errorf("when %s this is %s, outside the range of %s, %s; rule that out in the guard",
		strings.Join(facts, ", "), p.Spell(v, value), v.Name, p.spellRange(v))
}
