package symbolic

import (
	"fender/repair/internal/bdd"
	"fender/repair/internal/gcl"
)

// Tolerates reports whether the protocol, as it stands, has a tolerance. If so it also returns the
// fault span: all that the program and the faults reach from the legitimate states.
func (sys *System) Tolerates(tolerance gcl.Tolerance) (span bdd.Set, tolerant bool) {
	return sys.ToleratesFrom(tolerance, sys.Empty)
}

// ToleratesFrom is Tolerates with a head start: some states that are thought to be in the span.
// If they are not, it only asks for more.
func (sys *System) ToleratesFrom(tolerance gcl.Tolerance, known bdd.Set) (span bdd.Set, tolerant bool) {
	legitimate, steps := sys.Legitimate, sys.Steps(sys.Program)
	unsafe := func(steps bdd.Set) bdd.Set { return sys.BadStates.Or(sys.Sources(steps.And(sys.BadSteps))) }
	if legitimate.IsEmpty() || !sys.Initial.Within(legitimate) ||
		!sys.After(legitimate, steps).Within(legitimate) || legitimate.Meets(unsafe(steps)) {
		return sys.Empty, false
	}
	all, bad := steps.Or(sys.Faults), sys.Empty
	if tolerance.StaysSafe() {
		bad = unsafe(all)
	}
	if tolerance.Recovers() {
		bad = bad.Or(legitimate.Or(sys.Enabled(sys.Program)).Not())
	}
	if span = sys.Valid; tolerance != gcl.Stabilizing {
		span = sys.Forward(legitimate.Or(known), Motion{Moves: sys.Program, Faults: sys.Faults}, sys.Empty)
	}
	return span, !span.Meets(bad) && (!tolerance.Recovers() || sys.Cycles(sys.Program, span.Minus(legitimate)).IsEmpty())
}

// Refines reports whether, without faults, the protocol does only what an original does: its
// legitimate states were legitimate, and in them it takes no new step and has no new deadlock.
func (sys *System) Refines(original *System) bool {
	return sys.Legitimate.Within(original.Legitimate) &&
		!sys.Legitimate.Meets(sys.Sources(sys.Steps(sys.Program.Minus(original.Program)).Minus(sys.Steps(original.Program)))) &&
		sys.Legitimate.And(sys.Enabled(original.Program)).Within(sys.Enabled(sys.Program))
}
