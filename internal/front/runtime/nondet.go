package runtime

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"fender/lang"
)

// A call such as __VERIFIER_nondet_int stands for any value of its type. If the type, or the
// assumptions that follow the call, leave few enough, all are tried. Otherwise a sample is: a few small
// values, and those that the program's comparisons single out. The verdict then says so.

const (
	mostTriedInFull = 256
	mostSingledOut  = 48
)

// domains has the values that each such function can give, as a register holds them.
var domains = map[string]Range{}

func init() {
	for names, result := range map[string]string{
		"bool _Bool": "bool", "char schar": "char", "uchar u8": "uchar", "short": "short", "ushort u16": "ushort", "int": "int",
		"uint unsigned unsigned_int u32": "uint", "long longlong": "long", "ulong size_t ulonglong u64": "ulong",
	} {
		for name := range strings.FieldsSeq(names) {
			define("__VERIFIER_nondet_"+name, " "+result, (*call).anyValue)
			domains["__VERIFIER_nondet_"+name] = rangeOf(widths[result])
		}
	}
	for name, result := range map[string]string{"rand": " int", "random": " long"} {
		define(name, result, (*call).anyValue)
		domains[name] = Range{0, math.MaxInt32}
	}
}

func rangeOf(w lang.Width) Range {
	switch {
	case w.Bits == 0:
		return everything
	case w.Signed:
		return Range{-1 << (w.Bits - 1), 1<<(w.Bits-1) - 1}
	}
	return Range{0, 1<<w.Bits - 1}
}

var everything = Range{math.MinInt64, math.MaxInt64}

func (r Range) holds(n int64) bool { return r.Low <= n && n <= r.High }

// exceeds reports whether the range has more than so many values.
func (r Range) exceeds(count uint64) bool { return uint64(r.High-r.Low) >= count }

// A choiceSite is a call that stands for any value, and a choice is the values that it tries.
type (
	choiceSite struct {
		proc *lang.Proc
		pc   int
	}
	choice []Range // in rising order, and apart
)

func (l *linker) findChoices() {
	l.choices = map[choiceSite]choice{}
	var flow *valueFlow
	var sampled []string
	for index, proc := range l.program.Procs {
		for pc, in := range proc.Code {
			domain, ok := domains[canonical(in.Library)]
			if !ok {
				continue
			}
			var marks []int64
			if in.Dst == 0 {
				domain = Range{}
			} else if domain.exceeds(mostTriedInFull) {
				if flow == nil {
					flow = findValueFlow(l.program)
				}
				marks = flow.marksOf(index, in.Dst)
				domain = narrow(l.program, proc, pc, domain, marks)
			}
			values := choice{domain}
			if domain.exceeds(mostTriedInFull) {
				values = l.sample(in, domain, marks)
			}
			if len(values) != 1 || values[0] != domain {
				sampled = append(sampled, in.Library)
				l.program.AddCaveat(fmt.Sprintf("%s on line %d is tried only with %s (-D FENDER_NONDET_MIN=N, -D FENDER_NONDET_MAX=N).", in.Library, in.Pos.Line(), values))
			}
			l.choices[choiceSite{proc, pc}] = values
		}
	}
	for _, name := range slices.Compact(slices.Sorted(slices.Values(sampled))) {
		l.program.Cuts = append(l.program.Cuts, "only some values of "+name)
	}
}

// sample picks from a domain the usual values, and the marked ones that are nearest to 0.
func (l *linker) sample(in lang.Instr, domain Range, marks []int64) (values choice) {
	tried := *cmp.Or(l.Tried, &Range{-1, 3})
	if f, _ := Lookup(in.Library); !f.Result.Signed {
		tried.Low = max(tried.Low, 0)
	}
	// If assumptions rule those out, as many at the nearer end of the domain stand for them.
	if width := tried.High - tried.Low; tried.High < domain.Low {
		tried = Range{domain.Low, domain.Low + width}
	} else if tried.Low > domain.High {
		tried = Range{domain.High - width, domain.High}
	}
	marks = slices.DeleteFunc(slices.Clone(marks), func(n int64) bool { return !domain.holds(n) || tried.holds(n) })
	slices.SortStableFunc(marks, func(a, b int64) int { return cmp.Compare(max(a, ^a), max(b, ^b)) })
	all := marks[:min(len(marks), mostSingledOut)]
	for n := max(tried.Low, domain.Low); n <= min(tried.High, domain.High) && n >= tried.Low && len(all) < lang.MaxChoices; n++ {
		all = append(all, n)
	}
	if len(all) == 0 {
		all = append(all, max(domain.Low, min(0, domain.High)))
	}
	slices.Sort(all)
	for _, n := range all {
		if last := len(values) - 1; last >= 0 && values[last].High+1 == n {
			values[last].High = n
		} else {
			values = append(values, Range{n, n})
		}
	}
	return values
}

func (values choice) String() string {
	var parts []string
	for _, r := range values {
		if r.Low == r.High {
			parts = append(parts, fmt.Sprint(r.Low))
		} else {
			parts = append(parts, fmt.Sprintf("%d to %d", r.Low, r.High))
		}
	}
	return "the values " + strings.Join(parts, ", ")
}

// anyValue chooses among as many neighbours as there are values, and adds the gaps between them.
func (c *call) anyValue() *lang.Expr {
	values := c.choices[choiceSite{c.proc, c.pc}]
	count := int64(0)
	for _, r := range values {
		count += r.High - r.Low + 1
	}
	index := c.choose(count)
	value, passed := plus(index, values[0].Low), int64(0)
	for i, r := range values[1:] {
		passed += values[i].High - values[i].Low + 1
		value = lang.Binary(lang.Add, value, times(lang.Binary(lang.Ge, index, lang.Const(passed)), r.Low-values[i].High-1))
	}
	return value
}
