package c

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"fender/internal/base/source"
	"fender/lang"
)

// An editor writes repairs into C. It adds whole lines wherever it can.
type editor struct {
	*unit
	mapping mapping
	gaps    []gap // index for index with Program.Sites
	sites   map[gapKey]int
	orders  map[int]writtenOrder // by access

	stdatomicFrom int  // the token from which stdatomic.h is in force, or None
	ownsNames     bool // the file has names of its own that stdatomic.h would clash with
}

// A writtenOrder is the order arguments of one atomic operation.
type writtenOrder struct {
	reads, writes bool
	arguments     []span
	orders        []memoryOrder
}

func newEditor(u *unit, mapping mapping) *editor {
	return &editor{unit: u, mapping: mapping, sites: map[gapKey]int{}, orders: map[int]writtenOrder{}, stdatomicFrom: lang.None}
}

func (e *editor) noteNames(fileScope *scope) {
	clashes := func(name string) bool {
		return strings.HasPrefix(name, "atomic_") || strings.HasPrefix(name, "ATOMIC_") || strings.HasPrefix(name, "memory_order")
	}
	for name, s := range fileScope.names {
		e.ownsNames = e.ownsNames || clashes(name) && e.isUsers(e.pos(s.at).File)
	}
	for name, macro := range e.ast.Macros {
		e.ownsNames = e.ownsNames || clashes(name) && !strings.HasPrefix(macro.Position().Filename, builtInFolder)
	}
}

// An insertion is an edit, with what orders it among others at its position.
type insertion struct {
	source.Edit
	rank [3]int
}

// What closes comes before what opens, and brackets nest.
func closing(s span, step int) [3]int { return [3]int{0, -s.first, step} }
func opening(s span) [3]int           { return [3]int{1, -s.last} }

var innermost = [3]int{2}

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
	fences, orders := map[int]lang.Repair{}, map[int]lang.Repair{}
	for _, repair := range repairs {
		switch earlier := fences[repair.Site]; {
		case repair.Site == lang.None:
			orders[repair.Access] = lang.Repair{Order: orders[repair.Access].Order | repair.Order, Paired: orders[repair.Access].Paired || repair.Paired}
		case repair.Site < 0 || repair.Site >= len(e.gaps) || repair.Kinds == 0:
			return nil, fmt.Errorf("%s: cannot write a fence of kinds %q at site %d", e.main.Name, repair.Kinds, repair.Site)
		case earlier.Kinds != 0:
			fences[repair.Site] = lang.Repair{Kinds: earlier.Kinds | repair.Kinds}
		default:
			fences[repair.Site] = repair
		}
	}
	for _, site := range slices.Sorted(maps.Keys(fences)) {
		r.writeFence(e.gaps[site], fences[site])
	}
	if err := r.writeOrders(orders); err != nil {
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
func (r *rewrite) fenceCall(token int, order memoryOrder) string {
	if r.ownsNames {
		return "__atomic_thread_fence(" + spellOrder(order, true) + ")"
	}
	if r.stdatomicFrom == lang.None || token < r.stdatomicFrom {
		r.includes[r.list[token].pos.File] = true
	}
	return "atomic_thread_fence(" + spellOrder(order, false) + ")"
}

func spellOrder(order memoryOrder, asBuiltin bool) string {
	if asBuiltin {
		return "__ATOMIC_" + strings.ToUpper(orderNames[order])
	}
	return "memory_order_" + orderNames[order]
}

func (r *rewrite) writeFence(g gap, repair lang.Repair) {
	at, call := r.list[g.tokens.first].pos, r.fenceCall(g.tokens.first, fenceFor(repair.Kinds))
	need := strings.NewReplacer("*", "", "\n", " ").Replace(source.Printable(cmp.Or(repair.Name, repair.Kinds.String())))
	line := call + "; /* needs " + need + " */"
	if g.braces != nil {
		r.addBraces(g.braces.span)
	}
	switch {
	case g.kind == beforeOperand:
		r.insert(at, "("+call+", ", opening(g.tokens))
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
		r.insert(start, " { ", opening(body))
	case !isBlank(start.Before()):
		r.insert(start, "{ ", opening(body))
	case head.File == start.File && head.Offset <= start.Offset && isBlank(r.textOf(start.File).code[head.Offset:start.Offset]):
		r.insert(head, " {", opening(body))
	default:
		r.insert(start.File.At(start.Offset-len(start.Before())), start.Before()+"{\n", opening(body))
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

func (r *rewrite) writeOrders(wanted map[int]lang.Repair) error {
	type change struct {
		argument span
		order    memoryOrder
	}
	changes := map[source.Pos]change{} // a header that is included twice has two accesses at one place
	for access, repair := range wanted {
		written, ok := r.orders[access]
		var order memoryOrder
		if ok {
			order, ok = r.mapping.orderFor(written.reads, written.writes, written.orders[0], repair.Order)
		}
		if !ok {
			return fmt.Errorf("%s: access %d cannot carry the order %s", r.main.Name, access, repair.Order)
		}
		if repair.Paired { // only seq_cst promises that in C, whatever the target's acquire happens to do
			order = seqCst
		}
		for i, argument := range written.arguments {
			if i > 0 { // a compare-and-swap that fails is a load
				order = written.orders[i].join(map[memoryOrder]memoryOrder{acquire: acquire, acqRel: acquire, seqCst: seqCst}[order])
			}
			if at := r.list[argument.first].pos; order != written.orders[i] {
				changes[at] = change{argument, order.join(changes[at].order)}
			}
		}
	}
	for _, at := range slices.SortedFunc(maps.Keys(changes), func(a, b source.Pos) int { return changes[a].argument.first - changes[b].argument.first }) {
		c := changes[at]
		asBuiltin := !strings.HasPrefix(r.list[c.argument.first].text, "memory_order_")
		edit := source.Edit{At: at, Length: r.end(c.argument.last).Offset - at.Offset, Text: spellOrder(c.order, asBuiltin)}
		r.insertions = append(r.insertions, insertion{edit, innermost})
	}
	return nil
}
