package static

import (
	"slices"
	"strings"
	"testing"

	"fender/implement"
	"fender/internal/base/source"
	"fender/lang"
	"fender/lang/litmus"
)

// powerLitmus makes a test of two threads, where r2, r4 and r6 point to x, y and z.
func powerLitmus(t tester, left, right string) *lang.Program {
	t.Helper()
	text := "PPC t\n{ 0:r2=x; 0:r4=y; 0:r6=z; 0:r1=1; 1:r2=x; 1:r4=y; 1:r6=z; 1:r1=1; }\nP0 | P1 ;\n"
	first, second := strings.Split(left, ";"), strings.Split(right, ";")
	for len(first) < len(second) {
		first = append(first, "")
	}
	for i, cell := range first {
		text += cell + " | " + strings.Join(second[min(i, len(second)):min(i+1, len(second))], "") + " ;\n"
	}
	return must(litmus.Parse(source.New("t.litmus", text+"exists (1:r3=1)\n")))(t)
}

func TestFalseDependenciesAreChosenWhereTheyAreCheapest(t *testing.T) {
	const publish = "stw r1,0(r2); lwsync; stw r1,0(r4)"
	for _, c := range []struct {
		name, left, right string
		want              []string
		cost              int
	}{
		{"message passing", publish, "lwz r3,0(r4); lwz r5,0(r2)", []string{"address dependency"}, 1},
		{"load buffering", "lwz r3,0(r2); stw r1,0(r4)", "lwz r3,0(r4); stw r1,0(r2)", []string{"data dependency", "data dependency"}, 2},
		{
			"one load before two others", "stw r1,0(r2); stw r1,0(r6); lwsync; stw r1,0(r4)",
			"lwz r3,0(r4); lwz r5,0(r2); lwz r7,0(r6)", []string{"branch and isync"}, 1,
		},
		{
			"the address stays the same one", publish,
			"lwz r3,0(r4); mr r6,r2; stw r3,0(r6); lwz r5,0(r6)", []string{"address dependency"}, 1,
		},
		{"a store cannot start one", "stw r1,0(r2); lwz r3,0(r4)", "stw r1,0(r4); lwz r3,0(r2)", []string{"sync", "sync"}, 6},
		{
			"it would be on the last turn of a loop only", publish,
			"L: lwz r3,0(r4); addi r1,r1,1; cmpwi r1,3; bne L; lwz r5,0(r2)", []string{"branch and isync"}, 1,
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			program, power := powerLitmus(t, c.left, c.right), model(t, "power")
			best := infer(t, program, power).Placements[0]
			var names []string
			for _, repair := range best.Repairs {
				names = append(names, repair.Name)
			}
			if !slices.Equal(names, c.want) || best.Cost != c.cost {
				t.Errorf("got %q at cost %d, want %q at cost %d", names, best.Cost, c.want, c.cost)
			}
			emitted := must(litmus.Parse(must(implement.Emit(program, best.Changes()))(t)))(t)
			for _, repaired := range []*lang.Program{emitted, implement.Apply(program, best.Changes())} {
				analysis := must(Analyse(t.Context(), repaired, power, Options{}))(t)
				if open := must(analysis.Open(t.Context()))(t); open != nil {
					t.Errorf("the repaired program still has\n%v", open)
				}
			}
		})
	}
}

func TestAControlFenceCanBeWrittenAfterABranchOnARM(t *testing.T) {
	const text = `AArch64 t
{ 0:X1=x; 0:X3=y; 0:X0=1; 1:X1=x; 1:X3=y; 1:X5=z; }
 P0          | P1          ;
 STR W0,[X1] | LDR W0,[X3] ;
 DMB SY      | CBNZ W0,L   ;
 STR W0,[X3] | L:          ;
             | STR W0,[X5] ;
             | LDR W2,[X1] ;
exists (1:X0=1 /\ 1:X2=0)
`
	program := must(litmus.Parse(source.New("t.litmus", text)))(t)
	repairs := infer(t, program, model(t, "armv7")).Placements[0].Changes()
	emitted := must(implement.Emit(program, repairs))(t).Text
	if len(repairs) != 1 || repairs[0].Kinds != lang.Control || !strings.Contains(emitted, "ISB") {
		t.Errorf("%+v give\n%s", repairs, emitted)
	}
}
