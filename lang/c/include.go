package c

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"fender/internal/base/lazy"
	"fender/internal/base/source"
	"fender/internal/front/preprocess"
)

var (
	directive    = lazy.Regexp(`^\s*#\s*(\w*)\s*(\w*)`)
	includeLine  = lazy.Regexp(`(?m)^[ \t]*#[ \t]*include[ \t]*(["<])([^">\n]*)[">]`)
	pragmaOnce   = lazy.Regexp(`(?m)^[ \t]*#[ \t]*pragma[ \t]+once\b`)
	notInAGuard  = lazy.Regexp(`\W`)
	conditionals = map[string]int{"if": 1, "ifdef": 1, "ifndef": 1, "endif": -1}
)

// includeOffset returns where a new #include goes: in front of the first one that is always read,
// or else at the top, but after the guard and any feature macros.
func includeOffset(code, written string) int {
	lines := strings.SplitAfter(code, "\n")
	best, offset, depth, outermost, guard, mustFollow := 0, 0, 0, 0, "", false
	for i, seen := 0, 0; i < len(lines); i++ {
		start, line := offset, lines[i]
		for offset += len(line); strings.HasSuffix(lines[i], "\\\n") && i+1 < len(lines); offset += len(lines[i]) {
			i++
		}
		if isBlank(line) {
			continue
		}
		// A line may start or end within a comment.
		raw := written[start:offset]
		startsClean := len(strings.TrimLeft(raw[:len(line)], " \t")) == len(strings.TrimLeft(line, " \t"))
		endsClean := strings.LastIndex(raw, "/*") <= strings.LastIndex(raw, "*/")
		if seen++; seen == 1 && startsClean {
			best = start
		}
		parts := directive().FindStringSubmatch(line)
		if parts == nil {
			break
		}
		switch word, name := parts[1], parts[2]; {
		case seen == 1 && word == "ifndef":
			guard = name
		case seen == 2 && word == "define" && name == guard && isBlank(line[len(parts[0]):]) && strings.HasSuffix(strings.TrimSpace(code), "endif"):
			outermost, mustFollow = 1, true
		case word == "define" && strings.HasPrefix(name, "_"), word == "pragma" && name == "once":
			mustFollow = true
		}
		depth += conditionals[parts[1]]
		switch outermost = min(outermost, depth); {
		case depth != outermost:
		case parts[1] == "include" && startsClean:
			return start
		case mustFollow && endsClean:
			best, mustFollow = offset, false
		}
	}
	return best
}

// Merge implements lang.Merger: a header that has edits is written out in place of its #include.
func (e *editor) Merge(edits []source.Edit) (*source.File, error) {
	m := &merger{unit: e.unit, edits: edits, inlined: map[*source.File]bool{}, written: map[*source.File]bool{}}
	m.findInlined()
	merged := m.expand(e.main, nil)
	for _, edit := range edits {
		if !m.written[edit.At.File] {
			return nil, edit.At.Errorf("this header needs a repair, and cannot be copied into %s: use --diff", e.main.Name)
		}
	}
	return merged, nil
}

type merger struct {
	*unit
	edits            []source.Edit
	inlined, written map[*source.File]bool
}

// An inclusion is a directive that names one of the user's headers.
type inclusion struct {
	from, to int
	header   *source.File
}

func (m *merger) inclusions(file *source.File) (found []inclusion) {
	for _, match := range includeLine().FindAllStringSubmatchIndex(m.textOf(file).code, -1) {
		wanted := preprocess.Inclusion{Name: file.Text[match[4]:match[5]], Angled: file.Text[match[2]] == '<', From: file}
		if header := m.translations[0].search.known(wanted); m.isOwn(header) || m.inlined[header] {
			found = append(found, inclusion{match[0] + strings.IndexByte(m.textOf(file).code[match[0]:], '#'), match[1], header})
		}
	}
	return found
}

// findInlined starts from the edited headers. One that includes such a header must follow it, and
// so must one that it includes, whose name may be relative to it.
func (m *merger) findInlined() {
	for _, edit := range m.edits {
		m.inlined[edit.At.File] = edit.At.File != m.main
	}
	for changed := true; changed; {
		changed = false
		for _, file := range m.all {
			if file.System && !m.inlined[file] {
				continue
			}
			for _, in := range m.inclusions(file) {
				if file != m.main && in.header != m.main && m.inlined[file] != m.inlined[in.header] {
					m.inlined[file], m.inlined[in.header], changed = true, true, true
				}
			}
		}
	}
}

func (m *merger) expand(file *source.File, open []*source.File) *source.File {
	m.written[file], open = true, append(slices.Clip(open), file)
	edits := slices.Clone(m.edits)
	for _, in := range m.inclusions(file) {
		if !m.inlined[in.header] {
			continue
		}
		name := strings.ReplaceAll(source.Printable(filepath.Base(in.header.Name)), "*", "")
		text := ""
		if !slices.Contains(open, in.header) { // its guard would leave nothing of it
			text = fmt.Sprintf("/* begin %s */\n%s\n/* end %[1]s */", name, strings.TrimRight(m.expand(in.header, open).Text, "\n"))
		}
		edits = append(edits, source.Edit{At: file.At(in.from), Length: in.to - in.from, Text: text})
	}
	if once := pragmaOnce().FindStringIndex(m.textOf(file).code); once != nil && file != m.main {
		guard := fmt.Sprintf("INCLUDED_%d_%s", slices.Index(m.all, file), strings.ToUpper(notInAGuard().ReplaceAllString(filepath.Base(file.Name), "_")))
		start := once[0] + strings.IndexByte(m.textOf(file).code[once[0]:], '#')
		edits = append(edits,
			source.Edit{At: file.At(start), Length: once[1] - start, Text: "#ifndef " + guard + "\n#define " + guard},
			source.Edit{At: file.At(len(file.Text)), Text: "\n#endif"})
	}
	return file.Apply(edits)
}
