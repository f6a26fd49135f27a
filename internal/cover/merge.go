package cover

import (
	"cmp"
	"container/heap"
	"context"
	"slices"

	"fender/internal/base/limit"
)

// A detour takes a later cover than the best from one list, after detours in earlier lists.
type detour struct {
	list, rank int
	earlier    *detour
}

// merge returns the best combinations of one cover from each list. With the lists in order of what
// their second cover adds, each combination follows from just one that is no dearer.
func merge(ctx context.Context, lists []*list, most int) (covers [][]int32, truncated bool) {
	varied := make([]*list, 0, len(lists))
	for _, l := range lists {
		if l.has(1) {
			varied = append(varied, l)
			if most == 1 {
				break // one is enough to show that there are more
			}
		}
	}
	step := func(l *list, rank int) Cost { return l.found[rank].cost.minus(l.found[rank-1].cost) }
	slices.SortStableFunc(varied, func(a, b *list) int { return step(a, 1).compare(step(b, 1)) })

	var next queue[*detour]
	covers = append(covers, combine(lists, varied, nil))
	if len(varied) > 0 {
		next.push(&detour{0, 1, nil}, step(varied[0], 1))
	}
	for !limit.Reached(ctx) && next.Len() > 0 && (most == 0 || len(covers) < most) {
		d, cost := next.pop()
		covers = append(covers, combine(lists, varied, d))
		if l := varied[d.list]; l.has(d.rank + 1) {
			next.push(&detour{d.list, d.rank + 1, d.earlier}, cost.plus(step(l, d.rank+1)))
		}
		if d.list+1 < len(varied) {
			cost = cost.plus(step(varied[d.list+1], 1))
			next.push(&detour{d.list + 1, 1, d}, cost)
			if d.rank == 1 {
				next.push(&detour{d.list + 1, 1, d.earlier}, cost.minus(step(varied[d.list], 1)))
			}
		}
	}
	return covers, next.Len() > 0 || slices.ContainsFunc(lists, func(l *list) bool { return l.cut })
}

func combine(lists, varied []*list, d *detour) []int32 {
	ranks := map[*list]int{}
	for ; d != nil; d = d.earlier {
		ranks[varied[d.list]] = d.rank
	}
	columns := []int32{}
	for _, l := range lists {
		columns = append(columns, translate(l.found[ranks[l]].columns, l.part.origin)...)
	}
	slices.Sort(columns)
	return columns
}

// A queue gives up its cheapest item first, and of equals the one pushed first.
type queue[T any] struct {
	entries []queued[T]
	pushes  int
}

type queued[T any] struct {
	item  T
	cost  Cost
	order int
}

func (q *queue[T]) push(item T, cost Cost) {
	q.pushes++
	heap.Push(q, queued[T]{item, cost, q.pushes})
}

func (q *queue[T]) pop() (T, Cost) {
	first := heap.Pop(q).(queued[T])
	return first.item, first.cost
}

func (q *queue[T]) Len() int      { return len(q.entries) }
func (q *queue[T]) Swap(i, j int) { q.entries[i], q.entries[j] = q.entries[j], q.entries[i] }
func (q *queue[T]) Push(x any)    { q.entries = append(q.entries, x.(queued[T])) }

func (q *queue[T]) Less(i, j int) bool {
	a, b := q.entries[i], q.entries[j]
	return cmp.Or(a.cost.compare(b.cost), a.order-b.order) < 0
}

func (q *queue[T]) Pop() any {
	last := q.entries[len(q.entries)-1]
	q.entries = q.entries[:len(q.entries)-1]
	return last
}
