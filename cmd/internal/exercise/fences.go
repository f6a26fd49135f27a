package exercise

import (
	"context"
	"fmt"
	"slices"

	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/lang"
)

// Finding the waste takes a search for each ordering, and maybe for each pair of them.
const (
	maxOrderings = 200
	maxPaired    = 8
)

func (g *Grader) gradeFences(ctx context.Context, e *Exercise, sheet *source.File, orderings []lang.Ordering, result *Result) error {
	if len(orderings) > maxOrderings {
		return orderings[maxOrderings].Pos.Errorf("an answer may have at most %d fences and orders", maxOrderings)
	}
	cost, prices := 0, map[lang.Ordering]int{}
	for _, o := range orderings {
		var err error
		if prices[o], err = price(e.Model, o); err != nil {
			return err
		}
		cost += prices[o]
	}
	subject, err := parse(sheet, e.Model)
	if err != nil {
		return err
	}
	checked, err := g.analyse(ctx, job.Check, e, subject)
	if err != nil {
		return err
	}
	least, err := g.leastCost(ctx, e)
	if err != nil {
		return err
	}
	result.Cost, result.LeastCost = &cost, &least
	safe := "safe under " + e.Model.Name
	if checked.BufferReached {
		safe += fmt.Sprintf(" for buffers up to %d", e.buffer)
	}
	switch {
	case checked.Verdict != answer.Safe:
		result.Grade, result.Summary = Unsafe, "it can fail under "+e.Model.Name
		result.Remarks = []Remark{{Text: checked.Reason}}
		if t := checked.Trace; t != nil {
			result.Remarks = []Remark{{Line: t.Violation.Line, Text: "In some run " + t.Violation.Text + ".", Trace: t}}
		}
	case cost <= least:
		result.Grade, result.Summary = Cheapest, fmt.Sprintf("%s at cost %d, and nothing cheaper is", safe, cost)
	default:
		result.Grade, result.Summary = Wasteful, fmt.Sprintf("%s at cost %d, but %d is enough", safe, cost, least)
		audit := audit{g, e, sheet, prices}
		result.Remarks, err = audit.findWaste(ctx, orderings)
		if IsLimit(err) { // the grade stands
			result.Remarks = append(result.Remarks, Remark{Text: "The search for the waste was cut short: " + err.Error() + "."})
			return nil
		}
	}
	return err
}

// An audit looks for the waste in a safe answer.
type audit struct {
	*Grader
	exercise *Exercise
	sheet    *source.File
	prices   map[lang.Ordering]int
}

// findWaste names orderings that can all go; failing that, each that something cheaper can replace;
// failing that, such a pair. It does not say what would replace them, which is the exercise.
func (a audit) findWaste(ctx context.Context, orderings []lang.Ordering) (remarks []Remark, err error) {
	var dropped []lang.Ordering
	var dear []Remark
	for _, o := range orderings {
		without := append(slices.Clone(dropped), o)
		patch, err := a.repair(ctx, a.exercise, a.sheet, without)
		switch line := o.Pos.Line(); {
		case err != nil:
			return remarks, err
		case patch.Cost == 0:
			dropped = without
			remarks = append(remarks, Remark{Line: line, Text: describe(o) + " is not needed."})
		case patch.Cost < a.prices[o]:
			dear = append(dear, Remark{Line: line, Text: fmt.Sprintf("%s costs %d, and a repair of cost %d does its job.", describe(o), a.prices[o], patch.Cost)})
		}
	}
	remarks = append(remarks, dear...)
	if remarks != nil {
		slices.SortStableFunc(remarks, func(a, b Remark) int { return a.Line - b.Line })
		return remarks, nil
	}
	if len(orderings) <= maxPaired {
		if remarks, err = a.findDearPair(ctx, orderings); remarks != nil || err != nil {
			return remarks, err
		}
	}
	return []Remark{{Text: "Each fence and order is needed where it stands, but fewer will do in other places."}}, nil
}

func (a audit) findDearPair(ctx context.Context, orderings []lang.Ordering) ([]Remark, error) {
	for i, first := range orderings {
		for _, second := range orderings[i+1:] {
			patch, err := a.repair(ctx, a.exercise, a.sheet, []lang.Ordering{first, second})
			if err != nil {
				return nil, err
			}
			if cost := a.prices[first] + a.prices[second]; patch.Cost < cost {
				text := fmt.Sprintf("%s and the one on line %d cost %d together, and %d is enough for both jobs.", describe(first), second.Pos.Line(), cost, patch.Cost)
				return []Remark{{Line: first.Pos.Line(), Text: text}}, nil
			}
		}
	}
	return nil, nil
}

func describe(o lang.Ordering) string {
	if !isFence(o) {
		return "The order on `" + o.Text + "`"
	}
	return "`" + o.Text + "`"
}
