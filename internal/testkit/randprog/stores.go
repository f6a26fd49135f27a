package randprog

import (
	"fmt"
	"strings"

	"pgregory.net/rapid"
)

// Stores generates programs whose buffers grow long, with several stores to one address: a writer
// that goes round a loop, and a reader that forbids one sequence of values.
func Stores() *rapid.Generator[string] {
	return rapid.Custom(func(t *rapid.T) string {
		pick := func(options ...string) string { return rapid.SampledFrom(options).Draw(t, "pick") }
		cell, value := func() string { return pick("x", "y", "z") }, func() string { return pick("1", "2", "0") }
		block := func(least, most int) string {
			var lines []string
			for range rapid.IntRange(least, most).Draw(t, "length") {
				switch pick("store", "store", "store", "store", "store", "fence", "load", "update") {
				case "store":
					lines = append(lines, "store"+pick("", "", "", "", ".rel")+" "+cell()+" = "+value())
				case "fence":
					lines = append(lines, pick("fence store-store", "fence store-load", "fence"))
				case "load":
					lines = append(lines, "load r = "+cell())
				default:
					lines = append(lines, "swap r = "+cell()+", "+value())
				}
			}
			return strings.Join(lines, "\n  ")
		}
		loop := fmt.Sprintf(pick(
			"while i < 5 {\n  %s\n  i = i + 1 }",
			"while !s {\n  %s\n  load s = stop }",
			"loop {\n  %s }",
		), block(1, 4))
		ending := pick("assert !(a == %s && b == %s && c == %s)", "while a == %s && b == %s && c == %s { }", "store saw = a == %s && b == %s && c == %s")
		// Seeing one cell change several times takes the later copies of a store.
		again := pick("nop", "while n < 4 { load now = x; assume now != was; was = now; n = n + 1 }; load c = "+cell())
		return fmt.Sprintf(`shared x, y, z, stop, saw
thread Writer {
  %s
  %s
  %s
  load last = stop
}
thread Reader {
  %s
  load a = %s; load b = %s; load c = %s
  %s
  %s
  store stop = 1
}
final !saw || Writer.last
`, block(0, 2), loop, block(0, 2), pick("nop", "store stop = 1; fence", "store x = 2"), cell(), cell(), cell(), again, fmt.Sprintf(ending, value(), value(), value()))
	})
}
