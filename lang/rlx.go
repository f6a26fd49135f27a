package lang

import "fender/internal/base/source"

// Limits on .rlx text, far above what people write.
const (
	maxNesting   = 1000    // blocks within blocks; operators within operators
	maxItems     = 100_000 // statements, labels and declared names
	maxRegisters = 4096    // in one thread or procedure
	maxTerms     = 1 << 20 // names, numbers and operators in all expressions
	maxCallDepth = 100
	maxCallsMade = 1_000_000 // by one call, were every procedure written out where it is called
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
	program.NamesModes = true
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
