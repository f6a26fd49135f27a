package c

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

// An editor writes repairs into C. It adds whole lines wherever it can.
type editor struct {
	*unit
	program *lang.Program
	model   *models.Model // gives meaning to a repair that is in a processor's terms
	gaps    []gap         // index for index with Program.Sites
	sites   map[gapKey]int
	orders  map[int]*orderText // by access
	fences  map[source.Pos]*fenceText
}

func newEditor(u *unit, program *lang.Program, model *models.Model) *editor {
	return &editor{
		unit: u, program: program, model: model,
		sites: map[gapKey]int{}, orders: map[int]*orderText{}, fences: map[source.Pos]*fenceText{},
	}
}

// Fences implements lang.FenceLister.
func (e *editor) Fences() (statement string, forms []lang.FenceForm) {
	return "atomic_thread_fence", mapping.Fences(e.model)
}

// An insertion is an edit, with what orders it among others at its position.
type insertion struct {
	source.Edit
	rank [3]int
}

// What closes comes before what opens, and brackets nest.
func closing(s span, step int) [3]int { return [3]int{0, -s.first, step} }
func opening(s span, step int) [3]int { return [3]int{1, -s.last, step} }

var innermost, replacing = [3]int{2}, [3]int{3}

// A rewrite is the edits for one set of repairs.
type rewrite struct {
	*editor
	insertions []insertion
	wrapped    map[source.Pos]bool
	includes   map[*source.File]bool
}

// Edits implements lang.Editor. They may be in headers too.
func (e *editor) Edits(repairs []lang.Repair) ([]source.Edit, error) {
	r := &rewrite{editor: e, wrapped: map[source.Pos]bool{}, includes: map[*source.File]bool{}}
	var orders []lang.Repair
	fences := map[int]lang.Repair{}
	for _, repair := range repairs {
		var err error
		if repair.Fence.File != nil {
			if err = r.changeFence(repair); err != nil {
				return nil, err
			}
			continue
		}
		repair, err = mapping.InModes(repair, e.program.Accesses, e.model)
		switch earlier, seen := fences[repair.Site]; {
		case err != nil:
			return nil, fmt.Errorf("%s: %w", e.main.Name, err)
		case repair.Site == lang.None:
			orders = append(orders, repair)
		case repair.Site < 0 || repair.Site >= len(e.gaps) || repair.Mode <= lang.Relaxed:
			return nil, fmt.Errorf("%s: cannot write a fence in the mode %s at site %d", e.main.Name, repair.Mode, repair.Site)
		case seen:
			fences[repair.Site] = lang.Repair{Kinds: earlier.Kinds | repair.Kinds, Mode: earlier.Mode.Join(repair.Mode)}
		default:
			fences[repair.Site] = repair
		}
	}
	for _, site := range slices.Sorted(maps.Keys(fences)) {
		r.writeFence(e.gaps[site], fences[site])
	}
	if err := r.writeModes(orders); err != nil {
		return nil, err
	}
	for _, file := range e.all {
		if r.includes[file] {
			r.insert(file.At(includeOffset(e.textOf(file).code, file.Text)), "#include <stdatomic.h>\n", [3]int{-1})
		}
	}
	slices.SortStableFunc(r.insertions, func(a, b insertion) int { return slices.Compare(a.rank[:], b.rank[:]) })
	edits := make([]source.Edit, len(r.insertions))
	for i, in := range r.insertions {
		edits[i] = in.Edit
	}
	return edits, nil
}

func (r *rewrite) insert(at source.Pos, text string, rank [3]int) {
	r.insertions = append(r.insertions, insertion{source.Edit{At: at, Text: text}, rank})
}

// fenceCall falls back on GCC's builtin where stdatomic.h would break the file.
func (r *rewrite) fenceCall(token int, file *source.File, mode lang.Mode) string {
	if r.translationAt(token).ownsNames {
		return "__atomic_thread_fence(" + spellOrder(mode, true) + ")"
	}
	r.needStdatomic(token, file)
	return "atomic_thread_fence(" + spellOrder(mode, false) + ")"
}

// needStdatomic sees that stdatomic.h is in force at a token, whose text is in the given file.
func (r *rewrite) needStdatomic(token int, file *source.File) {
	if from := r.translationAt(token).stdatomicFrom; from == lang.None || token < from {
		r.includes[file] = true
	}
}

