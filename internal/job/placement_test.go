package job

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"fender/implement"
	"fender/internal/base/source"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/internal/testkit/randprog"
	_ "fender/internal/testkit/seeded"
	"fender/lang"
	"fender/models"
	"fender/spec"
)

// A referee judges repairs only by writing them into the source and checking that. It knows nothing
// of formulas or solvers.
type referee struct {
	*rapid.T
	subject *load.Subject
	options Options

	offers []implement.Repair // all that the model allows, at every site and access
	// Each of needs lists offers, and the program is unsafe with all of the others together.
	needs [][]int
}

func drawReferee(t *rapid.T) *referee {
	text := randprog.Source(randprog.All).Draw(t, "source")
	t.Log("\n" + text)
	model, err := models.Load(rapid.SampledFrom([]string{"rmo", "armv8", "rvwmo", "pso", "tso", "rmo-coherent", "ibm370"}).Draw(t, "model"))
	if err != nil {
		t.Fatal(err)
	}
	r := &referee{T: t, options: Options{
		Buffer: new(answer.Buffer(rapid.SampledFrom([]int{3, 2, 1}).Draw(t, "buffer"))),
		Spec:   rapid.SampledFrom([]spec.Kind{spec.SC, spec.Linearizable, spec.Outcomes}).Draw(t, "spec"),
		Jobs:   1, NoRecheck: true, NoConstraints: true,
	}}
	r.options.Placing = implement.Options{Cost: implement.Measure(rapid.IntRange(0, 2).Draw(t, "measure")), Limit: 4}
	if r.subject, err = load.Parse(source.New("random.rlx", text), load.Config{Model: model}); err != nil {
		t.Fatal(err)
	}
	r.listOffers()
	return r
}

func (r *referee) listOffers() {
	program, model := r.subject.Program, r.subject.Model
	offer := func(repair lang.Repair, weight int, sites ...int) {
		depth := 0
		for _, site := range sites {
			if site != lang.None {
				depth = max(depth, program.Sites[site].Depth)
			}
		}
		costs := [...]int{implement.Weight: weight, implement.Count: 1, implement.Runtime: weight * int(math.Pow10(depth))}
		r.offers = append(r.offers, implement.Repair{Repair: repair, Cost: costs[r.options.Placing.Cost]})
	}
	for site := range program.Sites {
		for _, fence := range model.Fences {
			offer(lang.Repair{Site: site, Kinds: fence.Kinds, Access: lang.None}, fence.Cost, site)
		}
		for kinds := model.Relaxes; kinds != 0 && len(model.Fences) == 0; kinds = (kinds - 1) & model.Relaxes {
			offer(lang.Repair{Site: site, Kinds: kinds, Access: lang.None}, model.FenceCost(kinds), site)
		}
	}
	for i, access := range program.Accesses {
		for _, a := range model.Annotations {
			if access.CanCarry != 0 && a.Reads == access.Reads && a.Writes == access.Writes {
				offer(lang.Repair{Site: lang.None, Access: i, Order: access.Order | a.Order}, a.Cost, access.Before, access.After)
			}
		}
	}
}

func (r *referee) isSafe(repairs []lang.Repair) bool {
	repaired, err := r.subject.Repaired(repairs)
	if err != nil {
		r.Fatal(err)
	}
	checked, err := Check(r.Context(), repaired, r.options)
	if err != nil || checked.Verdict == answer.Incomplete {
		r.Fatalf("checking %+v gives %+v, %v", repairs, checked, err)
	}
	return checked.Verdict == answer.Safe
}

func (r *referee) repairs(offers []int) (repairs []lang.Repair) {
	for _, i := range offers {
		repairs = append(repairs, r.offers[i].Repair)
	}
	return repairs
}

// safeBelow tries every set of offers that extends chosen and costs less than limit, and returns a
// safe one. It passes over only the subsets of sets that it has seen fail.
func (r *referee) safeBelow(limit int, chosen []int) (safe []lang.Repair, found bool) {
	isChosen := func(offer int) bool { return slices.Contains(chosen, offer) }
	unmet := slices.IndexFunc(r.needs, func(need []int) bool { return !slices.ContainsFunc(need, isChosen) })
	if unmet < 0 {
		if r.isSafe(r.repairs(chosen)) {
			return r.repairs(chosen), true
		}
		_, need := r.growUnsafe(chosen, 0, len(r.offers))
		unmet, r.needs = len(r.needs), append(r.needs, need)
	}
	for _, offer := range r.needs[unmet] {
		if cost := r.offers[offer].Cost; cost < limit {
			if safe, found = r.safeBelow(limit-cost, append(slices.Clip(chosen), offer)); found {
				return safe, true
			}
		}
	}
	return nil, false
}

