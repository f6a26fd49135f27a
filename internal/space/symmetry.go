package space

import (
	"fmt"
	"slices"
	"strings"

	"fender/lang"
	"fender/rlx"
)

// This file keeps the fields of symmetric threads sorted, so that states which differ only in their
// order are one. Threads are symmetric if they start in the same state, never use their identity,
// and the properties read the same with any two exchanged. Atoms name statements and not threads,
// so exchanging two maps each run to one with the same labels. They share a table.

func (s *Space) findSymmetric() {
	program := s.Machine.Program
	if len(program.Threads) < 2 || program.Client != nil || s.config.Accepts != nil {
		return
	}
	var interpreter *rlx.Interpreter
	for first := 0; first < len(program.Threads); {
		leader, symmetric := program.Threads[first], []int{first}
		for next := first + 1; next < len(program.Threads); next++ {
			other := program.Threads[next]
			if other.Proc != leader.Proc || other.Phase != leader.Phase || usesIdentity(program, leader.Proc, map[int]bool{}) {
				break
			}
			if interpreter == nil {
				interpreter = s.Machine.NewInterpreter()
			}
			if interpreter.Start(first, leader) != interpreter.Start(first, other) ||
				spellProperties(program, first, first) != spellProperties(program, first, next) {
				break
			}
			symmetric = append(symmetric, next)
			s.tables[next] = s.tables[first]
		}
		first += len(symmetric)
		if len(symmetric) > 1 {
			s.symmetric = append(s.symmetric, symmetric)
		}
	}
}

// usesIdentity reports whether a procedure may compute something from the id of its thread.
func usesIdentity(program *lang.Program, proc int, visited map[int]bool) bool {
	if visited[proc] {
		return false
	}
	visited[proc] = true
	uses := false
	for pc := range program.Procs[proc].Code {
		in := &program.Procs[proc].Code[pc]
		in.Walk(func(e *lang.Expr) {
			uses = uses || e.Op == lang.ThreadID || e.Op == lang.VarAddr && program.Vars[e.Value].PerThread
		})
		uses = uses || in.Op == lang.Alloc || in.Op == lang.Spawn ||
			in.Op == lang.Invoke && (in.Index == lang.None || usesIdentity(program, in.Index, visited))
	}
	return uses
}

// spellProperties writes the properties with threads a and b exchanged, in a form that ignores the
// order of the terms of a sum, a conjunction or a disjunction.
func spellProperties(program *lang.Program, a, b int) string {
	var spell func(e *lang.Expr) string
	var terms func(e *lang.Expr, op lang.Operator) []string
	terms = func(e *lang.Expr, op lang.Operator) []string {
		if e.Op != op {
			return []string{spell(e)}
		}
		return append(terms(e.A, op), terms(e.B, op)...)
	}
	spell = func(e *lang.Expr) string {
		switch {
		case e == nil:
			return ""
		case e.Op == lang.AtLabel || e.Op == lang.ThreadReg:
			thread := e.Thread
			if thread == a || thread == b {
				thread = a + b - thread
			}
			return fmt.Sprint(e.Op, e.Value, thread)
		case e.Op == lang.Add || (e.Op == lang.LogicalAnd || e.Op == lang.LogicalOr) && cannotFail(e):
			return fmt.Sprint(e.Op, slices.Sorted(slices.Values(terms(e, e.Op))))
		}
		return fmt.Sprintf("%d %d(%s,%s,%s)", e.Op, e.Value, spell(e.A), spell(e.B), spell(e.C))
	}
	spelt := []string{spell(program.Filter)}
	for _, property := range slices.Concat(program.Always, program.Final) {
		spelt = append(spelt, spell(property.Cond))
	}
	return strings.Join(spelt, ";")
}

// cannotFail reports whether the order in which the parts of e are computed is of no account.
func cannotFail(e *lang.Expr) bool {
	safe := true
	e.Walk(func(e *lang.Expr) {
		safe = safe && !e.Op.Divides() && (e.Op != lang.Memory || e.B == nil || e.B.Op == lang.Constant)
	})
	return safe
}

func (c *Cursor) sortSymmetric() {
	for _, symmetric := range c.symmetric {
		for i := 1; i < len(symmetric); i++ {
			for t := uint32(symmetric[i]); t > uint32(symmetric[0]) && c.state[t-1] > c.state[t]; t-- {
				earlier := c.state[t-1]
				c.set(t-1, c.state[t])
				c.set(t, earlier)
			}
		}
	}
}
