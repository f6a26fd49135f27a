package avoid

import (
	"context"
	"errors"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	_ "fender/internal/testkit/seeded"
)

// The tests draw on few enough atoms to try every set of them. A set is a bit mask.
const atomCount = 6

func atom(i int) Atom { return Atom{A: int32(i), B: int32(i + 1)} }

func atomsOf(set uint) (atoms Clause) {
	for ; set != 0; set &= set - 1 {
		atoms = append(atoms, atom(bits.TrailingZeros(set)))
	}
	return atoms
}

func meets(set uint, c Clause) bool {
	return slices.ContainsFunc(c, func(a Atom) bool { return set>>a.A&1 != 0 })
}

func satisfies(set uint, f Formula) bool {
	return !slices.ContainsFunc(f, func(c Clause) bool { return !meets(set, c) })
}

// extremes lists, in canonical order, the sets that have a monotone property with no atom to spare.
func extremes(holds func(set uint) bool) (sets Formula) {
	for set := range uint(1 << atomCount) {
		spare := slices.ContainsFunc(atomsOf(set), func(a Atom) bool { return holds(set &^ (1 << a.A)) })
		if holds(set) && !spare {
			sets = append(sets, atomsOf(set))
		}
	}
	slices.SortFunc(sets, Clause.Compare)
	return sets
}

// cnfOf gives the minimal CNF of a truth table: a clause is a set that the rest cannot do without.
func cnfOf(holds func(set uint) bool) Formula {
	return extremes(func(set uint) bool { return !holds(^set) })
}

func clauses(least int) *rapid.Generator[Clause] {
	return rapid.Map(rapid.SliceOfN(rapid.Map(rapid.IntRange(0, atomCount-1), atom), least, 4),
		func(atoms []Atom) Clause { return atoms })
}

func same[T any](t *rapid.T, what string, got, want T) {
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		t.Fatalf("%s (-want +got):\n%s", what, diff)
	}
}

func TestFormulasMatchTruthTables(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f := Formula(rapid.SliceOfN(clauses(1), 0, 6).Draw(t, "f"))
		g := Formula(rapid.SliceOfN(clauses(0), 0, 2).Draw(t, "g"))
		both := func(set uint) bool { return satisfies(set, f) && satisfies(set, g) }
		and := f.And(g)
		same(t, "And", and, cnfOf(both))
		for set := range uint(1 << atomCount) {
			same(t, "Implies", and.Implies(atomsOf(set)), !both(^set))
		}

		want := extremes(both)
		limit := rapid.IntRange(0, 3).Draw(t, "limit")
		sets, total := MinimalSets(and, limit)
		same(t, "total", total, uint64(len(want)))
		if limit == 0 || limit > len(want) {
			limit = len(want)
		}
		same(t, "listed", len(sets), limit)
		for i, set := range sets {
			same(t, "size", len(set), len(want[i]))
			same(t, "is minimal", slices.ContainsFunc(want, func(c Clause) bool { return slices.Equal(c, set) }), true)
		}
	})
}

func TestManyMinimalSetsAreCounted(t *testing.T) {
	for pairs, want := range map[int]uint64{40: 1 << 40, 70: TooMany} {
		var f Formula
		for i := range pairs {
			f = append(f, Clause{atom(2 * i), atom(2*i + 1)})
		}
		if sets, total := MinimalSets(f, 20); len(sets) != 20 || total != want {
			t.Errorf("%d pairs give %d of %d sets, want 20 of %d", pairs, len(sets), total, want)
		}
	}
}

