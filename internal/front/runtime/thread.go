package runtime

import (
	"slices"

	"fender/lang"
)

// A thread's handle is the machine's id plus one, so that none is 0.
var (
	threadID = &lang.Expr{Op: lang.ThreadID}
	self     = plus(threadID, 1)
)

const (
	joiners      = "pthread_join thrd_join " + valueJoiners
	valueJoiners = "__fender_join __VERIFIER_join __VERIFIER_join_symmetric"
)

func init() {
	define("__VERIFIER_spawn __VERIFIER_spawn_symmetric", "xx. ulong", func(c *call) *lang.Expr { return c.spawn(c.arg(0), c.arg(1), zero) })
	define("__fender_spawn", "xx* ulong", func(c *call) *lang.Expr { return c.spawn(c.arg(0), c.arg(1), c.arg(2)) })
	define("pthread_create", "xxxx int", func(c *call) *lang.Expr {
		c.store(bytesAt(c.arg(0), 8), c.spawn(c.arg(2), c.arg(3), c.arg(1)), lang.Plain)
		return nil
	})
	define("thrd_create", "xxx int", func(c *call) *lang.Expr {
		c.store(bytesAt(c.arg(0), 8), c.spawn(c.arg(1), c.arg(2), zero), lang.Plain)
		return nil
	})

	define(valueJoiners, "x pointer", func(c *call) *lang.Expr {
		c.require(lang.Not(c.isDetached(c.arg(0))), "the thread is not detached")
		c.join(c.arg(0))
		return c.resultOf(c.arg(0))
	})
	for name, size := range map[string]int64{"pthread_join": 8, "thrd_join": 4} {
		define(name, "xx int", func(c *call) *lang.Expr {
			c.leaveIf(c.isDetached(c.arg(0)), lang.Const(invalid))
			c.join(c.arg(0))
			c.storeUnlessNull(c.arg(1), size, func() *lang.Expr { return c.resultOf(c.arg(0)) })
			return nil
		})
	}
	define(exits, "x void", func(c *call) *lang.Expr {
		c.freeOuterLocals()
		c.endThread(c.arg(0))
		return nil
	})

	identity := func(*call) *lang.Expr { return self }
	define("pthread_self thrd_current __VERIFIER_thread_self", " ulong", identity)
	define("gettid __VERIFIER_tid", " int", identity)
	define("pthread_equal thrd_equal", "xx int", func(c *call) *lang.Expr { return lang.Binary(lang.Eq, c.arg(0), c.arg(1)) })
	define(`pthread_yield thrd_yield sched_yield pthread_setname_np pthread_setconcurrency
		pthread_setaffinity_np sched_setaffinity pthread_attr_destroy
		pthread_attr_setstacksize pthread_attr_setguardsize pthread_attr_setscope pthread_attr_setaffinity_np`, ". int", nothing)
}

// spawn starts a thread. Its argument and all that its creator has written are there when it starts.
func (c *call) spawn(function, argument, attributes *lang.Expr) (handle *lang.Expr) {
	in := lang.Instr{Op: lang.Spawn, Dst: c.proc.NewReg(""), Args: []*lang.Expr{argument}}
	if function.Op == lang.ProcAddr {
		in.Index = c.starter(int(function.Value))
	} else {
		in.Index, in.Args = c.starter(lang.None), append(in.Args, function)
	}
	in.Access = c.addAccess(lang.Access{Reads: true, Writes: true})
	c.emit(in)
	handle = plus(in.Dst.Expr(), 1)
	c.applyAttributes(handle, attributes)
	return handle
}

// starter returns the procedure that runs a function and then ends the thread. For None, the
// function is its second argument.
func (c *call) starter(function int) int {
	if index, ok := c.starters[function]; ok {
		return index
	}
	proc := &lang.Proc{Name: "thread", Pos: c.in.Pos, Params: 2}
	argument, callee := proc.NewReg("").Expr(), proc.NewReg("").Expr()
	end, hasResult := c.in.Pos, true
	if function != lang.None {
		body := c.program.Procs[function]
		callee = &lang.Expr{Op: lang.ProcAddr, Value: int64(function)}
		proc.Name, end = body.Name, body.Code[len(body.Code)-1].Pos
		hasResult = slices.ContainsFunc(body.Code, func(in lang.Instr) bool { return in.Op == lang.Return && in.A != nil && !isZero(in.A) })
	}
	proc.Code = []lang.Instr{{Pos: end, Text: "end of " + proc.Name}}
	proc.Expand(func(in lang.Instr) []lang.Instr {
		inner := &call{linker: c.linker, proc: proc, in: in}
		return inner.write(func(inner *call) *lang.Expr {
			result := inner.invoke(callee, argument)
			if !hasResult {
				result = zero
			}
			inner.endThread(result)
			return nil
		})
	})
	proc.Code[0].Pos = c.in.Pos
	c.starters[function] = len(c.program.Procs)
	c.program.Procs = append(c.program.Procs, proc)
	return c.starters[function]
}

func (c *call) endedSlot(id *lang.Expr) cell {
	return c.shared("(thread ended)", lang.MaxThreads).element(id)
}

func (c *call) resultSlot(id *lang.Expr) cell {
	return c.shared("(thread result)", lang.MaxThreads).element(id)
}

// endThread uses the thread's identity only where the program needs it, since threads that never do
// are interchangeable.
func (c *call) endThread(result *lang.Expr) {
	c.runDestructors()
	isWanted := c.uses(valueJoiners) || c.passes("pthread_join thrd_join", -1)
	if isWanted && !isZero(result) {
		c.dutifully(lang.Bookkeeping, func() { c.store(c.resultSlot(threadID), result, lang.Plain) })
	}
	if c.uses(joiners) {
		c.dutifully(lang.Ends, func() { c.store(c.endedSlot(threadID), one, lang.Releasing) })
	}
	c.emit(lang.Instr{Op: lang.Exit})
}

func (c *call) join(handle *lang.Expr) {
	c.dutifully(lang.Joins, func() { c.await(c.endedSlot(plus(handle, -1)), lang.Ne, zero, lang.Acquiring) })
}

func (c *call) resultOf(handle *lang.Expr) *lang.Expr {
	return c.access(c.resultSlot(plus(handle, -1)), lang.Instr{Op: lang.Load, Mode: lang.Plain, Duty: lang.Bookkeeping})
}
