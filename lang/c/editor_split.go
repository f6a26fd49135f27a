package c

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"fender/internal/base/lazy"
	"fender/lang"
)

// A splitFence is a fence that is to follow the last operand of a split.
type splitFence struct {
	*split
	statement, line string // the fence, without and with its comment
}

// writeSplits comes after all other edits, as it moves text that may have some. Inner expressions come first.
func (r *rewrite) writeSplits() {
	length := func(f splitFence) int { return f.whole.to.Offset - f.whole.from.Offset }
	slices.SortStableFunc(r.splits, func(a, b splitFence) int { return length(a) - length(b) })
	for len(r.splits) > 0 {
		var together, others []splitFence
		for _, f := range r.splits {
			if f.whole == r.splits[0].whole {
				together = append(together, f)
			} else {
				others = append(others, f)
			}
		}
		r.writeSplit(together)
		r.splits = others
	}
}

// writeSplit writes the fences of one expression, which are in the order of evaluation.
func (r *rewrite) writeSplit(fences []splitFence) {
	whole, statement := fences[0].whole, fences[0].split.statement
	var statements []string
	moved := map[extent]bool{}
	for _, f := range fences {
		for _, o := range f.operands {
			if !moved[o.extent] {
				moved[o.extent] = true
				name := r.newName(o.extent)
				statements = append(statements, fmt.Sprintf("%s %s = %s;", o.typeName, name, r.takeOut(o.extent)))
				r.replace(o.extent, name)
			}
		}
		if statement == lang.None {
			statements = append(statements, f.statement)
		} else {
			statements = append(statements, f.line)
		}
	}
	if statement == lang.None {
		opener := "({ "
		if r.isStatic { // a whole build may have -pedantic -Werror
			opener = "__extension__ ({ "
		}
		r.insert(whole.from, opener+strings.Join(statements, " ")+" ", opening(whole, splitStep))
		r.insert(whole.to, "; })", closing(whole, -splitStep))
		return
	}
	at := r.list[statement].pos
	r.insert(at.File.At(at.Offset-len(at.Before())), at.Before()+strings.Join(statements, "\n"+at.Before())+"\n", beforeLine)
}

// takeOut returns a text with its edits made, and forgets those.
func (r *rewrite) takeOut(x extent) string {
	var inside []insertion
	r.insertions = slices.DeleteFunc(r.insertions, func(in insertion) bool {
		if in.liesIn(x) {
			inside = append(inside, in)
		}
		return in.liesIn(x)
	})
	slices.SortStableFunc(inside, func(a, b insertion) int {
		return cmp.Or(a.At.Offset-b.At.Offset, slices.Compare(a.rank[:], b.rank[:]))
	})
	var text strings.Builder
	done := x.from.Offset
	for _, in := range inside {
		text.WriteString(x.from.File.Text[done:in.At.Offset] + in.Text)
		done = in.At.Offset + in.Length
	}
	return text.String() + x.from.File.Text[done:x.to.Offset]
}

// liesIn reports whether an edit belongs to a text. At either end, one for something larger does not.
func (in insertion) liesIn(x extent) bool {
	switch at := in.At.Offset; {
	case in.At.File != x.from.File || at < x.from.Offset || at+in.Length > x.to.Offset:
		return false
	case in.Length > 0:
		return true
	case at == x.from.Offset:
		return in.rank[0] == opens && slices.Compare(in.rank[:], new(opening(x, 0))[:]) > 0
	case at == x.to.Offset:
		return in.rank[0] == closes && slices.Compare(in.rank[:], new(closing(x, 0))[:]) < 0
	}
	return true
}

var firstName = lazy.Regexp(`\b[a-z][A-Za-z0-9_]*(?:(?:\.|->)[A-Za-z_]\w*)*\b(?:\s*\()?`)

// newName names a variable after what an operand reads, and unlike anything in its file.
func (r *rewrite) newName(x extent) string {
	stem := "value"
	for _, path := range firstName().FindAllString(x.text(), -1) {
		if !strings.HasSuffix(path, "(") && !slices.Contains([]string{"volatile", "const", "int", "long", "char", "unsigned", "struct", "void"}, path) {
			stem = path[strings.LastIndexAny(path, ".>")+1:] + "_value"
			break
		}
	}
	name := stem
	for n := 2; r.names[name] || strings.Contains(x.from.File.Text, name); n++ {
		name = fmt.Sprint(stem, n)
	}
	r.names[name] = true
	return name
}
