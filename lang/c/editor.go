package c

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"fender/internal/base/source"
	"fender/internal/front/mapping"
	"fender/lang"
	"fender/models"
)

// An editor writes repairs into C. It adds whole lines wherever it can.
type editor struct {
	*unit
	program  *lang.Program
	model    *models.Model // gives meaning to a repair that is in a processor's terms
	isStatic bool
	gaps     []gap // index for index with Program.Sites
	sites    map[gapKey]int
	orders   map[int]*orderText   // by access
	sharers  map[source.Pos][]int // the accesses of each orderText.at
	fences   map[source.Pos]*fenceText
}

func newEditor(u *unit, program *lang.Program, config Config) *editor {
	return &editor{
		unit: u, program: program, model: config.Model, isStatic: config.Static,
		sites: map[gapKey]int{}, orders: map[int]*orderText{},
		sharers: map[source.Pos][]int{}, fences: map[source.Pos]*fenceText{},
	}
}

// Fences implements lang.FenceLister.
func (e *editor) Fences() (statement string, forms []lang.FenceForm) {
	return "atomic_thread_fence", mapping.Fences(e.model)
}

// An insertion is an edit, with what orders it among others at its position.
type insertion struct {
	source.Edit
	rank [3]int
}

// What closes comes before what opens, and brackets nest. Step orders the edits around one text.
func closing(x extent, step int) [3]int { return [3]int{closes, -x.from.Offset, step} }
func opening(x extent, step int) [3]int { return [3]int{opens, -x.to.Offset, step} }

const (
	closes = iota
	opens
)

// The steps of opening, from the outside in.
const (
	braceStep = iota - 2
	operandStep
	splitStep
	aroundStep
	copyStep
	callStep
)

// A new statement comes before the variables of a split, and those before the statement's own edits.
var statementRank, beforeLine, replacing = [3]int{opens, math.MinInt}, [3]int{opens, math.MinInt, 1}, [3]int{opens + 1}

// A rewrite is the edits for one set of repairs.
type rewrite struct {
	*editor
	insertions []insertion
	wrapped    map[source.Pos]bool
	includes   map[*source.File]bool
	arguments  map[extent]lang.Mode // the orders to write
	splits     []splitFence
	names      map[string]bool // of new variables
	defined    map[definition]bool
}

// Edits implements lang.Editor. They may be in headers too.
func (e *editor) Edits(repairs []lang.Repair) ([]source.Edit, error) {
	r := &rewrite{
		editor: e, wrapped: map[source.Pos]bool{}, includes: map[*source.File]bool{},
		arguments: map[extent]lang.Mode{}, names: map[string]bool{}, defined: map[definition]bool{},
	}
	var orders []lang.Repair
	fences := map[int]lang.Repair{}
	for _, repair := range repairs {
		var err error
		if repair.Fence.File != nil {
			if err = r.changeFence(repair); err != nil {
				return nil, err
			}
			continue
		}
		repair, err = mapping.InModes(repair, e.program.Accesses, e.model)
		switch earlier, seen := fences[repair.Site]; {
		case err != nil:
			return nil, fmt.Errorf("%s: %w", e.main.Name, err)
		case repair.Site == lang.None:
			orders = append(orders, repair)
		case repair.Site < 0 || repair.Site >= len(e.gaps) || repair.Mode <= lang.Relaxed:
			return nil, fmt.Errorf("%s: cannot write a fence in the mode %s at site %d", e.main.Name, repair.Mode, repair.Site)
		case seen:
			fences[repair.Site] = lang.Repair{Kinds: earlier.Kinds | repair.Kinds, Mode: earlier.Mode.Join(repair.Mode)}
		default:
			fences[repair.Site] = repair
		}
	}
	for _, site := range slices.Sorted(maps.Keys(fences)) {
		r.writeFence(e.gaps[site], e.program.Sites[site].Intrusive, fences[site])
	}
	if err := r.writeModes(orders); err != nil {
		return nil, err
	}
	r.writeArguments()
	r.writeSplits()
	for _, file := range e.all {
		if r.includes[file] {
			r.insert(file.At(e.textOf(file).includeAt), "#include <stdatomic.h>\n", [3]int{-1})
		}
	}
	slices.SortStableFunc(r.insertions, func(a, b insertion) int { return slices.Compare(a.rank[:], b.rank[:]) })
	edits := make([]source.Edit, len(r.insertions))
	for i, in := range r.insertions {
		edits[i] = in.Edit
	}
	return edits, nil
}

func (r *rewrite) insert(at source.Pos, text string, rank [3]int) {
	r.insertions = append(r.insertions, insertion{source.Edit{At: at, Text: text}, rank})
}