// growUnsafe adds the offers from low up to high to an unsafe set, but for those that make it safe.
func (r *referee) growUnsafe(unsafe []int, low, high int) (grown, leftOut []int) {
	grown = slices.Clone(unsafe)
	for offer := low; offer < high; offer++ {
		grown = append(grown, offer)
	}
	switch {
	case !r.isSafe(r.repairs(grown)):
		return grown, nil
	case high-low == 1:
		return unsafe, []int{low}
	}
	grown, first := r.growUnsafe(unsafe, low, (low+high)/2)
	grown, second := r.growUnsafe(grown, (low+high)/2, high)
	return grown, append(first, second...)
}

func (r *referee) infer(options Options) *Analysis {
	found, err := Infer(r.Context(), r.subject, options)
	if err != nil || found.Verdict == answer.Incomplete {
		r.Fatalf("got %+v, %v", found, err)
	}
	return found
}

// checkTight checks that a placement is safe, also with a fence moved to an equal site, and that it
// needs each of its repairs, and each kind of a fence that is not an instruction.
func (r *referee) checkTight(placement implement.Placement) {
	if !r.isSafe(placement.Changes()) {
		r.Fatalf("%+v is not safe", placement)
	}
	for i, repair := range placement.Repairs {
		if r.isSafe(slices.Delete(placement.Changes(), i, i+1)) {
			r.Fatalf("%+v does not need repair %d", placement, i)
		}
		for _, kind := range repair.Kinds.Each() {
			weaker := placement.Changes()
			if weaker[i].Kinds &^= kind; repair.Name == "" && weaker[i].Kinds != 0 && r.isSafe(weaker) {
				r.Fatalf("in %+v, repair %d does not need %s", placement, i, kind)
			}
		}
		for _, site := range repair.EqualSites {
			moved := placement.Changes()
			if moved[i].Site = site; !r.isSafe(moved) {
				r.Fatalf("in %+v, site %d does not serve repair %d", placement, site, i)
			}
		}
	}
}

func TestPlacementsAreSafeNeededAndCheapest(t *testing.T) {
	verdicts := map[answer.Verdict]int{}
	rapid.Check(t, func(t *rapid.T) {
		r := drawReferee(t)
		found := r.infer(r.options)
		if verdicts[found.Verdict]++; r.isSafe(nil) != (found.Verdict == answer.Safe) {
			t.Fatalf("check does not agree that the program is %s", found.Verdict)
		}
		limit := math.MaxInt
		switch found.Verdict {
		case answer.Safe:
			return
		case answer.Fixable:
			limit = found.Placements[0].Cost
			placed, err := implement.Place(t.Context(), r.subject.Program, r.subject.Model, found.SiteFormula, r.options.Placing)
			if err != nil || !slices.Equal(placed.Placements[0].Changes(), found.Repairs) {
				t.Fatalf("got %+v, %v; the answer has %+v", placed, err, found.Repairs)
			}
			for _, placement := range placed.Placements {
				r.checkTight(placement)
			}
			// This also shows that the referee can find a placement, and prices it alike.
			if _, ok := r.safeBelow(limit+1, nil); !ok {
				t.Fatalf("nothing that costs %d is safe", limit)
			}
		}
		if safe, ok := r.safeBelow(limit, nil); ok {
			t.Fatalf("the answer is %s with %+v, but %+v is safe for less", found.Verdict, found.Repairs, safe)
		}

		byPapersRule := r.options
		byPapersRule.Local = true
		local := r.infer(byPapersRule)
		if local.Verdict != found.Verdict || local.Verdict == answer.Fixable && !r.isSafe(local.Repairs) {
			t.Fatalf("the local rule gives %s with %+v", local.Verdict, local.Repairs)
		}
	})
	if t.Log(verdicts); !t.Failed() && verdicts[answer.Fixable] == 0 {
		t.Error("no program needed a fence")
	}
}

// On ARM an acquire cannot take its value early from an update, so it keeps the store behind that.
func TestAnAcquireStopsForwardingFromAnUpdate(t *testing.T) {
	const text = `shared x, y
thread A {
  swap old = x, 1
  load r = x
  store y = r
}
thread B {
  load.acq c = y
  store x = c + 1
}
final A.old != 2
`
	armv8, _ := models.Load("armv8")
	subject, err := load.Parse(source.New("t.rlx", text), load.Config{Model: armv8})
	if err != nil {
		t.Fatal(err)
	}
	found, err := Infer(t.Context(), subject, Options{})
	if err != nil || !slices.ContainsFunc(found.Placements, func(p answer.Placement) bool {
		return p.Cost == 1 && p.Annotations[0].Line == 4
	}) {
		t.Errorf("got %+v, %v", found, err)
	}
}
