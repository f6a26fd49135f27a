package randprog

import (
	"fmt"
	"strings"

	"pgregory.net/rapid"
)

// A generator writes one program. Each choice shrinks towards its first option, the plainest.
type generator struct {
	t        *rapid.T
	features Features

	declarations []string
	lines        []string
	names        int

	// Of the body that is being written:
	registers []string // those that hold a value from memory
	readable  []string // places that noise may read
	noise     int      // how many more statements of noise it can bear
}

// pick draws from 0 to n-1. It uses bits, since rapid's integers crowd at the ends of their range.
func (g *generator) pick(n int) int {
	const bits = 7
	value := 0
	for range bits {
		value *= 2
		if rapid.Bool().Draw(g.t, "bit") {
			value++
		}
	}
	return value * n >> bits
}

func (g *generator) oneIn(n int) bool { return g.pick(n) == n-1 }

func (g *generator) oneOf(options ...string) string { return options[g.pick(len(options))] }

func (g *generator) has(f Features) bool { return g.features&f == f }

func (g *generator) maybe(f Features, oneIn int) bool { return g.has(f) && g.oneIn(oneIn) }

// An option is one way to go on, open if the generator has the features that it needs.
type option struct {
	needs Features
	write func()
}

func (g *generator) choose(options ...option) {
	var open []option
	for _, o := range options {
		if g.has(o.needs) {
			open = append(open, o)
		}
	}
	open[g.pick(len(open))].write()
}

func (g *generator) newName(prefix string) string {
	g.names++
	return fmt.Sprint(prefix, g.names)
}

func (g *generator) declare(format string, args ...any) {
	g.declarations = append(g.declarations, fmt.Sprintf(format, args...))
}

func (g *generator) line(format string, args ...any) {
	g.lines = append(g.lines, fmt.Sprintf(format, args...))
}

func (g *generator) block(head string, inside func()) {
	g.line("%s {", head)
	inside()
	g.line("}")
}

func (g *generator) ifElse(cond string, then, otherwise func()) {
	g.line("if %s {", cond)
	then()
	g.line("} else {")
	otherwise()
	g.line("}")
}

// body writes a thread or a procedure that can bear so much noise.
func (g *generator) body(head string, noise int, inside func()) {
	g.registers, g.noise = nil, noise
	g.block(head, inside)
}

// procedure declares a procedure while another body is being written.
func (g *generator) procedure(head string, inside func()) {
	outer, registers, readable, noise := g.lines, g.registers, g.readable, g.noise
	g.lines, g.readable = nil, nil
	g.body("proc "+head, 0, inside)
	g.declarations = append(g.declarations, g.lines...)
	g.lines, g.registers, g.readable, g.noise = outer, registers, readable, noise
}

func (g *generator) text() string {
	var text strings.Builder
	depth := 0
	for _, line := range append(g.declarations, g.lines...) {
		if strings.HasPrefix(line, "}") {
			depth--
		}
		text.WriteString(strings.Repeat("  ", depth) + line + "\n")
		if strings.HasSuffix(line, "{") {
			depth++
		}
	}
	return text.String()
}
