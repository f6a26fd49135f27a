package lang

// A callTree is the size of all that one call of a body can run, loops aside.
type callTree struct{ depth, calls int }

// checkCalls keeps every call stack bounded, and with it the states of a thread. It also refuses
// the few lines that make 2^60 calls, by each calling the next twice.
func (r *resolver) checkCalls() {
	var path []string
	onPath, done := map[*body]int{}, map[*body]callTree{}
	var visit func(*body) callTree
	visit = func(b *body) callTree {
		tree, seen := done[b]
		if seen {
			return tree
		}
		onPath[b], path = len(path), append(path, b.proc.Name)
		for _, call := range b.calls {
			callee := r.procs[call.text]
			if from, cyclic := onPath[callee]; cyclic {
				r.errorf(call.start, "recursion is not supported (%s): write a loop", describeCycle(path[from:]))
			} else if callee != nil {
				below := visit(callee)
				tree = callTree{max(tree.depth, below.depth+1), tree.calls + below.calls + 1}
			}
			if tree.depth > maxCallDepth {
				r.fatalf(call.start, "calls nest deeper than the limit of %d from here", maxCallDepth)
			}
			if tree.calls > maxCallsMade {
				r.fatalf(call.start, "%s makes more than the limit of %d calls, counting those of its callees", b.proc.Name, maxCallsMade)
			}
		}
		delete(onPath, b)
		done[b], path = tree, path[:len(path)-1]
		return tree
	}
	for _, b := range r.bodies {
		visit(b)
	}
}

// callee finds the procedure for a call with so many arguments, or reports why there is none.
func (r *resolver) callee(name token, args int) *body {
	switch proc := r.procs[name.text]; {
	case proc == nil && r.outer != nil && r.outer.procs[name.text] != nil:
		r.errorf(name.start, "%s is outside the spec, which can call only its own procedures", name.text)
	case proc == nil:
		r.errorf(name.start, "unknown procedure %s%s", shorten(name.text), suggest(name.text, r.procs))
	case len(proc.syntax.params) != args:
		r.errorf(name.start, "%s takes %s, not %d", name.text, plural(len(proc.syntax.params), "argument"), args)
	default:
		return proc
	}
	return nil
}
