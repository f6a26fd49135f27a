package randprog

// handOver passes a heap object from one thread to another, which may free it. A reordering shows
// as a field that is not yet written, or as a use after free.
func (g *generator) handOver() {
	g.declare("struct Box { value }")
	g.declare("shared box, %s", scratch)
	cell, shape := "p.value", "Box"
	if g.maybe(Arrays, 3) {
		cell, shape = "p[1]", "[2]"
	}
	g.body("thread A", 2, func() {
		g.line("alloc p = %s", shape)
		g.surely(func() { g.write(cell, "1") })
		g.addNoise()
		if g.oneIn(3) {
			g.read("mine", cell)
		}
		g.write("box", "p")
	})
	g.body("thread B", 1, func() {
		use := func() {
			g.registers = nil // noise would mix the pointer into its values
			g.addNoise()
			g.read("got", cell)
			if g.oneIn(2) {
				g.line("free p")
			}
		}
		if g.maybe(Spins, 2) {
			g.await("p", "box")
			use()
		} else {
			g.read("p", "box")
			g.ifElse("p", use, func() { g.line("got = 1") })
		}
	})
	g.line("final B.got == 1")
}
