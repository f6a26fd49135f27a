package c

import (
	"maps"
	"slices"

	"modernc.org/cc/v4"

	"fender/lang"
)

// A symbol is what a name stands for.
type symbol struct {
	name  string
	class class
	t     *ctype
	at    cc.Node

	constant *lang.Expr // of an enumerator, or of a const variable whose value is known

	// A static is made, and a function is lowered, when code that can run first uses it.
	index          int // in Program.Vars or Program.Procs, or None
	isDefined      bool
	perThread      bool
	initializer    *cc.Initializer
	body           *cc.CompoundStatement
	isApproximated bool   // the lack is only of some numbers in its initial value
	lack           string // why using it is refused

	// A function or a global is linked by its name.
	file                                      *fileContext
	isPrivate, isInline, isOnlyInline, isWeak bool
	alias, runs                               string
	priority                                  int64

	// A local is in memory at base, or else in registers.
	base       *lang.Expr
	registers  []piece
	mayBeUnset bool // it is declared with no value
}

type class uint8

const (
	typeName class = iota
	enumerator
	static
	function
	local
)

// unknownAddress is where a parameter is while only its type matters.
var unknownAddress = &lang.Expr{Op: lang.ThreadID}

type scope struct {
	outer  *scope
	names  map[string]*symbol
	tags   map[string]*ctype
	labels map[string]label // declared with __label__

	isPrototype bool
	end         int // the last token of a block
}

func (l *lowerer) enterScope() (leave func()) {
	outer := l.scope
	l.scope = &scope{outer: outer, end: outer.end}
	return func() { l.scope = outer }
}

func (s *scope) declare(sym *symbol) {
	if s.names == nil {
		s.names = map[string]*symbol{}
	}
	s.names[sym.name] = sym
}

func (s *scope) declareTag(tag string, t *ctype) {
	if s.tags == nil {
		s.tags = map[string]*ctype{}
	}
	s.tags[tag] = t
}

func (s *scope) lookUp(name string) *symbol {
	for ; s != nil; s = s.outer {
		if sym := s.names[name]; sym != nil {
			return sym
		}
	}
	return nil
}

func (s *scope) lookUpTag(tag string) *ctype {
	for ; s != nil; s = s.outer {
		if t := s.tags[tag]; t != nil {
			return t
		}
	}
	return nil
}

func (s *scope) visibleNames() (names []string) {
	for ; s != nil; s = s.outer {
		names = append(names, slices.Sorted(maps.Keys(s.names))...)
	}
	return names
}
