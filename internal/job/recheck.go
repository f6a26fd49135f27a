package job

import (
	"fender/internal/base/limit"
	"fender/internal/job/answer"
	"fender/internal/job/engine"
	"fender/lang"
)

// offer puts placements into the answer, each once its source has passed a fresh search. It returns
// the proof of the first.
func (j *job) offer(p engine.Proposal) (engine.Proof, error) {
	proofs, errs := make([]engine.Proof, len(p.Placements)), make([]error, len(p.Placements))
	if !j.NoRecheck {
		j.Enter("rechecking the fenced source")
		share := j.Effort(max(1, j.Jobs/p.Rechecks))
		engine.InParallel(p.Rechecks, j.Jobs, func(i int) { proofs[i], errs[i] = j.recheck(p.Recheck, p.Placements[i].Changes(), share) })
	}
	j.Answer.PlacementsTruncated = p.Truncated
	for i, placement := range p.Placements {
		if errs[i] != nil {
			if i == 0 || !limit.Is(errs[i]) {
				return engine.Proof{}, errs[i]
			}
			j.Answer.PlacementsTruncated = true
			j.Warn("only %s could be rechecked: %v", answer.Count(i, "placement"), errs[i])
			break
		}
		described := j.describe(placement)
		described.Rechecked, described.AnyBuffer = proofs[i].Passed, p.AnyBuffer || proofs[i].AnyBuffer
		j.Answer.Placements = append(j.Answer.Placements, described)
	}
	j.Answer.Verdict, j.Answer.Solver, j.Answer.LowerBound = answer.Fixable, p.Solver.String(), p.LowerBound
	j.found.Repairs = p.Placements[0].Changes()
	j.explain(p)
	return proofs[0], nil
}

// recheck shares nothing with the search that found the repairs but the text that the user will get.
func (j *job) recheck(check engine.Recheck, repairs []lang.Repair, e engine.Effort) (engine.Proof, error) {
	repaired, err := j.Subject.RepairedContext(j.Context(), repairs)
	if limit.Is(err) {
		return engine.Proof{}, err
	} else if err != nil {
		return engine.Proof{}, limit.Errorf("the fenced source cannot be read back, which is a bug in fender: %v", err)
	}
	return check(repaired, e)
}
