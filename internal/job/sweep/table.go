package sweep

import (
	"context"
	"slices"

	"fender/avoid"
	"fender/internal/job/answer"
	"fender/rlx"
)

// table gives each client its row.
func (s *sweep) table(ctx context.Context) answer.Table {
	table := answer.Table{Alone: s.Alone, Rows: make([]answer.Row, len(s.texts)), Forcing: []string{}}
	for i, text := range s.texts {
		table.Rows[i] = answer.Row{Client: text, Status: answer.NotSearched}
		if s.twins[i] != i {
			table.Rows[i].Status, table.Rows[i].SameAs = answer.Same, s.texts[s.twins[i]]
		}
	}
	last := len(s.atoms) - 1
	var soFar avoid.Formula
	fewest := new(0)
	for position, r := range s.inferred.records {
		if r == nil {
			continue
		}
		row := &table.Rows[s.distinct[position]]
		row.Status, row.Reason, row.Seconds = answer.Searched, r.Stopped, r.Seconds
		row.Buffer, row.BufferReached = s.boundOf(r)
		for i, part := range r.Parts {
			row.Forces = row.Forces || sharesClause(part.added, s.inferred.known[i])
			if i == 0 {
				row.Stats = answer.Stats{States: part.Stats.States, Edges: part.Stats.Edges, Runs: part.Sampled.Runs, Steps: part.Sampled.Steps, Seconds: r.Seconds}
			}
		}
		if s.inferred.known[0].IsFalse() {
			row.Forces = len(r.Parts) > 0 && r.Parts[0].added.IsFalse()
		}
		if last < len(r.Parts) {
			part := &r.Parts[last]
			row.NewClauses = len(part.added)
			switch {
			case s.atoms[last] != rlx.PairAtoms, part.IsPartial:
				fewest = nil
			case s.Alone:
				fewest = fewestConstraints(ctx, part.formula())
			case len(part.added) > 0:
				soFar = soFar.And(part.added)
				fewest = fewestConstraints(ctx, soFar)
			}
			row.Constraints = fewest
		}
		switch {
		case len(r.Parts) > 0 && r.Parts[0].formula().IsFalse():
			row.Status, row.Constraints = answer.Fails, nil
		case r.Stopped != "":
			row.Status, row.Constraints = answer.Stopped, nil
		}
		if row.Forces {
			table.Forcing = append(table.Forcing, row.Client)
		}
	}
	return table
}

// boundOf gives the bound that a record covers, and whether that held an access back.
func (s *sweep) boundOf(r *record) (bound answer.Buffer, reached bool) {
	for _, part := range r.Parts {
		own := answer.Buffer(max(s.firstBound, part.Reach.Bound))
		if part.Stats.Held && (!reached || own < bound) {
			bound, reached = own, true
		}
	}
	return max(bound, answer.Buffer(s.firstBound)), reached
}

func sharesClause(f, g avoid.Formula) bool {
	return slices.ContainsFunc(f, func(c avoid.Clause) bool {
		return slices.ContainsFunc(g, func(d avoid.Clause) bool { return slices.Equal(c, d) })
	})
}

// fewestConstraints is the size of a smallest set that satisfies a formula, or nil if that is not known.
func fewestConstraints(ctx context.Context, formula avoid.Formula) *int {
	if len(formula) == 0 {
		return new(0)
	}
	sets, _, err := avoid.MinimalSetsContext(ctx, formula, 1)
	if err != nil || len(sets) == 0 {
		return nil
	}
	return new(len(sets[0]))
}
