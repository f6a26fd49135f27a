package lang

import (
	"fmt"
	"strings"
)

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func indexed(name string, index int64) string { return fmt.Sprintf("%s[%d]", name, index) }

// describeCycle spells out procedures that each call the next, and the last the first.
func describeCycle(names []string) string {
	if len(names) == 1 {
		return names[0] + " calls itself"
	}
	return shorten(names[0]+" calls "+strings.Join(names[1:], ", which calls ")) + ", which calls " + names[0]
}
