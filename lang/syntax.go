package lang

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
	end    int // of that text; a statement with a block has neither

	dst           token       // the register that it assigns, if its kind is nameToken
	name          token       // a label to go to, a procedure to call, or a struct to allocate
	place         *exprSyntax // of an access
	operands      []*exprSyntax
	order         Order
	mode, failure Mode // if its suffix names no instruction
	wordEnd       int  // where the keyword ends, with the suffix that gives the order
	kinds         Kinds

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
