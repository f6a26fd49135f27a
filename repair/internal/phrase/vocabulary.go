package phrase

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"fender/repair/internal/bdd"
	"fender/repair/internal/gcl"
	"fender/repair/internal/symbolic"
)

// Limits that keep a vocabulary quick to search.
const (
	maxCompared = 24 // variables, for them to be compared in pairs
	maxCounted  = 8  // values, for each to be counted
	maxPlain    = 16 // array elements, for all counts to be in the first tier
)

// A vocabulary is what can be said inside a process or, if that is nil, about the whole state.
type vocabulary struct {
	sys     *symbolic.System
	process *gcl.Process
	named   []*gcl.Var   // those whose spelling suits each member of the family
	others  []*gcl.Var   // elements of arrays that are read whole
	arrays  []*gcl.Array // read whole
	tiers   [][]literal
	seen    map[bdd.Set]bool
}

func newVocabulary(sys *symbolic.System, process *gcl.Process) *vocabulary {
	v := &vocabulary{sys: sys, process: process, seen: map[bdd.Set]bool{sys.Empty: true, sys.Full: true}}
	readable := sys.Protocol.Vars
	if process != nil {
		readable = process.Reads
	}
	elements := map[*gcl.Array]int{}
	for _, x := range readable {
		if x.Array == nil || process != nil && process.Spelling[x] != "" {
			v.named = append(v.named, x)
		} else {
			v.others = append(v.others, x)
		}
		elements[x.Array]++
	}
	for _, a := range sys.Protocol.Arrays {
		if elements[a] == len(a.Vars) && slices.ContainsFunc(v.others, func(x *gcl.Var) bool { return x.Array == a }) {
			v.arrays = append(v.arrays, a)
		}
	}

	v.tiers = make([][]literal, lastResort+1)
	v.values(v.named, plain)
	v.comparisons(v.named)
	v.counts()
	v.pairedCounts()
	v.values(v.others, lastResort)
	return v
}

// The tiers of literals.
const (
	plain      = iota
	numbered   // a count against any number
	paired     // a count over two arrays
	lastResort // single elements of arrays that are read whole
)

func (v *vocabulary) name(x *gcl.Var) string {
	if v.process != nil && v.process.Spelling[x] != "" {
		return v.process.Spelling[x]
	}
	return x.Name
}

// offer adds a literal, unless an earlier one means the same.
func (v *vocabulary) offer(tier int, text string, holds bdd.Set) {
	if tier != lastResort && len(v.others) <= maxPlain {
		tier = plain
	}
	if !v.seen[holds] {
		v.seen[holds] = true
		v.tiers[tier] = append(v.tiers[tier], literal{text, holds})
	}
}

// say offers a condition, if the language allows it.
func (v *vocabulary) say(tier int, format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	if e, err := v.sys.Protocol.Expression(text, v.process); err == nil {
		v.offer(tier, text, v.sys.Where(e))
	}
}

func (v *vocabulary) values(vars []*gcl.Var, tier int) {
	for _, x := range vars {
		if x.Bool {
			v.say(tier, "%s", v.name(x))
			v.say(tier, "!%s", v.name(x))
			continue
		}
		operators := []string{"==", "!="}
		if x.Numeric() {
			operators = append(operators, "<=", ">=")
		}
		for _, operator := range operators {
			for _, value := range x.Values {
				v.say(tier, "%s %s %s", v.name(x), operator, v.sys.Protocol.Spell(x, value))
			}
		}
	}
}

// alike reports whether one variable has all the values of the other.
func alike(x, y *gcl.Var) bool {
	within := func(x, y *gcl.Var) bool {
		return !slices.ContainsFunc(x.Values, func(value int) bool { return !y.Holds(value) })
	}
	return x.Bool == y.Bool && (within(x, y) || within(y, x))
}

func (v *vocabulary) comparisons(vars []*gcl.Var) {
	if len(vars) > maxCompared {
		return
	}
	for i, x := range vars {
		for _, y := range vars[:i] {
			if !alike(x, y) || x.Bool && (x.Array == nil || x.Array != y.Array) {
				continue
			}
			for _, operator := range []string{"==", "!=", "<", ">", "<=", ">="} {
				v.say(plain, "%s %s %s", v.name(x), operator, v.name(y))
			}
		}
	}
}

