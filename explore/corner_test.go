package explore

import (
	"testing"

	"fender/internal/base/source"
	"fender/internal/space"
	"fender/lang"
	"fender/models"
	"fender/rlx"
)

// These are beyond the reach of small random programs: each goes past a size at which a reduction
// or the abstraction changes its ways.
func TestCorners(t *testing.T) {
	for _, test := range []struct {
		name, model string
		exact       int
		want        space.ViolationKind
		text        string
	}{
		{"a hang in a long loop", "tso", 0, space.Hangs, `shared x
			thread A { loop { load r = x; i = (i + 1) % 700; if r { break } } }
			thread B { load s = x; store x = s }`},
		{"a hang in a long loop of stable reads", "rmo", 0, space.Hangs, `shared x, y
			thread A { loop { load r = x; i = (i + 1) % 640; if r { break } } }
			thread B { store y = 1 }`},
		{"a store behind a loop of stable reads", "tso", 0, space.Faults, `shared x, y
			thread A { store y = 1; loop { load r = x; if r { break } } }
			thread B { load s = y; assert !s }`},
		{"more reads than a group holds", "sc", 0, space.Faults, `shared x, y
			thread A { while i < 200 { load r = x; sum = sum + r; i = i + 1 }; store y = sum }
			thread B { store x = 1; load s = y; assert s != 77 }`},
		{"an invariant that needs a thread at its label", "sc", 0, space.BreaksAlways, `shared x
			thread A { here: load r = x }
			thread B { store x = 1 }
			always A@here || x == 0`},
		{"a thread with two labels", "sc", 0, space.BreaksAlways, `shared x
			thread A { one: load r = x; two: load r = x }
			thread B { here: nop }
			always !(A@one && B@here) && A@two <= 1`},
		{"symmetric threads that a property tells apart", "sc", 0, space.BreaksFinal, `shared x
			thread T[2] { swap r = x, 1 }
			final T[0].r <= T[1].r`},
		{"values that only ghosts write", "pso", 1, space.Faults, `shared x, y
			thread A { while i < 6 { i = i + 1; store x = i % 2 } }
			thread B { load a = x; load b = x; load c = x; load d = x; load e = x; assert !(a && !b && c && !d && e) }`},
		{"a ghost behind a fence", "tso", 1, space.NoViolation, `shared x, y, z
			thread A { store z = 1; while i < 4 { i = i + 1; store x = 1; if i == 3 { fence } }; load r = y }
			thread B { store y = 1; fence; load r = x }
			final A.r || B.r`},
		{"a loop that only stores", "tso", 1, space.NoViolation, `shared x, y
			thread A { store y = 1; loop { store x = 1; store x = 0 } }
			thread B { load a = x; load b = y; assert !a || b }`},
	} {
		t.Run(test.name, func(t *testing.T) {
			program := must(lang.Parse(source.New("corner.rlx", test.text), nil))
			config := space.Config{Config: rlx.Config{Model: must(models.Load(test.model)), Buffer: 10, Exact: test.exact}, Hangs: true}
			for _, config := range []space.Config{config, reduced(config, space.FoldInOrder), reduced(config, space.FoldAll)} {
				if got := must(Check(t.Context(), space.New(program, config), Options{})); got.Violation.Kind != test.want {
					t.Errorf("folding %d finds %+v, not kind %d", config.Folding, got.Violation, test.want)
				}
			}
		})
	}
}

func TestSymmetryKeepsOneOrderOfSymmetricThreads(t *testing.T) {
	program := must(lang.Parse(source.New("symmetric.rlx", "shared x\nthread T[6] { store x = 1; store x = 1 }"), nil))
	config := space.Config{Config: rlx.Config{Model: must(models.Load("sc"))}, Symmetry: true}
	// Six threads in three places: 3^6 states, or 8 choose 2 up to order.
	if got := must(Check(t.Context(), space.New(program, config), Options{})); got.States != 28 {
		t.Errorf("there are %d states", got.States)
	}
}
