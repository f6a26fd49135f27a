package lang

import (
	"strings"

	"fender/internal/base/source"
)

// An Op is what an instruction does. The comments name the fields of [Instr] that it uses.
type Op uint8

// Local instructions.
const (
	Assign Op = iota // Dst = A
	Choose           // Dst = any value from A to B
	Alloc            // Dst = a new object of A address units; Shape, Uninitialised
	Jump             // go to Index
	Branch           // go to Index if A is not 0. Issue waits for A, or guesses it.
	Invoke           // Dst = Procs[Index](Args...); or, if Index is None, the procedure whose ProcAddr is A
	Return           // return A, or 0 if nil; the outermost ends the thread
	Exit             // end the thread, however deep its calls
	Assert           // A is not 0; Text says what failed
	Assume           // the run is dropped if A is 0
	Fence            // orders Kinds; Text is how it is written
	Pass             // Sites[Index] is here
	Unpair           // forget the open exclusive load, as a failed exclusive store does
	Begin            // Calls[Index] starts
)

// Accesses. Each has an Access, and all but the last three have an Order.
const (
	Load  Op = iota + Begin + 1 // Dst = *Place; Exclusive
	Store                       // *Place = A; Exclusive
	Cas                         // Dst = *Place; if that equals A, *Place = B; ReturnsFlag, Blocks
	Fetch                       // Dst = *Place; *Place = Combine(that, A)
	Await                       // a load that waits until Combine(*Place, A) is not 0
	Free                        // free the object that Place points to; it counts as a store

	Spawn   // once the buffer is empty, start a thread as Invoke calls; Dst = its ThreadID
	Mark    // reach the observed label Labels[Index], and leave it
	Respond // Calls[Index] returns A to its client
)

// IsAccess reports whether instructions of this kind pass through the buffer.
func (op Op) IsAccess() bool { return op >= Load }

// A Reg is a register of one procedure. The zero Reg is no register.
type Reg int32

// RegAt returns the register that is named by Proc.Regs[index].
func RegAt(index int) Reg { return Reg(index + 1) }

// Index is the register's place in Proc.Regs.
func (r Reg) Index() int { return int(r) - 1 }

// NewReg adds a register to the procedure.
func (p *Proc) NewReg(name string) Reg {
	p.Regs = append(p.Regs, name)
	return RegAt(len(p.Regs) - 1)
}

// An Instr is one instruction.
type Instr struct {
	Op    Op
	Pos   source.Pos
	Dst   Reg
	A, B  *Expr
	Args  []*Expr
	Index int
	Text  string

	Access  int // index into Program.Accesses
	Place   Place
	Order   Order
	Combine Operator
	// Width is what Load, Cas, Fetch and Await cut the old value, the operands and the new value to.
	Width Width
	// ReturnsFlag makes the result of a Cas 1 on success, and otherwise 0.
	ReturnsFlag bool
	// Blocks makes a Cas wait until it can succeed, as taking a mutex does. Nothing after a
	// blocking Cas or an Await issues until it has performed.
	Blocks bool
	// Exclusive pairs a Load with the next exclusive Store. That store succeeds: the run is dropped
	// if there is no such load, or if another thread has written the cell in between. A front end
	// writes the failure as the other arm of a Choose, with Unpair. The store's Dst, if it has one,
	// becomes 0 when it performs.
	Exclusive bool
	Duty      Duty

	Kinds Kinds
	// Mishap makes a Choose give 0 for ever, once such a Choose has given its thread anything else.
	Mishap bool

	Shape         *Shape // of the new object, or of each of its elements; may be nil
	Uninitialised bool   // reading a cell of the new object before it is written is a fault

	// Mode is how the source qualifies an access or a Fence. Failure is that of a Cas that fails.
	Mode, Failure Mode
	// Weak lets a Cas fail for no reason. Dst then does not tell whether it wrote, so Succeeded
	// becomes 1 if it did, and otherwise 0.
	Weak      bool
	Succeeded Reg
	// AsPair makes a Cas or a Fetch an exclusive load and then, unless a comparison fails, an
	// exclusive store that succeeds. An acquire orders only the load, and a release only the store.
	AsPair bool
	// Barrier marks a seq_cst update that the source says is a full barrier, as GCC's __sync builtins are.
	Barrier bool
	// Fixed marks a Fence that the Editor cannot change, such as a library's.
	Fixed bool
	// Implied marks a Fence that a mapping put beside the access Access, as a part of its translation.
	Implied bool
	// Library makes an Invoke a call of the runtime's function of this name. Linking the runtime puts
	// the function's code in its place. Text is the call as the user wrote it.
	Library string
	// High holds the upper eight bytes of an access of sixteen.
	High *High
	// Copies lets a Load read bytes that were never written, as memcpy may.
	Copies bool
	// Reuses lets an Alloc return a block that was freed, as malloc may.
	Reuses bool
	// Automatic marks the Alloc and the Free of a local variable, whose address malloc never returns.
	Automatic bool
	// Refuses makes an Assert that fails an error in the input, and no violation: the run has
	// reached something that cannot be checked. Text says what.
	Refuses bool
	// Approximated says that the code after such an Assert stands for all that the thing may do, so
	// that an engine which runs nothing may go on.
	Approximated bool
}

