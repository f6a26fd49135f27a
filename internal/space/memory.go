package space

import (
	"sync"

	"fender/internal/base/intern"
	"fender/lang"
	"fender/rlx"
)

// memory gives each cell a field when it is first touched, so a large array costs only what is used.
type memory struct {
	machine *rlx.Machine

	mu     sync.Mutex
	fields uint32
	cells  []*cell // in the order of their fields, without the hidden ones
	byAddr map[int64]*cell
	widest int64
}

// A SizeError refuses an access that does not fit one cell. The view machine can run it.
type SizeError struct{ error }

func (e SizeError) Unwrap() error { return e.error }

// A cell numbers the values that are written to one address.
type cell struct {
	field         uint32
	addr, size    int64
	uninitialised bool // number 0 is no value

	mu      sync.Mutex
	values  intern.List[int64]
	numbers map[int64]uint32
	writer  *lang.Instr // of the newest value
}

// hidden makes a cell that the program cannot name.
func (m *memory) hidden() *cell {
	c := &cell{field: m.fields}
	m.fields++
	c.values.Append(0)
	return c
}

// cell returns the cell at an address. It is not ok if that overlaps a cell of another size. A size
// of 0 fits any.
func (m *memory) cell(addr, size int64) (c *cell, ok bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	c = m.byAddr[addr]
	if c == nil {
		initial, valid := m.machine.InitialValue(addr)
		c = &cell{field: m.fields, addr: addr, uninitialised: !valid}
		c.values.Append(initial)
		if m.byAddr == nil {
			m.byAddr = map[int64]*cell{}
		}
		m.fields++
		m.cells = append(m.cells, c)
		m.byAddr[addr] = c
	}
	if c.size == 0 && size != 0 {
		if m.machine.SplitsInitial(addr, size) {
			return c, false
		}
		m.widest = max(m.widest, size)
		for near := addr - m.widest + 1; near < addr+size; near++ {
			if other := m.byAddr[near]; other != nil && other.size != 0 && near+other.size > addr {
				return c, false
			}
		}
		c.size = size
	}
	return c, size == 0 || c.size == size
}

func (m *memory) touched() []*cell {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.cells[:len(m.cells):len(m.cells)]
}

// number returns the number of a value that an instruction writes.
func (c *cell) number(value int64, writer *lang.Instr) uint32 {
	if !c.uninitialised && value == c.values.At(0) {
		return 0
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	n, ok := c.numbers[value]
	if !ok {
		if c.numbers == nil {
			c.numbers = map[int64]uint32{}
		}
		n = c.values.Append(value)
		c.numbers[value], c.writer = n, writer
	}
	return n
}
