// Package edit writes repairs into C++ and Rust, in the file's own style.
//
// It reads tokens and brackets, and no more: debug information says where each call is. What it
// cannot be sure of, it declares unchangeable. A repair is compiled and checked again in any case.
package edit

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"fender/internal/base/source"
	"fender/internal/front/mapping"
	"fender/lang"
	"fender/models"
)

// An Editor implements lang.Editor. The front end fills in its fields as it lowers.
type Editor struct {
	Program  *lang.Program
	Model    *models.Model          // whose terms a repair with no Mode is in
	Sites    []Statement            // index for index with the program's
	Accesses map[int]*Orders        // those that can change
	Fences   map[source.Pos]*Orders // likewise
	IsLLVM   bool                   // the files are LLVM's text

	isRust bool
	texts  map[*source.File]*text
}

// New makes an editor for Rust, or else for C++.
func New(program *lang.Program, model *models.Model, isRust bool) *Editor {
	return &Editor{
		Program: program, Model: model, Accesses: map[int]*Orders{}, Fences: map[source.Pos]*Orders{},
		isRust: isRust, texts: map[*source.File]*text{},
	}
}

func (e *Editor) textOf(file *source.File) *text {
	if e.texts[file] == nil {
		e.texts[file] = scan(file, e.isRust)
	}
	return e.texts[file]
}

// A change is the new modes of some orders.
type change struct {
	orders        *Orders
	mode, failure lang.Mode
}

// Edits implements lang.Editor. They may lie in several files.
func (e *Editor) Edits(repairs []lang.Repair) (edits []source.Edit, err error) {
	fences, changes := map[int]lang.Mode{}, map[source.Pos]change{}
	for _, repair := range repairs {
		repair, err = mapping.InModes(repair, e.Program.Accesses, e.Model)
		if err != nil {
			return nil, err
		}
		next := change{mode: repair.Mode}
		switch {
		case repair.Fence.File != nil:
			next.orders = e.Fences[repair.Fence]
		case 0 <= repair.Site && repair.Site < len(e.Sites):
			fences[repair.Site] = fences[repair.Site].Join(repair.Mode)
			continue
		case e.Accesses[repair.Access] != nil:
			next.orders = e.Accesses[repair.Access]
			next.mode, next.failure = repair.Modes(e.Program.Accesses[repair.Access])
		}
		if next.orders == nil {
			return nil, fmt.Errorf("%s: there is nowhere to write the order %s", e.Program.File.Name, repair.Mode)
		}
		earlier := changes[next.orders.Place()]
		changes[next.orders.Place()] = change{next.orders, next.mode.Join(earlier.mode), next.failure.Join(earlier.failure)}
	}
	var closings []source.Edit
	byStart := func(a, b int) int { return cmp.Or(e.Sites[a].From-e.Sites[b].From, a-b) }
	for _, site := range slices.SortedFunc(maps.Keys(fences), byStart) {
		if e.IsLLVM {
			edits = append(edits, llvmFence(e.Sites[site], fences[site]))
			continue
		}
		opening, closing := e.textOf(e.Sites[site].File).writeFence(e.Sites[site], fences[site])
		edits, closings = append(edits, opening...), append(closing, closings...)
	}
	byPlace := func(a, b source.Pos) int { return cmp.Or(cmp.Compare(a.File.Name, b.File.Name), a.Offset-b.Offset) }
	for _, place := range slices.SortedFunc(maps.Keys(changes), byPlace) {
		if e.IsLLVM {
			edits = append(edits, changes[place].llvmEdits()...)
		} else {
			edits = append(edits, changes[place].edits()...)
		}
	}
	return append(closings, edits...), nil
}

func (c change) edits() (edits []source.Edit) {
	o, t := c.orders, c.orders.text
	if c.mode == lang.Relaxed && o.statement[1] != 0 {
		return []source.Edit{t.remove(o.statement[0], o.statement[1])}
	}
	modes := []lang.Mode{c.mode}
	// With one order, C++ derives that of a failure from it.
	if o.hasFailure && (len(o.args) == 2 || c.failure != c.mode.For(true, false)) {
		modes = append(modes, c.failure)
	}
	prefix := builtinPrefix
	if !o.isBuiltin {
		prefix = t.standardPrefix(o.Place().Offset)
	}
	var added []string
	for i, mode := range modes {
		if i >= len(o.args) {
			added = append(added, t.spellOrder(prefix, mode))
			continue
		}
		own, written := parseOrder(t.textOf(o.args[i]))
		if written != lang.Native {
			prefix = own
		}
		if written != mode {
			edits = append(edits, source.Edit{At: t.At(o.args[i].from), Length: o.args[i].to - o.args[i].from, Text: t.spellOrder(prefix, mode)})
		}
	}
	switch {
	case len(o.args) == 0:
		return o.explicit(strings.Join(added, ", "))
	case len(added) > 0:
		edits = append(edits, source.Edit{At: t.At(o.args[0].to), Text: ", " + added[0]})
	}
	return edits
}

// remove takes out a statement, and its line if it has one to itself.
func (t *text) remove(first, last int) source.Edit {
	s := t.between(first, last)
	rest, _, _ := strings.Cut(t.Text[s.to:], "\n")
	switch before := t.word(first - 1); {
	case before != ";" && before != "{" && before != "}":
		s.to-- // an if or a label needs a statement
	case t.startsLine(first) && strings.TrimSpace(rest) == "":
		s = span{s.from - len(t.At(s.from).Before()), min(s.to+len(rest)+1, len(t.Text))}
	default:
		s.to += len(rest) - len(strings.TrimLeft(rest, " \t"))
	}
	return source.Edit{At: t.At(s.from), Length: s.to - s.from}
}

// writeFence returns the edits in front of a statement, and those behind it.
func (t *text) writeFence(s Statement, mode lang.Mode) (opening, closing []source.Edit) {
	fence, start := t.spellFence(s.From, mode), t.At(s.From)
	if !t.startsLine(s.first) {
		if s.needsBraces {
			return []source.Edit{{At: start, Text: "{ " + fence + " "}}, []source.Edit{{At: t.At(s.To), Text: " }"}}
		}
		return []source.Edit{{At: start, Text: fence + " "}}, nil
	}
	indent := start.Before()
	if s.IsBrace {
		indent = t.At(t.tokens[s.sibling].from).Indent()
	}
	opening = []source.Edit{{At: t.At(s.From - len(start.Before())), Text: indent + fence + "\n"}}
	if s.needsBraces {
		head := t.At(t.tokens[s.first-1].to)
		opening = append(opening, source.Edit{At: head, Text: " {"})
		closing = []source.Edit{{At: t.At(t.pastComment(s.To)), Text: "\n" + head.Indent() + "}"}}
	}
	return opening, closing
}

// pastComment moves an offset to the end of its line, if only a comment lies between.
func (t *text) pastComment(offset int) int {
	rest, _, _ := strings.Cut(t.Text[offset:], "\n")
	if strings.HasPrefix(strings.TrimSpace(rest), "//") {
		return offset + len(rest)
	}
	return offset
}
