package axioms

import (
	"fmt"
	"maps"
	"slices"

	"fender/internal/execution"
	"fender/lang"
)

// A Candidate is an execution graph that a program could have. The axioms may not allow it.
type Candidate struct {
	*execution.Execution
	// Values has the final state, by the names that Program.Observed gives. A name that it lacks is 0.
	Values map[string]int64
	// IsWhole says that every thread has ended.
	IsWhole bool

	done   []int   // statements, by thread
	result []int64 // each thread's last
	// history has what each thread has read from, and the order of each cell. Two candidates are the
	// same graph if they have the same history.
	history []string
}

// Enumerate shows every candidate to visit, each once. It adds one statement at a time, in every way,
// so no candidate has a cycle of program order and reads-from. It goes on only from those that
// visit accepts.
func (p Program) Enumerate(visit func(Candidate) bool) {
	seen := map[string]bool{}
	var extend func(c Candidate)
	extend = func(c Candidate) {
		key := c.key()
		if seen[key] {
			return
		}
		seen[key] = true
		c.IsWhole = true
		for t := range p {
			c.IsWhole = c.IsWhole && c.done[t] == len(p[t])
		}
		for v := range variables {
			c.Values["["+variableName(v)+"]"] = c.valueOf(last(c.Cells[v].Writes))
		}
		if !visit(c) {
			return
		}
		for t := range p {
			if c.done[t] < len(p[t]) {
				c.step(t, p[t][c.done[t]], extend)
			}
		}
	}
	first := Candidate{
		Execution: &execution.Execution{Cells: make([]execution.Cell, variables)}, Values: map[string]int64{},
		done: make([]int, len(p)), result: make([]int64, len(p)), history: make([]string, len(p)),
	}
	extend(first)
}

func last(writes []int) int {
	if len(writes) == 0 {
		return execution.Initial
	}
	return writes[len(writes)-1]
}

func (c Candidate) valueOf(write int) int64 {
	if write == execution.Initial {
		return 0
	}
	return c.Events[write].Value
}

// nameOf names a write, whatever the order in which the threads were extended.
func (c Candidate) nameOf(write int) string {
	if write == execution.Initial {
		return "-"
	}
	return c.Events[write].Instr.Text
}

func (c Candidate) key() string {
	key := fmt.Sprint(c.done, c.history)
	for _, cell := range c.Cells[:variables] {
		for _, write := range cell.Writes {
			key += c.nameOf(write)
		}
		key += "/"
	}
	return key
}

func (c Candidate) clone() Candidate {
	c.Execution = &execution.Execution{Events: slices.Clone(c.Events), Cells: slices.Clone(c.Cells)}
	c.Values, c.done, c.result, c.history = maps.Clone(c.Values), slices.Clone(c.done), slices.Clone(c.result), slices.Clone(c.history)
	return c
}

// step yields each way for a thread to run its next statement.
func (c Candidate) step(thread int, s Statement, yield func(Candidate)) {
	c = c.clone()
	index := c.done[thread]
	c.done[thread]++
	event := execution.Event{
		Thread: thread, Instr: &lang.Instr{Op: s.Op, Text: fmt.Sprintf("%d.%d ", thread, index)},
		Mode: s.Mode, Addr: int64(s.Var), Cells: []int{s.Var}, Partner: lang.None, Value: s.Value,
	}
	if s.Op == lang.Cas {
		c.Values["["+expectedName(thread, index)+"]"] = s.Expected
	}
	switch {
	case s.IsGuarded && c.result[thread] == 0:
		yield(c)
	case s.Op == lang.Fence:
		event.Kind, event.Cells = execution.Fence, nil
		c.Events = append(c.Events, event)
		yield(c)
	case s.Op == lang.Store:
		c.write(event, yield)
	default:
		for _, source := range append([]int{execution.Initial}, c.Cells[s.Var].Writes...) {
			c.clone().read(event, s, source, yield)
		}
	}
}

func (c Candidate) write(event execution.Event, yield func(Candidate)) {
	event.Kind, event.Sources = execution.Write, nil
	writes := c.Cells[event.Cells[0]].Writes
	for place := range len(writes) + 1 {
		next := c.clone()
		next.Cells[event.Cells[0]].Writes = slices.Insert(slices.Clone(writes), place, len(c.Events))
		next.Events = append(next.Events, event)
		yield(next)
	}
}

func (c Candidate) read(event execution.Event, s Statement, source int, yield func(Candidate)) {
	thread, index, old := event.Thread, c.done[event.Thread]-1, c.valueOf(source)
	event.Kind, event.Sources, event.Value = execution.Read, []int{source}, old
	c.history[thread] += c.nameOf(source)
	c.result[thread] = old
	writes, stored := s.Op == lang.Fetch, old+s.Value
	// A compare-and-swap reads what it expects from a variable, and if it fails, stores there what it found.
	expected := execution.Event{
		Thread: thread, Instr: event.Instr, Mode: lang.Plain, Addr: int64(len(c.Cells)), Cells: []int{len(c.Cells)},
		Sources: []int{execution.Initial}, Partner: lang.None,
	}
	if s.Op == lang.Cas {
		c.Cells = append(c.Cells, execution.Cell{})
		c.Events = append(c.Events, expected)
		writes, stored, c.result[thread] = old == s.Expected, s.Value, 0
		if writes {
			c.result[thread] = 1
		} else {
			event.Mode = s.Failure
		}
		c.Values["["+expectedName(thread, index)+"]"] = old
	}
	c.Values[fmt.Sprintf("%d:r%d", thread, index)] = c.result[thread]
	if writes {
		event.Partner = len(c.Events) + 1
	}
	c.Events = append(c.Events, event)
	switch {
	case writes:
		event.Partner, event.Value = len(c.Events)-1, stored
		c.write(event, yield)
	case s.Op == lang.Cas:
		c.write(expected, yield)
	default:
		yield(c)
	}
}
