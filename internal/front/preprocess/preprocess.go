// Package preprocess is C's preprocessor, as clang runs it.
//
// It gives tokens that know both where their text is written and which macro put them there, so
// that a repair can go into either place. It is made for large headers of which little is used: a
// macro's body is scanned only when the macro is first expanded, and a guarded header only once.
package preprocess

import (
	"context"

	"fender/internal/base/source"
)

// Limits on one translation unit.
const (
	maxTokens       = 4_000_000  // that come out
	maxWork         = 20_000_000 // tokens that macros make, and directives
	maxExpansion    = 500_000    // tokens of one macro or argument
	maxIncludeDepth = 200
	maxNesting      = 256 // of macros in arguments, and of operators in a condition
)

// A Kind is a class of tokens.
type Kind uint8

// The kinds.
const (
	Punctuation Kind = iota // or any stray character
	Name
	Number
	Character
	String
	Pragma // a whole #pragma or _Pragma; Text is what follows that word

	endOfLine
	endOfInput
	endOfMacro  // Expansion's macro may be expanded again from here on
	placeholder // an empty argument of ##
)

// A Token is a word or a symbol.
type Token struct {
	Text string
	// Spelled is where the text is written: in a macro's body, in an argument, or in plain code.
	Spelled source.Pos
	// Expansion is the last use of a macro that the token has passed through, or nil.
	Expansion *Expansion
	trail     *Trail
	Kind      Kind

	spaced  bool // white space comes before it
	painted bool // it names a macro within that macro's own expansion, and so stays as it is
}

// An Expansion is one use of a macro.
type Expansion struct {
	Macro *Macro
	use   source.Pos // of the outermost macro, which is in plain code
}

// Pos is where the token stands in plain code. One that comes from a macro is at the macro's use.
func (t *Token) Pos() source.Pos {
	if t.Expansion != nil {
		return t.Expansion.use
	}
	return t.Spelled
}

// An Inclusion asks for a header.
type Inclusion struct {
	Name   string
	Angled bool
	Next   bool // as #include_next does
	From   *source.File
}

// A Config ties the preprocessor to its surroundings.
type Config struct {
	// Find returns nil if there is no such header. It gives one File for all the names of a file.
	Find func(Inclusion) (*source.File, error)
	// Missing words the error for a header that Find lacks.
	Missing func(Inclusion) string
	// Has answers __has_builtin, __has_attribute and their kin.
	Has func(question, name string) int64
	// AlsoDefined gives a name that is no macro the value 1 in the conditions of some files.
	AlsoDefined func(name string, in *source.File) bool
}

// A Preprocessor reads the files of one translation unit.
type Preprocessor struct {
	Tokens   []Token
	Macros   map[string]*Macro
	Warnings source.Errors

	ctx     context.Context
	config  Config
	files   []*input // the innermost last
	pending []Token  // to be read before the file goes on, the next one last
	once    map[*source.File]bool
	guards  map[*source.File]string
	pushed  map[string][]*Macro

	spare                  [][]Token // see borrow
	condition              []Token   // room for the line of an #if
	inCondition            bool
	counter, work, nesting int
}

// New makes a preprocessor that has only the macros that no file can define, such as __LINE__.
func New(ctx context.Context, config Config) *Preprocessor {
	p := &Preprocessor{
		ctx: ctx, config: config, Macros: map[string]*Macro{},
		once: map[*source.File]bool{}, guards: map[*source.File]string{}, pushed: map[string][]*Macro{},
	}
	for _, name := range computedMacros {
		p.Macros[name] = &Macro{Name: name, isComputed: true}
	}
	return p
}

// A failure unwinds the preprocessor at the first error.
type failure struct{ err error }

func fail(at source.Pos, format string, args ...any) { panic(failure{at.Errorf(format, args...)}) }

// Read adds the tokens of a file. An error is a *source.Error, that of Find, or the context's cause.
func (p *Preprocessor) Read(file *source.File) (err error) {
	defer func() {
		switch failed := recover().(type) {
		case nil:
		case failure:
			err = failed.err
		default:
			panic(failed)
		}
	}()
	p.files = []*input{newInput(file)}
	for t := p.expanded(); t.Kind != endOfInput; t = p.expanded() {
		if t.Kind == Pragma && p.obeyPragma(t) {
			continue
		}
		if len(p.Tokens) == maxTokens {
			fail(t.Pos(), "includes and macros expand to more than the limit of %d tokens", maxTokens)
		}
		if len(p.Tokens) == cap(p.Tokens) { // append grows a large slice in smaller steps
			p.Tokens = append(make([]Token, 0, 2*len(p.Tokens)+1024), p.Tokens...)
		}
		p.Tokens = append(p.Tokens, t)
		p.spend(&t, 1)
	}
	return nil
}

// borrow returns an empty slice that has been used before, if there is one. Most expansions are short-lived.
func (p *Preprocessor) borrow() (tokens []Token) {
	if last := len(p.spare) - 1; last >= 0 {
		tokens, p.spare = p.spare[last], p.spare[:last]
	}
	return tokens
}

func (p *Preprocessor) giveBack(tokens []Token) {
	if cap(tokens) > 0 {
		p.spare = append(p.spare, tokens[:0])
	}
}

// spend counts work, and now and then looks whether to stop.
func (p *Preprocessor) spend(at *Token, work int) {
	const interval = 1 << 14
	before := p.work
	p.work += work
	if p.work > maxWork {
		fail(at.Pos(), "includes and macros take more than the limit of %d steps to expand", maxWork)
	}
	if before/interval != p.work/interval && p.ctx.Err() != nil {
		panic(failure{context.Cause(p.ctx)})
	}
}

func checkExpansion(at *Token, tokens []Token) {
	if len(tokens) > maxExpansion {
		fail(at.Pos(), "this expands to more than the limit of %d tokens", maxExpansion)
	}
}

// descend guards a recursive step. The caller counts nesting down again.
func (p *Preprocessor) descend(at *Token) {
	p.nesting++
	if p.nesting > maxNesting {
		fail(at.Pos(), "macros or operators nest deeper than the limit of %d", maxNesting)
	}
}
