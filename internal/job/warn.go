package job

import (
	"fmt"
	"slices"

	"fender/lang"
	"fender/spec"
)

// warnOfLittle points out the ways in which a pass has checked less than it seems to have.
func (j *job) warnOfLittle(covered []coverage) {
	warn := func(format string, args ...any) {
		j.Warnings = append(j.Warnings, j.File+": "+fmt.Sprintf(format, args...))
	}
	stated := false
	for _, c := range covered {
		program, who := c.run.Program, "no run"
		if program.Client != nil {
			who = "no run of client " + program.Client.Text
		}
		judgesEnd := len(program.Final) > 0 || j.Options.Spec == spec.Outcomes || program.Client != nil && j.Options.Spec != spec.Safety
		stated = stated || judgesEnd || len(program.Always) > 0 || asserts(program)
		switch {
		case c.Ended:
		case judgesEnd:
			warn("%s ends, so no final state was checked", who)
		case c.Dropped:
			warn("%s ends, and some meet a false assume", who)
		}
		for label, reached := range c.Labels {
			if !reached && program.Client == nil {
				warn("the observed label %s is never reached", program.Labels[label])
			}
		}
	}
	if !stated && len(covered) > 0 {
		warn("no property is stated, so only faults%s were looked for", map[bool]string{true: " and hangs"}[j.Hangs])
	}
}

func asserts(program *lang.Program) bool {
	return slices.ContainsFunc(program.Procs, func(proc *lang.Proc) bool {
		return slices.ContainsFunc(proc.Code, func(in lang.Instr) bool { return in.Op == lang.Assert })
	})
}

// noteProgramWarnings passes on those of the front end.
func (j *job) noteProgramWarnings() {
	for _, warning := range j.Subject.Program.Warnings {
		j.Warnings = append(j.Warnings, warning.Summary())
	}
}
