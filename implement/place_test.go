package implement

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"fender/avoid"
	"fender/internal/base/source"
	"fender/internal/cover"
	"fender/lang"
	"fender/models"
)

// An instance is a random formula, small enough to try every placement.
type instance struct {
	prog    *lang.Program
	model   *models.Model
	formula avoid.Formula
	measure Measure
}

const load, store, update = 0, 1, 2 // the accesses of an instance

func drawInstance(t *rapid.T) instance {
	model, err := models.Load(rapid.SampledFrom([]string{"tso", "pso", "rmo", "armv8", "rvwmo", "power"}).Draw(t, "model"))
	if err != nil {
		t.Fatal(err)
	}
	in := instance{prog: &lang.Program{}, model: model, measure: Measure(rapid.IntRange(0, 2).Draw(t, "measure"))}
	file := source.New("t", strings.Repeat("\n", 20))
	for i := range rapid.IntRange(1, 5).Draw(t, "sites") {
		in.prog.Sites = append(in.prog.Sites, lang.Site{Pos: file.At(i), Leader: i, Depth: rapid.IntRange(0, 1).Draw(t, "depth")})
	}
	for i := range 3 {
		access := lang.Access{Pos: file.At(10 + i), Reads: i != store, Writes: i != load, Before: lang.None, After: lang.None}
		if rapid.IntRange(0, 3).Draw(t, "editable") < 3 {
			access.CanCarry = lang.Acquire | lang.Release | lang.Strong
		}
		in.prog.Accesses = append(in.prog.Accesses, access)
	}
	var atoms []avoid.Atom
	for site := range in.prog.Sites {
		for _, kind := range model.Relaxes.Each() {
			atoms = append(atoms, avoid.Atom{Form: avoid.Fenced, Kind: kind, A: int32(site)})
		}
	}
	if len(model.Annotations) > 0 {
		atoms = append(atoms,
			avoid.Atom{Form: avoid.Acquires, A: load}, avoid.Atom{Form: avoid.Acquires, A: update},
			avoid.Atom{Form: avoid.Releases, A: store}, avoid.Atom{Form: avoid.Releases, A: update},
			avoid.Atom{Form: avoid.ReleaseAcquire, A: store, B: load}, avoid.Atom{Form: avoid.ReleaseAcquire, A: update, B: load},
			avoid.Atom{Form: avoid.FullyOrders, A: update})
	}
	for range rapid.IntRange(0, 6).Draw(t, "clauses") {
		shuffled := rapid.Permutation(atoms).Draw(t, "atoms")
		in.formula = append(in.formula, avoid.NewClause(shuffled[:min(rapid.IntRange(1, 4).Draw(t, "size"), len(atoms))]...))
	}
	return in
}

func meets(repairs []lang.Repair, clause avoid.Clause) bool {
	has := func(access int32, want lang.Order) bool {
		var order lang.Order
		for _, r := range repairs {
			if r.Access == int(access) {
				order |= r.Order
			}
		}
		return order&want == want
	}
	return slices.ContainsFunc(clause, func(a avoid.Atom) bool {
		switch a.Form {
		case avoid.Acquires:
			return has(a.A, lang.Acquire)
		case avoid.Releases:
			return has(a.A, lang.Release)
		case avoid.ReleaseAcquire:
			return has(a.A, lang.Release|lang.Strong) && has(a.B, lang.Acquire|lang.Strong)
		case avoid.FullyOrders:
			return has(a.A, lang.Acquire|lang.Release)
		}
		return slices.ContainsFunc(repairs, func(r lang.Repair) bool { return r.Site == int(a.A) && r.Kinds&a.Kind != 0 })
	})
}

// unmet returns the first clause that the repairs leave false, or -1.
func (in instance) unmet(repairs []lang.Repair) int {
	return slices.IndexFunc(in.formula, func(c avoid.Clause) bool { return !meets(repairs, c) })
}

// everyRepair lists all that the model allows in the program, with prices.
func (in instance) everyRepair() (all []Repair) {
	add := func(repair lang.Repair, weight, depth int) {
		price := [...]int{Weight: weight, Count: 1, Runtime: weight * int(math.Pow10(depth))}[in.measure]
		all = append(all, Repair{Repair: repair, Cost: price})
	}
	for i, site := range in.prog.Sites {
		for _, fence := range in.model.Fences {
			add(lang.Repair{Site: i, Kinds: fence.Kinds, Access: lang.None}, fence.Cost, site.Depth)
		}
		for kinds := lang.LoadLoad; kinds <= lang.AllKinds && len(in.model.Fences) == 0; kinds++ {
			add(lang.Repair{Site: i, Kinds: kinds, Access: lang.None}, in.model.FenceCost(kinds), site.Depth)
		}
	}
	for i, access := range in.prog.Accesses {
		for _, a := range in.model.Annotations {
			if access.CanCarry != 0 && a.Reads == access.Reads && a.Writes == access.Writes {
				add(lang.Repair{Site: lang.None, Access: i, Order: a.Order}, a.Cost, 0)
			}
		}
	}
	return all
}

// leastCost tries every repair that helps the first unmet clause. It gives limit if none is below it.
func (in instance) leastCost(all []Repair, chosen []lang.Repair, spent, limit int) int {
	clause := in.unmet(chosen)
	if clause < 0 {
		return spent
	}
	for _, r := range all {
		helps := slices.ContainsFunc(in.formula[clause], func(a avoid.Atom) bool {
			if a.Form == avoid.Fenced {
				return r.Site == int(a.A) && r.Kinds&a.Kind != 0
			}
			return r.Access == int(a.A) || a.Form == avoid.ReleaseAcquire && r.Access == int(a.B)
		})
		if helps && spent+r.Cost < limit && !slices.Contains(chosen, r.Repair) {
			limit = in.leastCost(all, append(chosen, r.Repair), spent+r.Cost, limit)
		}
	}
	return limit
}

