package lang

import (
	"slices"
	"strings"

	"fender/internal/base/source"
)

// An Outline is .rlx text parted into the code, and what orders it. Two texts whose words are
// spelt alike are one program, but for their fences and orders.
type Outline struct {
	Words     []Word
	Orderings []Ordering // in source order
}

// A Word is one token of the code. Comments, layout and the letter case of keywords leave no mark.
type Word struct {
	Spelling string // it starts with ";" if the word starts a statement
	Pos      source.Pos
	// InProperty says that it is a part of what the program must do, not of how it does it.
	InProperty bool
}

// An Ordering is a fence, or the suffix that gives an access its order.
type Ordering struct {
	Pos    source.Pos
	Length int
	Text   string // of the whole statement
	Kinds  Kinds  // of a fence
	// Mode is that of a suffix which names no instruction, and Failure that of its cas if it fails.
	// Kinds or Order then has the least that the mode gives.
	Mode, Failure Mode
	// These are of an access.
	Order         Order
	Reads, Writes bool
}

var propertyWords = []string{"always", "final", "assert", "assume", "op", "client", "spec"}

// OutlineOf reads the syntax of a .rlx file. It does not look at what the names mean.
func OutlineOf(file *source.File) (*Outline, error) {
	report := &reporter{file: file}
	var tree *fileSyntax
	report.run(func() { tree = parseFile(report) })
	if err := report.errors.Err(); err != nil {
		return nil, err
	}
	outline, starts := &Outline{}, map[int]string{}
	for _, body := range tree.bodies() {
		body.block.walk(func(s *statement) {
			starts[s.first.start] = s.kind
			o := Ordering{Text: s.text, Mode: s.mode, Failure: s.failure}
			switch {
			case s.kind == "fence":
				o.Pos, o.Length, o.Kinds = file.At(s.first.start), s.end-s.first.start, s.kinds|s.mode.Kinds()
			case s.order != 0 || s.mode.IsAtomic():
				o.Pos, o.Length = file.At(s.first.end), s.wordEnd-s.first.end
				o.Reads, o.Writes = s.kind != "store", s.kind != "load"
				o.Order = s.order | s.mode.Join(s.failure).Order(o.Reads, o.Writes)
			default:
				return
			}
			outline.Orderings = append(outline.Orderings, o)
		}, func(token) {})
	}
	slices.SortFunc(outline.Orderings, func(a, b Ordering) int { return a.Pos.Offset - b.Pos.Offset })
	outline.Words = wordsOf(file, outline.Orderings, starts)
	return outline, nil
}

// bodies leaves out those of the spec block, where a fence means nothing.
func (f *fileSyntax) bodies() []*bodySyntax {
	bodies := slices.Concat(f.procs, f.threads)
	if f.init != nil {
		bodies = append(bodies, f.init)
	}
	return bodies
}

// wordsOf lists the tokens outside the orderings. Starts gives the kind of each statement, by its offset.
func wordsOf(file *source.File, orderings []Ordering, starts map[int]string) (words []Word) {
	s, depth, head := scanner{text: file.Text}, 0, ""
	for t := s.scan(); t.kind != endOfFile; t = s.scan() {
		if len(orderings) > 0 && t.start >= orderings[0].Pos.Offset {
			s.offset, orderings = orderings[0].Pos.Offset+orderings[0].Length, orderings[1:]
			continue
		}
		spelling, keyword := t.text, t.keyword()
		kind, startsStatement := starts[t.start]
		switch {
		case t.kind == endOfLine || t.is(";"):
			continue
		case startsStatement && (kind == assignStatement || kind == callStatement):
			head, spelling = kind, ";"+spelling
		case startsStatement:
			head, spelling = kind, ";"+keyword
		case depth == 0 && slices.Contains(declarationWords, keyword):
			head, spelling = keyword, keyword
		case keyword == "else" || keyword == "goto":
			spelling = keyword
		case t.is("{"):
			depth++
		case t.is("}"):
			depth--
		}
		words = append(words, Word{spelling, file.At(t.start), slices.Contains(propertyWords, head)})
	}
	return words
}

// Without returns the file with spaces in place of some of its orderings, so that nothing moves.
func Without(file *source.File, orderings []Ordering) *source.File {
	var edits []source.Edit
	for _, o := range orderings {
		blank := []byte(strings.Repeat(" ", o.Length))
		for i := range blank {
			if file.Text[o.Pos.Offset+i] == '\n' {
				blank[i] = '\n'
			}
		}
		edits = append(edits, source.Edit{At: o.Pos, Length: o.Length, Text: string(blank)})
	}
	return file.Apply(edits)
}
