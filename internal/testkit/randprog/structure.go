package randprog

// dataStructure writes procedures, their ops and one client. Under SC each is linearizable.
func (g *generator) dataStructure() {
	g.declare("shared %s", scratch)
	var clients []string
	g.choose(
		option{0, func() { clients = g.mailbox() }},
		option{0, func() { clients = g.tryLock() }},
		option{Updates | Spins, func() { clients = g.lockedCounter() }},
		option{Heap, func() { clients = g.boxedRegister() }},
	)
	g.line("client %q", g.oneOf(clients...))
}

func (g *generator) mailbox() (clients []string) {
	g.declare("shared data, full")
	g.body("proc put(value)", 1, func() {
		g.surely(func() { g.write("data", "value") })
		g.addNoise()
		g.write("full", "1")
	})
	g.body("proc get()", 1, func() {
		g.read("ready", "full")
		if g.oneIn(2) {
			g.block("if !ready", func() { g.line("return -1") })
		}
		g.addNoise()
		g.read("value", "data")
		g.line("return ready ? value : -1")
	})
	g.line("op p = put(fresh) by writer")
	g.line("op g = get()")
	return []string{"p|g", "p|gg", "pg|g", "(p|g)g", "g(p|g)", "pp|g"}
}

// tryLock may refuse both callers, which only a written spec allows.
func (g *generator) tryLock() (clients []string) {
	g.declare("shared flag[2]")
	g.body("proc enter(me)", 1, func() {
		g.surely(func() { g.write("flag[me]", "1") })
		g.addNoise()
		g.read("theirs", "flag[1 - me]")
		g.line("return !theirs")
	})
	g.block("spec", func() {
		g.line("shared held")
		g.block("proc enter(me)", func() {
			g.line("load taken = held")
			g.line("choose won = 0..1")
			g.line("store held = taken || won")
			g.line("return !taken && won")
		})
	})
	g.line("op e = enter(0..1)")
	return []string{"e0|e1"}
}

func (g *generator) lockedCounter() (clients []string) {
	g.declare("shared lock, count")
	g.body("proc next()", 1, func() {
		g.line("won = 0")
		g.block("while !won", func() { g.line("cas%s won = lock, 0, 1", g.updateOrder()) })
		g.read("value", "count")
		g.write("count", "value + 1")
		g.addNoise()
		g.write("lock", "0")
		g.line("return value")
	})
	g.line("op n = next()")
	return []string{"n|n", "n(n|n)", "(n|n)n"}
}

func (g *generator) boxedRegister() (clients []string) {
	g.declare("struct Box { value }")
	g.declare("shared box")
	g.body("proc set(value)", 1, func() {
		g.line("alloc p = Box")
		g.write("p.value", "value")
		g.addNoise()
		g.write("box", "p")
	})
	g.body("proc get()", 1, func() {
		g.addNoise()
		g.read("p", "box")
		g.block("if !p", func() { g.line("return -1") })
		g.read("value", "p.value")
		g.line("return value")
	})
	g.line("op s = set(fresh)")
	g.line("op g = get()")
	return []string{"s|g", "s(s|g)", "sg|g", "(s|s)g", "s|gg"}
}
