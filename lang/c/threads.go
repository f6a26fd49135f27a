package c

var success = number(intType, 0)

// The runtime starts and joins threads. The handle and the result are stored here, so that a local
// which receives one can stay in registers.
func init() {
	create := func(function int) func(*lowerer, call) value {
		return func(l *lowerer, c call) value {
			handle := l.object(c.args[0])
			attributes := zero
			if function > 1 {
				attributes = l.number(c.args[1])
			}
			l.store(c.args[0], handle, l.invokeRuntime(c, "__fender_spawn", nil, l.number(c.args[function]), l.number(c.args[function+1]), attributes))
			return success
		}
	}
	define("pthread_create", 4, create(2))
	define("thrd_create", 3, create(1))
	define("pthread_join thrd_join", 2, func(l *lowerer, c call) value {
		thread, result := l.number(c.args[0]), l.value(c.args[1])
		if result.to == nil || result.to.local == nil {
			return l.invokeRuntime(c, c.name, nil, thread, l.num(c.args[1], result))
		}
		local := l.pointedTo(c.args[1], result)
		if local.t.kind == voidKind {
			local.t = voidPointer
		}
		l.store(c.args[1], local, l.invokeRuntime(c, "__fender_join", nil, thread))
		return success
	})
}

func (l *lowerer) beginAtomic(c call) { l.invokeRuntime(c, "__VERIFIER_atomic_begin", nil) }
func (l *lowerer) endAtomic(c call)   { l.invokeRuntime(c, "__VERIFIER_atomic_end", nil) }
