package randprog

import (
	"fmt"
	"slices"
	"strings"
)

// An edge leads from the second access of one thread to the first access of the next, on one place.
type edge uint8

const (
	fromRead  edge = iota // a load misses a store
	readsFrom             // a load sees a store
	coherence             // a store is overwritten
)

// A witness is the way that a program notices that every edge of its cycle was taken.
type witness uint8

const (
	byFinal witness = iota
	byAssert
	byLabel
	byHang
)

// A cycle is a ring of threads. Thread i accesses places[i], then the next place; edges[i] leaves
// it. Under SC no run takes every edge, and that is the program's property.
type cycle struct {
	*generator
	edges   []edge
	places  []string
	witness witness
	family  bool
	onHeap  bool
	endless bool
	calls   bool // accesses go through procedures that all threads share
}

func (g *generator) cycle() {
	c := &cycle{generator: g, family: g.maybe(Families, 4)}
	g.choose(
		option{0, func() { c.witness = byFinal }},
		option{Asserts, func() { c.witness = byAssert }},
		option{Labels, func() { c.witness = byLabel }},
		option{Hangs, func() { c.witness = byHang }},
	)
	c.onHeap = !c.family && g.maybe(Heap, 6)
	c.drawEdges()
	c.declarePlaces()

	if c.family {
		c.thread("P[2]", 0, "v[self]", "v[1 - self]")
	} else {
		for i, place := range c.places {
			c.thread(c.name(i), i, place, c.places[c.next(i)])
		}
	}
	c.property()
}

func (c *cycle) next(i int) int { return (i + 1) % len(c.edges) }

func (c *cycle) incoming(i int) edge { return c.edges[(i+len(c.edges)-1)%len(c.edges)] }

func (c *cycle) name(i int) string {
	if c.family {
		return fmt.Sprintf("P[%d]", i)
	}
	return "ABC"[i : i+1]
}

func (c *cycle) drawEdges() {
	// Only a property can see which store came last, and only in a shared variable.
	seesMemory := !c.onHeap && (c.witness == byFinal || c.witness == byLabel)
	kinds := []edge{fromRead, fromRead, fromRead, readsFrom, readsFrom}
	if seesMemory {
		kinds = append(kinds, coherence)
	}
	c.edges = make([]edge, 2)
	if !c.family && seesMemory && c.oneIn(8) {
		c.edges = make([]edge, 3)
	}
	for i := range c.edges {
		c.edges[i] = kinds[c.pick(len(kinds))]
	}
	if c.family {
		c.edges[1] = c.edges[0]
	}
	// Store buffering is a lock, which a thread can leave and take again.
	c.endless = c.witness == byLabel && slices.Equal(c.edges, []edge{fromRead, fromRead}) && c.maybe(Spins, 2)
}

func (c *cycle) declarePlaces() {
	n := len(c.edges)
	switch {
	case c.onHeap:
		c.places = []string{"p.x", "p.y"}
		c.declare("struct Pair { x, y }")
		c.declare("shared pair, %s", scratch)
		c.block("init", func() {
			c.line("alloc p = Pair")
			c.line("store pair = p")
		})
	case c.family || c.maybe(Arrays, 3):
		c.places = []string{"v[0]", "v[1]", "v[2]"}[:n]
		c.declare("shared v[%d], %s", n, scratch)
		c.calls = c.maybe(Procedures, 2)
	default:
		c.places = []string{"x", "y", "w"}[:n]
		c.declare("shared %s, %s", strings.Join(c.places, ", "), scratch)
	}
	if c.witness == byAssert || c.witness == byHang {
		c.declare("shared told")
	}
	if c.calls {
		c.procedure("set(i, value)", func() { c.write("v[i]", "value") })
		c.procedure("get(i)", func() {
			c.read("r", "v[i]")
			c.line("return r")
		})
	}
}

func (c *cycle) thread(head string, i int, first, second string) {
	noise := 2
	if len(c.edges) > 2 || c.endless {
		noise = c.pick(2)
	} else if c.witness != byFinal || c.onHeap {
		noise = 1
	}
	c.body("thread "+head, noise, func() {
		c.readable = c.places
		if c.onHeap {
			c.line("load p = pair")
		}
		if !c.endless {
			c.pass(i, first, second)
			return
		}
		c.block("loop", func() {
			c.pass(i, first, second)
			c.write(first, "0")
		})
	})
}

func (c *cycle) pass(i int, first, second string) {
	if c.oneIn(3) {
		c.addNoise()
	}
	switch in := c.incoming(i); {
	case in == coherence:
		c.store(first, "2")
	case in == fromRead:
		c.store(first, "1")
	case slices.Contains(c.edges, fromRead) && len(c.edges) == 2 && c.maybe(Spins, 3):
		c.await("a", first) // the other thread waits for nothing, so the store comes
	default:
		c.load("a", first)
	}
	c.addNoise()
	if c.edges[i] == fromRead {
		c.load("b", second)
	} else {
		c.store(second, "1")
	}
	if c.oneIn(3) {
		c.addNoise()
	}
	c.testify(i)
}

func indexOf(place string) string { return strings.TrimSuffix(strings.TrimPrefix(place, "v["), "]") }

func (c *cycle) load(register, place string) {
	c.surely(func() {
		if c.calls {
			c.line("%s = get(%s)", register, indexOf(place))
			c.registers = append(c.registers, register)
		} else {
			c.read(register, place)
		}
	})
}

func (c *cycle) store(place, value string) {
	c.surely(func() {
		if c.calls {
			c.line("set(%s, %s)", indexOf(place), value)
		} else {
			c.write(place, value)
		}
	})
}

// seen lists what the loads of thread i read when its edges are taken.
func (c *cycle) seen(i int, prefix string) (conditions []string) {
	if c.incoming(i) == readsFrom {
		conditions = append(conditions, prefix+"a == 1")
	}
	if c.edges[i] == fromRead {
		conditions = append(conditions, prefix+"b == 0")
	}
	return conditions
}

func all(conditions []string) string {
	if len(conditions) == 0 {
		return "true"
	}
	return strings.Join(conditions, " && ")
}

// testify ends thread i with its part of the witness.
func (c *cycle) testify(i int) {
	mine := all(c.seen(i, ""))
	switch c.witness {
	case byLabel:
		c.block("if "+mine, func() { c.line("cs: nop") })
	case byAssert:
		if c.family || i == 0 {
			c.read("theirs", "told")
			c.line("assert !(%s && theirs)", mine)
		}
		if c.family || i == 1 {
			c.line("store told = %s", mine)
		}
	case byHang:
		c.ifElse(mine, func() { c.await("woken", "told") }, func() { c.line("store told = 1") })
	}
}

func (c *cycle) property() {
	var conditions []string
	for i, e := range c.edges {
		if c.witness == byLabel {
			conditions = append(conditions, c.name(i)+"@cs")
		} else {
			conditions = append(conditions, c.seen(i, c.name(i)+".")...)
		}
		if e == coherence {
			conditions = append(conditions, c.places[c.next(i)]+" == 2")
		}
	}
	switch c.witness {
	case byFinal:
		c.line("final !(%s)", all(conditions))
	case byLabel:
		c.line("always !(%s)", all(conditions))
	}
}
