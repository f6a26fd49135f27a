package litmus

import (
	"fmt"
	"slices"

	"fender/internal/front/isa"
	"fender/lang"
)

// A false dependency orders an access after a load and changes no value. Just after the load,
// `xor r30,r1,r1` makes a 0 that depends on it. Just before the access, `add r5,r5,r30` adds that to
// its address or to the value that it stores.

// CanDepend implements lang.Depender.
func (e *editor) CanDepend(kind lang.Dependency, source, access int) bool {
	if e.set.Dependencies == nil || source < 0 || access < 0 || max(source, access) >= len(e.accesses) {
		return false
	}
	load, after := e.accesses[source], e.program.Accesses[source].After
	if load.Writes || !isUsable(load.Value) || after == lang.None {
		return false
	}
	c := e.gaps[after].column
	switch {
	case source == access && kind != lang.ControlFence, e.gaps[e.program.Accesses[access].Before].column != c:
		return false
	case kind == lang.ControlFence:
		return e.set.Dependencies.Control != nil && (!e.set.Dependencies.SetsFlags || !e.flagsAreLive(after))
	}
	return isUsable(e.carrier(kind, access)) && e.spareRegister(source) != ""
}

func isUsable(r isa.Register) bool { return r.Bits != 0 && !r.Zero }

// carrier is the register through which an access takes a dependency.
func (e *editor) carrier(kind lang.Dependency, access int) isa.Register {
	switch written := e.accesses[access]; {
	case kind == lang.AddressDependency:
		return written.Address
	case kind == lang.DataDependency && !written.Reads:
		return written.Value
	}
	return isa.Register{}
}

func (e *editor) flagsAreLive(site int) bool {
	proc := e.gaps[site].column.Proc
	live := proc.Live(slices.IndexFunc(proc.Code, func(in lang.Instr) bool { return in.Op == lang.Pass && in.Index == site }))
	for i, name := range proc.Regs {
		if isa.IsFlag(name) && live[i/64]>>(i%64)&1 != 0 {
			return true
		}
	}
	return false
}

// spareRegister names a register that the thread does not use, a different one for each of its
// loads, or gives "" if there are too few.
func (e *editor) spareRegister(source int) string {
	c := e.gaps[e.program.Accesses[source].Before].column
	earlier := 0
	for _, access := range e.program.Accesses[:source] {
		if access.Reads && e.gaps[access.Before].column == c {
			earlier++
		}
	}
	const first, last = 30, 5 // general-purpose on every processor
	for n := first; n >= last; n-- {
		name := fmt.Sprintf(e.set.Dependencies.Spare, n)
		if c.Uses(name) {
			continue
		}
		if earlier == 0 {
			return name
		}
		earlier--
	}
	return ""
}

// addDependencies adds their instructions to those that go at each site.
func (e *editor) addDependencies(added [][]string, repairs []lang.Repair) error {
	spell := e.set.Dependencies
	for _, repair := range repairs {
		if !e.CanDepend(repair.Dependency, repair.Source, repair.Access) {
			return fmt.Errorf("%s: access %d cannot be made to depend on access %d", e.program.File.Name, repair.Access, repair.Source)
		}
		loaded, after := e.accesses[repair.Source].Value.Name, e.program.Accesses[repair.Source].After
		var opening []string
		if repair.Dependency == lang.ControlFence {
			for _, format := range spell.Control {
				opening = append(opening, fmt.Sprintf(format, loaded, e.spareLabel(repair.Source)))
			}
		} else {
			spare, before := e.spareRegister(repair.Source), e.program.Accesses[repair.Access].Before
			opening = []string{fmt.Sprintf(spell.Zero, spare, loaded)}
			added[before] = append(added[before], fmt.Sprintf(spell.Add, e.carrier(repair.Dependency, repair.Access).Name, spare))
		}
		if !slices.Contains(added[after], opening[0]) {
			added[after] = append(opening, added[after]...)
		}
	}
	return nil
}

func (e *editor) spareLabel(source int) string {
	name := fmt.Sprintf("LD%02d", source)
	for e.gaps[e.program.Accesses[source].Before].column.decoder.HasLabel(name) {
		name += "x"
	}
	return name
}
