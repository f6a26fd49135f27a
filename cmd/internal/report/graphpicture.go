package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"fender/avoid"
	"fender/cmd/internal/draw"
	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/load"
	"fender/internal/job/trace"
	"fender/lang"
)

// StatePicture draws a program's states with their avoid formulas, as Figure 3 of Kuperstein, Vechev
// and Yahav (FMCAD 2010) does. If there are too many, the error is a limit.
func StatePicture(ctx context.Context, subject *load.Subject, options job.Options) (*draw.Picture, error) {
	g, err := smallGraph(ctx, subject, options, mostInFile)
	if err != nil {
		return nil, err
	}
	p := g.picture()
	if g.isExcerpt {
		p.Nodes = append(p.Nodes, g.formulaNode(p))
	}
	return p, nil
}

// formulaNode goes below a picture that lacks some of the violating states.
func (g *stateGraph) formulaNode(p *draw.Picture) draw.Node {
	lowest := slices.MaxFunc(p.Nodes, func(a, b draw.Node) int { return a.Row - b.Row })
	node := draw.Node{Row: lowest.Row + 1, Lines: []draw.Line{{Text: "the AND over all violating states", Look: draw.Heading}}}
	for _, line := range g.spell(g.solution.Formula) {
		node.Lines = append(node.Lines, draw.Line{Text: line, Look: draw.Formula})
	}
	return node
}

func (g *stateGraph) program() *lang.Program { return g.Space.Machine.Program }

func (g *stateGraph) picture() *draw.Picture {
	p, client := &draw.Picture{}, ""
	for _, state := range g.shown {
		film := trace.Record(g.Space, g.pathTo(state), g.Judges)
		client = film.Client
		p.Nodes = append(p.Nodes, g.node(state, film))
	}
	p.Title = titleOf(g.program().File.Name, g.Space.Machine.Model.Name, client)
	switch {
	case g.isExcerpt:
		p.Title += fmt.Sprintf(": shortest runs to violations, %d of %d states", len(g.shown), g.States)
	case len(g.shown) < int(g.States):
		p.Title += fmt.Sprintf(": the %d of %d states that lead to a violation", len(g.shown), g.States)
	}
	if g.isPruned {
		p.Title += ", pruned"
	}
	if g.Held {
		p.Title += fmt.Sprintf(" (buffer %d)", g.Space.Machine.Buffer)
	}
	for _, step := range g.steps {
		from, leavesShown := slices.BinarySearch(g.shown, step.from)
		to, entersShown := slices.BinarySearch(g.shown, step.to)
		if !leavesShown || !entersShown {
			continue
		}
		in := step.move.Step().Instr
		statement := trace.Statement(g.program(), in)
		edge := draw.Edge{From: from, To: to, Label: fmt.Sprint("L", statement.Line), Hint: statement.Numbered()}
		if in.Op.IsAccess() {
			edge.Label = shortName(g.program(), in.Access)
		}
		if step.move.Step().Overtakes > 0 {
			edge.Look = draw.Reordered
			edge.Hint += "; prevented by " + g.spell(avoid.Formula{g.Space.Prevent(step.move.Label())})[0]
		}
		p.Edges = append(p.Edges, edge)
	}
	return p
}

func (g *stateGraph) node(state int, film *trace.Film) draw.Node {
	scene := film.Scenes[len(film.Steps)]
	node := draw.Node{Row: len(film.Steps)}
	add := func(look draw.Look, texts ...string) {
		for _, text := range texts {
			node.Lines = append(node.Lines, draw.Line{Text: text, Look: look})
		}
	}
	add(draw.Heading, wrap(assignments(scene.Memory))...)
	for i, thread := range scene.Threads {
		if thread.Started && (!thread.Ended || i >= len(g.program().Threads) || g.program().Threads[i].Phase != lang.Setup) {
			add(draw.Plain, wrap(g.threadWords(film.Threads[i], thread))...)
		}
	}
	if _, bad := g.Violations[state]; bad {
		node.Look, node.Hint = draw.Bad, film.Violation.Text
	}
	add(draw.Formula, g.abridged(g.solution.At(state))...)
	return node
}

