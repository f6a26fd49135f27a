package job

import (
	"fender/internal/job/engine"
	"fender/spec"
)

// warnOfLittle points out the ways in which a pass has checked less than it seems to have.
func (j *job) warnOfLittle(covered []engine.Coverage) {
	stated := false
	for _, c := range covered {
		program, who := c.Run.Program, "no run"
		if program.Client != nil {
			who = "no run of client " + program.Client.Text
		}
		judgesEnd := len(program.Final) > 0 || j.Spec == spec.Outcomes || program.Client != nil && j.Spec != spec.Safety
		stated = stated || judgesEnd || len(program.Always) > 0 || engine.Asserts(program)
		if c.SharesLocals {
			j.Answer.AddCaveat("In a loop, the lifetime and the first value of a local variable were checked on the first turn only.")
		}
		switch {
		case c.Ended:
		case judgesEnd:
			j.Warn("%s ends, so no final state was checked", who)
		case c.Dropped:
			j.Warn("%s ends, and some meet a false assume", who)
		}
		for label, reached := range c.Labels {
			if !reached && program.Client == nil {
				j.Warn("the observed label %s is never reached", program.Labels[label])
			}
		}
	}
	if !stated && len(covered) > 0 {
		j.Warn("no property is stated, so only faults%s were looked for", map[bool]string{true: " and hangs"}[j.Answer.Hangs])
	}
}

// warnOfInput says what is doubtful about the way that the program was read.
func (j *job) warnOfInput() {
	j.Answer.Warnings = append(j.Answer.Warnings, j.Subject.Warnings...)
	if j.Subject.IsCompiled() && j.Subject.HasDefaultModel() {
		j.Warn("the default model, %s, is no real processor, and passes code that is broken on ARM: "+
			"pass --model c11 for what C promises everywhere, or tso, armv8 or rvwmo for one processor", j.Subject.Model.Name)
	}
	for _, warning := range j.Subject.Program.Warnings {
		j.Answer.Warnings = append(j.Answer.Warnings, warning.Summary())
	}
}
