package litmus

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"fender/internal/base/source"
	"fender/internal/front/isa/scan"
	"fender/lang"
)

// A cEditor writes fences and memory orders into a C test.
type cEditor struct {
	file   *source.File
	gaps   []cGap  // index for index with Program.Sites
	calls  []cCall // and with Program.Accesses
	fences []cFence
	hash   source.Edit
}

// A cGap is the text of a site.
type cGap struct {
	start int // of the statement or closing brace that the fence goes in front of
	// bareUntil is the end of that statement, if an if or a while governs it without braces.
	bareUntil int
}

// A cCall is the text of an atomic operation. A plain access has the zero cCall.
type cCall struct {
	name, closing scan.Token
	orders        []scan.Token // none unless the name ends in _explicit
	op            lang.Op
	mode, failure lang.Mode
}

// A cFence is a fence that the test has already.
type cFence struct {
	name, order scan.Token
	end         int // of its semicolon
	site        int
}

func spellOrder(mode lang.Mode) string { return "memory_order_" + mode.String() }

// Edits implements lang.Editor.
func (e *cEditor) Edits(repairs []lang.Repair) ([]source.Edit, error) {
	var edits []source.Edit
	fences, calls := map[int]lang.Mode{}, map[int]cCall{}
	for _, repair := range repairs {
		switch {
		case repair.Fence.File != nil:
			i := slices.IndexFunc(e.fences, func(f cFence) bool { return f.name.Start == repair.Fence.Offset })
			if i < 0 {
				return nil, repair.Fence.Errorf("there is no fence here")
			}
			edits = append(edits, e.changeFence(e.fences[i], repair.Mode))
		case repair.Site != lang.None:
			if repair.Site < 0 || repair.Site >= len(e.gaps) {
				return nil, fmt.Errorf("%s: there is no site %d", e.file.Name, repair.Site)
			}
			fences[repair.Site] = fences[repair.Site].Join(cmp.Or(repair.Mode, repair.Kinds.Mode()))
		case repair.Access < 0 || repair.Access >= len(e.calls) || e.calls[repair.Access].name.Text == "":
			return nil, fmt.Errorf("%s: access %d cannot carry an order", e.file.Name, repair.Access)
		default:
			call := e.calls[repair.Access].repaired(repair)
			if earlier, ok := calls[repair.Access]; ok {
				call.mode, call.failure = call.mode.Join(earlier.mode), call.failure.Join(earlier.failure)
			}
			calls[repair.Access] = call
		}
	}
	for _, site := range slices.Sorted(maps.Keys(fences)) {
		edits = append(edits, e.writeFence(e.gaps[site], fences[site])...)
	}
	for _, access := range slices.Sorted(maps.Keys(calls)) {
		edits = append(edits, e.writeOrders(calls[access])...)
	}
	if len(edits) > 0 && e.hash.Length > 0 {
		edits = append(edits, e.hash)
	}
	return edits, nil
}

// repaired returns the call with the orders that a repair asks for, in C's terms or a processor's.
func (c cCall) repaired(repair lang.Repair) cCall {
	if repair.Mode != lang.Native {
		c.mode, c.failure = repair.Mode, cmp.Or(repair.Failure, c.failure)
		return c
	}
	if repair.Order&lang.Acquire != 0 {
		c.mode, c.failure = c.mode.Join(lang.Acquiring), c.failure.Join(lang.Acquiring)
	}
	if repair.Order&lang.Release != 0 {
		c.mode = c.mode.Join(lang.Releasing)
	}
	if repair.Paired {
		c.mode, c.failure = lang.SeqCst, lang.SeqCst
	}
	return c
}

func (e *cEditor) replace(old scan.Token, text string) source.Edit {
	return source.Edit{At: e.file.At(old.Start), Length: len(old.Text), Text: text}
}

func (e *cEditor) writeOrders(c cCall) (edits []source.Edit) {
	orders := []string{spellOrder(c.mode)}
	if c.op == lang.Cas {
		orders = append(orders, spellOrder(c.failure))
	}
	if c.orders == nil {
		return []source.Edit{
			e.replace(c.name, c.name.Text+"_explicit"), e.replace(c.closing, ", "+strings.Join(orders, ", ")+")"),
		}
	}
	for i, old := range c.orders {
		edits = append(edits, e.replace(old, orders[i]))
	}
	return edits
}

func (e *cEditor) writeFence(g cGap, mode lang.Mode) []source.Edit {
	at, fence := e.file.At(g.start), "atomic_thread_fence("+spellOrder(mode)+");"
	switch indent := at.Before(); {
	case g.bareUntil != 0:
		return []source.Edit{{At: at, Text: "{ " + fence + " "}, {At: e.file.At(g.bareUntil), Text: " }"}}
	case indent != at.Indent():
		return []source.Edit{{At: at, Text: fence + " "}}
	case e.file.Text[g.start] == '}':
		return []source.Edit{{At: e.file.At(g.start - len(indent)), Text: indent + "  " + fence + "\n"}}
	default:
		return []source.Edit{{At: e.file.At(g.start - len(indent)), Text: indent + fence + "\n"}}
	}
}

// changeFence gives a fence another order. A relaxed one goes, with its line if it is alone there.
func (e *cEditor) changeFence(f cFence, mode lang.Mode) source.Edit {
	if mode != lang.Relaxed {
		return e.replace(f.order, spellOrder(mode))
	}
	at := e.file.At(f.name.Start)
	rest, _, hasNext := strings.Cut(e.file.Text[f.end:], "\n")
	switch indent := at.Before(); {
	case e.gaps[f.site].bareUntil != 0:
		return source.Edit{At: at, Length: f.end - at.Offset, Text: ";"}
	case hasNext && indent == at.Indent() && strings.TrimSpace(rest) == "":
		return source.Edit{At: e.file.At(at.Offset - len(indent)), Length: len(indent) + f.end - at.Offset + len(rest) + 1}
	}
	return source.Edit{At: at, Length: f.end - at.Offset}
}