// A set of atoms must satisfy a state's formula exactly when it cuts every path to that state.
func TestFixedPointMatchesReachability(t *testing.T) {
	const nodes = 7
	type step struct {
		from, to int
		prevent  Clause
	}
	node := rapid.IntRange(0, nodes-1)
	rapid.Check(t, func(t *rapid.T) {
		g := Graph{Initial: []int{0}, Bad: rapid.SliceOfN(node, 0, 2).Draw(t, "bad")}
		steps := make([]step, rapid.IntRange(0, 20).Draw(t, "steps"))
		for i := range steps {
			steps[i] = step{node.Draw(t, "from"), node.Draw(t, "to"), clauses(0).Draw(t, "prevent")}
			g.AddEdge(steps[i].from, steps[i].to, steps[i].prevent)
		}
		cutting := func(targets ...int) Formula {
			return cnfOf(func(set uint) bool {
				reached := [nodes]bool{true}
				for range nodes {
					for _, s := range steps {
						reached[s.to] = reached[s.to] || reached[s.from] && !meets(set, s.prevent)
					}
				}
				return !slices.ContainsFunc(targets, func(target int) bool { return reached[target] })
			})
		}
		s, err := g.SolveInRounds(context.Background())
		if err != nil {
			t.Fatal(err)
		}
		same(t, "formula", s.Formula, cutting(g.Bad...))
		var replayed [nodes]Formula
		for _, change := range slices.Concat(s.Rounds...) {
			replayed[change.Node] = change.Formula
		}
		for n := range nodes {
			same(t, "state", s.At(n), cutting(n))
			same(t, "rounds", replayed[n], s.At(n))
		}
	})
}

// The formula outgrows rudd's first tables, so nodes must survive its garbage collection.
func TestLongChain(t *testing.T) {
	const length = 300
	g := Graph{Initial: []int{0}, Bad: []int{length}}
	var want Clause
	for i := range length {
		g.AddEdge(i, i+1, Clause{atom(i)})
		want = append(want, atom(i))
	}
	s, err := g.Solve(t.Context())
	if err != nil || !cmp.Equal(s.Formula, Formula{want}) {
		t.Errorf("got %v, %v", s, err)
	}
	stopped, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := g.Solve(stopped); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled run gives %v", err)
	}
}

// drawFunction makes any nesting of AND and OR, along with its truth table.
func drawFunction(t *rapid.T, al *Algebra, depth int) (Function, func(set uint) bool) {
	kind := rapid.IntRange(0, min(depth, 2)).Draw(t, "kind")
	if kind == 0 {
		atoms := clauses(0).Draw(t, "atoms")
		return al.AllOf(atoms...), func(set uint) bool { return !meets(^set, atoms) }
	}
	f, fHolds := drawFunction(t, al, depth-1)
	g, gHolds := drawFunction(t, al, depth-1)
	if kind == 1 {
		return Function{al, al.or(f.root, g.root)}, func(set uint) bool { return fHolds(set) || gHolds(set) }
	}
	return f.And(g), func(set uint) bool { return fHolds(set) && gHolds(set) }
}

func TestFunctionsMatchTruthTables(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		al := new(Algebra)
		f, holds := drawFunction(t, al, 4)
		for i := range rapid.SampledFrom([]int{0, 70}).Draw(t, "later atoms") { // enough to outgrow the first variables
			al.AnyOf(atom(atomCount + i))
		}
		same(t, "CNF", f.CNF(), cnfOf(holds))
		again := al.AllOf()
		for _, clause := range f.CNF() {
			again = again.And(al.AnyOf(clause...))
		}
		same(t, "is canonical", again == f, true)
		for set := range uint(1 << atomCount) {
			same(t, "Implies", f.Implies(atomsOf(set)), !holds(^set))
		}
		sets, total, err := MinimalSetsContext(t.Context(), f.CNF(), 0)
		same(t, "error", err, nil)
		same(t, "total", total, uint64(len(sets)))
		var got Formula
		for _, set := range sets {
			got = append(got, set)
		}
		same(t, "MinimalSets", got, extremes(holds))
	})
}

func TestAFormulaWithNoSmallBDDStillHasItsSmallestSets(t *testing.T) {
	const atoms = 70
	random := rand.New(rand.NewPCG(1, 1))
	var f Formula
	for range 2 * atoms {
		f = append(f, NewClause(atom(random.IntN(atoms)), atom(random.IntN(atoms)), atom(random.IntN(atoms))))
	}
	sets, total := MinimalSets(f, 2)
	if len(sets) == 0 || total != TooMany {
		t.Fatalf("got %d of %d sets", len(sets), total)
	}
	for _, clause := range f {
		if !slices.ContainsFunc(clause, func(a Atom) bool { return slices.Contains(sets[0], a) }) {
			t.Errorf("%v misses %v", sets[0], clause)
		}
	}
}
