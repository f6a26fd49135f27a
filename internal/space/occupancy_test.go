package space

import (
	"testing"

	"pgregory.net/rapid"

	_ "fender/internal/testkit/seeded"
	"fender/lang"
)

func drawExpr(t *rapid.T, depth int) *lang.Expr {
	switch kind := rapid.IntRange(0, 1+4*min(depth, 1)).Draw(t, "kind"); kind {
	case 0:
		return &lang.Expr{Op: lang.AtLabel, Thread: rapid.IntRange(0, 2).Draw(t, "thread")}
	case 1:
		return lang.Const(rapid.SampledFrom([]int64{0, 1, 2, -1, 1<<63 - 1}).Draw(t, "constant"))
	}
	operators := []lang.Operator{lang.Add, lang.Le, lang.Eq, lang.LogicalAnd, lang.LogicalOr, lang.Gt, lang.Lt, lang.Ge, lang.Ne, lang.Sub, lang.Mul}
	return &lang.Expr{Op: rapid.SampledFrom(operators).Draw(t, "operator"), A: drawExpr(t, depth-1), B: drawExpr(t, depth-1)}
}

func TestATrendAllowsAllThatHappens(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for range 20 {
			e := drawExpr(t, 3)
			holds := func(at int) bool {
				value, _ := e.Eval(func(leaf *lang.Expr) (int64, bool) {
					if leaf.Op == lang.AtLabel {
						return int64(at >> leaf.Thread & 1), true
					}
					return leaf.Value, true
				})
				return value != 0
			}
			for at := range 8 {
				for thread := range 3 {
					before, after := holds(at), holds(at|1<<thread)
					if !before && after && truthOf(e)&rises == 0 || before && !after && truthOf(e)&falls == 0 {
						t.Fatalf("with threads %03b at the label, thread %d makes it %v, but the trend is %d", at, thread, after, truthOf(e))
					}
				}
			}
		}
	})
}
