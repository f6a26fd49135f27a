package views

import (
	"cmp"
	"slices"
	"sync"

	"fender/internal/base/intern"
	"fender/internal/views/local"
	"fender/lang"
)

// A cell is a stretch of memory that every access covers whole, or not at all. Cells are made as
// they are first touched, so their ids must not reach the output.
type cell struct {
	id int32
	extent
	initial     int64
	startsSet   bool  // otherwise reading it before it is written is a fault
	object      int64 // where its variable or allocation starts
	owner       int   // the thread that allocated it, or None
	isAllocated bool
	life        *cell // says whether the object has been freed; nil if it cannot be

	own    []usage
	family *family
}

// An extent is some bytes. A size of 0 is one cell of a language that has no sizes.
type extent struct{ addr, size int64 }

// memory holds the cells.
type memory struct {
	program *local.Program
	usual   contention // of a new family
	cells   intern.List[*cell]

	mu       sync.Mutex
	byExtent map[extent]*cell
	families map[kinship]*family
	cuts     map[int64]bool // the addresses that no cell runs across
	checked  int            // how many cells there were when they last did not overlap
}

// cover returns the cells that make up an extent.
func (m *memory) cover(e extent) (cells []*cell) {
	const widest = 8
	m.mu.Lock()
	defer m.mu.Unlock()
	if e.size == 0 {
		return []*cell{m.cellAt(e)}
	}
	from := e.addr
	for to := from + 1; to <= e.addr+e.size; to++ {
		if m.cuts[to] || to == e.addr+e.size || to == e.addr+widest {
			cells, from = append(cells, m.cellAt(extent{from, to - from})), to
		}
	}
	return cells
}

// hidden returns a cell that the program cannot name.
func (m *memory) hidden(number int) *cell { return m.cover(extent{addr: int64(number + 1)})[0] }

func (m *memory) cellAt(e extent) *cell {
	if c := m.byExtent[e]; c != nil {
		return c
	}
	c := &cell{extent: e, owner: lang.None, startsSet: true}
	kin := kinship{offset: e.addr}
	if life := m.program.LifeCell(e.addr); life == e.addr && e.addr > 0 {
		kin = kinship{variable: lang.None, size: local.SizeOf(e.addr), offset: lang.None}
		c.object = e.addr &^ (lang.MaxHeapSize<<1 | 1)
		at, _, _ := m.program.Locate(c.object)
		c.owner = at.Owner
	} else if at, offset, ok := m.program.Locate(e.addr); ok {
		c.object, c.owner, kin = e.addr-offset, at.Owner, m.kinshipOf(e, at.Var, offset)
		c.isAllocated = at.Var == lang.None
		c.initial, c.startsSet = m.program.Initial(e.addr, e.size)
		if life != 0 {
			c.life = m.cellAt(extent{addr: life})
		}
	}
	if m.families[kin] == nil {
		m.families[kin] = &family{contention: m.usual}
	}
	c.family = m.families[kin]
	c.id = int32(m.cells.Append(c))
	m.byExtent[e] = c
	return c
}

// A kinship is what the cells of one family have in common: the place of a field in the elements of
// one array, or in the allocations of one size.
type kinship struct {
	variable     int // counted from 1; None on the heap, and 0 if hidden
	size, offset int64
}

func (m *memory) kinshipOf(e extent, variable int, offset int64) kinship {
	if variable == lang.None {
		return kinship{lang.None, local.SizeOf(e.addr), offset}
	}
	if elem := m.program.Program.Vars[variable].Shape.Elem; elem != nil && elem.Size > 0 {
		offset %= elem.Size
	}
	return kinship{variable: variable + 1, offset: offset}
}

func (m *memory) at(id int32) *cell { return m.cells.At(uint32(id)) }

// all lists the cells by address.
func (m *memory) all() []*cell {
	cells := make([]*cell, m.cells.Len())
	for i := range cells {
		cells[i] = m.at(int32(i))
	}
	slices.SortFunc(cells, func(a, b *cell) int { return cmp.Or(cmp.Compare(a.addr, b.addr), cmp.Compare(a.size, b.size)) })
	return cells
}

// overlaps reports whether accesses of different sizes have made cells that share a byte. No cursor may be in use.
func (m *memory) overlaps() bool {
	if m.checked == m.cells.Len() {
		return false
	}
	cells := m.all()
	for i := 1; i < len(cells); i++ {
		if before := cells[i-1]; before.addr+before.size > cells[i].addr && cells[i].size > 0 {
			return true
		}
	}
	m.checked = len(cells)
	return false
}

// split cuts memory at both ends of each cell, and drops the cells that run across a cut.
func (m *memory) split() {
	cells := m.all()
	for _, c := range cells {
		m.cuts[c.addr], m.cuts[c.addr+c.size] = true, true
	}
	m.cells, m.checked = intern.List[*cell]{}, 0
	for _, c := range cells {
		isWhole := true
		for inside := c.addr + 1; inside < c.addr+c.size; inside++ {
			isWhole = isWhole && !m.cuts[inside]
		}
		if isWhole {
			c.id = int32(m.cells.Append(c))
		} else {
			delete(m.byExtent, c.extent)
		}
	}
}

// part returns the bytes of an access's value that belong to the cell.
func (c *cell) part(word local.Word, addr int64) int64 {
	n, offset := word.Low, c.addr-addr
	if offset >= 8 {
		n, offset = word.High, offset-8
	}
	if c.size == 0 || c.size == 8 {
		return n
	}
	return n >> (8 * offset) & (1<<(8*c.size) - 1)
}

// place puts the cell's value into that of an access.
func (c *cell) place(word *local.Word, addr, value int64) {
	if offset := c.addr - addr; offset >= 8 {
		word.High |= value << (8 * (offset - 8))
	} else {
		word.Low |= value << (8 * offset)
	}
}
