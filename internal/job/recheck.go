package job

import (
	"fmt"
	"slices"

	"fender/explore"
	"fender/implement"
	"fender/internal/base/limit"
	"fender/internal/base/source"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/internal/job/trace"
	"fender/lang"
	"fender/models"
)

// offer puts placements into the answer, each once its source has passed a fresh search.
func (j *job) offer(placed implement.Result, causes []finding, searched explore.Stats) error {
	j.PlacementsTruncated = placed.Truncated
	rechecks, errs := make([]explore.Stats, len(placed.Placements)), make([]error, len(placed.Placements))
	rechecked := 0
	if !j.NoRecheck {
		if rechecked = len(rechecks); j.swept != nil || j.Engine == Sample { // each would cost as much as the answer
			rechecked = 1
		}
		j.enter("rechecking the fenced source")
		share := j.searchOptions(max(1, j.Jobs/rechecked))
		inParallel(rechecked, j.Jobs, func(i int) { rechecks[i], errs[i] = j.recheck(placed.Placements[i].Changes(), share) })
	}
	for i, placement := range placed.Placements {
		if errs[i] != nil {
			if i == 0 || !limit.Is(errs[i]) {
				return errs[i]
			}
			j.PlacementsTruncated = true
			j.Warnings = append(j.Warnings, fmt.Sprintf("%s: only %s could be rechecked: %v", j.File, answer.Count(i, "placement"), errs[i]))
			break
		}
		described := j.describe(placement)
		described.Rechecked = i < rechecked
		described.AnyBuffer = j.Engine != Sample && (!searched.Held || described.Rechecked && !rechecks[i].Held)
		j.Placements = append(j.Placements, described)
	}
	j.Solver, j.LowerBound = placed.Solver.String(), placed.LowerBound
	j.Verdict, j.Repairs = answer.Fixable, placed.Placements[0].Changes()
	j.explain(placed.Placements[0], causes)
	j.findUnneeded(rechecks[0])
	return nil
}

// readBack parses the source with the repairs written in.
func (j *job) readBack(repairs []lang.Repair) (*load.Subject, error) {
	repaired, err := j.Subject.Repaired(repairs)
	if err != nil {
		return nil, limit.Errorf("the fenced source cannot be read back, which is a bug in fender: %v", err)
	}
	return repaired, nil
}

// recheck shares nothing with the search that found the repairs but the text that the user will get.
func (j *job) recheck(repairs []lang.Repair, e effort) (explore.Stats, error) {
	repaired, err := j.readBack(repairs)
	if err != nil {
		return explore.Stats{}, err
	}
	var s survey
	var runs []*Run
	if j.swept != nil {
		s, err = j.swept.recheck(j, repaired.Program)
	} else if runs, err = j.runsOf(repaired.Program); err == nil {
		for _, run := range runs {
			run.isLikelySafe = true
		}
		s, err = j.checkAll(runs, e)
	}
	if s.Raised {
		j.raised.Store(true)
	}
	if j.Engine == Sample {
		return s.Stats, j.noteRecheck(s, err)
	}
	if len(s.findings) > 0 {
		f, why := s.findings[0], "which is a bug in fender"
		if j.main.Held && s.Raised {
			why = fmt.Sprintf("with longer buffers than the %d that the fences were found for", j.main.bound())
		}
		err = limit.Errorf("the fenced source fails its recheck, %s: %s", why, trace.Violation(f.run.Program, f.Violation, j.Options.Spec).Text)
	}
	return s.Stats, err
}

// checkProgram checks a variant of the job's program.
func (j *job) checkProgram(program *lang.Program, e effort) (survey, error) {
	if j.swept != nil {
		return j.swept.checkAll(j, program, e)
	}
	runs, err := j.runsOf(program)
	if err != nil {
		return survey{}, err
	}
	return j.checkAll(runs, e)
}

// findUnneeded takes the source's own fences and annotations out of the safe program, one after
// another, and leaves out each that it stays safe without. Safe is the search that proved it safe.
func (j *job) findUnneeded(safe explore.Stats) {
	if j.NoRecheck || j.Engine == Sample { // random runs are no grounds for taking a fence out
		return
	}
	j.enter("looking for fences that are not needed")
	original := j.Subject.Program
	program := implement.Apply(original, j.Repairs)
	// This is advice, so it must not cost much more than the answer did.
	e := capped(j.searchOptions(j.Jobs), 50_000+8*safe.States)
	try := func(without *lang.Program, statement answer.Statement) bool {
		s, err := j.checkProgram(without, e)
		stillSafe := err == nil && len(s.findings) == 0 && (safe.Held || !s.Held)
		if stillSafe {
			program, j.Unneeded = without, append(j.Unneeded, statement)
		}
		return stillSafe
	}
	var tried []source.Pos
	for _, proc := range original.Procs {
		for pc := range proc.Code {
			if in := &proc.Code[pc]; in.Op == lang.Fence && in.Text != "" && !slices.Contains(tried, in.Pos) {
				tried = append(tried, in.Pos)
				try(implement.WithoutFence(program, in.Pos), trace.Statement(original, in))
			}
		}
	}
	const orders = lang.Acquire | lang.Release
	for i, access := range original.Accesses {
		if access.Order&access.CanCarry&orders != 0 && program.Accesses[i].Order == access.Order {
			for _, less := range j.weakenings(access) {
				if try(implement.WithOrder(program, i, access.Order&^less.without), trace.At(original, access.Pos, less.what+" on "+access.Text)) {
					break
				}
			}
		}
	}
	slices.SortStableFunc(j.Unneeded, func(a, b answer.Statement) int { return a.Line - b.Line })
}

// A weakening is a part of an annotation that an access might do without.
type weakening struct {
	without lang.Order
	what    string
}

// weakenings lists those of an access, the largest first.
func (j *job) weakenings(access lang.Access) []weakening {
	const orders = lang.Acquire | lang.Release
	list := []weakening{{orders | lang.Strong, "the order"}}
	hasWeakAcquire := slices.ContainsFunc(j.Subject.Model.Annotations, func(a models.Annotation) bool { return !a.Writes && a.Order == lang.Acquire })
	switch {
	case access.Order&orders == orders:
		list = append(list, weakening{lang.Acquire, "the acquire"}, weakening{lang.Release, "the release"})
	case !access.Writes && access.Order&lang.Strong != 0 && hasWeakAcquire:
		list = append(list, weakening{lang.Strong, "more than acqpc"})
	}
	return list
}
