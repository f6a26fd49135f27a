package job

import (
	"cmp"
	"slices"
	"strings"

	"fender/implement"
	"fender/internal/base/source"
	"fender/internal/job/answer"
	"fender/internal/job/engine"
	"fender/internal/job/trace"
	"fender/lang"
)

// describe puts a placement in terms of source lines.
func (j *job) describe(placement implement.Placement) answer.Placement {
	program := j.Subject.Program
	described := answer.Placement{Cost: placement.Cost, Fences: []answer.Fence{}}
	procs := procsOfSites(program)
	for _, repair := range placement.Repairs {
		change := j.changeAt(repair.Repair)
		change.Cost = repair.Cost
		if repair.Dependency != 0 {
			described.Annotations = append(described.Annotations, dependencyOf(program, change, repair.Repair))
			continue
		}
		if repair.Site == lang.None {
			described.Annotations = append(described.Annotations, annotationOf(change, repair.Repair))
			continue
		}
		fence := answer.Fence{Change: change, At: program.Sites[repair.Site].At, Kinds: repair.Kinds.Names()}
		if repair.Mode != lang.Native {
			fence.Order, fence.Kinds = repair.Mode.String(), repair.Mode.Kinds().Names()
			fence.Name = cmp.Or(fence.Name, fence.Order+" fence")
		}
		if change.Column == 0 {
			fence.Between, fence.OrAbove = equalLines(program, procs, repair)
		}
		described.Fences = append(described.Fences, fence)
	}
	return described
}

// changeAt says where a repair is.
func (j *job) changeAt(repair lang.Repair) answer.Change {
	where := trace.At(j.Subject.Program, j.posOf(repair), "")
	return answer.Change{File: where.File, Line: where.Line, Column: j.columnOf(repair), Name: repair.Name}
}

func annotationOf(change answer.Change, repair lang.Repair) answer.Annotation {
	annotation := answer.Annotation{Change: change, Order: repair.Order.String()}
	if repair.Mode != lang.Native {
		annotation.Order = repair.Mode.String()
	}
	if repair.Failure > lang.Relaxed {
		annotation.Failure = repair.Failure.String()
	}
	return annotation
}

func dependencyOf(program *lang.Program, change answer.Change, repair lang.Repair) answer.Annotation {
	names := [...]string{lang.AddressDependency: "address", lang.DataDependency: "data", lang.ControlFence: "control"}
	annotation := answer.Annotation{Change: change, Dependency: names[repair.Dependency]}
	if pos := program.Accesses[repair.Access].Pos; !startsLine(pos) {
		annotation.Column = pos.Column()
	}
	if repair.Dependency != lang.ControlFence {
		annotation.LoadLine = program.Accesses[repair.Source].Pos.Line()
	}
	return annotation
}

// fenceAt finds a fence of the source.
func fenceAt(program *lang.Program, pos source.Pos) *lang.Instr {
	for _, proc := range program.Procs {
		if pc := slices.IndexFunc(proc.Code, func(in lang.Instr) bool { return in.Op == lang.Fence && in.Pos == pos && !in.Implied }); pc >= 0 {
			return &proc.Code[pc]
		}
	}
	return &lang.Instr{Op: lang.Fence, Pos: pos}
}

func (j *job) posOf(repair lang.Repair) source.Pos {
	if repair.Fence.File != nil {
		return repair.Fence
	}
	if repair.Site == lang.None {
		return j.Subject.Program.Accesses[repair.Access].Pos
	}
	return j.Subject.Program.Sites[repair.Site].Pos
}

// columnOf gives the column of a repair, or 0 if its line is enough to find it.
func (j *job) columnOf(repair lang.Repair) int {
	pos := j.posOf(repair)
	sharesLine := func(a lang.Access) bool {
		return a.Pos.File == pos.File && a.Pos != pos && (a.CanCarry != 0 || a.CanChangeMode) && a.Pos.Line() == pos.Line()
	}
	if startsLine(pos) || repair.Site == lang.None && !slices.ContainsFunc(j.Subject.Program.Accesses, sharesLine) {
		return 0
	}
	return pos.Column()
}

func startsLine(pos source.Pos) bool { return pos.File == nil || strings.TrimSpace(pos.Before()) == "" }

