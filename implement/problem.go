package implement

import (
	"maps"
	"slices"
	"sync"

	"fender/avoid"
	"fender/internal/cover"
	"fender/lang"
	"fender/models"
)

// A problem is a formula restated for package cover: its facts are single effects at slots, and
// its columns are repairs. The formula may grow between one build and the next.
type problem struct {
	prog    *lang.Program
	model   *models.Model
	options Options

	runs      [][]int // for each leader, the sites of its run
	inDegrees []int32 // for each site
	fences    func() []writtenFence
	leaders   func() []int // OrderLeaders
	uses      func() uses
	writable  map[lang.Repair]bool // what mayWrite has found
	preferred []lang.Repair

	facts   []fact
	numbers map[fact]int32 // the inverse of facts; or unattainable
	added   int            // clauses of the formula
	clauses [][]int32      // over facts
	origins []int          // for each of those, the formula's clause that it came from

	// These are of the last build.
	cover.Problem
	clausesOf [][]int32             // for each fact
	repairs   []Repair              // for each column
	columnOf  map[lang.Repair]int32 // the column that stands for each repair on offer
}

// A fact is one effect at one slot.
type fact struct {
	slot
	effect effects
}

const unattainable = -1

func newProblem(prog *lang.Program, model *models.Model, options Options) *problem {
	p := &problem{
		prog: prog, model: model, options: options, writable: map[lang.Repair]bool{}, numbers: map[fact]int32{},
		runs: make([][]int, len(prog.Sites)), inDegrees: inDegrees(prog),
		fences:  sync.OnceValue(func() []writtenFence { return writtenFences(prog) }),
		leaders: sync.OnceValue(func() []int { return OrderLeaders(prog) }),
	}
	p.uses = sync.OnceValue(func() uses { return usesOf(prog, p.leaders()) })
	for i, site := range prog.Sites {
		p.runs[site.Leader] = append(p.runs[site.Leader], i)
	}
	return p
}

// add conjoins a formula.
func (p *problem) add(formula avoid.Formula) error {
	for _, clause := range formula {
		origin := p.added
		p.added++
		for _, expanded := range p.expand(clause) {
			if len(expanded) == 0 {
				return &UnmetError{Clause: origin, Model: p.model.Name}
			}
			p.clauses, p.origins = append(p.clauses, expanded), append(p.origins, origin)
		}
	}
	return nil
}

// build states what has been added as a cover.Problem.
func (p *problem) build() {
	kept := 0
	for i, implied := range cover.Subsumed(p.clauses, len(p.facts)) {
		if !implied {
			p.clauses[kept], p.origins[kept] = p.clauses[i], p.origins[i]
			kept++
		}
	}
	p.clauses, p.origins = p.clauses[:kept], p.origins[:kept]
	p.Problem, p.repairs, p.columnOf = cover.Problem{Facts: len(p.facts)}, nil, map[lang.Repair]int32{}
	p.clausesOf = cover.Transpose(p.clauses, p.Facts)
	p.addColumns(p.mergeEqualFacts())
}

// expand returns clauses over facts whose AND is the clause. There are several if it has atoms
// that need two facts, and none if the source meets it already.
func (p *problem) expand(clause avoid.Clause) [][]int32 {
	var singles []int32
	var pairs [][2]int32
	var room [2]int32
	for _, atom := range clause {
		switch needs := p.needs(room[:0], atom); {
		case len(needs) == 0:
			return nil
		case slices.Contains(needs, unattainable):
		case len(needs) == 1:
			singles = append(singles, needs[0])
		default:
			pairs = append(pairs, [2]int32(needs))
		}
	}
	slices.Sort(singles)
	clauses := [][]int32{slices.Compact(singles)}
	for _, pair := range pairs {
		var product [][]int32
		for _, partial := range clauses {
			for _, fact := range pair {
				longer := append(slices.Clone(partial), fact)
				slices.Sort(longer)
				product = append(product, slices.Compact(longer))
			}
		}
		clauses = nil
		for i, implied := range cover.Subsumed(product, len(p.facts)) {
			if !implied {
				clauses = append(clauses, product[i])
			}
		}
	}
	return clauses
}

// needs appends the numbers of the facts that an atom asks for.
func (p *problem) needs(needs []int32, atom avoid.Atom) []int32 {
	if atom.Form == avoid.Ordered {
		return append(needs, unattainable)
	}
	if atom.Form == avoid.Depends || atom.Form == avoid.HoldsBack {
		return append(needs, p.number(dependencyFact(atom)))
	}
	var room [2]fact
	facts := appendFacts(room[:0], p.prog, atom)
	if atom.Form >= avoid.HasMode {
		facts = p.appendModeFacts(facts, atom)
	}
	for _, f := range facts {
		if f.place == atAccess {
			f.index = int32(p.leaders()[f.index])
		}
		needs = append(needs, p.number(f))
	}
	return needs
}

