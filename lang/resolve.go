package lang

import (
	"maps"
	"slices"

	"fender/internal/base/source"
)

// A resolver turns the declarations of a file, or of its spec block, into a Program.
type resolver struct {
	*reporter
	program   *Program
	constants *constantTable
	editor    *rlxEditor // nil in a spec block, which takes no repairs
	outer     *resolver  // of the file around a spec block

	vars    map[string]int
	structs map[string]*Shape
	fields  map[string]int64
	procs   map[string]*body
	threads map[string]*body
	bodies  []*body // index for index with program.Procs
}

func resolveFile(report *reporter, tree *fileSyntax, defines map[string]string) *Program {
	r := &resolver{reporter: report, program: &Program{File: report.file}, editor: newEditor(report.file)}
	r.program.Editor = r.editor
	r.declareVarNames(tree.vars)
	r.declareConstants(tree.consts, defines)
	r.resolve(tree, nil)
	for _, op := range tree.ops {
		r.declareOperation(op)
	}
	if len(r.errors) == 0 { // or else one bad operation would spoil all that names it
		for _, client := range tree.clients {
			r.declareClient(client)
		}
		if tree.spec != nil {
			r.program.Spec = r.resolveSpec(tree)
		}
	}
	if len(r.errors)+len(r.program.Threads)+len(tree.ops) == 0 {
		r.errorf(0, "there is nothing to run: declare a thread, or an op for clients to call")
	}
	return r.program
}

func (r *resolver) resolve(tree *fileSyntax, inherited []structSyntax) {
	r.layOutVars(tree.vars)
	r.declareStructs(tree.structs, inherited)
	r.declareBodies(tree)
	r.checkCalls()
	// Properties come before code, since they decide which labels are observed.
	for _, p := range tree.always {
		r.program.Always = append(r.program.Always, r.property(p, false))
	}
	for _, p := range tree.final {
		r.program.Final = append(r.program.Final, r.property(p, true))
	}
	for _, b := range r.bodies {
		b.lower()
	}
}

// resolveSpec makes the spec block a program of its own. It sees the file's constants and structs.
func (r *resolver) resolveSpec(tree *fileSyntax) *Program {
	spec := &resolver{reporter: r.reporter, program: &Program{File: r.file}, constants: r.constants, outer: r}
	spec.declareVarNames(tree.spec.vars)
	for _, v := range tree.spec.vars {
		if c := r.constants.byName[v.name.text]; c != nil {
			r.redeclared(v.name, c.name.start)
		}
	}
	spec.resolve(tree.spec, tree.structs)
	for i, op := range r.program.Operations {
		name := tree.ops[i].proc.text
		switch proc := spec.procs[name]; {
		case proc == nil:
			r.errorf(tree.spec.at, "the spec has no proc %s, which op %c calls%s", name, op.Letter, suggest(name, spec.procs))
		case len(proc.syntax.params) != len(op.Args):
			r.errorf(proc.syntax.name.start, "%s must take %s here too", name, plural(len(op.Args), "argument"))
		default:
			spec.addOperation(op, proc)
		}
	}
	return spec.program
}

func suggest[T any](word string, known map[string]T) string {
	return source.Suggest(word, slices.Collect(maps.Keys(known)))
}

func (r *resolver) redeclared(name token, other int) {
	r.errorf(max(name.start, other), "%s is declared already, on line %d", name.text, r.file.At(min(name.start, other)).Line())
}

func (r *resolver) warnf(at int, format string, args ...any) {
	r.program.Warnings = append(r.program.Warnings, r.file.At(at).Errorf(format, args...))
}

func (r *resolver) declareVarNames(vars []varSyntax) {
	r.vars = map[string]int{}
	for i, v := range vars {
		if i == MaxVars {
			r.fatalf(v.name.start, "there are more than the limit of %d shared variables", MaxVars)
		}
		if other, taken := r.vars[v.name.text]; taken {
			r.redeclared(v.name, vars[other].name.start)
		}
		r.vars[v.name.text] = i
		r.program.Vars = append(r.program.Vars, Var{Name: v.name.text, Pos: r.file.At(v.name.start)})
	}
}

