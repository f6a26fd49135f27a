package phrase

import (
	"math"
	"math/big"
	"slices"
	"strings"
	"sync"

	"fender/repair/internal/bdd"
	"fender/repair/internal/symbolic"
)

// The most terms in one formula.
const maxTerms = 500

// A literal is a condition that needs no parentheses next to "&&".
type literal struct {
	text  string
	holds bdd.Set
}

// A term is a conjunction.
type term []literal

// A goal is the valid states in which a condition has to hold, and those in which it must not.
type goal struct{ on, off bdd.Set }

func (g goal) metBy(holds bdd.Set) bool { return g.on.Within(holds) && !g.off.Meets(holds) }

// A formula is the text of a condition.
type formula struct {
	text  string
	loose bool // it needs parentheses next to "&&"
}

var always, never = formula{text: "true"}, formula{text: "false"}

func (f formula) operand() string {
	if f.loose {
		return "(" + f.text + ")"
	}
	return f.text
}

// cover finds a short disjunction of terms that meets a goal, one term at a time, as rule learners
// do. Earlier tiers of literals are preferred, and all tiers together must tell any two states of
// the goal apart. It reports false if that takes too many terms.
func cover(space *symbolic.Space, g goal, tiers [][]literal) (formula, bool) {
	var terms []term
	order := slices.Concat(tiers...)
	for left := g.on; !left.IsEmpty(); {
		if len(terms) == maxTerms {
			return never, false
		}
		seed := space.Only(space.Pick(left))
		usable := make([]func() []literal, len(tiers))
		for i, tier := range tiers {
			usable[i] = sync.OnceValue(func() []literal {
				return slices.DeleteFunc(slices.Clone(tier), func(l literal) bool { return !l.holds.Meets(seed) })
			})
		}
		rest := goal{left, g.off}
		t := generalize(space, specialize(rest, usable), rest, usable[0]())
		slices.SortFunc(t, func(a, b literal) int { return slices.Index(order, a) - slices.Index(order, b) })
		terms, left = append(terms, t), left.Minus(t.holds(space))
	}
	for i := len(terms) - 1; i >= 0; i-- {
		others := slices.Delete(slices.Clone(terms), i, i+1)
		uncovered := g.on.And(terms[i].holds(space))
		for _, t := range others {
			if !uncovered.IsEmpty() {
				uncovered = uncovered.Minus(t.holds(space))
			}
		}
		if uncovered.IsEmpty() {
			terms = others
		}
	}
	return spell(terms), true
}

func (t term) holds(space *symbolic.Space) bdd.Set {
	all := space.Full
	for _, l := range t {
		all = all.And(l.holds)
	}
	return all
}

// specialize adds literals until nothing that must be off is left.
func specialize(g goal, tiers []func() []literal) term {
	var t term
	for !g.off.IsEmpty() {
		l := mostTelling(g, tiers)
		t, g = append(t, l), goal{g.on.And(l.holds), g.off.And(l.holds)}
	}
	return t
}

// mostTelling is the literal with the greatest information gain, in the first tier that has one
// which rules anything out.
func mostTelling(g goal, tiers []func() []literal) (best literal) {
	on, off := g.on.Count(), g.off.Count()
	purity := func(on, off *big.Int) float64 { return log2(on) - log2(new(big.Int).Add(on, off)) }
	for _, tier := range tiers {
		most := math.Inf(-1)
		for _, l := range tier() {
			stillOff := g.off.And(l.holds)
			if stillOff == g.off {
				continue
			}
			stillOn := g.on.And(l.holds).Count()
			if stillOff.IsEmpty() && stillOn.Cmp(on) == 0 {
				return l
			}
			if gain := math.Exp2(log2(stillOn)-log2(on)) * (purity(stillOn, stillOff.Count()) - purity(on, off)); gain > most {
				best, most = l, gain
			}
		}
		if best.text != "" {
			return best
		}
	}
	panic("phrase: a condition has to both hold and fail in one state")
}

func log2(n *big.Int) float64 {
	var mantissa big.Float
	exponent := new(big.Float).SetInt(n).MantExp(&mantissa)
	f, _ := mantissa.Float64()
	return math.Log2(f) + float64(exponent)
}

// generalize drops the literals that a term can do without, and trades others for ones that cover
// more, or as much and come earlier.
func generalize(space *symbolic.Space, t term, g goal, spare []literal) term {
	for changed := true; changed; {
		changed = false
		for i := len(t) - 1; i >= 0; i-- {
			others := slices.Delete(slices.Clone(t), i, i+1)
			holds := others.holds(space)
			on, off := g.on.And(holds), g.off.And(holds)
			if off.IsEmpty() {
				t, changed = others, true
				continue
			}
			most, earlier := on.And(t[i].holds).Count(), true
			for _, l := range spare {
				if earlier = earlier && l != t[i]; l == t[i] || off.Meets(l.holds) {
					continue
				}
				covered := on.And(l.holds).Count()
				if order := covered.Cmp(most); order > 0 || order == 0 && earlier {
					t[i], most, earlier, changed = l, covered, false, true
				}
			}
		}
	}
	return t
}

// spell writes terms, with the literals that they all share in front.
func spell(terms []term) formula {
	if len(terms) == 0 {
		return never
	}
	shared := func(l literal) bool {
		return !slices.ContainsFunc(terms, func(t term) bool { return !slices.Contains(t, l) })
	}
	texts := func(t term, wantShared bool) (words []string) {
		for _, l := range t {
			if shared(l) == wantShared {
				words = append(words, l.text)
			}
		}
		return words
	}
	front := texts(terms[0], true)
	if len(terms) > 1 {
		var rest []string
		for _, t := range terms {
			rest = append(rest, strings.Join(texts(t, false), " && "))
		}
		either := formula{strings.Join(rest, " || "), true}
		if front == nil {
			return either
		}
		front = append(front, either.operand())
	}
	if front == nil {
		return always
	}
	return formula{text: strings.Join(front, " && ")}
}
