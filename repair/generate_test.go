package repair_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// A generator writes small protocols. Most are closed in their legitimate states, and some are not.
type generator struct {
	*rand.Rand
	size int // of each variable's range
}

func pick[T any](g generator, options ...T) T { return options[g.IntN(len(options))] }

func (g generator) number(vars []string) string {
	v := pick(g, vars...)
	switch g.IntN(12) {
	case 0:
		return fmt.Sprintf("(%s + %s) %% %d", v, pick(g, vars...), g.size)
	case 1:
		return fmt.Sprintf("(%s - 1) %% %d", v, g.size)
	case 2:
		return fmt.Sprintf("(%s ? %s : 0)", g.condition(vars, 0), v)
	case 3:
		return fmt.Sprintf("%s * %s / %d", v, pick(g, vars...), g.size)
	case 4, 5, 6:
		return v
	}
	return fmt.Sprint(g.IntN(g.size))
}

func (g generator) condition(vars []string, depth int) string {
	if depth > 0 && g.IntN(3) > 0 {
		return "(" + g.condition(vars, depth-1) + pick(g, " && ", " && ", " || ", " => ") + g.condition(vars, depth-1) + ")"
	}
	return pick(g, vars...) + pick(g, " == ", " == ", " != ", " < ", " >= ") + g.number(vars)
}

func (g generator) command(reads, writes []string) string {
	value := func() string {
		return pick(g, g.number(reads), g.number(reads), g.number(reads), g.number(reads)+" | "+g.number(reads), "any")
	}
	guard := g.condition(reads, 1)
	if len(writes) > 1 && g.IntN(4) == 0 {
		return fmt.Sprintf("%s -> %s, %s := %s, %s", guard, writes[0], writes[1], value(), value())
	}
	return fmt.Sprintf("%s -> %s := %s", guard, pick(g, writes...), value())
}

func randomProtocol(seed uint64) string {
	g := generator{Rand: rand.New(rand.NewPCG(seed, 0))}
	g.size = 2 + g.IntN(2)
	var text strings.Builder
	line := func(format string, args ...any) { fmt.Fprintf(&text, format+"\n", args...) }
	n := 2 + g.IntN(2)
	all := []string{"y", "x[0]", "x[1]", "x[2]"}[:n+1]
	line("const N = %d\nvar y, x[N]: 0..%d", n, g.size-1)

	actions := func(reads, writes []string) {
		line("  writes %s", strings.Join(writes, ", "))
		for i := range g.IntN(3) {
			line("  action a%d: %s", i, g.command(reads, writes))
		}
		line("}")
	}
	if g.IntN(2) == 0 {
		left := "x[(j + N - 1) % N]"
		line("process P[j in 0..N-1] {\n  reads %s", pick(g, left, left+", y", "x", "x, y"))
		actions([]string{"x[j]", left}, []string{"x[j]"})
		line("process Q {\n  reads x[0]")
		actions([]string{"y", "x[0]"}, []string{"y"})
	} else {
		for i := range 1 + g.IntN(3) {
			order := g.Perm(len(all))
			var reads []string
			for _, k := range order[:2+g.IntN(n)] {
				reads = append(reads, all[k])
			}
			line("process P%d {\n  reads %s", i, strings.Join(reads, ", "))
			actions(reads, reads[:1+g.IntN(2)])
		}
	}
	for i := range 1 + g.IntN(2) {
		line("fault f%d: %s", i, g.command(all, all))
	}
	if g.IntN(4) > 0 {
		line("legitimate %s", pick(g, g.condition(all, 2), g.condition(all, 1), "count(k in x: x[k] == y) >= N - 1", "forall(k in x: x[k] == x[0])"))
	}
	if g.IntN(4) == 0 {
		line("initially y == 0 && forall(k in x: x[k] == 0)")
	}
	line("never %s && %s", g.condition(all, 0), g.condition(all, 1))
	if v := pick(g, all...); g.IntN(2) == 0 {
		line("never %s && %s' %s %s", g.condition(all, 0), v, pick(g, "!=", "<", ">"), v)
	}
	line("tolerance %s", pick(g, "failsafe", "nonmasking", "masking", "masking", "stabilizing"))
	return text.String()
}
