package static

import (
	"fmt"
	"strings"

	"pgregory.net/rapid"
)

// drawTangle writes straight-line threads around one cycle, with more accesses thrown in, and many
// of them ordered in some way already. That leaves few repairs, so none hides the lack of another.
func drawTangle(t *rapid.T, updates bool) string {
	pick := func(n int) int { return rapid.IntRange(0, n-1).Draw(t, "") }
	threads := 2 + pick(3)
	cells := 2 + pick(threads-1)
	var text strings.Builder
	text.WriteString("shared v0[1], v1[1], v2[1], v3[1]\n")
	spare, value := 9-2*threads, 0
	for thread := range threads {
		touched := []int{thread % cells, (thread + 1) % cells}
		if pick(5) == 0 {
			touched = touched[:1]
		}
		for ; spare > 0 && pick(2) == 0; spare-- {
			touched = append(touched[:len(touched)-1:len(touched)-1], pick(cells+1)%4, touched[len(touched)-1])
		}
		fmt.Fprintf(&text, "thread T%d {\n", thread)
		var loaded []string
		for i, cell := range touched {
			value++
			index, data, register := "0", fmt.Sprint(value), fmt.Sprintf("r%d", i)
			if len(loaded) > 0 {
				switch on := loaded[pick(len(loaded))]; pick(6) {
				case 0:
					index = on + " - " + on
				case 1:
					data += " + " + on + " - " + on
				case 2, 3:
					fmt.Fprintf(&text, "  if %s { nop }\n", on)
				}
			}
			if fences := []string{"", "control", "load-load, load-store, store-store", "load-load, load-store", "store-store"}; i > 0 && pick(3) == 0 {
				fmt.Fprintf(&text, "  fence %s\n", fences[pick(len(fences))])
			}
			order := func(orders ...string) string { return append([]string{"", "", "", ""}, orders...)[pick(4+len(orders))] }
			place := fmt.Sprintf("v%d[%s]", cell, index)
			switch kind := pick(6); {
			case updates && kind == 4:
				fmt.Fprintf(&text, "  swap%s %s = %s, %s\n", order(".acq", ".rel", ".acq_rel"), register, place, data)
			case updates && kind == 5:
				fmt.Fprintf(&text, "  cas%s %s = %s, 0, %s\n", order(".acq", ".rel", ".acq_rel"), register, place, data)
			case kind%2 == 0:
				fmt.Fprintf(&text, "  load%s %s = %s\n", order(".acq", ".acqpc"), register, place)
			default:
				fmt.Fprintf(&text, "  store%s %s = %s\n", order(".rel"), place, data)
				continue
			}
			loaded = append(loaded, register)
		}
		text.WriteString("}\n")
	}
	t.Log("\n" + text.String())
	return text.String()
}
