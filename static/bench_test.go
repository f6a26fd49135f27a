package static

import (
	"context"
	"runtime"
	"testing"

	"fender/examples"
	"fender/internal/base/source"
	"fender/lang"
	"fender/lang/toy"
)

// BenchmarkThesis goes from the text of each program to its fences. All that is allocated is an
// upper bound on the memory in use.
func BenchmarkThesis(b *testing.B) {
	var all []*source.File
	for _, c := range toySuite(b) {
		all = append(all, c.file)
	}
	for _, c := range []struct {
		name  string
		files []*source.File
	}{
		{"all-66", all},
		{"peterson-5", []*source.File{sharedArchive(b, "toy/programs.tar.gz")["peterson-5.toy"]}},
		{"lamport-6", []*source.File{lamportLock(6)}},
		{"lamport-10", []*source.File{lamportLock(10)}},
	} {
		b.Run(c.name, func(b *testing.B) {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			fences := 0
			for b.Loop() {
				for _, file := range c.files {
					fences += countToyFences(b, file)
				}
			}
			runtime.ReadMemStats(&after)
			b.ReportMetric(float64(fences)/float64(b.N), "fences")
			b.ReportMetric(float64(after.TotalAlloc-before.TotalAlloc)/float64(b.N)/1e6, "MB-allocated")
		})
	}
}

// BenchmarkBaselines counts the fences of musketeer's two baselines beside those of critical cycles.
func BenchmarkBaselines(b *testing.B) {
	suites := map[string][]*lang.Program{}
	for _, c := range toySuite(b) {
		suites["thesis"] = append(suites["thesis"], must(toy.Parse(c.file))(b))
	}
	for _, name := range examples.Names() {
		file, _ := examples.Read(name)
		if program, err := lang.Parse(file, nil); err == nil {
			suites["examples"] = append(suites["examples"], program)
		}
	}
	for _, c := range [][2]string{{"thesis", "tso"}, {"examples", "tso"}, {"examples", "rmo"}, {"examples", "power"}} {
		b.Run(c[0]+"/"+c[1], func(b *testing.B) {
			var cycles, delaySet, everyAccess int
			for b.Loop() {
				cycles, delaySet, everyAccess = 0, 0, 0
				for _, program := range suites[c[0]] {
					cycles += len(infer(b, program, model(b, c[1])).Placements[0].Repairs)
					pairs, shared := baselines(b, program, c[1])
					delaySet, everyAccess = delaySet+pairs, everyAccess+shared
				}
			}
			b.ReportMetric(float64(len(suites[c[0]])), "programs")
			b.ReportMetric(float64(cycles), "cycles")
			b.ReportMetric(float64(delaySet), "delay-set")
			b.ReportMetric(float64(everyAccess), "every-access")
		})
	}
}

// baselines counts the fences of a delay set in the style of the Pensieve compiler, where any two
// competing accesses of a thread are a delay, and those of a fence after each shared access.
func baselines(t tester, program *lang.Program, modelName string) (delaySet, everyAccess int) {
	g := must(newEventGraph(context.Background(), program, model(t, modelName), Options{}))(t)
	everything := findCoarseCycles(g)
	clear(everything.component)
	analysis := &Analysis{program: program, paths: newPathFinder(everything, withoutCycles{everything}), trusted: new([]string)}
	shared := map[int]bool{}
	for n := range g.nodes() {
		if in := g.instr(n); g.concurrent[n] && in.Op.IsAccess() && in.Op < lang.Spawn && in.Access != lang.None {
			if touched, _ := g.cellsOf(n); len(touched) > 0 {
				shared[in.Access] = true
			}
		}
	}
	return len(must(analysis.Place(context.Background(), cheapest))(t).Placements[0].Repairs), len(shared)
}

// withoutCycles is for delays that may be on none.
type withoutCycles struct{ *coarseCycles }

func (withoutCycles) wayBack(_, _ int32) []segment { return nil }
