// Package runtime is the C library as the flat program sees it: threads, locks, futexes, the heap,
// strings, and the calls of verification harnesses. Every front end of a compiled language links it.
//
// A front end emits a call as an Invoke whose Library is the function's name in libc. Link then
// writes the function's code in its place. So each step has the position and the text of the user's
// call, and the code can leave out what the program never asks for, such as recursive mutexes.
//
// Objects fit glibc's layouts, and start as zeros. They order no more than POSIX promises. A thread
// that waits takes no steps, and one that stops waiting leaves nothing behind, so loops close.
package runtime

import (
	"maps"
	"slices"
	"strings"

	"fender/internal/base/source"
	"fender/lang"
)

// A Function is the type of one of the runtime's functions. Each argument is a number of 64 bits.
type Function struct {
	Params   int
	Variadic bool
	Result   lang.Width
	// Void and Pointer say that the result is nothing, or an address.
	Void, Pointer bool

	signature string
	write     func(*call) *lang.Expr // returns the result; nil means 0
}

// Uses reports whether an argument's value matters. If not, a front end may pass 0.
func (f Function) Uses(arg int) bool {
	if arg >= f.Params {
		return strings.HasSuffix(f.signature, "*")
	}
	return f.signature[arg] != '_'
}

// functions is filled by the init functions of the files that write them.
var functions = map[string]Function{}

// define adds functions, whose names are parted by spaces. A signature such as "x_ int" has a letter
// for each parameter, which is _ if it is not used. Then * stands for more arguments, or . for more
// that are not used. Last comes the result.
func define(names, signature string, write func(*call) *lang.Expr) {
	params, result, _ := strings.Cut(signature, " ")
	f := Function{
		Params: len(strings.TrimRight(params, "*.")), Variadic: strings.ContainsAny(params, "*."),
		Result: widths[result], Void: result == "void", Pointer: result == "pointer", signature: params, write: write,
	}
	for name := range strings.FieldsSeq(names) {
		functions[name] = f
	}
}

var widths = map[string]lang.Width{
	"bool": {Bits: 1}, "char": {Bits: 8, Signed: true}, "uchar": {Bits: 8}, "short": {Bits: 16, Signed: true}, "ushort": {Bits: 16},
	"int": {Bits: 32, Signed: true}, "uint": {Bits: 32}, "long": {Signed: true},
}

// nothing writes a function that only returns 0.
func nothing(*call) *lang.Expr { return nil }

// Lookup finds a function by its name, which may start with __builtin_.
func Lookup(name string) (f Function, ok bool) {
	f, ok = functions[canonical(name)]
	return f, ok
}

func canonical(name string) string { return strings.TrimPrefix(name, "__builtin_") }

// Names lists the functions.
func Names() []string { return slices.Sorted(maps.Keys(functions)) }

// Wrap returns a procedure that calls a function, for a program that takes its address.
func Wrap(program *lang.Program, name string, pos source.Pos) int {
	isWrapper := func(p *lang.Proc) bool {
		return p != nil && len(p.Code) > 0 && p.Name == name && p.Code[0].Library == name
	}
	if index := slices.IndexFunc(program.Procs, isWrapper); index >= 0 {
		return index
	}
	const mostArguments = 7 // of syscall
	f, _ := Lookup(name)
	proc := &lang.Proc{Name: name, Pos: pos, Params: f.Params}
	if f.Uses(mostArguments) {
		proc.Params = mostArguments
	}
	in := lang.Instr{Op: lang.Invoke, Index: lang.None, Library: name, Pos: pos, Text: name}
	for range proc.Params {
		in.Args = append(in.Args, proc.NewReg("").Expr())
	}
	in.Dst = proc.NewReg("")
	proc.Code = []lang.Instr{in, {Op: lang.Return, Pos: pos, A: in.Dst.Expr()}}
	program.Procs = append(program.Procs, proc)
	return len(program.Procs) - 1
}

// A Config says what Link cannot see in the calls.
type Config struct {
	// MutexKinds says that an initialiser may make a mutex recursive or error-checking.
	MutexKinds bool
	// RawHandles says that the language lets a program join a thread that it has detached.
	RawHandles bool
	// MarksTries gives a trylock its Duty, and a result without branches, for the static engine to follow.
	MarksTries bool
	// Tried are the values that a wide __VERIFIER_nondet call gives, besides those that the program
	// singles out. If nil, they are -1 to 3.
	Tried *Range
}

// A Range is the integers from Low to High.
type Range struct{ Low, High int64 }

// A linker holds what all the calls of one program share.
type linker struct {
	Config
	program  *lang.Program
	calls    map[string][]lang.Instr // by function
	vars     map[string]int
	starters map[int]int // from a function to the procedure that runs it as a thread
	choices  map[choiceSite]choice

	checksHolders bool // a mutex holds the handle of the thread that has it
	outerLocals   []outerLocal
}

// maxCodeTimesValues limits a procedure, whose table of live registers has that many bits.
const maxCodeTimesValues = 2_000_000_000

// Link replaces each call of the runtime by its code, and then gives every access its Before and
// After. The program must be finished afterwards.
func Link(program *lang.Program, config Config) error {
	l := &linker{Config: config, program: program, calls: map[string][]lang.Instr{}, vars: map[string]int{}, starters: map[int]int{}}
	for _, proc := range program.Procs {
		for _, in := range proc.Code {
			if in.Library == "" {
				continue
			}
			if _, ok := Lookup(in.Library); !ok {
				return in.Pos.Errorf("the runtime has no function %s", in.Library)
			}
			l.calls[canonical(in.Library)] = append(l.calls[canonical(in.Library)], in)
		}
	}
	l.findChoices()
	l.findOuterLocals()
	l.checksHolders = l.mayUnlockForOthers()
	for _, proc := range program.Procs { // those that it adds have no calls
		pc := lang.None
		proc.Expand(func(in lang.Instr) []lang.Instr {
			pc++
			if in.Library == "" {
				return l.trackLocal(proc, in)
			}
			f, _ := Lookup(in.Library)
			c := &call{linker: l, proc: proc, pc: pc, in: in}
			return c.write(f.write)
		})
		if int64(len(proc.Code))*int64(len(proc.Regs)) > maxCodeTimesValues {
			return proc.Pos.Errorf("with the library's code in it, %s is larger than the limit of %d instructions times values", proc.Name, maxCodeTimesValues)
		}
	}
	findNeighbours(program)
	if len(program.Vars) > lang.MaxVars {
		return program.Vars[lang.MaxVars].Pos.Errorf("there are more than the limit of %d variables", lang.MaxVars)
	}
	return nil
}

// uses reports whether the program calls one of the functions, whose names are parted by spaces.
func (l *linker) uses(names string) bool {
	return slices.ContainsFunc(strings.Fields(names), func(name string) bool { return len(l.calls[name]) > 0 })
}

// passes reports whether a call of one of the functions may have a second argument with one of the bits.
func (l *linker) passes(names string, bits int64) bool {
	for name := range strings.FieldsSeq(names) {
		for _, in := range l.calls[name] {
			if len(in.Args) > 1 && (in.Args[1].Op != lang.Constant || in.Args[1].Value&bits != 0) {
				return true
			}
		}
	}
	return false
}
