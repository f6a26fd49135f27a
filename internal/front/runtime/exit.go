package runtime

import (
	"fmt"
	"slices"

	"fender/lang"
)

// pthread_exit ends the locals of all the functions that it is called from. The front end frees those
// of the nearest. Each local of a function further out has a cell for its address while it lives.

const exits = "pthread_exit thrd_exit"

// An outerLocal is a register that holds the address of such a local.
type outerLocal struct {
	proc *lang.Proc
	reg  lang.Reg
}

func (l *linker) findOuterLocals() {
	if !l.uses(exits) {
		return
	}
	procs := l.program.Procs
	mayExit, callsOneThatMay := make([]bool, len(procs)), make([]bool, len(procs))
	for grew := true; grew; {
		grew = false
		for i, proc := range procs {
			callsOneThatMay[i] = slices.ContainsFunc(proc.Code, func(in lang.Instr) bool {
				return in.Op == lang.Invoke && in.Library == "" && (in.Index == lang.None || mayExit[in.Index])
			})
			isExit := func(in lang.Instr) bool { return in.Library == "pthread_exit" || in.Library == "thrd_exit" }
			if !mayExit[i] && (callsOneThatMay[i] || slices.ContainsFunc(proc.Code, isExit)) {
				mayExit[i], grew = true, true
			}
		}
	}
	for i, proc := range procs {
		for _, in := range proc.Code {
			if local := localOf(proc, in); callsOneThatMay[i] && in.Op == lang.Free && local.reg != 0 && !slices.Contains(l.outerLocals, local) {
				l.outerLocals = append(l.outerLocals, local)
			}
		}
	}
}

// localOf returns the local whose life an instruction starts or ends. Its register is 0 if there is none.
func localOf(proc *lang.Proc, in lang.Instr) outerLocal {
	switch {
	case in.Automatic && in.Op == lang.Alloc:
		return outerLocal{proc, in.Dst}
	case in.Automatic && in.Op == lang.Free && in.Place.Base.Op == lang.Register:
		return outerLocal{proc, lang.Reg(in.Place.Base.Value)}
	}
	return outerLocal{}
}

func (c *call) outerLocalCell(index int) cell { return c.private(fmt.Sprintf("(local %d)", index), 1) }

// trackLocal follows the instruction that starts or ends the life of an outer local with a note of that.
func (l *linker) trackLocal(proc *lang.Proc, in lang.Instr) []lang.Instr {
	index := slices.Index(l.outerLocals, localOf(proc, in))
	if index < 0 {
		return []lang.Instr{in}
	}
	address := zero
	if in.Op == lang.Alloc {
		address = in.Dst.Expr()
	}
	c := &call{linker: l, proc: proc, in: in, duty: lang.Bookkeeping}
	c.store(c.outerLocalCell(index), address, lang.Plain)
	return append([]lang.Instr{in}, c.code...)
}

func (c *call) freeOuterLocals() {
	c.dutifully(lang.Bookkeeping, func() {
		for index := range c.outerLocals {
			address := c.load(c.outerLocalCell(index), lang.Plain)
			c.when(address, func() {
				c.access(cell{base: address, offset: zero}, lang.Instr{Op: lang.Free, Mode: lang.Plain, Automatic: true})
			})
		}
	})
}
