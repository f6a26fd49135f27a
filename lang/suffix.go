package lang

import (
	"maps"
	"slices"
	"strings"
)

// In .rlx a suffix orders an access. One that names a processor's instruction gives an Order. The
// others give a Mode, which a model's mapping translates as it does for C.

var updateSuffixes = map[string]Order{
	"acq": Acquire | Strong, "rel": Release | Strong, "acq_rel": Acquire | Release | Strong,
}

// orderSuffixes lists the instructions that each kind of access can be.
var orderSuffixes = map[string]map[string]Order{
	"load":  {"acq": Acquire | Strong, "acqpc": Acquire},
	"store": {"rel": Release | Strong},
	"cas":   updateSuffixes,
	"swap":  updateSuffixes,
	"fadd":  updateSuffixes,
}

var modeSuffixes = map[Mode]string{
	Plain: "plain", Relaxed: "rlx", Acquiring: "acq", Releasing: "rel", AcqRel: "acq_rel", SeqCst: "sc",
}

// failedCas stands for a kind of statement in modesOf.
const failedCas = "a cas that fails"

var (
	updateModes = []Mode{Relaxed, Acquiring, Releasing, AcqRel, SeqCst}
	modesOf     = map[string][]Mode{
		"load": {Plain, Relaxed, Acquiring, SeqCst}, "store": {Plain, Relaxed, Releasing, SeqCst},
		"cas": updateModes, "swap": updateModes, "fadd": updateModes,
		"fence": updateModes[1:], failedCas: {Relaxed, Acquiring, SeqCst},
	}
)

// suffixes = [ "." order [ "." order ] ]
//
// Only a cas takes a second, for when it fails.
func (p *parser) suffixes(s *statement) {
	if p.accept(".") {
		s.order, s.mode = p.suffix(s.kind)
		if s.kind == "cas" {
			s.failure = s.mode.For(true, false)
			if p.accept(".") {
				s.order = 0
				_, s.failure = p.suffix(failedCas)
			}
		}
		if s.order != 0 {
			s.mode, s.failure = Native, Native
		}
	}
	s.wordEnd = p.previous.end
}

func (p *parser) suffix(kind string) (Order, Mode) {
	word := p.name("an order, such as acq or rel")
	if order := orderSuffixes[kind][word.keyword()]; order != 0 {
		return order, order.Mode()
	}
	known := slices.Collect(maps.Keys(orderSuffixes[kind]))
	for _, mode := range modesOf[kind] {
		if word.keyword() == modeSuffixes[mode] {
			return 0, mode
		}
		known = append(known, modeSuffixes[mode])
	}
	slices.Sort(known)
	p.failf(word.start, "%s has no order %s: it takes .%s", kind, shorten(word.text), strings.Join(slices.Compact(known), ", ."))
	return 0, Native
}

// spellOrder gives the suffix for an order. It is not ok if the statement cannot have it.
func spellOrder(kind string, order Order) (suffix string, ok bool) {
	if kind != "load" { // only a load has a weak form
		order |= Strong
	}
	if order.String() == "" {
		return "", true
	}
	return "." + order.String(), orderSuffixes[kind][order.String()] != 0
}

// spellModes gives the shortest suffixes for modes. It is not ok if the statement cannot have them.
func spellModes(kind string, mode, failure Mode) (suffix string, ok bool) {
	switch {
	case !slices.Contains(modesOf[kind], mode):
		return "", false
	case kind == "cas" && failure != Native && failure != mode.For(true, false):
		return "." + modeSuffixes[mode] + "." + modeSuffixes[failure], slices.Contains(modesOf[failedCas], failure)
	case mode == Relaxed:
		return "", true
	}
	return "." + modeSuffixes[mode], true
}
