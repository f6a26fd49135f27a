// Package axioms is a slow and direct implementation of RC11, to test the fast ones against. It draws
// small programs, lists every execution graph that they could have, and judges each by the relations
// of the paper, written out as matrices.
package axioms

import (
	"fmt"
	"slices"
	"strings"

	"pgregory.net/rapid"

	"fender/lang"
)

// A Program is threads of straight code over a few variables, which start at 0.
type Program [][]Statement

// A Statement is one access, or a fence.
type Statement struct {
	Op            lang.Op // Load, Store, Fetch, Cas or Fence
	Var           int
	Value         int64 // what it stores, or adds
	Expected      int64
	Mode, Failure lang.Mode
	// IsGuarded skips it if the thread's last result is 0.
	IsGuarded bool
}

const variables = 3

// Draw makes a program of up to so many accesses. Each thread starts with the variable that the one before it ends
// with, so most programs have a cycle that some order could break.
func Draw(t *rapid.T, mostAccesses int) Program {
	g := generator{t: t, seqCst: rapid.SampledFrom([]int{0, 30, 60, 85}).Draw(t, "seq_cst"), plain: rapid.SampledFrom([]int{0, 0, 20}).Draw(t, "plain")}
	program := make(Program, 2+g.below(mostAccesses/2-1))
	at, spare := 0, mostAccesses-len(program)
	for i := range program {
		extra := min(spare, []int{0, 1, 1, 1, 1, 2, 2}[g.below(7)])
		spare -= extra
		for k := range extra + 1 {
			if k > 0 && g.chance(25) {
				program[i] = append(program[i], Statement{Op: lang.Fence, Mode: g.mode(lang.Acquiring, lang.Releasing, lang.AcqRel)})
			}
			switch {
			case k == extra && i == len(program)-1:
				at = 0
			case k > 0 && g.chance(80):
				at = (at + 1 + g.below(variables-1)) % variables
			}
			hasResult := slices.ContainsFunc(program[i], Statement.hasResult)
			program[i] = append(program[i], g.access(at, hasResult))
		}
	}
	return program
}

type generator struct {
	t             *rapid.T
	seqCst, plain int // percentages
	stored        int64
}

// below is uniform, as rapid's own ranges favour small numbers.
func (g *generator) below(n int) int {
	const spread = 0x9E3779B97F4A7C15
	return int(rapid.Uint64().Draw(g.t, "n") * spread >> 33 % uint64(n))
}

func (g *generator) chance(percent int) bool { return 99-g.below(100) < percent }

func (g *generator) mode(others ...lang.Mode) lang.Mode {
	if g.chance(g.seqCst) {
		return lang.SeqCst
	}
	return others[g.below(len(others))]
}

func (g *generator) access(variable int, mayGuard bool) Statement {
	g.stored++
	s := Statement{Op: lang.Load, Var: variable, Value: g.stored, IsGuarded: mayGuard && g.chance(20+3*g.plain)}
	switch roll := g.below(20); {
	case roll < 8:
		s.Mode = g.mode(lang.Relaxed, lang.Acquiring)
	case roll < 17:
		s.Op, s.Mode = lang.Store, g.mode(lang.Relaxed, lang.Releasing)
	default:
		s.Op, s.Mode = lang.Fetch, g.mode(lang.Relaxed, lang.Acquiring, lang.Releasing, lang.AcqRel)
		if g.chance(40) {
			s.Op, s.Expected = lang.Cas, int64(g.below(int(g.stored)))
			s.Failure = min(g.mode(lang.Relaxed, lang.Acquiring), s.Mode.For(true, false))
		}
		return s
	}
	if g.chance(g.plain) {
		s.Mode = lang.Plain
	}
	return s
}

func (s Statement) hasResult() bool { return s.Op != lang.Store && s.Op != lang.Fence }

func variableName(i int) string { return string(rune('x' + i)) }

// expectedName names the variable that holds what a compare-and-swap expects.
func expectedName(thread, index int) string { return fmt.Sprintf("e%d%d", thread, index) }

// Observed names the parts of a final state, as herd7 spells them.
func (p Program) Observed() (names []string) {
	for v := range variables {
		names = append(names, "["+variableName(v)+"]")
	}
	for t, thread := range p {
		for i, s := range thread {
			if s.hasResult() {
				names = append(names, fmt.Sprintf("%d:r%d", t, i))
			}
			if s.Op == lang.Cas {
				names = append(names, "["+expectedName(t, i)+"]")
			}
		}
	}
	return names
}

// Litmus writes the program as a litmus test in C, which ends with the given condition.
func (p Program) Litmus(condition string) string {
	var initial, code strings.Builder
	for t, thread := range p {
		parameters, registers, body, last := "atomic_int* x, atomic_int* y, atomic_int* z", "", "", 0
		for i, s := range thread {
			text := s.text(expectedName(t, i))
			if s.hasResult() {
				registers += fmt.Sprintf("  int r%d = 0;\n", i)
				text = fmt.Sprintf("r%d = %s", i, text)
			}
			if s.IsGuarded {
				body += fmt.Sprintf("  if (r%d != 0) {\n    %s;\n  }\n", last, text)
			} else {
				body += "  " + text + ";\n"
			}
			if s.hasResult() {
				last = i
			}
			if s.Op == lang.Cas {
				parameters += ", int* " + expectedName(t, i)
				fmt.Fprintf(&initial, " %s=%d;", expectedName(t, i), s.Expected)
			}
		}
		fmt.Fprintf(&code, "P%d (%s) {\n%s%s}\n", t, parameters, registers, body)
	}
	observed := strings.NewReplacer("[", "", "]", "").Replace(strings.Join(p.Observed(), "; "))
	return fmt.Sprintf("C random\n{%s }\n%slocations [%s;]\n%s\n", &initial, &code, observed, condition)
}

func (s Statement) text(expected string) string {
	name, order := variableName(s.Var), "memory_order_"+s.Mode.String()
	switch {
	case s.Op == lang.Fence:
		return "atomic_thread_fence(" + order + ")"
	case s.Op == lang.Load && s.Mode == lang.Plain:
		return "*" + name
	case s.Op == lang.Load:
		return fmt.Sprintf("atomic_load_explicit(%s, %s)", name, order)
	case s.Op == lang.Store && s.Mode == lang.Plain:
		return fmt.Sprintf("*%s = %d", name, s.Value)
	case s.Op == lang.Store:
		return fmt.Sprintf("atomic_store_explicit(%s, %d, %s)", name, s.Value, order)
	case s.Op == lang.Fetch:
		return fmt.Sprintf("atomic_fetch_add_explicit(%s, %d, %s)", name, s.Value, order)
	}
	return fmt.Sprintf("atomic_compare_exchange_strong_explicit(%s, %s, %d, %s, memory_order_%s)", name, expected, s.Value, order, s.Failure)
}
