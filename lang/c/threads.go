package c

import (
	"modernc.org/cc/v4"

	"fender/lang"
)

// A pthread_t is the machine's id plus one, so that no thread's is 0.
var self = plus(&lang.Expr{Op: lang.ThreadID}, 1)

var success = number(intType, 0)

func init() {
	define("pthread_create", 4, func(l *lowerer, c call) value {
		handle := l.object(c.args[0])
		l.evaluate(c.args[1:2])
		l.store(c.args[0], handle, l.spawn(c, c.args[2], c.args[3]))
		return success
	})
	define("pthread_join", 2, func(l *lowerer, c call) value {
		thread, result := l.number(c.args[0]), l.value(c.args[1])
		if l.join(c, thread); !result.isNull() {
			l.when(c.at, l.isTrue(c.at, result), func() {
				l.store(c.args[1], l.pointedTo(c.args[1], result), l.resultOf(c, thread))
			})
		}
		return success
	})
	define("pthread_exit", 1, func(l *lowerer, c call) value {
		l.endThread(c.at, l.number(c.args[0]))
		return nothing
	})
	define("pthread_self __VERIFIER_thread_self", 0, func(*lowerer, call) value { return scalar(ulongType, self) })
	define("pthread_equal", 2, func(l *lowerer, c call) value {
		return l.arithmetic(c.at, "==", l.value(c.args[0]), l.value(c.args[1]))
	})
	define(`pthread_detach pthread_yield sched_yield pthread_attr_init pthread_attr_destroy pthread_attr_setdetachstate
		pthread_attr_setstacksize pthread_mutexattr_init pthread_mutexattr_destroy pthread_mutex_destroy
		pthread_spin_destroy pthread_cond_destroy pthread_rwlock_destroy pthread_barrier_destroy sem_destroy`, anyNumber, ignored(0))
}

// spawn starts a thread. Its argument and all that its creator has written are there when it starts.
func (l *lowerer) spawn(c call, function, argument cc.ExpressionNode) (handle value) {
	start := l.number(function)
	in := lang.Instr{Op: lang.Spawn, Dst: l.newReg(), Args: []*lang.Expr{l.number(argument)}}
	if l.dry == 0 {
		in.Index = l.starter(c.at, invocation(start).Index)
	}
	if start.Op != lang.ProcAddr {
		in.Args = append(in.Args, start)
	}
	l.access(c.at, in)
	return scalar(ulongType, plus(in.Dst.Expr(), 1))
}

// starter returns the procedure that runs a function and then ends the thread. For None, the
// function is its second argument.
func (l *lowerer) starter(at cc.Node, function int) int {
	if index, ok := l.starters[function]; ok {
		return index
	}
	name, end := "thread", at
	if function != lang.None {
		name = l.program.Procs[function].Name
		end = l.fileScope.names[name].body.Token2
	}
	l.starters[function] = l.write(at, name, 2, func(params []*lang.Expr) {
		in := lang.Instr{Op: lang.Invoke, Index: function, Dst: l.newReg(), Args: params[:1]}
		if function == lang.None {
			in.A = params[1]
		}
		l.emit(at, in)
		first := len(l.program.Accesses)
		l.endThread(end, in.Dst.Expr())
		for i := first; i < len(l.program.Accesses); i++ {
			l.program.Accesses[i].Text = "end of " + name
		}
	})
	return l.starters[function]
}

// slotOf returns a thread's element of one of the library's arrays.
func (l *lowerer) slotOf(at cc.Node, name string, thread *lang.Expr) place {
	all := l.hidden(at, name, arrayOf(voidPointer, lang.MaxThreads), false)
	return all.part(all.t.elem, times(plus(thread, -1), voidPointer.size()))
}

func (l *lowerer) endThread(at cc.Node, result *lang.Expr) {
	if l.known.joinsValues {
		l.dutifully(lang.Bookkeeping, func() { l.store(at, l.slotOf(at, "(thread result)", self), scalar(voidPointer, result)) })
	}
	if l.known.joins {
		l.dutifully(lang.Ends, func() {
			l.atomicStore(atomicUse{at: at, place: l.slotOf(at, "(thread ended)", self), mode: lang.Releasing}, number(intType, 1))
		})
	}
	l.emit(at, lang.Instr{Op: lang.Exit})
}

func (l *lowerer) join(c call, thread *lang.Expr) {
	l.known.note(&l.known.joins)
	l.dutifully(lang.Joins, func() { l.await(c.at, l.slotOf(c.at, "(thread ended)", thread), lang.Ne, zero) })
}

func (l *lowerer) resultOf(c call, thread *lang.Expr) (result value) {
	l.known.note(&l.known.joinsValues)
	l.dutifully(lang.Bookkeeping, func() { result = l.load(c.at, l.slotOf(c.at, "(thread result)", thread)) })
	return result
}

// await blocks until the object's value, combined with the operand, is not 0, and returns that value.
func (l *lowerer) await(at cc.Node, p place, combine lang.Operator, operand *lang.Expr) *lang.Expr {
	r := l.newReg()
	l.perform(atomicUse{at: at, place: p, mode: lang.Acquiring}, lang.Instr{Op: lang.Await, Dst: r, A: operand, Combine: combine})
	return r.Expr()
}
