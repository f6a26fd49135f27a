package exercise

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"fender/internal/base/source"
	"fender/internal/job/answer"
	"fender/lang"
)

// Hints lists the hints, mildest first. Those that were written come first. After them, if fences are
// asked for, come the least cost and then the repairs of one cheapest answer, by the sheet's lines.
func (g *Grader) Hints(ctx context.Context, e *Exercise, sheet *source.File) ([]string, error) {
	if e.Model == nil {
		return e.Hints, nil
	}
	sheet = e.withoutInstructions(sheet)
	outline, err := lang.OutlineOf(sheet)
	if err != nil {
		return nil, err
	}
	if remark := e.difference(outline); remark != nil {
		return nil, fmt.Errorf("%s: %s", sheet.Name, remark.Text)
	}
	best, err := g.repair(ctx, e, sheet, outline.Orderings)
	if err != nil {
		return nil, err
	}
	var repairs []Remark
	for _, repair := range best.repairs {
		repairs = append(repairs, Remark{Line: best.lineOf(repair), Text: spellRepair(repair)})
	}
	slices.SortStableFunc(repairs, func(a, b Remark) int { return cmp.Compare(a.Line, b.Line) })
	hints := append(slices.Clone(e.Hints), fmt.Sprintf("A cheapest answer has %s, and costs %d.", answer.Count(len(repairs), "repair"), best.Cost))
	for _, r := range repairs {
		hints = append(hints, fmt.Sprintf("It has %s line %d: `%s`.", r.Text, r.Line, strings.TrimSpace(sheet.Line(r.Line))))
	}
	return hints, nil
}

func (s solution) lineOf(repair lang.Repair) int {
	if repair.Site != lang.None {
		return s.program.Sites[repair.Site].Pos.Line()
	}
	return s.program.Accesses[repair.Access].Pos.Line()
}

// HintText lays out the hint with a number, counted from 1.
func HintText(hints []string, number int) string {
	return fmt.Sprintf("Hint %d of %d:\n%s", number, len(hints), wrap(hints[number-1], "  "))
}
