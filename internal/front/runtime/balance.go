package runtime

import (
	"slices"

	"fender/lang"
)

// Only the thread that holds a mutex may unlock it. Checking that takes the holder's identity, which
// tells threads apart that are otherwise interchangeable, and so multiplies the states. It is checked
// only if the code shows that some thread might unlock more often than it has locked.

// A balance is how many more times code has locked than unlocked, at the least.
type balance struct {
	lowest int // on the way, which is never above 0
	final  int // when it returns
}

// hopeless stands for any balance that is lower.
const hopeless = -16

var balances = func() map[string]balance {
	all := map[string]balance{"pthread_mutex_lock": {0, 1}, "mtx_lock": {0, 1}, "pthread_mutex_unlock": {-1, -1}, "mtx_unlock": {-1, -1}}
	for _, name := range []string{"pthread_cond_wait", "pthread_cond_timedwait", "pthread_cond_clockwait", "cnd_wait", "cnd_timedwait"} {
		all[name] = balance{-1, 0}
	}
	return all
}()

// mayUnlockForOthers reports whether code that is run through a pointer, or as a thread or an
// operation, may unlock what it has not locked.
func (l *linker) mayUnlockForOthers() bool {
	if !l.uses("pthread_mutex_unlock mtx_unlock") {
		return false
	}
	procs := l.program.Procs
	known, isCalled := make([]balance, len(procs)), make([]bool, len(procs))
	isSought := make([]bool, len(procs))
	var find func(proc int) balance
	find = func(proc int) balance {
		if !isSought[proc] { // a recursive call counts for nothing
			isSought[proc] = true
			known[proc] = balanceOf(procs[proc], func(callee int) balance {
				isCalled[callee] = true
				return find(callee)
			})
		}
		return known[proc]
	}
	for proc := range procs {
		find(proc)
	}
	for _, proc := range l.pointedTo() {
		isCalled[proc] = false
	}
	for proc, b := range known {
		if !isCalled[proc] && b.lowest < 0 {
			return true
		}
	}
	return false
}

// pointedTo lists the procedures whose address is taken.
func (l *linker) pointedTo() (procs []int) {
	note := func(e *lang.Expr) {
		if e.Op == lang.ProcAddr {
			procs = append(procs, int(e.Value))
		}
	}
	for _, v := range l.program.Vars {
		for _, initial := range v.Init {
			initial.Walk(note)
		}
	}
	for _, proc := range l.program.Procs {
		for pc := range proc.Code {
			proc.Code[pc].Walk(note)
		}
	}
	return procs
}

func balanceOf(proc *lang.Proc, ofCallee func(int) balance) balance {
	const unreached = 1 << 30
	held := slices.Repeat([]int{unreached}, len(proc.Code))
	held[0] = 0
	whole := balance{final: unreached}
	for work := []int{0}; len(work) > 0; {
		pc := work[len(work)-1]
		work = work[:len(work)-1]
		in := &proc.Code[pc]
		step := balances[in.Library]
		if in.Op == lang.Invoke && in.Index != lang.None {
			step = ofCallee(in.Index)
		}
		whole.lowest = max(min(whole.lowest, held[pc]+step.lowest), hopeless)
		if in.Op == lang.Return {
			whole.final = min(whole.final, held[pc])
		}
		after := min(max(held[pc]+step.final, hopeless), -hopeless)
		for _, next := range proc.Successors(nil, pc) {
			if after < held[next] {
				held[next] = after
				work = append(work, next)
			}
		}
	}
	return whole
}