// appendFacts appends the facts that an atom asks for, less those that the source has.
func appendFacts(facts []fact, prog *lang.Program, atom avoid.Atom) []fact {
	ask := func(access int32, effect effects) {
		if effectsOf(prog.Accesses[access].Order)&effect == 0 {
			facts = append(facts, fact{slot{place: atAccess, index: access}, effect})
		}
	}
	switch atom.Form {
	case avoid.Fenced:
		return append(facts, fact{slot{place: atSite, index: int32(prog.Sites[atom.A].Leader)}, effects(atom.Kind)})
	case avoid.Acquires:
		ask(atom.A, acquires)
	case avoid.Releases:
		ask(atom.A, releases)
	case avoid.ReleaseAcquire:
		ask(atom.A, releasesStrongly)
		ask(atom.B, acquiresStrongly)
	case avoid.FullyOrders:
		ask(atom.A, acquires)
		ask(atom.A, releases)
	case avoid.AcquiresStrongly:
		ask(atom.A, acquiresStrongly)
	case avoid.ReleasesStrongly:
		ask(atom.A, releasesStrongly)
	}
	return facts
}

func (p *problem) number(f fact) int32 {
	n, ok := p.numbers[f]
	if !ok {
		n = unattainable
		if len(p.offers(f.slot, f.effect)) > 0 {
			n, p.facts = int32(len(p.facts)), append(p.facts, f)
		}
		p.numbers[f] = n
	}
	return n
}

// mergeEqualFacts makes one fact of a kind at several sites, if they are in the same clauses and cost
// the same. It returns, for each fact, the one that stands for it.
func (p *problem) mergeEqualFacts() []int32 {
	standIn, firsts := make([]int32, p.Facts), map[string]int32{}
	for i, f := range p.facts {
		standIn[i] = int32(i)
		if f.place != atSite {
			continue
		}
		use := p.useOf(f.slot)
		key := cover.AppendSet([]byte{byte(f.effect), byte(p.depth(f.slot)), use.calls, use.distaste}, p.clausesOf[i])
		if slices.ContainsFunc(p.preferred, func(repair lang.Repair) bool { return p.gives(repair, f) }) {
			continue
		}
		if first, ok := firsts[string(key)]; ok {
			standIn[i] = first
		} else {
			firsts[string(key)] = int32(i)
		}
	}
	for _, clause := range p.clauses {
		p.Clauses = append(p.Clauses, slices.DeleteFunc(slices.Clone(clause), func(fact int32) bool { return standIn[fact] != fact }))
	}
	return standIn
}

// addColumns offers every useful repair, in source order. Of those that give the same facts only
// the best can be in a placement; it takes note of the sites where it would serve as well.
func (p *problem) addColumns(standIn []int32) {
	wanted := map[slot]effects{}
	for i, f := range p.facts {
		if len(p.clausesOf[i]) > 0 {
			wanted[f.slot] |= f.effect
		}
	}
	byFacts := map[string]int{}
	for _, at := range slices.SortedFunc(maps.Keys(wanted), p.compareSlots) {
		offers := p.offers(at, wanted[at])
		slices.SortStableFunc(offers, func(a, b offer) int {
			costA, costB := p.cost(a, at), p.cost(b, at)
			return slices.Compare(costA[:], costB[:])
		})
		for _, o := range offers {
			column := cover.Column{Cost: p.cost(o, at)}
			if at.place == atSite {
				column.InDegree = p.inDegrees[at.index]
			}
			for rest := o.gives & wanted[at]; rest != 0; rest &= rest - 1 {
				column.Gives = append(column.Gives, standIn[p.numbers[fact{at, rest & -rest}]])
			}
			slices.Sort(column.Gives)
			key := string(cover.AppendSet(nil, column.Gives))
			i, seen := byFacts[key]
			if !seen {
				i, byFacts[key] = len(p.Columns), len(p.Columns)
				p.Columns = append(p.Columns, column)
				p.repairs = append(p.repairs, Repair{Repair: o.Repair, Cost: int(column.Cost[0])})
			}
			p.columnOf[o.Repair] = int32(i)
			if first := &p.repairs[i]; at.place == atSite && first.Kinds == o.Kinds && first.Name == o.Name && first.Mode == o.Mode {
				first.EqualSites = append(first.EqualSites, p.runs[at.index]...)
			}
		}
	}
	for i := range p.repairs {
		repair := &p.repairs[i]
		repair.EqualSites = slices.DeleteFunc(repair.EqualSites, func(site int) bool { return site == repair.Site })
	}
}
