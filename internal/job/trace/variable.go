package trace

import "fender/internal/job/answer"

// RacingVariable names what the witness's race is on, with a plain access of the two.
func (w Witness) RacingVariable() answer.Variable {
	x := w.Execution
	access := &x.Events[x.Clash[0]]
	if access.Mode.IsAtomic() {
		access = &x.Events[x.Clash[1]]
	}
	return answer.Variable{Name: newReader(w).namer.Cell(access.Addr), Statement: Statement(x.Program, access.Instr)}
}
