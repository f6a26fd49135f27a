package job

import (
	"regexp"

	"fender/internal/job/answer"
)

var namesALimit = regexp.MustCompile(`--(max-states|max-memory|timeout|client-timeout)`)

// hint suggests sampling, if the answer is incomplete because a search was too large.
func (j *job) hint() {
	if j.Engine != Sample && j.Engine != Static && !j.wantsEveryBound() && namesALimit.MatchString(j.Reason) {
		j.Hint = answer.SampleHint
	}
}