// threadWords gives a thread's name, buffer and known registers.
func (g *stateGraph) threadWords(name string, thread trace.ThreadScene) []string {
	var pending []string
	for _, entry := range thread.Buffer {
		pending = append(pending, shortName(g.program(), entry.Access))
	}
	if thread.Label != "" {
		name += "@" + thread.Label
	}
	words := strings.Split(name+" ["+strings.Join(pending, " ")+"]", " ")
	return append(words, assignments(thread.Registers)...)
}

func assignments(bindings []trace.Binding) (words []string) {
	for _, b := range bindings {
		if b.Value != trace.Pending {
			words = append(words, b.Name+"="+b.Value)
		}
	}
	return words
}

// The most that a node shows of a formula.
const nodeChars, formulaLines = 34, 4

func wrap(words []string) (lines []string) {
	for i, word := range words {
		if i > 0 && utf8.RuneCountInString(lines[len(lines)-1]+word) < nodeChars {
			lines[len(lines)-1] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

// spell writes a formula over constraints, a clause to a line.
func (g *stateGraph) spell(formula avoid.Formula) []string {
	switch {
	case len(formula) == 0:
		return []string{"true"}
	case formula.IsFalse():
		return []string{"false"}
	}
	lines := make([]string, len(formula))
	for i, clause := range formula {
		var atoms []string
		for _, atom := range clause {
			atoms = append(atoms, shortName(g.program(), int(atom.A))+"<"+shortName(g.program(), int(atom.B)))
		}
		lines[i] = strings.Join(atoms, " ∨ ")
		if len(clause) > 1 && len(formula) > 1 {
			lines[i] = "(" + lines[i] + ")"
		}
		if i > 0 {
			lines[i] = "∧ " + lines[i]
		}
	}
	return lines
}

// abridged is as much of a formula as fits in a node.
func (g *stateGraph) abridged(formula avoid.Formula) []string {
	lines := g.spell(formula)
	if len(lines) > formulaLines {
		lines = append(lines[:formulaLines-1], fmt.Sprintf("∧ %d more", len(lines)-formulaLines+1))
	}
	for i, line := range lines {
		lines[i] = source.Shorten(line, nodeChars)
	}
	return lines
}

func shortName(program *lang.Program, access int) string {
	a := &program.Accesses[access]
	return cmp.Or(a.Name, fmt.Sprint("L", a.Pos.Line()))
}

// A graphView is a state graph for the page, which plays the fixed point on it.
type graphView struct {
	SVG     string          `json:"svg"`
	Rounds  [][]graphChange `json:"rounds"`
	Formula string          `json:"formula"`
}

// A graphChange is a node's new formula.
type graphChange struct {
	Node  int      `json:"node"`
	Lines []string `json:"lines"` // for the node
	Text  string   `json:"text"`  // in full
}

// view leaves room in each node for the formula of any round.
func (g *stateGraph) view() *graphView {
	p := g.picture()
	view := &graphView{Formula: strings.Join(g.spell(g.solution.Formula), " ")}
	for _, round := range g.solution.Rounds {
		var changes []graphChange
		for _, change := range round {
			index, isShown := slices.BinarySearch(g.shown, change.Node)
			if !isShown {
				continue
			}
			node, lines := &p.Nodes[index], g.abridged(change.Formula)
			first := slices.IndexFunc(node.Lines, func(line draw.Line) bool { return line.Look == draw.Formula })
			for i, line := range lines {
				node.Room = max(node.Room, utf8.RuneCountInString(line))
				if first+i == len(node.Lines) {
					node.Lines = append(node.Lines, draw.Line{Look: draw.Formula})
				}
			}
			changes = append(changes, graphChange{index, lines, strings.Join(g.spell(change.Formula), " ")})
		}
		if changes != nil {
			view.Rounds = append(view.Rounds, changes)
		}
	}
	view.SVG = string(p.SVG())
	return view
}