// FoundExpected is 1 after a Cas that has read what it expected into Dst, and otherwise 0. It has
// the form that the buffer machine knows as the test of success.
func (in *Instr) FoundExpected() *Expr {
	expected := in.A
	if in.Width.Bits != 0 {
		expected = Binary(in.Width.Extension(), expected, Const(int64(in.Width.Bits)))
	}
	found := Binary(Eq, in.Dst.Expr(), expected)
	if in.High != nil {
		found = Binary(And, found, Binary(Eq, in.High.Dst.Expr(), in.High.A))
	}
	return found
}

// High is the upper half of a wide access. Its fields mean what those of the Instr do for the lower.
// A wide Fetch is an exchange.
type High struct {
	Dst  Reg
	A, B *Expr
}

// A Duty says what an access does for a thread library. The machine needs no telling, but the
// static engine knows no values, and so would take a mutex for a race.
type Duty uint8

// The duties.
const (
	Locks   Duty = iota + 1 // it waits for a mutex, and takes it
	Unlocks                 // it gives back a mutex that the thread holds
	Ends                    // it says that the thread has ended
	Joins                   // it waits for the end of a thread that nothing else joins
	// Bookkeeping passes on nothing that the other duties do not order, such as a thread's result.
	Bookkeeping
	Shares // it takes a read-write lock for reading, or else fails and is tried again
	Tries  // it takes a mutex if it finds 0, and otherwise does not wait
)

// A Place is the cell at Base + Offset. It must lie in the object that Base points into.
type Place struct {
	Base   *Expr
	Offset *Expr // nil means 0
	Size   int64 // in address units; 0 means 1. Accesses of different sizes may overlap, little end first.
	// Align, if it is not 0, makes it a fault for the address to be no multiple of it.
	Align int64
}

// Kinds is a set of pairs of access kinds: those that a fence orders, or that a model relaxes.
type Kinds uint8

// The pairs, each named earlier access first.
const (
	LoadLoad Kinds = 1 << iota
	LoadStore
	StoreLoad
	StoreStore
	// Control is no pair: it holds later loads until earlier branches and addresses are known,
	// as isb and isync do.
	Control

	AllKinds = LoadLoad | LoadStore | StoreLoad | StoreStore
)

var kindNames = []string{"load-load", "load-store", "store-load", "store-store", "control"}

// KindNames lists the names that ParseKind knows, in the order of their bits.
func KindNames() []string { return kindNames[:len(kindNames):len(kindNames)] }

// ParseKind reads the name of one kind, in any letter case.
func ParseKind(name string) (Kinds, bool) {
	for i, known := range kindNames {
		if strings.EqualFold(name, known) {
			return 1 << i, true
		}
	}
	return 0, false
}

// Each lists the members of the set.
func (k Kinds) Each() []Kinds {
	var members []Kinds
	for i := range kindNames {
		if k&(1<<i) != 0 {
			members = append(members, 1<<i)
		}
	}
	return members
}

// Names lists the names of the members of the set.
func (k Kinds) Names() []string {
	names := []string{}
	for i, name := range kindNames {
		if k&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	return names
}

func (k Kinds) String() string { return strings.Join(k.Names(), ", ") }

// KindsBetween returns the pairs that an earlier and a later access form.
func KindsBetween(first, then Access) Kinds {
	var kinds Kinds
	for i, present := range []bool{
		first.Reads && then.Reads, first.Reads && then.Writes,
		first.Writes && then.Reads, first.Writes && then.Writes,
	} {
		if present {
			kinds |= 1 << i
		}
	}
	return kinds
}

// An Order is the annotation on an access. It means the same under every model.
type Order uint8

// The parts of an Order.
const (
	Acquire Order = 1 << iota // nothing later overtakes its read
	Release                   // its write overtakes nothing
	// Strong keeps a strong acquire behind an earlier strong release (RCsc, as against RCpc).
	Strong
	// Unobserved marks an update whose result is discarded, so that on ARMv8 it is no load to a
	// load barrier, and cannot acquire.
	Unobserved
)

// String gives the suffix that .rlx has for the order, without its dot.
func (o Order) String() string {
	switch {
	case o&Acquire != 0 && o&Release != 0:
		return "acq_rel"
	case o&Release != 0:
		return "rel"
	case o&Acquire != 0 && o&Strong != 0:
		return "acq"
	case o&Acquire != 0:
		return "acqpc"
	}
	return ""
}
