package llvm

import (
	"slices"

	"fender/lang"
)

// An interval is the stretch of code in which a register may hold something.
type interval struct{ from, to int }

// shareRegisters lets values that are never needed together have one register. The code must be in
// an order in which every register is written before it is first read.
func shareRegisters(proc *lang.Proc) {
	intervals := findIntervals(proc)
	renamed := make([]lang.Reg, len(proc.Regs))
	order := make([]int, len(proc.Regs))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return intervals[a].from - intervals[b].from })
	var busyUntil []int // by new register
	for _, old := range order {
		index := slices.IndexFunc(busyUntil, func(pc int) bool { return pc < intervals[old].from })
		if index < 0 {
			index, busyUntil = len(busyUntil), append(busyUntil, 0)
		}
		busyUntil[index], renamed[old] = intervals[old].to, lang.RegAt(index)
	}
	proc.Regs = make([]string, len(busyUntil))

	isRenamed := map[*lang.Expr]bool{} // expressions share their parts
	for pc := range proc.Code {
		in := &proc.Code[pc]
		for _, r := range written(in) {
			*r = renamed[r.Index()]
		}
		in.Walk(func(x *lang.Expr) {
			if x.Op == lang.Register && !isRenamed[x] {
				isRenamed[x] = true
				x.Value = int64(renamed[lang.Reg(x.Value).Index()])
			}
		})
	}
}

func written(in *lang.Instr) []*lang.Reg {
	regs := []*lang.Reg{&in.Dst, &in.Succeeded}
	if in.High != nil {
		regs = append(regs, &in.High.Dst)
	}
	return slices.DeleteFunc(regs, func(r *lang.Reg) bool { return *r == 0 })
}

func findIntervals(proc *lang.Proc) []interval {
	intervals := slices.Repeat([]interval{{len(proc.Code), len(proc.Code)}}, len(proc.Regs))
	for i := range proc.Params {
		intervals[i] = interval{-1, -1}
	}
	var loops []interval
	for pc := range proc.Code {
		in := &proc.Code[pc]
		touch := func(r lang.Reg) { intervals[r.Index()] = interval{min(intervals[r.Index()].from, pc), pc} }
		for _, r := range written(in) {
			touch(*r)
		}
		in.Walk(func(x *lang.Expr) {
			if x.Op == lang.Register {
				touch(lang.Reg(x.Value))
			}
		})
		if (in.Op == lang.Jump || in.Op == lang.Branch) && in.Index <= pc {
			loops = append(loops, interval{in.Index, pc})
		}
	}
	// What is set before a loop and used in it lasts for all of the loop.
	slices.SortFunc(loops, func(a, b interval) int { return a.from - b.from })
	for i := range intervals {
		live := &intervals[i]
		first, _ := slices.BinarySearchFunc(loops, live.from+1, func(loop interval, pc int) int { return loop.from - pc })
		for _, loop := range loops[first:] {
			if loop.from > live.to {
				break
			}
			live.to = max(live.to, loop.to)
		}
	}
	return intervals
}
