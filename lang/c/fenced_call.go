package c

import (
	"strings"

	"fender/internal/base/source"
	"fender/lang"
)

// A call such as memcpy makes many accesses, with no statement between them. For the static engine it
// has one site, which is passed after each access. A fence there renames the call, to a function that
// the repair defines: fenced_memcpy_seq_cst. Other engines run that function as any other. The static
// engine takes it for the library's with the fences put in, as its loops would blur where pointers lead.

// A libraryCall is a call of one of the fencedFunctions.
type libraryCall struct {
	function string
	name     extent    // as it is spelled; it has no file if that is not the user's text
	mode     lang.Mode // of the fences that it has already, or Native
}

// A callKey finds the accesses of a call, which have its position and its text.
type callKey struct {
	pos  source.Pos
	text string
}

// noteLibraryCall prepares the site of a call, if the function has a fenced form.
func (l *lowerer) noteLibraryCall(c call, mode lang.Mode) {
	function := strings.TrimPrefix(c.name, "__builtin_")
	if !hasFencedForm(function) || !l.isStatic || l.dry > 0 {
		return
	}
	noted := libraryCall{function: function, mode: mode}
	if spelled := l.list[l.span(unwrap(c.at.PostfixExpression)).first].own(); spelled.From.File != nil && l.isUsers(spelled.From.File) {
		noted.name = extent{from: spelled.From, to: spelled.To, macro: spelled.Body}
	}
	key := callKey{l.pos(c.at), l.spell(c.at)}
	if other, seen := l.libraryCalls[key]; seen && other != noted { // two in one macro, which cannot be told apart
		noted.name = extent{}
	}
	l.libraryCalls[key] = noted
}

// asFencedCall recognises a call of a function that a repair has defined, and that is unchanged.
func (l *lowerer) asFencedCall(c call, s *symbol) (library call, mode lang.Mode, ok bool) {
	rest, isNamedSo := strings.CutPrefix(c.name, fencedPrefix)
	if !l.isStatic || !isNamedSo || s.class != function {
		return c, lang.Native, false
	}
	for _, mode := range []lang.Mode{lang.Acquiring, lang.Releasing, lang.AcqRel, lang.SeqCst} {
		base := strings.TrimSuffix(rest, "_"+modeSuffix(mode))
		if _, known := fencedFunctions[base]; known && c.name == fencedName(base, mode) && strings.Contains(l.pos(s.at).File.Text, fencedDefinition(base, mode)) {
			c.name = base
			return c, mode, true
		}
	}
	return c, lang.Native, false
}

// addSitesInCalls runs once the runtime's code is in place.
func (l *lowerer) addSitesInCalls() {
	if len(l.libraryCalls) == 0 {
		return
	}
	sites := map[source.Pos]int{}
	var code []lang.Instr
	for _, proc := range l.program.Procs {
		proc.Expand(func(in lang.Instr) []lang.Instr {
			code = append(code[:0], in)
			if in.Op != lang.Load && in.Op != lang.Store {
				return code
			}
			access := &l.program.Accesses[in.Access]
			c := l.libraryCalls[callKey{access.Pos, access.Text}]
			if c.mode != lang.Native {
				code = append(code, lang.Instr{Op: lang.Fence, Mode: c.mode, Fixed: true, Pos: in.Pos})
			}
			if c.name.from.File == nil {
				return code
			}
			if _, known := sites[c.name.from]; !known {
				sites[c.name.from] = len(l.program.Sites)
				site := lang.Site{Pos: c.name.from, At: "after each access of " + c.function, Intrusive: true}
				l.program.Sites = append(l.program.Sites, site)
				l.editor.gaps = append(l.editor.gaps, gap{kind: insideCall, text: c.name, function: c.function})
			}
			return append(code, lang.Instr{Op: lang.Pass, Index: sites[c.name.from], Pos: c.name.from})
		})
	}
}

// writeFencedCall renames a call, and defines the function.
func (r *rewrite) writeFencedCall(g gap, mode lang.Mode) {
	r.replace(g.text, fencedName(g.function, mode))
	if _, isClock := fencedClocks[g.function]; isClock {
		r.define(g.text.from.File, fencedDefinition("memcpy", mode))
		r.define(g.text.from.File, clockDefinition(g.function, mode))
		return
	}
	r.define(g.text.from.File, fencedDefinition(g.function, mode))
}

// A definition is the text of a function or a macro that repairs use, in one file.
type definition struct {
	file *source.File
	text string
}

// define adds a definition to a file, once.
func (r *rewrite) define(file *source.File, text string) {
	if key := (definition{file, text}); !r.defined[key] && !strings.Contains(file.Text, text) {
		r.defined[key] = true
		r.insert(file.At(r.textOf(file).includeAt), text, [3]int{-1, 1})
	}
}