// checkSound checks what holds of any placement, cheapest or not.
func (in instance) checkSound(t *rapid.T, p Placement) {
	if clause := in.unmet(p.Changes()); clause >= 0 {
		t.Fatalf("%+v leaves clause %d unmet", p, clause)
	}
	for i, r := range p.Repairs {
		if meets(slices.Delete(p.Changes(), i, i+1), in.formula[r.Clause]) {
			t.Fatalf("in %+v, the witness of repair %d holds without it", p, i)
		}
		for _, site := range r.EqualSites {
			moved := p.Changes()
			if moved[i].Site = site; in.unmet(moved) >= 0 {
				t.Fatalf("in %+v, site %d does not serve repair %d", p, site, i)
			}
		}
		for _, kind := range r.Kinds.Each() {
			weaker := p.Changes()
			if weaker[i].Kinds &^= kind; r.Name == "" && in.unmet(weaker) < 0 {
				t.Fatalf("in %+v, repair %d does not need %s", p, i, kind)
			}
		}
	}
}

func TestPlaceMatchesBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for range 10 {
			in := drawInstance(t)
			least := in.leastCost(in.everyRepair(), nil, 0, math.MaxInt)
			result, err := Place(context.Background(), in.prog, in.model, in.formula, Options{Cost: in.measure, Limit: 30})
			if unmet := new(UnmetError); least == math.MaxInt && errors.As(err, &unmet) {
				continue
			}
			if err != nil || result.Placements[0].Cost != least {
				t.Fatalf("got %+v, %v; the least cost is %d", result, err, least)
			}
			seen := map[string]bool{}
			for i, p := range result.Placements {
				in.checkSound(t, p)
				key := fmt.Sprint(p.Changes())
				if seen[key] || i > 0 && p.Cost < result.Placements[i-1].Cost {
					t.Fatalf("placement %d of %+v is repeated or out of order", i, result)
				}
				seen[key] = true
			}
		}
	})
}

func TestEverySolverOnEveryFormOfFormula(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		in := drawInstance(t)
		least := in.leastCost(in.everyRepair(), nil, 0, math.MaxInt)
		oneClause := func(repairs []lang.Repair) (avoid.Formula, error) {
			if i := in.unmet(repairs); i >= 0 {
				return in.formula[i : i+1], nil
			}
			return nil, nil
		}
		check := func(in instance, options Options, result Result, err error) {
			if unmet := new(UnmetError); least == math.MaxInt && errors.As(err, &unmet) {
				return
			}
			if err != nil || result.LowerBound > least || result.Placements[0].Cost < least ||
				options.Solver == Exact && (!result.IsCheapest() || result.Solver != Exact) {
				t.Fatalf("%s gives %+v, %v; the least cost is %d", options.Solver, result, err, least)
			}
			for _, p := range result.Placements {
				in.checkSound(t, p)
			}
		}
		for _, options := range []Options{{Solver: Exact}, {Solver: Exact, Limit: 3}, {Budget: 1}, {Solver: ALNS, Budget: time.Millisecond}} {
			options.Cost = in.measure
			result, err := Place(context.Background(), in.prog, in.model, in.formula, options)
			check(in, options, result, err)

			// The witnesses index the clauses that were asked for, so those go first.
			result, asked, err := Refine(context.Background(), in.prog, in.model, oneClause, options)
			check(instance{in.prog, in.model, slices.Concat(asked, in.formula), in.measure}, options, result, err)
		}
	})
}

// hardInstance is a random set cover, far beyond any proof.
func hardInstance() instance {
	tso, _ := models.Load("tso")
	in, file := instance{prog: &lang.Program{}, model: tso}, source.New("t", strings.Repeat("\n", 400))
	for i := range 400 {
		in.prog.Sites = append(in.prog.Sites, lang.Site{Pos: file.At(i), Leader: i})
	}
	random := rand.New(rand.NewPCG(1, 1))
	atom := func() avoid.Atom { return avoid.Atom{Form: avoid.Fenced, Kind: lang.StoreLoad, A: random.Int32N(400)} }
	for range 2000 {
		in.formula = append(in.formula, avoid.NewClause(atom(), atom(), atom()))
	}
	return in
}

func TestAutoFallsBackWhenTimeRunsOut(t *testing.T) {
	in, options := hardInstance(), Options{Limit: 1, Budget: 50 * time.Millisecond}
	oracle := func(repairs []lang.Repair) (avoid.Formula, error) {
		return slices.DeleteFunc(slices.Clone(in.formula), func(c avoid.Clause) bool { return meets(repairs, c) }), nil
	}
	placed, placeErr := Place(t.Context(), in.prog, in.model, in.formula, options)
	refined, _, refineErr := Refine(t.Context(), in.prog, in.model, oracle, options)
	if err := errors.Join(placeErr, refineErr); err != nil {
		t.Fatal(err)
	}
	for _, result := range []Result{placed, refined} {
		if result.Solver != ALNS || result.IsCheapest() || result.LowerBound == 0 || in.unmet(result.Placements[0].Changes()) >= 0 {
			t.Errorf("%s gives cost %d above %d", result.Solver, result.Placements[0].Cost, result.LowerBound)
		}
	}
}

func TestTheBudgetFitsInTheDeadline(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
	defer cancel()
	for _, solver := range []Solver{Auto, ALNS} {
		if prove, improve := (Options{Solver: solver, Budget: cover.Forever}).times(ctx); improve <= 0 || prove+improve > time.Hour/2 {
			t.Errorf("%s takes %s and %s", solver, prove, improve)
		}
	}
}