func (r *resolver) layOutVars(vars []varSyntax) {
	var cells int64
	for i, v := range vars {
		shape := &Shape{Size: 1}
		if v.length != nil {
			shape = &Shape{Size: r.count(v.length, "an array's length", MaxVarSize), Elem: shape}
		}
		if cells += shape.Size; cells > MaxVarSize {
			r.fatalf(v.name.start, "the shared variables have more than the limit of %d cells", MaxVarSize)
		}
		r.program.Vars[i].Shape, r.program.Vars[i].Init = shape, r.initialValues(v, shape.Size)
	}
}

func (r *resolver) initialValues(v varSyntax, size int64) map[int64]*Expr {
	values := map[int64]*Expr{}
	if v.fill != nil {
		if fill := Const(r.constant(v.fill)); fill.Value != 0 {
			for offset := range size {
				values[offset] = fill
			}
		}
	}
	for i, e := range v.values {
		if int64(i) == size {
			r.errorf(e.start, "too many values: %s has %s", v.name.text, plural(int(size), "cell"))
			break
		}
		if value := r.constant(e); value != 0 {
			values[int64(i)] = Const(value)
		}
	}
	return values
}

// count evaluates a size. After an error it gives 1, so that the pass can go on.
func (r *resolver) count(e *exprSyntax, what string, most int64) int64 {
	before := len(r.errors)
	n := r.constant(e)
	if n >= 1 && n <= most {
		return n
	}
	if len(r.errors) == before {
		r.errorf(e.start, "%s must be from 1 to %d, and this is %d", what, most, n)
	}
	return 1
}

func (r *resolver) declareBodies(tree *fileSyntax) {
	r.procs, r.threads = map[string]*body{}, map[string]*body{}
	declare := func(names map[string]*body, b *body) {
		if other := names[b.proc.Name]; other != nil {
			r.redeclared(b.syntax.name, other.syntax.name.start)
		}
		names[b.proc.Name] = b
	}
	for _, proc := range tree.procs {
		if slices.Contains(expressionWords, proc.name.keyword()) {
			r.errorf(proc.name.start, "a procedure cannot be named %s: a call would read as that statement", proc.name.text)
		}
		declare(r.procs, r.newBody(proc, procBody))
	}
	if tree.init != nil {
		b := r.newBody(tree.init, initBody)
		r.program.Threads = append(r.program.Threads, Thread{Name: "init", Proc: b.index, Phase: Setup})
	}
	for _, thread := range tree.threads {
		b := r.newBody(thread, threadBody)
		declare(r.threads, b)
		r.startThreads(b)
	}
}

func (r *resolver) startThreads(b *body) {
	b.firstThread, b.threadCount = len(r.program.Threads), 1
	if b.syntax.count == nil {
		r.program.Threads = append(r.program.Threads, Thread{Name: b.proc.Name, Proc: b.index, Phase: Concurrent})
	} else {
		b.threadCount = int(r.count(b.syntax.count, "the number of threads", MaxThreads))
		for self := range int64(b.threadCount) {
			r.program.Threads = append(r.program.Threads,
				Thread{Name: indexed(b.proc.Name, self), Proc: b.index, Args: []int64{self}, Phase: Concurrent})
		}
	}
	if len(r.program.Threads) > MaxThreads {
		r.fatalf(b.syntax.name.start, "there are more than the limit of %d threads", MaxThreads)
	}
}

func (r *resolver) addAccess(access Access) int {
	r.program.Accesses = append(r.program.Accesses, access)
	return len(r.program.Accesses) - 1
}

func (r *resolver) checkRange(at int, low, high int64) {
	if low > high {
		r.errorf(at, "the range %d..%d is empty", low, high)
	} else if uint64(high-low) >= MaxChoices {
		r.errorf(at, "the range %d..%d has more than the limit of %d values", low, high, MaxChoices)
	}
}