func (r *rewrite) writeFence(g gap, repair lang.Repair) {
	at := r.list[g.tokens.first].pos
	call := r.fenceCall(g.tokens.first, at.File, repair.Mode)
	line := call + ";"
	if repair.Kinds != 0 {
		need := strings.NewReplacer("*", "", "\n", " ").Replace(source.Printable(cmp.Or(repair.Name, repair.Kinds.String())))
		line += " /* needs " + need + " */"
	}
	if g.braces != nil {
		r.addBraces(g.braces.span)
	}
	switch {
	case g.kind == beforeOperand:
		r.insert(at, "("+call+", ", opening(g.tokens, 0))
		r.insert(r.end(g.tokens.last), ")", closing(g.tokens, 0))
	case g.kind == afterStatement:
		end, onNewLine := r.closingPlace(g.tokens)
		if onNewLine {
			r.insert(end, "\n"+r.bodyIndent(g.tokens)+line, closing(g.tokens, 0))
		} else {
			r.insert(end, " "+call+";", closing(g.tokens, 0))
		}
	case g.kind == beforeStatement && r.list[g.tokens.first].text == ";" && r.endsText(g.tokens.first) && at.File.Text[at.Offset] == ';':
		r.insert(at, call, innermost) // an empty statement has a semicolon to spare
	case isBlank(at.Before()):
		r.insert(at.File.At(at.Offset-len(at.Before())), r.indentFor(g)+line+"\n", innermost)
	default:
		r.insert(at, call+"; ", innermost)
	}
}

func (r *rewrite) indentFor(g gap) string {
	own := r.list[g.tokens.first].pos.Before()
	if g.kind != beforeClosingBrace {
		return own
	}
	if g.sibling != lang.None && isBlank(r.list[g.sibling].pos.Before()) && len(r.list[g.sibling].pos.Before()) > len(own) {
		return r.list[g.sibling].pos.Before()
	}
	return deeper(own)
}

func deeper(indent string) string {
	if strings.Contains(indent, "\t") {
		return indent + "\t"
	}
	return indent + "    "
}

func (r *rewrite) bodyIndent(body span) string {
	if start := r.list[body.first].pos; !isBlank(start.Before()) {
		return deeper(start.Indent())
	}
	return r.list[body.first].pos.Indent()
}

func (r *rewrite) addBraces(body span) {
	start, head := r.list[body.first].pos, r.end(body.first-1)
	if r.wrapped[start] {
		return
	}
	r.wrapped[start] = true
	// The brace goes up on the line of the if, unless a directive could part it from its twin.
	switch {
	case !isBlank(start.Before()) && head == start:
		r.insert(start, " { ", opening(body, -1))
	case !isBlank(start.Before()):
		r.insert(start, "{ ", opening(body, -1))
	case head.File == start.File && head.Offset <= start.Offset && isBlank(r.textOf(start.File).code[head.Offset:start.Offset]):
		r.insert(head, " {", opening(body, -1))
	default:
		r.insert(start.File.At(start.Offset-len(start.Before())), start.Before()+"{\n", opening(body, -1))
	}
	if end, onNewLine := r.closingPlace(body); onNewLine {
		r.insert(end, "\n"+head.Indent()+"}", closing(body, 1))
	} else {
		r.insert(end, " }", closing(body, 1))
	}
}

// closingPlace returns where text that follows a body goes. The position depends on the last token
// alone, so that bodies which end together close in the right order.
func (r *rewrite) closingPlace(body span) (at source.Pos, onNewLine bool) {
	end := r.end(body.last)
	rest := restOfLine(end.File.Text, end.Offset)
	endsLine := isBlank(restOfLine(r.textOf(end.File).code, end.Offset))
	isOpenComment := strings.LastIndex(rest, "/*") > strings.LastIndex(rest, "*/") || strings.HasSuffix(rest, `\`)
	if endsLine && !isBlank(rest) && !isOpenComment {
		return end.File.At(end.Offset + len(rest)), true
	}
	start := r.list[body.first].pos
	return end, endsLine && (isBlank(start.Before()) || start.Line() < end.Line())
}
