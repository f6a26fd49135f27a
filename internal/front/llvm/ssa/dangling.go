package ssa

// Once a call is inlined, a pointer that it hands back may plainly name one of its locals, which has
// ended by then. Such a local must stay in memory, for the machine to find the fault.

// A life is where a local starts, ends and is used.
type life struct {
	// isAliveAfter has the blocks that start or end it, by what they do last.
	isAliveAfter map[*Block]bool
	needers      []*Block // these use it before they do either
}

// keepDangling makes each local escape that may be accessed after its end.
func (f *Func) keepDangling(locals map[*Value]*candidate) {
	lives := map[*Value]*life{}
	for local, c := range locals {
		if !c.escapes {
			lives[local] = &life{isAliveAfter: map[*Block]bool{}}
		}
	}
	for _, b := range f.Blocks {
		for _, v := range b.Values {
			local := v
			if v.Op == Release || v.Op == Load || v.Op == Store {
				local, _ = objectOf(v.Args[0])
			}
			l := lives[local]
			if l == nil {
				continue
			}
			switch isAlive, isKnown := l.isAliveAfter[b]; {
			case v.Op == Local, v.Op == Release:
				l.isAliveAfter[b] = v.Op == Local
			case !isKnown:
				l.needers = append(l.needers, b)
			case !isAlive:
				locals[local].escapes = true
			}
		}
	}
	for local, l := range lives {
		if l.mayEndBeforeUse() {
			locals[local].escapes = true
		}
	}
}

// mayEndBeforeUse walks back from the uses, as far as the local's start.
func (l *life) mayEndBeforeUse() bool {
	seen := map[*Block]bool{}
	for work := l.needers; len(work) > 0; {
		b := work[len(work)-1]
		work = work[:len(work)-1]
		for _, pred := range b.Preds {
			isAlive, isKnown := l.isAliveAfter[pred]
			if isKnown && !isAlive {
				return true
			}
			if !isKnown && !seen[pred] {
				seen[pred] = true
				work = append(work, pred)
			}
		}
	}
	return false
}
