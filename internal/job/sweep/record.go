package sweep

import (
	"slices"
	"time"

	"fender/avoid"
	"fender/explore"
	"fender/explore/sample"
	"fender/internal/base/limit"
	"fender/internal/job/engine"
	"fender/internal/space"
	"fender/lang"
	"fender/rlx"
)

// A record is what a pass has learnt of one client. It is stored as JSON: a change to what it means
// needs a new ledger.Version.
type record struct {
	Parts    []part     `json:"parts"` // one for each formula, as far as the search got
	Seconds  float64    `json:"seconds"`
	Stopped  string     `json:"stopped,omitempty"` // the limit that it reached
	RanOutOf limit.Kind `json:"ran_out_of,omitempty"`
	Limits   limits     `json:"limits,omitzero"` // that it was made under
}

type limits struct {
	MaxStates int64         `json:"max_states"`
	MaxMemory int64         `json:"max_memory"`
	Timeout   time.Duration `json:"timeout"`
}

// A part is one search. Its findings are the clauses of the client's formula that Assumed does not imply.
type part struct {
	Assumed  avoid.Formula   `json:"assumed,omitempty"`
	Findings []storedFinding `json:"findings,omitempty"`
	Doubts   []storedFinding `json:"doubts,omitempty"`
	Reach    engine.Reach    `json:"reach,omitzero"`
	Stats    explore.Stats   `json:"stats"`
	Coverage space.Coverage  `json:"coverage"`
	Sampled  sample.Stats    `json:"sampled,omitzero"`

	IsPartial bool `json:"partial,omitempty"`

	witnessed []engine.Finding // the first of Findings with their runs, which are not stored
	added     avoid.Formula    // the findings that no earlier client implies
}

type storedFinding struct {
	Clause      avoid.Clause    `json:"clause"`
	Violation   storedViolation `json:"violation"`
	Buffer      int             `json:"buffer,omitempty"` // the bound that it was found under
	Schedule    sample.Schedule `json:"schedule,omitempty"`
	Client      string          `json:"client"` // sampling may have found it in a part of the record's own
	IsFromViews bool            `json:"views,omitempty"`
}

func storeFinding(f engine.Finding) storedFinding {
	return storedFinding{f.Clause, storeViolation(f.Violation, f.Run.Program), f.Buffer, f.Schedule, f.Run.ClientText(), f.IsFromViews}
}

func (s storedFinding) in(run *engine.Run, atoms rlx.Atoms) engine.Finding {
	return engine.Finding{
		Finding: explore.Finding{Clause: s.Clause, Violation: s.Violation.in(run.Program)},
		Run:     run, Atoms: atoms, Reorderings: explore.AnyNumber, Buffer: s.Buffer, Schedule: s.Schedule, IsFromViews: s.IsFromViews,
	}
}

func partOf(s engine.Survey, assumed avoid.Formula) part {
	p := part{Assumed: assumed, Stats: s.Stats, Reach: s.Reach, Sampled: s.Sampled, IsPartial: s.IsPartial}
	for _, f := range s.Findings {
		p.Findings = append(p.Findings, storeFinding(f))
		if f.Witness != nil { // only a check has those, and it has one finding
			p.witnessed = append(p.witnessed, f)
		}
	}
	for _, f := range s.Doubts {
		p.Doubts = append(p.Doubts, storeFinding(f))
	}
	if len(s.Coverage) > 0 {
		p.Coverage = s.Coverage[0].Coverage
	}
	return p
}

func (p *part) formula() (formula avoid.Formula) {
	for _, f := range p.Findings {
		formula = append(formula, f.Clause)
	}
	return formula
}

// wasCutShort reports whether the client is worth another try under other limits. They also set the
// budget for going beyond the first bound.
func (r *record) wasCutShort() bool {
	return r.Stopped != "" || slices.ContainsFunc(r.Parts, func(p part) bool { return p.Reach.Raised && p.Stats.Held })
}

// holdsGiven reports whether the record assumes nothing but what is known.
func (r *record) holdsGiven(known []avoid.Formula) bool {
	for i, part := range r.Parts {
		if slices.ContainsFunc(part.Assumed, func(c avoid.Clause) bool { return !known[i].Implies(c) }) {
			return false
		}
	}
	return true
}

// addTo conjoins the record with those of the clients before it. What it adds to them is the same
// whatever it assumed.
func (r *record) addTo(known []avoid.Formula) {
	for i := range r.Parts {
		part := &r.Parts[i]
		part.Assumed = nil
		part.added = slices.DeleteFunc(part.formula(), known[i].Implies)
		if len(part.added) > 0 {
			known[i] = known[i].And(part.added)
		}
	}
}

// A storedViolation is a space.Violation with indices in place of its pointers.
type storedViolation struct {
	Kind     space.ViolationKind `json:"kind"`
	Thread   int                 `json:"thread,omitempty"`
	Fault    rlx.FaultKind       `json:"fault,omitempty"`
	Proc     int                 `json:"proc,omitempty"`
	PC       int                 `json:"pc,omitempty"`
	Property int                 `json:"property,omitempty"`
	Rival    *[2]int             `json:"rival,omitempty"` // the procedure and the instruction of a race's earlier access
}

func storeViolation(v space.Violation, program *lang.Program) storedViolation {
	stored := storedViolation{Kind: v.Kind, Thread: v.Thread, Fault: v.Fault.Kind}
	for i, property := range propertiesOf(v.Kind, program) {
		if v.Property != nil && property.Cond == v.Property.Cond {
			stored.Property = i
		}
	}
	for i, proc := range program.Procs {
		for pc := range proc.Code {
			if &proc.Code[pc] == v.Fault.Instr {
				stored.Proc, stored.PC = i, pc
			}
			if &proc.Code[pc] == v.Rival {
				stored.Rival = &[2]int{i, pc}
			}
		}
	}
	return stored
}

func (s storedViolation) in(program *lang.Program) space.Violation {
	v := space.Violation{Kind: s.Kind, Thread: s.Thread}
	if properties := propertiesOf(s.Kind, program); properties != nil {
		v.Property = &properties[s.Property]
	}
	if s.Rival != nil {
		v.Rival = &program.Procs[s.Rival[0]].Code[s.Rival[1]]
	}
	if s.Kind == space.Faults || s.Kind == space.Races {
		v.Fault = rlx.Fault{Kind: s.Fault, Instr: &program.Procs[s.Proc].Code[s.PC]}
	}
	return v
}

func propertiesOf(kind space.ViolationKind, program *lang.Program) []lang.Property {
	return map[space.ViolationKind][]lang.Property{space.BreaksAlways: program.Always, space.BreaksFinal: program.Final}[kind]
}
