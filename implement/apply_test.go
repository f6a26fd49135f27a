package implement

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"fender/avoid"
	"fender/internal/base/source"
	"fender/internal/testkit/randprog"
	_ "fender/internal/testkit/seeded"
	"fender/lang"
	"fender/models"
)

// A step is what the machine sees of an instruction. Sites are left out, since a fence that is
// written into the text brings one of its own.
type step struct {
	op     lang.Op
	kinds  lang.Kinds
	order  lang.Order
	target int
}

func steps(prog *lang.Program) (all []step) {
	for _, proc := range prog.Procs {
		before := make([]int, len(proc.Code)+1)
		for pc, in := range proc.Code {
			if before[pc+1] = before[pc]; in.Op != lang.Pass {
				before[pc+1]++
			}
		}
		for _, in := range proc.Code {
			s := step{op: in.Op, kinds: in.Kinds, order: in.Order}
			if in.Op == lang.Jump || in.Op == lang.Branch {
				s.target = before[in.Index]
			}
			if in.Op != lang.Pass {
				all = append(all, s)
			}
		}
	}
	return all
}

func TestApplyAgreesWithEmit(t *testing.T) {
	armv8, _ := models.Load("armv8")
	rapid.Check(t, func(t *rapid.T) {
		prog := randprog.Draw(t, randprog.All)
		original, p := steps(prog), newProblem(prog, armv8, Options{})
		var repairs []lang.Repair
		maybeRepair := func(at slot) {
			if offers := p.offers(at, ^effects(0)); len(offers) > 0 && rapid.IntRange(0, 3).Draw(t, "repair") == 3 {
				repairs = append(repairs, rapid.SampledFrom(offers).Draw(t, "offer").Repair)
			}
		}
		for site := range prog.Sites {
			maybeRepair(slot{place: atSite, index: int32(site)})
		}
		for access := range prog.Accesses {
			maybeRepair(slot{place: atAccess, index: int32(access)})
		}
		file, err := Emit(prog, repairs)
		if err != nil {
			t.Fatal(err)
		}
		emitted, err := lang.Parse(file, nil)
		if err != nil {
			t.Fatal(err)
		}
		if got, want := steps(Apply(prog, repairs)), steps(emitted); !slices.Equal(got, want) {
			t.Fatalf("Apply gives\n%v\nand not\n%v\nas in\n%s", got, want, file.Text)
		}
		if !slices.Equal(steps(prog), original) {
			t.Fatal("Apply changed its input")
		}
	})
}

const publisher = `shared data, flag
thread A {
  store data = 1
  store flag = 1
}
`

func parse(t *testing.T, text string) *lang.Program {
	t.Helper()
	prog, err := lang.Parse(source.New("t.rlx", text), nil)
	if err != nil {
		t.Fatal(err)
	}
	return prog
}

func TestWeakening(t *testing.T) {
	want := steps(parse(t, publisher))
	fenced := parse(t, strings.Replace(publisher, "store flag", "fence\n  store flag", 1))
	if got := steps(WithoutFence(fenced, fenced.File.AtLine(4, 3))); !slices.Equal(got, want) {
		t.Errorf("without its fence, the program is %v", got)
	}
	released := parse(t, strings.Replace(publisher, "store flag", "store.rel flag", 1))
	if got := steps(WithOrder(released, 1, 0)); !slices.Equal(got, want) {
		t.Errorf("without its release, the program is %v", got)
	}
}

func TestLocalRule(t *testing.T) {
	prog := parse(t, publisher)
	pso, _ := models.Load("pso")
	formula := Local(prog, pso, avoid.Formula{{{Form: avoid.Ordered, A: 0, B: 1}}})
	result, err := Place(t.Context(), prog, pso, formula, Options{})
	if err != nil || len(result.Placements) != 1 {
		t.Fatalf("got %+v, %v", result, err)
	}
	file, err := Emit(prog, result.Placements[0].Changes())
	if want := strings.Replace(publisher, "store flag", "fence store-store\n  store flag", 1); err != nil || file.Text != want {
		t.Errorf("got %v, %v", file, err)
	}
}

func TestLocalRuleOrdersBothHalvesOfASplitUpdate(t *testing.T) {
	for _, c := range []struct {
		model, first string
		want         []lang.Kinds // one of each
	}{
		{"rmo", "cas r = x, 0, 1", []lang.Kinds{lang.AllKinds}},
		{"armv8", "swap r = x, 1", []lang.Kinds{lang.StoreLoad}},
		{"armv8", "cas r = x, 0, 1", []lang.Kinds{lang.LoadLoad, lang.StoreLoad}},
		{"rvwmo", "swap r = x, 1", []lang.Kinds{lang.AllKinds}},
		{"rvwmo", "cas r = x, 0, 1", []lang.Kinds{lang.LoadLoad | lang.LoadStore, lang.StoreLoad | lang.StoreStore}},
	} {
		model, _ := models.Load(c.model)
		prog := parse(t, "shared x, y\nthread A {\n  "+c.first+"\n  swap s = y, 1\n}\n")
		var got []lang.Kinds
		for i, clause := range Local(prog, model, avoid.Formula{{{Form: avoid.Ordered, A: 0, B: 1}}}) {
			got = append(got, 0)
			for _, atom := range clause {
				got[i] |= atom.Kind
			}
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s under %s needs %v, want %v", c.first, c.model, got, c.want)
		}
	}
}
