package c

import (
	"slices"
	"strings"

	"modernc.org/cc/v4"

	"fender/internal/front/preprocess"
)

// The parser loses some attributes, and refuses others. So it sees none: those that change what a
// program does are kept by the token that they stand in front of.

// An attribute is one that matters, as it is written.
type attribute struct {
	name     string
	word     string // the first of its argument, if it has one
	argument cc.ExpressionNode

	tokens span // of the argument
}

var (
	activeAttributes     = setOf("packed mode cleanup alias weak weakref ifunc transparent_union gnu_inline scalar_storage_order section")
	attributesOfConstant = setOf("aligned vector_size ext_vector_type neon_vector_type constructor destructor")
)

// noteAttributes reads the list in words[from:to], which is hidden up to end.
func (f *feeder) noteAttributes(from, to, end int) {
	for i := from; i < to; i = f.after(i) {
		name := strings.TrimSuffix(strings.TrimPrefix(f.at(i), "__"), "__")
		if !activeAttributes[name] && !attributesOfConstant[name] {
			continue
		}
		a := &attribute{name: name}
		if f.at(i+1) == "(" && f.at(i+2) != ")" && i+2 < to {
			a.word, a.tokens = f.at(i+2), span{f.first + i + 1, f.first + f.after(i+1) - 1}
			if attributesOfConstant[name] {
				f.withArgument = append(f.withArgument, a)
			}
		}
		f.attributes[f.first+end-1] = append(f.attributes[f.first+end-1], a)
	}
}

// feedArgument writes an attribute's argument as a declaration of its own, to have it parsed.
func (u *unit) feedArgument(to *feed, a *attribute) {
	f := &feeder{unit: u, feed: to, first: a.tokens.first, before: map[int]string{}, instead: map[int]string{}}
	for _, t := range u.list[a.tokens.first : a.tokens.last+1] {
		f.words = append(f.words, preprocess.Token{Text: t.text})
	}
	to.add("extern int __fender_argument [", a.tokens.first)
	f.write(0, len(f.words))
	to.add("]", a.tokens.last)
	to.add(";", a.tokens.last)
}

func argumentIn(n *cc.ExternalDeclaration) cc.ExpressionNode {
	return n.Declaration.InitDeclaratorList.InitDeclarator.Declarator.DirectDeclarator.AssignmentExpression
}

// attributes is what the attributes on one thing come to.
type attributes struct {
	packed, weak, transparent bool
	isOnlyInline              bool // gnu_inline
	aligned                   int64
	mode, cleanup, alias      string
	vector                    int64  // its size in bytes; or, if negative, its elements
	runs                      string // "constructor" or "destructor"
	listedIn                  string // a section of functions that run with no call
	priority                  int64
	unsupported               string
}

// addAttributesAmong takes those in a run of tokens and just after it, but for those within
// brackets and those of a struct's body.
func (l *lowerer) addAttributesAmong(to *attributes, s span) {
	if len(l.attributes) == 0 || l.list[s.last].isHidden { // the second is for a type in an attribute's argument
		return
	}
	for i, depth := s.first, 0; i <= s.last+1 && i < len(l.list); i++ {
		switch t := &l.list[i]; {
		case !t.isHidden && strings.Contains("([{", t.text):
			depth++
		case !t.isHidden && strings.Contains(")]}", t.text):
			depth--
		case !t.isHidden || depth > 0:
		case i == s.first || !l.list[i-1].isHidden && l.list[i-1].text != "}" && keywords[l.list[i-1].text] != tagWord:
			l.addAttributes(to, i)
		}
	}
}

// addAttributes takes those that are hidden from a token on, up to the next one that is not.
func (l *lowerer) addAttributes(to *attributes, token int) {
	for ; token < len(l.list) && l.list[token].isHidden; token++ {
		for _, a := range l.attributes[token] {
			l.addAttribute(to, a)
		}
	}
}

func (l *lowerer) addAttribute(to *attributes, a *attribute) {
	const defaultAlignment, lastPriority = 16, 65536
	constant := func(otherwise int64) int64 {
		if a.argument == nil {
			return otherwise
		}
		return l.constant(a.argument)
	}
	switch a.name {
	case "packed":
		to.packed = true
	case "weak":
		to.weak = true
	case "transparent_union":
		to.transparent = true
	case "gnu_inline":
		to.isOnlyInline = true
	case "aligned":
		align := int64(defaultAlignment)
		if a.argument != nil {
			align = l.alignment(a.argument)
		}
		to.aligned = max(to.aligned, align)
	case "mode":
		to.mode = strings.Trim(a.word, "_")
	case "cleanup":
		to.cleanup = a.word
	case "alias":
		to.alias = strings.Trim(a.word, `"`)
	case "vector_size":
		to.vector = max(constant(0), 0)
	case "ext_vector_type", "neon_vector_type":
		to.vector = -max(constant(0), 0)
	case "constructor", "destructor":
		to.runs, to.priority = a.name, constant(lastPriority)
	case "section":
		if listsFunctions(a.word) {
			to.listedIn = a.word
		}
	default:
		to.unsupported = a.name
	}
}

// listsFunctions reports whether the C library calls what a section points to. The name is in quotes.
func listsFunctions(section string) bool {
	name, _, _ := strings.Cut(strings.TrimPrefix(strings.Trim(section, `"`), "."), ".")
	return slices.Contains([]string{"preinit_array", "init_array", "fini_array", "ctors", "dtors"}, name)
}

func (l *lowerer) alignment(n cc.ExpressionNode) int64 {
	const largest = 1 << 16
	align := l.constant(n)
	if align < 0 || align > largest || align&(align-1) != 0 {
		l.failf(n, "an alignment must be a power of two up to %d", largest)
	}
	return align
}
