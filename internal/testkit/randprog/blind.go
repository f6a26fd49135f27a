package randprog

import "fmt"

// blind writes threads with no plan, and forbids one outcome. Unlike a cycle, it has many
// accesses to one place in a thread, and addresses that come from memory.
func (g *generator) blind() {
	places := []string{scratch, "x"}
	if g.maybe(Arrays, 2) {
		places = []string{scratch, "v[0]", "v[1]"}
		g.declare("shared v[2], %s", scratch)
	} else {
		g.declare("shared x, %s", scratch)
	}
	var outcome []string
	for _, name := range []string{"A", "B"} {
		g.readable = places
		g.body("thread "+name, 1, func() {
			for range 2 + g.pick(2) {
				g.blindAccess(places)
				if g.oneIn(3) {
					g.addNoise()
				}
			}
		})
		for range min(len(g.registers), 2) {
			outcome = append(outcome, fmt.Sprintf("%s.%s == %d", name, g.known(), g.pick(2)))
		}
	}
	if len(outcome) < 3 {
		outcome = append(outcome, fmt.Sprintf("%s == %d", g.oneOf(places...), g.pick(3)))
	}
	g.line("final !(%s)", all(outcome))
}

func (g *generator) blindAccess(places []string) {
	place := g.oneOf(places...)
	if len(places) > 2 && g.maybe(Dependencies, 4) {
		place = "v[(" + g.known() + " & 1)]"
	}
	switch {
	case g.maybe(Updates, 8):
		result := g.newName("r")
		g.line("%s", g.oneOf(
			fmt.Sprintf("cas%s %s = %s, %s, 2", g.updateOrder(), result, place, g.known()),
			fmt.Sprintf("fadd%s %s = %s, 1", g.updateOrder(), result, place)))
		g.registers = append(g.registers, result)
	case g.oneIn(2):
		g.read(g.newName("r"), place)
	case g.maybe(Dependencies, 3):
		g.write(place, g.known())
	default:
		g.write(place, g.oneOf("1", "2"))
	}
}
