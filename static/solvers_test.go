package static

import (
	"context"
	"flag"
	"os"
	"slices"
	"testing"
	"time"

	"fender/implement"
	"fender/internal/base/source"
	"fender/lang/toy"
	"fender/models"
)

var plotFile = flag.String("plot", "", "the SVG file where BenchmarkSolvers draws cost over time")

// A course is how the cost of a solver's best placement fell, on one program.
type course struct {
	gains []gain
	ended time.Duration
	final int
}

type gain struct {
	at   time.Duration
	cost int
}

// costAt gives 0 if there was no placement yet.
func (c course) costAt(at time.Duration) (cost int) {
	for _, g := range c.gains {
		if g.at <= at {
			cost = g.cost
		}
	}
	return cost
}

// follow times a solver from the start of the analysis, so the search for clauses counts too.
func follow(t tester, file *source.File, m *models.Model, options implement.Options) (c course) {
	program := must(toy.Parse(file))(t)
	began := time.Now()
	options.Limit = 1
	options.Improved = func(cost int) { c.gains = append(c.gains, gain{time.Since(began), cost}) }
	analysis := must(Analyse(context.Background(), program, m, Options{}))(t)
	result := must(analysis.Place(context.Background(), options))(t)
	c.ended, c.final = time.Since(began), result.Placements[0].Cost
	return c
}

// BenchmarkSolvers runs ALNS and the exact solver on the thesis's programs. Under tso the problems
// are the thesis's; under power there are three fences at three costs to choose from.
func BenchmarkSolvers(b *testing.B) {
	var panels []panel
	for _, name := range []string{"tso", "power"} {
		b.Run(name, func(b *testing.B) {
			suite, m := toySuite(b), model(b, name)
			var race panel
			for b.Loop() {
				race = panel{title: name}
				for _, c := range suite {
					race.exact = append(race.exact, follow(b, c.file, m, implement.Options{Solver: implement.Exact}))
					race.alns = append(race.alns, follow(b, c.file, m, implement.Options{Solver: implement.ALNS}))
				}
			}
			race.report(b)
			panels = append(panels, race)
		})
	}
	if *plotFile != "" && len(panels) > 0 {
		if err := os.WriteFile(*plotFile, plot(panels), 0o644); err != nil {
			b.Fatal(err)
		}
	}
}

// A panel has both solvers' courses on each program.
type panel struct {
	title       string
	exact, alns []course
}

// excesses says, for each program that needs a fence, by what percentage the best placement at some
// time was dearer than the cheapest. It is not ok until every program has a placement.
func (p panel) excesses(courses []course, at time.Duration) (percents []float64, ok bool) {
	for i, c := range courses {
		least, cost := p.exact[i].final, c.costAt(at)
		if least == 0 {
			continue
		}
		if cost == 0 {
			return nil, false
		}
		percents = append(percents, 100*float64(cost-least)/float64(least))
	}
	return percents, true
}

func (p panel) report(b *testing.B) {
	percents, ok := p.excesses(p.alns, time.Second)
	if !ok {
		b.Fatal("after 1 s, ALNS had no placement for some program")
	}
	var exact, alns time.Duration
	for i := range p.exact {
		exact, alns = exact+p.exact[i].ended, alns+p.alns[i].ended
	}
	b.ReportMetric(slices.Max(percents), "worst-%-over-at-1s")
	b.ReportMetric(float64(len(slices.DeleteFunc(percents, func(x float64) bool { return x == 0 }))), "not-cheapest-at-1s")
	b.ReportMetric(exact.Seconds(), "exact-s")
	b.ReportMetric(alns.Seconds()/exact.Seconds(), "alns/exact")
}

func TestALNSKeepsWhatItReportsAndNeverBeatsTheOptimum(t *testing.T) {
	for _, c := range toySuite(t) {
		tso := model(t, "tso")
		got := follow(t, c.file, tso, implement.Options{Solver: implement.ALNS, Budget: 10 * time.Millisecond})
		if least := c.fences * tso.Fences[0].Cost; got.final < least || got.costAt(got.ended) != got.final {
			t.Errorf("%s: got %+v, and the least cost is %d", c.file.Name, got, least)
		}
	}
}
