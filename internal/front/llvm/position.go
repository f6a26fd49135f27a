package llvm

import (
	"slices"
	"strings"

	"fender/internal/base/source"
	"fender/internal/front/llvm/debug"
	"fender/internal/front/llvm/ir"
	"fender/internal/front/llvm/ssa"
)

// A place is where a step is, as the user sees it.
type place struct {
	source.Pos
	// inLibrary says that the step is inside a library's function, which is called there.
	inLibrary bool
	callee    *ir.Node     // that function, if it is known
	calls     []source.Pos // Pos, and the user's calls around it; empty if Pos is only the procedure's
	frames    []*ir.Node   // the locations, from the innermost outwards
}

// placeOf finds the innermost frame that is in the user's files. With none, it gives the fallback.
func (l *lowerer) placeOf(origin *ssa.Origin, fallback source.Pos) place {
	p := place{Pos: fallback, inLibrary: true}
	for _, step := range origin.Instructions(nil) {
		p.frames = debug.Frames(p.frames, step.Location)
		switch {
		case l.isText && len(p.calls) == 0 && l.isUsersText(step.Text):
			p.calls, p.inLibrary = []source.Pos{step.Text}, step.Text != origin.Instructions(nil)[0].Text
		case !l.isText && l.File(step.Variable) != nil:
			return place{Pos: l.declared(step.Variable)}
		}
	}
	for i, location := range p.frames {
		at := l.located(location)
		if at.File == nil {
			continue
		}
		if len(p.calls) == 0 && i > 0 {
			p.callee = debug.Function(p.frames[i-1])
		}
		p.inLibrary = p.inLibrary && (i > 0 || len(p.calls) > 0)
		p.calls = append(p.calls, at)
	}
	if len(p.calls) > 0 {
		p.Pos = p.calls[0]
	}
	return p
}

func (l *lowerer) isUsersText(at source.Pos) bool {
	return at.File != l.linked.Modules[len(l.linked.Modules)-1].File
}

// IsUsers implements translate.Host.
func (l *lowerer) IsUsers(location *ir.Node) bool { return l.located(location).File != nil }

// located returns the position of a DILocation. It has no file unless that is the user's.
func (l *lowerer) located(location *ir.Node) source.Pos {
	line := int(location.Int("line"))
	if l.isText || line == 0 {
		return source.Pos{}
	}
	file := l.File(location.Child("scope"))
	if file == nil {
		return source.Pos{}
	}
	start, isGenerated := l.lineStart(file, line)
	if column := int(location.Int("column")); column > 0 && !isGenerated { // in bytes
		return file.At(start.Offset + min(column-1, len(file.Line(line))))
	}
	return start
}

// declared returns the start of the line that declares one of the user's functions or variables.
func (l *lowerer) declared(node *ir.Node) source.Pos {
	start, _ := l.lineStart(l.File(node), int(node.Int("line")))
	return start.File.At(start.Offset + len(start.Indent()))
}

// lineStart gives a line of the code for a pragma the position of the pragma.
func (l *lowerer) lineStart(file *source.File, line int) (start source.Pos, isGenerated bool) {
	if found := l.pragmaOnLine(line); found != nil && file == l.main {
		return found.At, true
	}
	return file.AtLine(line, 1), false
}

// spell returns the user's words for a step.
func (l *lowerer) spell(p place) string {
	if index := slices.IndexFunc(l.pragmas, func(n numbered) bool { return n.At == p.Pos }); index >= 0 {
		return source.Printable(l.pragmas[index].Text)
	}
	return l.editor.Spell(p.Pos)
}

// calleeName is the name of a library's function, as a call spells it.
func calleeName(function *ir.Node) string {
	name := function.Text("name")
	if !strings.HasPrefix(name, "operator") {
		name, _, _ = strings.Cut(name, "<")
	}
	return name
}
