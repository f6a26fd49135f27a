// Package mapping turns a program with no target into the program that a model runs.
//
// A front end gives each access and fence its memory order as written, in Mode. For a processor,
// Apply looks each one up in the model's table, sets Order and Kinds, and adds the fences that
// compilers put around an access. A language model reads Mode itself, so there Apply only deals
// with what has none: the instructions of a processor.
//
// The result keeps Mode, and the numbers of Accesses and Sites. It can be mapped again for the same
// model, after Repaired has changed its modes.
package mapping

import (
	"slices"
	"strings"

	"fender/lang"
	"fender/models"
)

const (
	processorCaveat = "This answer is about the processor, for accesses in source order. It does not cover what a compiler may reorder."
	barrierCaveat   = "A __sync builtin is taken to be a full barrier, as GCC's manual says. Compiled code can be weaker, above all when a compare-and-swap fails."
	acquireCaveat   = "A load with memory_order_acquire is taken to be LDAR, and not the weaker LDAPR of ARMv8.3."
)

// WeakCaveat belongs to an answer of the buffer machine about a program with a Mishap.
const WeakCaveat = "A weak compare-and-swap fails for no reason at most once in each thread."

// Apply returns the finished program for a model. It does not change the one that it is given.
func Apply(program *lang.Program, model *models.Model) *lang.Program {
	p := clone(program)
	if model.Language != "" {
		forLanguage(p, model)
	} else {
		forProcessor(p, model)
	}
	p.Finish()
	return p
}

// clone copies what a mapping or a repair changes.
func clone(program *lang.Program) *lang.Program {
	p := *program
	p.Accesses, p.Sites, p.Procs = slices.Clone(p.Accesses), slices.Clone(p.Sites), slices.Clone(p.Procs)
	for i, proc := range p.Procs {
		p.Procs[i] = new(*proc)
		p.Procs[i].Regs = slices.Clip(proc.Regs)
	}
	return &p
}

func forProcessor(p *lang.Program, model *models.Model) {
	t := translator{program: p, model: model, table: model.Mapping()}
	if !p.NamesModes && slices.ContainsFunc(p.Accesses, func(a lang.Access) bool { return a.Mode != lang.Native }) &&
		!strings.Contains(p.Caveat, processorCaveat) {
		p.Caveat = strings.TrimSpace(processorCaveat + "\n" + strings.TrimSpace(p.Caveat))
	}
	for i := range p.Accesses {
		t.describe(&p.Accesses[i])
	}
	for _, proc := range p.Procs {
		proc.Expand(func(in lang.Instr) []lang.Instr { return t.lowerWeak(proc, in) })
		proc.Expand(t.translate)
	}
}

type translator struct {
	program *lang.Program
	model   *models.Model
	table   *models.Mapping
}

// describe gives an access its Order, and the one that a repair could give it.
func (t translator) describe(a *lang.Access) {
	if a.Mode == lang.Native {
		return
	}
	mode := a.Mode.Join(a.Failure)
	a.Order, a.CanCarry = t.table.Access(a.Reads, a.Writes, mode).Order, 0
	if a.CanChangeMode && len(t.model.Annotations) > 0 {
		a.CanCarry = t.table.Access(a.Reads, a.Writes, lang.SeqCst).Order
	}
	if t.model.Target == "armv8" && a.CanChangeMode && !a.Writes && mode == lang.Acquiring && a.Order&lang.Strong != 0 {
		t.program.AddCaveat(acquireCaveat)
	}
}

func (t translator) translate(in lang.Instr) []lang.Instr {
	switch {
	case in.Implied: // of an earlier mapping
		return nil
	case in.Mode == lang.Native:
		return []lang.Instr{in}
	case in.Op == lang.Fence:
		in.Kinds = t.table.Fence(in.Mode)
		if in.Kinds&(t.model.Relaxes|lang.Control) == 0 {
			in.Text = "" // it is there for the compiler, so nobody is told to take it out
		}
		return []lang.Instr{in}
	}
	reads, writes := in.Op != lang.Store && in.Op != lang.Free, in.Op != lang.Load && in.Op != lang.Await
	// The read of a weak compare-and-swap that fails is a part of the same instructions as the update.
	isAttempt := in.Op == lang.Load && t.program.Accesses[in.Access].Writes && t.program.Accesses[in.Access].Reads
	x := t.table.Access(reads, writes || isAttempt, in.Mode.Join(in.Failure))
	in.Order, in.AsPair = x.Order, t.table.AsPair(&in)
	if in.Barrier && in.Mode == lang.SeqCst && t.table.SyncIsBarrier {
		x.Before, x.After = lang.AllKinds, lang.AllKinds
		t.program.AddCaveat(barrierCaveat)
	}
	if isAttempt {
		in.Order &^= lang.Release
	}
	return slices.Concat(implied(in, x.Before), []lang.Instr{in}, implied(in, x.After))
}

func implied(access lang.Instr, kinds lang.Kinds) []lang.Instr {
	if kinds == 0 {
		return nil
	}
	return []lang.Instr{{Op: lang.Fence, Pos: access.Pos, Kinds: kinds, Implied: true, Access: access.Access}}
}

func forLanguage(p *lang.Program, model *models.Model) {
	p.AddCaveat(model.Name + " forbids load buffering, in which a store overtakes an earlier load. ARM allows it.")
	for i := range p.Accesses {
		if a := &p.Accesses[i]; a.Mode == lang.Native && p.NamesModes {
			a.Mode, a.CanChangeMode = a.Order.Mode(), a.CanCarry != 0
		}
	}
	for _, proc := range p.Procs {
		proc.Expand(func(in lang.Instr) []lang.Instr { return []lang.Instr{inLanguage(p, in, model)} })
	}
}

// inLanguage gives a mode to an instruction that has none, or refuses it.
func inLanguage(p *lang.Program, in lang.Instr, model *models.Model) lang.Instr {
	touchesCell := in.Op >= lang.Load && in.Op <= lang.Await
	switch {
	case in.Mode != lang.Native, !touchesCell && (in.Op != lang.Fence || in.Kinds == 0 && !p.NamesModes):
	case !p.NamesModes:
		advice := "the processor's model, such as --model tso, armv8 or rvwmo"
		if touchesCell && in.Text != "" {
			advice = "--model " + in.Text
		}
		text := "assembly that touches or orders memory has no meaning under " + model.Name + ": use " + advice
		return lang.Instr{Op: lang.Assert, Pos: in.Pos, A: lang.Const(0), Refuses: true, Text: text}
	case in.Op == lang.Fence:
		in.Mode = in.Kinds.Mode()
	default:
		in.Mode = in.Order.Mode()
		if in.Op == lang.Cas {
			in.Failure = in.Mode.For(true, false)
			p.Accesses[in.Access].Failure = in.Failure
		}
	}
	return in
}
