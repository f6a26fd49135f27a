package randprog

import (
	"fmt"
	"strings"
)

// scratch is the variable that noise writes. No property depends on it, except in a blind program.
const scratch = "z"

func (g *generator) order(suffixes ...string) string {
	if g.maybe(Annotations, 6) {
		return g.oneOf(suffixes...)
	}
	return ""
}

func (g *generator) updateOrder() string { return g.order(".acq", ".rel", ".acq_rel") }

// known is a value at hand: a register that was loaded, if there is one.
func (g *generator) known() string {
	if len(g.registers) == 0 {
		return "0"
	}
	return g.oneOf(g.registers...)
}

// dependent is the same value, which may now wait for an earlier load.
func (g *generator) dependent(value string) string {
	if len(g.registers) > 0 && g.maybe(Dependencies, 5) {
		return fmt.Sprintf("%s + %s * 0", value, g.known())
	}
	return value
}

func (g *generator) address(place string) string {
	if array, index, ok := strings.Cut(strings.TrimSuffix(place, "]"), "["); ok {
		return array + "[" + g.dependent(index) + "]"
	}
	return place
}

// read puts the value of a place in a register, and leaves the place as it is.
func (g *generator) read(register, place string) {
	if g.maybe(Updates, 10) {
		g.line("fadd%s %s = %s, 0", g.updateOrder(), register, g.address(place))
	} else {
		g.line("load%s %s = %s", g.order(".acq", ".acqpc"), register, g.address(place))
	}
	g.registers = append(g.registers, register)
}

// write sets a place, whatever it held.
func (g *generator) write(place, value string) {
	if g.maybe(Updates, 8) {
		g.line("swap%s old = %s, %s", g.updateOrder(), g.address(place), g.dependent(value))
	} else {
		g.line("store%s %s = %s", g.order(".rel"), g.address(place), g.dependent(value))
	}
}

// await spins until a place is not 0, and leaves its value in the register.
func (g *generator) await(register, place string) {
	switch g.pick(3) {
	case 0:
		g.line("%s = 0", register)
		g.block("while "+register+" == 0", func() { g.read(register, place) })
	case 1:
		again := g.newName("again")
		g.line("%s:", again)
		g.read(register, place)
		g.line("if !%s goto %s", register, again)
	default:
		g.block("loop", func() {
			g.read(register, place)
			g.block("if "+register, func() { g.line("break") })
		})
	}
}

func (g *generator) fence() {
	var kinds []string
	for _, kind := range []string{"load-load", "load-store", "store-load", "store-store"} {
		if g.oneIn(3) {
			kinds = append(kinds, kind)
		}
	}
	g.line("%s", strings.TrimSpace("fence "+strings.Join(kinds, ", ")))
}

// condition may write a statement to get something to test.
func (g *generator) condition() string {
	if g.maybe(Choose, 3) {
		g.line("choose coin = 0..1")
		return "coin"
	}
	if len(g.registers) == 0 {
		g.read(g.newName("n"), scratch)
	}
	return g.known() + g.oneOf("", " == 0", " != 1")
}

// surely runs the code at least once, by a route that may have branches and loops in it.
func (g *generator) surely(code func()) {
	switch {
	case g.maybe(Branches, 8):
		g.ifElse(g.condition(), code, func() { g.addNoise(); code() })
	case g.noise > 0 && g.maybe(Loops, 8):
		g.twice(code)
	default:
		code()
	}
}

func (g *generator) twice(code func()) {
	g.noise = 0
	i := g.newName("i")
	g.line("%s = 0", i)
	g.block("while "+i+" < 2", func() {
		code()
		g.line("%s = %[1]s + 1", i)
	})
}

// addNoise may write code that changes only the scratch variable, and drops no run that matters.
func (g *generator) addNoise() {
	if g.noise > 0 && g.oneIn(2) {
		g.noise--
		g.noiseStatement()
	}
}

func (g *generator) noiseStatement() {
	g.choose(
		option{0, g.noiseAccess},
		option{0, func() { g.read(g.newName("n"), g.oneOf(append(g.readable, scratch)...)) }},
		option{Fences, g.fence},
		option{Updates, func() { g.line("cas%s won = %s, %d, %d", g.updateOrder(), scratch, g.pick(2), g.pick(3)) }},
		option{Branches, func() { g.block("if "+g.condition(), g.noiseAccess) }},
		option{Branches | Fences, func() { g.ifElse(g.condition(), g.fence, g.noiseAccess) }},
		option{Branches, func() {
			skip := g.newName("skip")
			g.line("if %s goto %s", g.condition(), skip)
			g.noiseAccess()
			g.line("%s:", skip)
		}},
		option{Loops, func() { g.twice(g.noiseAccess) }},
		option{Assume, func() { g.line("assume %s != 2", g.known()) }},
		option{Asserts, func() { g.line("assert %s >= 0", g.known()) }},
		option{Procedures, func() {
			name := g.newName("touch")
			g.procedure(name+"()", g.noiseAccess)
			g.line("%s()", name)
		}},
	)
}

func (g *generator) noiseAccess() {
	switch {
	case g.oneIn(3):
		g.read(g.newName("n"), scratch)
	case g.maybe(Dependencies, 3):
		g.write(scratch, "("+g.known()+" & 1)")
	default:
		g.write(scratch, g.oneOf("1", "2"))
	}
}