// equalLines gives the unbroken range of sites around a fence that serve as well, and the rest.
func equalLines(program *lang.Program, procs []*lang.Proc, repair implement.Repair) (between, others []int) {
	own := program.Sites[repair.Site].Pos
	serves := func(site int) bool {
		return slices.Contains(repair.EqualSites, site) && program.Sites[site].Pos.File == own.File && startsLine(program.Sites[site].Pos)
	}
	first, last := repair.Site, repair.Site
	// Sites are numbered on from one procedure to the next, but a range must not run between them.
	for serves(first-1) && procs[first-1] == procs[repair.Site] {
		first--
	}
	for serves(last+1) && procs[last+1] == procs[repair.Site] {
		last++
	}
	low, high := program.Sites[first].Pos.Line(), program.Sites[last].Pos.Line()
	if low < high {
		between = []int{low - 1, high}
	}
	for _, site := range repair.EqualSites {
		if line := program.Sites[site].Pos.Line(); serves(site) && (line < low || line > high) {
			others = append(others, line)
		}
	}
	slices.Sort(others)
	return between, slices.Compact(others)
}

// procsOfSites returns, for each site, the first thread or procedure that it is in.
func procsOfSites(program *lang.Program) []*lang.Proc {
	procs := make([]*lang.Proc, len(program.Sites))
	for _, proc := range slices.Backward(program.Procs) {
		for pc := range proc.Code {
			if in := &proc.Code[pc]; in.Op == lang.Pass {
				procs[in.Index] = proc
			}
		}
	}
	return procs
}

// changesOf returns, for each repair of the first placement, its part of the answer.
func (j *job) changesOf(placement implement.Placement) (changes []*answer.Change) {
	best := &j.Answer.Placements[0]
	fences, annotations := best.Fences, best.Annotations
	for _, repair := range placement.Repairs {
		if repair.Site == lang.None {
			changes, annotations = append(changes, &annotations[0].Change), annotations[1:]
		} else {
			changes, fences = append(changes, &fences[0].Change), fences[1:]
		}
	}
	return changes
}

// mostExcerpts limits them: each takes a pass over the file, and nobody reads thousands.
const mostExcerpts = 100

// explain shows each repair of the first placement in the source, with the failure that it prevents.
func (j *job) explain(p engine.Proposal) {
	j.Enter("explaining the fences")
	best := p.Placements[0]
	changes := j.changesOf(best)
	j.found.RepairFilms = make([]*trace.Film, len(changes))
	engine.InParallel(len(changes), j.Jobs, func(i int) {
		if len(changes) <= mostExcerpts {
			changes[i].Excerpt = j.excerpt(best.Repairs[i].Repair)
		}
		failure := p.Justify(i, changes[i])
		if j.Films && failure != nil {
			j.found.RepairFilms[i] = failure.Film()
		}
	})
}

// excerpt shows the lines that a repair adds or changes, with one on each side.
func (j *job) excerpt(repair lang.Repair) []answer.ExcerptLine {
	pos := j.posOf(repair)
	edits, err := j.Subject.Program.Editor.Edits([]lang.Repair{repair})
	if err != nil || pos.File == nil {
		return nil
	}
	// An edit far away, such as a new #include, is no part of the picture.
	const near = 3
	edits = slices.DeleteFunc(edits, func(e source.Edit) bool { return repair.Dependency == 0 && e.At.Line() < pos.Line()-near })
	before, after := strings.Split(pos.File.Text, "\n"), strings.Split(pos.File.Apply(edits).Text, "\n")
	head, tail := 0, 0
	for head < min(len(before), len(after)) && before[head] == after[head] {
		head++
	}
	for head+tail < min(len(before), len(after)) && before[len(before)-1-tail] == after[len(after)-1-tail] {
		tail++
	}
	var lines []answer.ExcerptLine
	added := after[max(head-1, 0) : len(after)-tail]
	for i := max(head-1, 0); i < len(before)-tail; i++ {
		if kept := slices.Index(added, before[i]); kept >= 0 {
			lines, added = appendNewLines(lines, added[:kept]), added[kept+1:]
		}
		lines = append(lines, answer.ExcerptLine{Line: i + 1, Text: before[i]})
	}
	lines = appendNewLines(lines, added)
	if i := len(before) - tail; tail > 0 && before[i] != "" {
		lines = append(lines, answer.ExcerptLine{Line: i + 1, Text: before[i]})
	}
	return lines
}

func appendNewLines(lines []answer.ExcerptLine, texts []string) []answer.ExcerptLine {
	for _, text := range texts {
		lines = append(lines, answer.ExcerptLine{Text: text})
	}
	return lines
}