// tests lists what may be asked of element k of each array.
func (v *vocabulary) tests(k string) map[*gcl.Array][]string {
	tests := map[*gcl.Array][]string{}
	for _, a := range v.arrays {
		element, first := fmt.Sprintf("%s[%s]", a.Name, k), a.Vars[0]
		if first.Bool {
			tests[a] = []string{element, "!" + element}
			continue
		}
		for _, x := range slices.Backward(v.named) {
			if alike(x, first) && len(v.named) <= maxCompared {
				tests[a] = append(tests[a], element+" == "+v.name(x))
			}
		}
		if len(first.Values) <= maxCounted {
			for _, value := range first.Values {
				tests[a] = append(tests[a], element+" == "+v.sys.Protocol.Spell(first, value))
			}
		}
	}
	return tests
}

// counts offers bounds on how many elements of an array pass a test.
func (v *vocabulary) counts() {
	k := v.freeIndex()
	tests := v.tests(k)
	for _, a := range v.arrays {
		for _, test := range tests[a] {
			v.bounds(plain, a, k, test)
		}
	}
}

// pairedCounts counts only the elements that an array of flags picks out.
func (v *vocabulary) pairedCounts() {
	k := v.freeIndex()
	tests := v.tests(k)
	for i, flags := range v.arrays {
		for j, a := range v.arrays {
			if !flags.Vars[0].Bool || len(a.Vars) != len(flags.Vars) || a.Vars[0].Bool && j <= i {
				continue
			}
			for _, flag := range tests[flags] {
				for _, test := range tests[a] {
					v.bounds(paired, a, k, flag+" && "+test)
				}
			}
		}
	}
}

func (v *vocabulary) bounds(tier int, a *gcl.Array, k, test string) {
	over := fmt.Sprintf("(%s in %s: %s)", k, a.Name, test)
	e, err := v.sys.Protocol.Expression("count"+over, v.process)
	if err != nil || e.High != len(a.Vars) {
		return
	}
	atLeast, size := v.sys.AtLeast(e), len(a.Vars)
	both := func(n int, holds, fails string) {
		v.offer(tier, holds, atLeast[n])
		v.offer(tier, fails, atLeast[n].Not())
	}
	both(1, "exists"+over, "!exists"+over)
	both(size, "forall"+over, "!forall"+over)
	if !strings.ContainsFunc(a.Size, func(r rune) bool { return !unicode.IsLetter(r) }) {
		both(size/2+1, fmt.Sprintf("count%s > %s / 2", over, a.Size), fmt.Sprintf("count%s <= %s / 2", over, a.Size))
	}
	tier = max(tier, numbered)
	for n := 2; n < size; n++ {
		both(n, fmt.Sprintf("count%s >= %d", over, n), fmt.Sprintf("count%s <= %d", over, n-1))
	}
}

// freeIndex is a name that means nothing yet, in any action of the process.
func (v *vocabulary) freeIndex() string {
	return freeName("k", func(name string) bool {
		if v.process == nil {
			return v.sys.Protocol.Declares(name)
		}
		family := v.process.Family
		return v.sys.Protocol.Declares(name) || name == family.Index ||
			slices.ContainsFunc(family.Actions, func(a *gcl.Action) bool { return slices.Contains(a.Indices, name) })
	})
}

func freeName(stem string, taken func(string) bool) string {
	name := stem
	for n := 2; taken(name); n++ {
		name = fmt.Sprint(stem, n)
	}
	return name
}

// sources lists the expressions whose value a new action might give to x, the plainest first.
func (v *vocabulary) sources(x *gcl.Var, value int) []string {
	texts := []string{v.sys.Protocol.Spell(x, value)}
	for _, y := range v.named {
		if !alike(x, y) {
			continue
		}
		if y != x {
			texts = append(texts, v.name(y))
		}
		switch size := len(x.Values); {
		case x.Bool:
			texts = append(texts, "!"+v.name(y))
		case x.Numeric() && y.Numeric():
			texts = append(texts, v.name(y)+" + 1", v.name(y)+" - 1")
			if x.Values[0] == 0 && x.Values[size-1] == size-1 {
				texts = append(texts, fmt.Sprintf("(%s + 1) %% %d", v.name(y), size))
			}
		}
	}
	return texts
}
