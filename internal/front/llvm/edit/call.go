package edit

import (
	"slices"
	"strings"

	"fender/internal/base/lazy"
	"fender/internal/base/source"
	"fender/lang"
)

// A Use is how the user's source gets to an atomic access or a fence.
type Use struct {
	// Calls are the places in the user's files, from the innermost call outwards.
	Calls []source.Pos
	// Callee is the library's function that the innermost calls. It is "" for a compiler's builtin.
	Callee string
	// IsStandard says that the callee is a part of the language's own atomics.
	IsStandard bool
	Instr      *lang.Instr
}

// Orders are the memory orders of one operation, as they are written or implied.
type Orders struct {
	text *text
	// args are the orders that are written. A compare-and-swap may have two.
	args []span
	// explicit, if there are none, returns the edits that add some.
	explicit func(orders string) []source.Edit
	// statement is the first and last token of a fence that is a statement of its own.
	statement  [2]int
	isBuiltin  bool
	hasFailure bool
}

// Place is the same for two uses if one edit changes both.
func (o *Orders) Place() source.Pos {
	if len(o.args) > 0 {
		return o.text.At(o.args[0].from)
	}
	return o.explicit("")[0].At
}

// An operation says what a function does, and how many arguments a method has before its orders.
type operation struct {
	op     lang.Op
	values int
}

// operationOf knows the methods. It is given a function's name without its prefix and suffix.
func operationOf(name string) (operation, bool) {
	switch {
	case name == "load", name == "test":
		return operation{lang.Load, 0}, true
	case name == "store":
		return operation{lang.Store, 1}, true
	case name == "clear":
		return operation{lang.Store, 0}, true
	case name == "test_and_set", name == "fetch_not":
		return operation{lang.Fetch, 0}, true
	case name == "fetch_update", name == "try_update", name == "update":
		return operation{lang.Cas, 0}, true
	case name == "exchange", name == "swap", strings.HasPrefix(name, "fetch_"), strings.HasSuffix(name, "_fetch"):
		return operation{lang.Fetch, 1}, true
	case strings.HasPrefix(name, "compare_exchange"):
		return operation{lang.Cas, 2}, true
	case name == "fence", name == "thread_fence":
		return operation{lang.Fence, 0}, true
	}
	return operation{}, false
}

var functionName = lazy.Regexp(`^(__c11_atomic_|__atomic_|atomic_(?:flag_)?)?(.*?)(_n|_explicit)?$`)

// FindOrders returns where the orders of a use are written, or nil if they cannot be changed.
func (e *Editor) FindOrders(use Use) *Orders {
	if e.IsLLVM {
		return findLLVMOrders(use)
	}
	t := e.textOf(use.Calls[0].File)
	at := t.tokenAt(use.Calls[0].Offset)
	if strings.HasPrefix(use.Callee, "operator") {
		if !use.IsStandard {
			return nil
		}
		return t.operatorOrders(at, use)
	}
	name := t.calleeAt(at, func(word string) bool {
		if use.Callee != "" {
			return word == use.Callee
		}
		parts := functionName().FindStringSubmatch(word)
		does, isKnown := operationOf(parts[2])
		return parts[1] != "" && isKnown && does.op == use.Instr.Op
	})
	if name < 0 {
		return nil
	}
	o := t.callOrders(name, use)
	switch {
	case o == nil, t.areLiterals(o.args) && len(o.args) > 0:
		return o
	case len(o.args) > 0 && e.passedIn(o, use) != nil:
		return e.passedIn(o, use)
	case use.IsStandard || use.Callee == "":
		return o
	}
	return nil
}

// calleeAt returns the token that names the function which is called at a position, or -1. Clang
// gives all of a macro's arguments the macro's position, so there the call must be the only one.
func (t *text) calleeAt(at int, isCallee func(word string) bool) int {
	found := -1
	if at == len(t.tokens) {
		return found
	}
	for i, last := at, t.chainEnd(at); i < last; i++ {
		if !isIdentifier(t.word(i)) || t.word(i+1) != "(" || !isCallee(t.word(i)) {
			continue
		}
		if t.tokens[i+1].twin == last {
			return i
		}
		if found >= 0 {
			return -1
		}
		found = i
	}
	return found
}

func (t *text) callOrders(name int, use Use) *Orders {
	parts := functionName().FindStringSubmatch(t.word(name))
	prefix, suffix := parts[1], parts[3]
	does, isKnown := operationOf(parts[2])
	if !isKnown || does.op != use.Instr.Op {
		return nil
	}
	o := &Orders{text: t, isBuiltin: strings.HasPrefix(prefix, "__"), hasFailure: does.op == lang.Cas}
	args, closing := t.arguments(name+1), t.tokens[name+1].twin
	count := 1
	if o.hasFailure {
		count = 2
	}
	isMethod := t.word(name-1) == "." || t.word(name-1) == "->"
	if !isMethod && does.op != lang.Fence {
		does.values++
	}
	if o.isBuiltin {
		does.values = len(args) - count
	}
	if does.values < 0 || len(args) < does.values {
		return nil
	}
	o.args = args[does.values:min(does.values+count, len(args))]
	o.explicit = func(orders string) []source.Edit {
		at := t.tokens[closing-1].to
		if len(args) > 0 {
			orders = ", " + orders
		}
		edits := []source.Edit{{At: t.At(at), Text: orders}}
		if !isMethod && suffix == "" {
			edits = append(edits, source.Edit{At: t.At(t.tokens[name].to), Text: "_explicit"})
		}
		return edits
	}
	if first := t.chainStart(name); does.op == lang.Fence && t.word(closing+1) == ";" {
		o.statement = [2]int{first, closing + 1}
	}
	return o
}

// passedIn returns the orders of a call further out, if the operation only hands on its parameters.
func (e *Editor) passedIn(inner *Orders, use Use) *Orders {
	for _, arg := range inner.args {
		if inner.text.tokens[inner.text.tokenAt(arg.from)].span != arg {
			return nil
		}
	}
	for _, call := range use.Calls[1:] {
		t := e.textOf(call.File)
		name := t.calleeAt(t.tokenAt(call.Offset), isName)
		if name < 0 {
			return nil
		}
		literals := slices.DeleteFunc(t.arguments(name+1), func(arg span) bool { return !t.areLiterals([]span{arg}) })
		if len(literals) == 0 {
			continue
		}
		_, mode := parseOrder(t.textOf(literals[0]))
		if len(literals) != len(inner.args) || mode != use.Instr.Mode {
			return nil
		}
		return &Orders{text: t, args: literals, hasFailure: inner.hasFailure}
	}
	return nil
}

func (t *text) areLiterals(args []span) bool {
	return !slices.ContainsFunc(args, func(arg span) bool {
		_, mode := parseOrder(t.textOf(arg))
		return mode == lang.Native
	})
}
