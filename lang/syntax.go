package lang

import "fender/internal/source"

// Limits on .rlx text, far above what people write.
const (
	maxNesting   = 1000    // blocks within blocks; operators within operators
	maxItems     = 100_000 // statements, labels and declared names
	maxRegisters = 4096    // in one thread or procedure
	maxErrors    = 50
)

// Parse reads a .rlx program. Each of defines replaces the value of a constant.
//
// It makes three passes: the parser builds a syntax tree, the resolver gives names their meaning,
// and each body is lowered to instructions. docs/language.md is the reference.
func Parse(file *source.File, defines map[string]string) (*Program, error) {
	report := &reporter{file: file}
	var program *Program
	report.run(func() {
		if tree := parseFile(report); len(report.errors) == 0 {
			program = resolveFile(report, tree, defines)
		}
	})
	if err := report.errors.Err(); err != nil {
		return nil, err
	}
	program.Finish()
	if program.Spec != nil {
		program.Spec.Finish()
	}
	return program, nil
}

// A reporter collects the errors of one run. Positions in the passes are offsets into its file.
type reporter struct {
	file   *source.File
	errors source.Errors
}

// giveUp is the panic that ends the passes early.
type giveUp struct{}

func (r *reporter) run(passes func()) { catch[giveUp](passes) }

// catch runs f, and reports whether it panicked with a T.
func catch[T any](f func()) (caught bool) {
	defer func() {
		if thrown := recover(); thrown != nil {
			if _, caught = thrown.(T); !caught {
				panic(thrown)
			}
		}
	}()
	f()
	return false
}

func (r *reporter) errorf(at int, format string, args ...any) {
	r.errors = append(r.errors, r.file.At(at).Errorf(format, args...))
	if len(r.errors) >= maxErrors {
		panic(giveUp{})
	}
}

func (r *reporter) fatalf(at int, format string, args ...any) {
	r.errorf(at, format, args...)
	panic(giveUp{})
}

// A fileSyntax is the declarations of a file, or of its spec block.
type fileSyntax struct {
	consts        []constSyntax
	vars          []varSyntax
	structs       []structSyntax
	procs         []*bodySyntax
	init          *bodySyntax
	threads       []*bodySyntax
	always, final []propertySyntax
	ops           []opSyntax
	clients       []token
	spec          *fileSyntax
	at            int // of the word "spec"
}

type constSyntax struct {
	name  token
	value *exprSyntax
}

type varSyntax struct {
	name   token
	length *exprSyntax   // nil for a single cell
	fill   *exprSyntax   // the value of every cell
	values []*exprSyntax // or the values of the first cells
}

type structSyntax struct {
	name   token
	fields []token
}

// A bodySyntax is a procedure, a thread or an init block.
type bodySyntax struct {
	name   token
	params []token
	count  *exprSyntax // the size of a family of threads
	block  *blockSyntax
}

type propertySyntax struct {
	at   int
	cond *exprSyntax
	text string
}

type opSyntax struct {
	letter, proc token
	args         []argSyntax
	role         string
}

// An argSyntax without bounds is "fresh".
type argSyntax struct{ low, high *exprSyntax }

type blockSyntax struct {
	statements []*statement
	endLabels  []token // those that no statement follows
	last       token   // the token before the closing brace, line ends aside
	end        int     // the closing brace
}

// A statement holds the parts of any kind of statement.
type statement struct {
	kind   string // its keyword, or one of those below
	labels []token
	first  token
	text   string

	dst      token       // the register that it assigns, if its kind is nameToken
	name     token       // a label to go to, a procedure to call, or a struct to allocate
	place    *exprSyntax // of an access
	operands []*exprSyntax
	order    Order
	wordEnd  int // where the keyword ends, with the suffix that gives the order
	kinds    Kinds

	body, orElse *blockSyntax
	elseIf       *statement
}

// The kinds of statement that no one keyword starts.
const (
	assignStatement = "="
	callStatement   = "()"
	ifGotoStatement = "if goto"
)

// walk visits every statement of the block, in source order, and the labels on them.
func (b *blockSyntax) walk(visit func(*statement), visitLabel func(token)) {
	if b == nil {
		return
	}
	for _, s := range b.statements {
		for _, label := range s.labels {
			visitLabel(label)
		}
		for ; s != nil; s = s.elseIf {
			visit(s)
			s.body.walk(visit, visitLabel)
			s.orElse.walk(visit, visitLabel)
		}
	}
	for _, label := range b.endLabels {
		visitLabel(label)
	}
}

type exprKind uint8

const (
	numberExpr exprKind = iota // value
	nameExpr                   // word
	unaryExpr                  // word operands[0]
	binaryExpr                 // operands[0] word operands[1]
	selectExpr                 // operands[0] ? operands[1] : operands[2]
	indexExpr                  // operands[0][operands[1]]
	fieldExpr                  // operands[0].word
	labelExpr                  // operands[0]@word
	callExpr                   // word(operands...)
)

type exprSyntax struct {
	kind       exprKind
	word       token
	value      int64
	operands   []*exprSyntax
	start, end int
	height     int
}
