package spec

import (
	"encoding/binary"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"

	"fender/internal/space"
	"fender/lang"
	"fender/models"
	"fender/rlx"
)

// A Census collects the final states of a search, made up as an OutcomeSet's are.
type Census struct {
	observer
	question *lang.Expr

	mu     sync.Mutex
	states map[string]finalState
}

type finalState struct {
	values []int64 // of the observables, and then of the calls
	cells  []space.Cell
	meets  bool
}

// A State is a final state as herd7 spells it, and whether it meets the condition.
type State struct {
	Text  string
	Meets bool
}

// NewCensus prepares to list the final states of a run, and to test a condition in each.
func NewCensus(run *lang.Program, cond *lang.Expr) *Census {
	return &Census{observer: newObserver(run), question: cond, states: map[string]finalState{}}
}

// Space makes the space to search. Nothing but a fault is a violation in it.
func (c *Census) Space(config space.Config) *space.Space {
	config.Lenient, config.Accepts = true, c.record
	states := space.New(c.Program, config)
	c.machine = states.Machine
	return states
}

// Recorder returns what a search of another machine must be given to judge final states with.
func (c *Census) Recorder() func(space.End) bool {
	c.machine = rlx.New(c.Program, rlx.Config{Model: &models.Model{}})
	return c.record
}

func (c *Census) record(end space.End) bool {
	state := finalState{values: c.values(end), cells: c.Variables(end), meets: end.Eval(c.question) != 0}
	key := keyOf(state.values, state.cells)
	c.mu.Lock()
	defer c.mu.Unlock()
	c.states[key] = state
	return true
}

func keyOf(values []int64, cells []space.Cell) string {
	var key []byte
	for _, value := range values {
		key = binary.AppendVarint(key, value)
	}
	for _, cell := range cells {
		key = binary.AppendVarint(binary.AppendVarint(key, cell.Addr), cell.Value)
	}
	return string(key)
}

// A column is one part of every state.
type column struct {
	lang.Observable
	index int   // into the values, or None
	addr  int64 // of a cell
}

// States lists what has been collected, in the order of the values.
func (c *Census) States() []State {
	columns, namer := c.columns(), space.NewNamer(c.machine)
	rows := slices.Collect(maps.Values(c.states))
	for i, state := range rows {
		rows[i].values = make([]int64, len(columns))
		for j, col := range columns {
			rows[i].values[j] = c.valueIn(state, col)
		}
	}
	slices.SortFunc(rows, func(a, b finalState) int { return slices.Compare(a.values, b.values) })
	states := make([]State, len(rows))
	for i, row := range rows {
		var text []byte
		for j, col := range columns {
			// The elements of an array share its name, and are spelt as one list.
			opens, closes := j == 0 || columns[j-1].Name != col.Name, j == len(columns)-1 || columns[j+1].Name != col.Name
			switch value := c.spell(row.values[j], col, namer); {
			case opens && closes:
				text = fmt.Appendf(text, "%s=%s; ", col.Name, value)
			case opens:
				text = fmt.Appendf(text, "%s={%s,", col.Name, value)
			case closes:
				text = fmt.Appendf(text, "%s}; ", value)
			default:
				text = fmt.Appendf(text, "%s,", value)
			}
		}
		states[i] = State{strings.TrimSuffix(string(text), " "), row.meets}
	}
	return states
}

func (c *Census) valueIn(state finalState, col column) int64 {
	if col.index != lang.None {
		return state.values[col.index]
	}
	if i := slices.IndexFunc(state.cells, func(cell space.Cell) bool { return cell.Addr == col.addr }); i >= 0 {
		return state.cells[i].Value
	}
	initial, _ := c.machine.InitialValue(col.addr)
	return initial
}

func (c *Census) spell(value int64, col column, namer *space.Namer) string {
	if object, offset, ok := c.machine.Locate(value); ok && !col.Number {
		if object.Var != lang.None {
			return strings.TrimPrefix(namer.Value(value), "&")
		}
		return strings.TrimSuffix(fmt.Sprintf("heap%d.%d+%d", object.Owner, object.Serial, offset), "+0")
	}
	if col.Unsigned {
		return strconv.FormatUint(uint64(value), 10)
	}
	return strconv.FormatInt(value, 10)
}

// columns lists the registers, the results of calls, and then memory by name.
func (c *Census) columns() (columns []column) {
	p := c.Program
	for i, observable := range p.Outcome {
		if e := observable.Value; c.hasMemory {
			observable.Name = threadPrefix(p, e.Thread) + p.Procs[p.Threads[e.Thread].Proc].Regs[lang.Reg(e.Value).Index()]
		}
		columns = append(columns, column{Observable: observable, index: i})
	}
	for i, call := range p.Calls {
		if op := p.Operations[call.Operation]; op.HasValue {
			name := fmt.Sprintf("%s%c%d", threadPrefix(p, call.Thread), op.Letter, i+1)
			columns = append(columns, column{Observable: lang.Observable{Name: name}, index: len(p.Outcome) + i})
		}
	}
	if c.hasMemory {
		namer := space.NewNamer(c.machine)
		for _, addr := range c.shownCells() {
			columns = append(columns, column{lang.Observable{Name: "[" + namer.Cell(addr) + "]"}, lang.None, addr})
		}
	}
	return columns
}

// threadPrefix numbers the concurrent threads from 0, as herd7 does. The others keep their names.
func threadPrefix(p *lang.Program, thread int) string {
	if p.Threads[thread].Phase != lang.Concurrent {
		return p.Threads[thread].Name + ":"
	}
	n := 0
	for _, before := range p.Threads[:thread] {
		if before.Phase == lang.Concurrent {
			n++
		}
	}
	return strconv.Itoa(n) + ":"
}

// shownCells lists the variables of one cell, and each other cell that has changed in some state.
func (c *Census) shownCells() []int64 {
	shown := map[int64]bool{}
	for i, v := range c.Program.Vars {
		if v.Shape.Elem == nil && v.Shape.Fields == nil && !v.PerThread {
			shown[c.machine.VarAddr(i, 0)] = true
		}
	}
	for _, state := range c.states {
		for _, cell := range state.cells {
			shown[cell.Addr] = true
		}
	}
	addrs := slices.Sorted(maps.Keys(shown))
	slices.SortStableFunc(addrs, func(a, b int64) int { return strings.Compare(varName(c.machine, a), varName(c.machine, b)) })
	return addrs
}

func varName(machine *rlx.Machine, addr int64) string {
	object, _, _ := machine.Locate(addr)
	return machine.Program.Vars[object.Var].Name
}
