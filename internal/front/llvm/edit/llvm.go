package edit

import (
	"strings"

	"fender/internal/base/lazy"
	"fender/internal/base/source"
	"fender/lang"
)

// In LLVM's text an instruction has a line of its own, with its orders at the end of its operands.

var (
	llvmOrders = lazy.Regexp(` (unordered|monotonic|acquire|release|acq_rel|seq_cst)(?: (monotonic|acquire|seq_cst))?\s*(?:,|;|$)`)
	llvmTail   = lazy.Regexp(`(, align \d+)?(, ![^,]*)*$`)
)

func llvmName(mode lang.Mode) string {
	if mode == lang.Relaxed {
		return "monotonic"
	}
	return mode.String()
}

func restOfLine(at source.Pos) string {
	rest, _, _ := strings.Cut(at.File.Text[at.Offset:], "\n")
	return rest
}

func spellLLVM(at source.Pos) string { return shorten(llvmTail().ReplaceAllString(restOfLine(at), "")) }

func findLLVMOrders(use Use) *Orders {
	at := use.Calls[0]
	match := llvmOrders().FindStringSubmatchIndex(restOfLine(at))
	if match == nil {
		return nil
	}
	o := &Orders{text: &text{File: at.File}}
	for i := 2; i < len(match) && match[i] >= 0; i += 2 {
		o.args = append(o.args, span{at.Offset + match[i], at.Offset + match[i+1]})
	}
	return o
}

func (c change) llvmEdits() (edits []source.Edit) {
	file := c.orders.text.File
	if at := file.At(c.orders.args[0].from); c.mode == lang.Relaxed && strings.TrimSpace(at.Before()) == "fence" {
		return []source.Edit{{At: file.At(at.Offset - len(at.Before())), Length: len(at.LineText()) + 1}}
	}
	for i, arg := range c.orders.args {
		edits = append(edits, source.Edit{At: file.At(arg.from), Length: arg.to - arg.from, Text: llvmName([]lang.Mode{c.mode, c.failure}[i])})
	}
	return edits
}

func llvmFence(s Statement, mode lang.Mode) source.Edit {
	at := s.File.At(s.From)
	return source.Edit{At: at, Text: "fence " + llvmName(mode) + "\n" + at.Indent()}
}
