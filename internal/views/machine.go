package views

import (
	"cmp"
	"maps"
	"slices"
	"sync"

	"fender/internal/views/local"
	"fender/lang"
)

// A machine is a program under a model, with all that is assumed of it. That changes only while no
// worker runs.
type machine struct {
	source *lang.Program
	config Config
	layout layout

	code     *local.Code
	assumed  *local.Assumptions
	program  *local.Program
	memory   memory
	futures  sync.Map // from *local.Point to *local.Future
	promised promised
	// passedLoads numbers, from 1, the loads that a store can pass.
	passedLoads map[local.Site]int64

	isLanguage   bool
	takesOneStep bool // a turn is one op, since the properties can see each
	hasTwins     bool
	dearStarts   int // the long passes that have ended in a surprise
	bound        int
	room         int // for nodes, before an op
}

func newMachine(program *lang.Program, config Config) *machine {
	m := &machine{
		source: program, config: config, code: local.NewCode(program), isLanguage: config.Model.Language != "",
		hasTwins: !config.Plain, bound: cmp.Or(config.Bound, largestBound), passedLoads: map[local.Site]int64{},
	}
	watchesMemory := false
	for _, property := range program.Always {
		property.Cond.Walk(func(e *lang.Expr) { watchesMemory = watchesMemory || e.Op == lang.Memory })
	}
	m.takesOneStep = config.Plain || watchesMemory
	isObserved := config.Accepts != nil || len(program.Always)+len(program.Final) > 0 || program.Filter != nil
	m.layout = processorLayout
	if m.isLanguage {
		m.layout = languageLayout(m.code)
	}
	m.measureRoom()
	m.assumed = local.NewAssumptions(program, isObserved)
	m.renewProgram()
	m.memory = memory{program: m.program, byExtent: map[extent]*cell{}, families: map[kinship]*family{}, cuts: map[int64]bool{}}
	if program.Question != nil { // a litmus test is all races
		m.memory.usual = byAll
	}
	return m
}

// measureRoom leaves enough for the most that one access can add.
func (m *machine) measureRoom() {
	const nodesPerCell = 7
	cells := 2
	for addr := range m.memory.cuts {
		within := 1
		for offset := range int64(15) {
			within += truth(m.memory.cuts[addr+offset+1])
		}
		cells = max(cells, within)
	}
	m.room = m.layout.capacity() - min(nodesPerCell*cells, 112, m.layout.capacity()*2/3)
}

func (m *machine) renewProgram() {
	c := m.config
	m.program = local.New(m.code, local.Config{
		Model: c.Model, Ordered: c.Ordered, Calls: c.History, SharesHeap: c.Accepts != nil, SharesAll: c.Plain,
	}, m.assumed)
}

func (m *machine) futureOf(point *local.Point) *local.Future {
	future, ok := m.futures.Load(point)
	if !ok {
		future, _ = m.futures.LoadOrStore(point, m.program.FutureOf(point))
	}
	return future.(*local.Future)
}

// isSurprised reports whether the workers have met anything that was not assumed.
func (m *machine) isSurprised(workers []*worker) bool {
	return m.memory.overlaps() || slices.ContainsFunc(workers, func(w *worker) bool {
		return len(w.surprises)+len(w.interpreter.Discoveries) > 0
	})
}

// revise corrects the assumptions by what the workers have met, and has them start afresh.
func (m *machine) revise(workers []*worker) {
	var discoveries []local.Discovery
	surprises := map[surprise]bool{}
	for _, w := range workers {
		discoveries = append(discoveries, w.interpreter.Discoveries...)
		maps.Copy(surprises, w.surprises)
	}
	// Cells that are told apart save states, and cells that are taken to be alike save starts.
	crowd := 4
	if m.dearStarts > 1 {
		crowd = 2
	}
	// After an access that was not expected, views may lack what was wrongly forgotten. Contention that is
	// real will show again.
	isMisled := len(discoveries) > 0 || m.memory.overlaps()
	// What one surprise is taken to mean depends on those before it.
	for _, s := range slices.SortedFunc(maps.Keys(surprises), surprise.compare) {
		switch isReal := !isMisled || m.dearStarts > 2; s.kind {
		case newUsage:
			s.cell.expect(s.usage, crowd)
			isMisled = true
		case newContention:
			if f := s.cell.family; isReal {
				f.contention = max(f.contention, s.contention)
			}
		case earlyAccess:
			discoveries = append(discoveries, local.RacySize(local.SizeOf(s.cell.addr)))
		case unguardedRead:
			s.cell.family.isUnguarded = s.cell.family.isUnguarded || isReal
		case missedRepeat:
			s.cell.family.keepsRepeats = s.cell.family.keepsRepeats || isReal
		case mixedOrders:
			s.cell.family.isMixed = true
		case unequalTwins:
			m.hasTwins = false
		}
	}
	if m.memory.overlaps() {
		m.memory.split()
		m.measureRoom()
	}
	if len(discoveries) > 0 {
		m.futures.Clear()
	}
	if m.program.Revise(discoveries) {
		m.renewProgram()
	}
	for _, w := range workers {
		w.reset()
	}
}

func (s surprise) compare(t surprise) int {
	if s.kind != newUsage || t.kind != newUsage {
		return cmp.Compare(s.kind, t.kind)
	}
	return cmp.Or(cmp.Compare(s.cell.addr, t.cell.addr), cmp.Compare(s.cell.size, t.cell.size), cmp.Compare(s.instr, t.instr), cmp.Compare(s.by, t.by))
}
