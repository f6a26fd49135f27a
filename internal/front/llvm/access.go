package llvm

import (
	"path/filepath"
	"slices"
	"strings"

	"fender/internal/base/source"
	"fender/internal/front/llvm/debug"
	"fender/internal/front/llvm/edit"
	"fender/internal/front/llvm/ir"
	"fender/lang"
)

// Instructions share an access if the user could not tell them apart.
type accessKey struct {
	at, orders    source.Pos
	op            lang.Op
	mode, failure lang.Mode
	inLibrary     bool
}

// access returns the index of an instruction's access.
func (l *lowerer) access(in *lang.Instr, p place) int {
	key := accessKey{at: p.Pos, op: in.Op, mode: in.Mode, failure: in.Failure, inLibrary: p.inLibrary}
	orders := l.findOrders(in, p)
	if orders != nil {
		key.orders = orders.Place()
	}
	if in.Mode.IsAtomic() && (orders != nil || isStandardAtomic(p.callee)) {
		key.inLibrary = false
	}
	index, isKnown := l.accesses[key]
	if isKnown {
		return index
	}
	index = len(l.program.Accesses)
	l.accesses[key] = index
	l.program.Accesses = append(l.program.Accesses, lang.Access{
		Text: l.spell(p), Pos: p.Pos, Mode: in.Mode, Failure: in.Failure, Before: lang.None, After: lang.None,
		Reads: in.Op != lang.Store && in.Op != lang.Free, Writes: in.Op != lang.Load,
		InLibrary: key.inLibrary, CanChangeMode: orders != nil,
	})
	if orders != nil {
		l.editor.Accesses[index] = orders
		l.orders[key.orders] = append(l.orders[key.orders], index)
	}
	return index
}

func (l *lowerer) findOrders(in *lang.Instr, p place) *edit.Orders {
	if !in.Mode.IsAtomic() || len(p.calls) == 0 || p.inLibrary && p.callee == nil {
		return nil
	}
	return l.editor.FindOrders(edit.Use{Calls: p.calls, Callee: calleeName(p.callee), IsStandard: isStandardAtomic(p.callee), Instr: in})
}

// isStandardAtomic reports whether a function is in C++'s <atomic>, or in Rust's sync::atomic.
func isStandardAtomic(function *ir.Node) bool {
	path := filepath.ToSlash(debug.Path(function))
	_, header, isCpp := strings.Cut(path, "/c++/")
	return isCpp && strings.Contains(header, "atomic") || strings.HasSuffix(path, "core/src/sync/atomic.rs")
}

// fixSharedOrders finds each argument that stands for different orders in different calls. An edit
// could not change one of them alone.
func (l *lowerer) fixSharedOrders() {
	for _, sharers := range l.orders {
		first := l.program.Accesses[sharers[0]]
		differs := func(index int) bool {
			return l.program.Accesses[index].Mode != first.Mode || l.program.Accesses[index].Failure != first.Failure
		}
		if !slices.ContainsFunc(sharers, differs) {
			continue
		}
		for _, index := range sharers {
			l.program.Accesses[index].CanChangeMode = false
		}
	}
}

// describeFence gives a fence the place by which a repair names it.
func (l *lowerer) describeFence(in *lang.Instr, p place) {
	if in.Mode == lang.Native {
		return
	}
	in.Text = l.spell(p)
	orders := l.findOrders(in, p)
	in.Fixed = orders == nil
	if orders == nil {
		return
	}
	// If the order is a parameter, the fence belongs to the call that gives it.
	for _, call := range p.calls {
		if at := orders.Place(); call.File == at.File && call.Offset <= at.Offset && at.Line()-call.Line() <= 1 {
			in.Pos = call
			break
		}
	}
	l.editor.Fences[in.Pos] = orders
}
