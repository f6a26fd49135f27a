package c

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"fender/internal/base/lazy"
	"fender/internal/base/source"
	"fender/lang"
)

func (r *rewrite) replace(old extent, text string) {
	if length := old.to.Offset - old.from.Offset; length > 0 || text != "" {
		r.insertions = append(r.insertions, insertion{source.Edit{At: old.from, Length: length, Text: text}, replacing})
	}
}

func modesOf(mode, failure lang.Mode) []lang.Mode {
	if failure == lang.Native {
		return []lang.Mode{mode}
	}
	return []lang.Mode{mode, failure}
}

// suitsAll reports whether each access that has a text can have the modes.
func (e *editor) suitsAll(text *orderText, modes []lang.Mode) bool {
	for _, access := range e.sharers[text.at] {
		if a := e.program.Accesses[access]; modes[0].For(a.Reads, a.Writes) != modes[0] {
			return false
		}
	}
	return modes[0].IsAtomic() && (len(modes) == 1 || modes[1].For(true, false) == modes[1])
}

// writeModes gives accesses new modes. Those that share their text get what serves them all.
func (r *rewrite) writeModes(repairs []lang.Repair) error {
	type change struct {
		access int
		modes  []lang.Mode
	}
	changes := map[source.Pos]change{}
	for _, repair := range repairs {
		text := r.orders[repair.Access]
		if text == nil {
			return fmt.Errorf("%s: the order of access %d cannot be changed", r.main.Name, repair.Access)
		}
		a := r.program.Accesses[repair.Access]
		modes := modesOf(repair.Modes(a))
		if !r.suitsAll(text, modes) {
			return a.Pos.Errorf("%s cannot have the orders %v", a.Text, modes)
		}
		for i, earlier := range changes[text.at].modes {
			if i < len(modes) {
				modes[i] = modes[i].Join(earlier)
			}
		}
		changes[text.at] = change{repair.Access, modes}
	}
	for _, c := range slices.SortedFunc(maps.Values(changes), func(a, b change) int { return a.access - b.access }) {
		a := r.program.Accesses[c.access]
		if old := modesOf(a.Mode, a.Failure); !slices.Equal(old, c.modes) {
			r.orders[c.access].write(r, old, c.modes)
		}
	}
	return nil
}

// ownComment is what writeFence puts after a fence.
var ownComment = lazy.Regexp(`^\s*/\* needs [^*]*\*/`)

// writeArguments writes the order arguments. A macro may give one to several operations.
func (r *rewrite) writeArguments() {
	byPlace := func(a, b extent) int {
		return cmp.Or(cmp.Compare(a.from.File.Name, b.from.File.Name), a.from.Offset-b.from.Offset)
	}
	for _, argument := range slices.SortedFunc(maps.Keys(r.arguments), byPlace) {
		r.replace(argument, spellLike(r.arguments[argument], argument.text()))
	}
}

// changeFence gives a fence of the source another mode, or takes it out.
func (r *rewrite) changeFence(repair lang.Repair) error {
	f := r.fences[repair.Fence]
	if f == nil {
		return repair.Fence.Errorf("this fence cannot be changed")
	}
	switch mode := cmp.Or(repair.Mode, repair.Kinds.Mode()); {
	case f.order != nil && (mode != lang.Relaxed || f.call == nil):
		r.arguments[*f.order] = mode
	case mode != lang.Relaxed:
		r.replace(*f.call, r.fenceCall(f.tokens.first, f.call.from.File, mode))
	case f.isStatement && r.isWritten(f.tokens) && r.standsAlone(f.tokens, *f.call):
		r.replace(statementOf(*f.call, r.end(f.tokens.last+1)), "")
	default:
		r.replace(*f.call, "(void)0")
	}
	return nil
}

// standsAlone reports whether a call is a statement that nothing needs to be there, as an if would.
func (r *rewrite) standsAlone(tokens span, call extent) bool {
	before, after := r.list[tokens.first-1], r.list[tokens.last+1]
	inBlock := before.text == ";" || before.text == "{" || before.text == "}"
	return inBlock && after.text == ";" && after.pos.File == call.to.File && after.pos.Offset >= call.to.Offset && !r.isInHead(tokens.first)
}

// isInHead reports whether a token lies directly in round brackets, as in the head of a for.
func (r *rewrite) isInHead(token int) bool {
	for depth := 0; token > 0; {
		token--
		switch text := r.list[token].text; {
		case text == ")" || text == "}":
			depth++
		case (text == "(" || text == "{") && depth == 0:
			return text == "("
		case text == "(" || text == "{":
			depth--
		}
	}
	return false
}

// statementOf widens a call to its statement, and to its whole line if that has nothing else.
func statementOf(call extent, end source.Pos) extent {
	file := end.File
	end.Offset += len(ownComment().FindString(restOfLine(file.Text, end.Offset)))
	rest := restOfLine(file.Text, end.Offset)
	if isBlank(call.from.Before()) && isBlank(rest) {
		return extent{from: file.At(call.from.Offset - len(call.from.Before())), to: file.At(min(end.Offset+len(rest)+1, len(file.Text)))}
	}
	for end.Offset < len(file.Text) && file.Text[end.Offset] == ' ' {
		end.Offset++
	}
	return extent{from: call.from, to: end}
}
