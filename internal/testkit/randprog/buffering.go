package randprog

import (
	"fmt"
	"strings"

	"pgregory.net/rapid"
)

// LoadBuffering generates a ring of threads. Each reads one cell and then writes the next, often only if it
// has read something new. Many of the accesses are updates, whose results change with their order.
func LoadBuffering() *rapid.Generator[string] {
	return rapid.Custom(func(t *rapid.T) string {
		oneOf := func(choices ...string) string { return rapid.SampledFrom(choices).Draw(t, "choice") }
		cells := []string{"x", "y", "z"}[:rapid.IntRange(2, 3).Draw(t, "threads")]
		update := func(result, cell string, value int) string {
			return oneOf(fmt.Sprintf("cas %s = %s, 0, %d", result, cell, value), fmt.Sprintf("cas %s = %s, %s, %d", result, cell, oneOf("1", "2"), value+4),
				fmt.Sprintf("fadd %s = %s, %d", result, cell, value), fmt.Sprintf("swap %s = %s, %d", result, cell, value))
		}
		var text strings.Builder
		var results []string
		fmt.Fprintf(&text, "shared %s\n", strings.Join(cells, ", "))
		for i, cell := range cells {
			next, some := cells[(i+1)%len(cells)], oneOf(cells...)
			read := oneOf("load a = "+cell, update("a", cell, i+1), "load a = "+cell, "load.acq a = "+cell)
			between := oneOf("b = 0", "load b = "+some, update("b", some, 3), "b = 0; store "+some+" = 3", "b = 0; store "+some+" = a", "b = 0; fence store-store")
			write := oneOf(fmt.Sprintf("store %s = %d", next, i+1), update("c", next, i+1), "store "+next+" = a + 1", "store "+next+" = b + 1")
			write = fmt.Sprintf(oneOf("%s", "if a != 0 { %s }", "%s", "if b != 0 { %s }"), write)
			fmt.Fprintf(&text, "thread T%d { c = 0; %s; %s; %s }\n", i, read, between, write)
			results = append(results, fmt.Sprintf("T%d.a + T%[1]d.b + T%[1]d.c + %s", i, cell))
		}
		fmt.Fprintf(&text, "final %s >= 0\n", strings.Join(results, " + "))
		return text.String()
	})
}
