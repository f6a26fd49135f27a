// Package local runs one thread, in program order and on real values, from one shared step to the next.
//
// A [State] is a thread that stands before an [Op]: a load, a store, a choice or the like. Given what
// the op finds, an [Interpreter] works out the next state. That depends on nothing else, so states are
// numbered and each step is worked out once, however many runs take it.
//
// Objects that only their own thread touches are private: they are a part of its state, like
// registers, and an access to them is no step. Which objects those are is an assumption. The
// interpreter reports each sign that it is wrong as a [Discovery], and the search then starts again.
//
// Under a processor's model a state also says which earlier accesses a new one must stay behind.
// order.go has those rules.
package local

import (
	"hash/crc64"
	"sync"

	"fender/avoid"
	"fender/internal/base/intern"
	"fender/lang"
	"fender/models"
	"fender/rlx"
)

// A Config says how threads run.
type Config struct {
	Model   *models.Model
	Ordered []avoid.Atom // constraints a < b to obey
	// Calls makes the beginning and the return of a client's call into ops.
	Calls bool
	// SharesHeap keeps heap objects from being private, and SharesAll any object.
	SharesHeap, SharesAll bool
}

// A Program holds the states of all threads. It is safe for concurrent use; its interpreters are not.
type Program struct {
	*rlx.Machine // for the layout of addresses
	source       *lang.Program
	config       Config
	assumed      *Assumptions
	code         *Code

	isLanguage    bool
	tracksPrivate bool // private accesses matter to the order of seq_cst ones

	mu       sync.Mutex
	byKey    map[string]*State
	states   intern.List[*State]
	statesAt []int // by instruction
	points   map[string]*Point
	sitesOf  map[int64][]Site // the allocations that have had each private address
}

// New prepares to run threads under some assumptions, which must not change while it is in use.
func New(code *Code, config Config, assumed *Assumptions) *Program {
	p := &Program{
		Machine: code.Machine, source: code.Machine.Program, config: config, assumed: assumed, code: code, isLanguage: config.Model.Language != "",
		byKey: map[string]*State{}, points: map[string]*Point{}, sitesOf: map[int64][]Site{},
		statesAt: make([]int, len(code.Instrs)),
	}
	p.tracksPrivate = p.isLanguage && code.HasSeqCst
	return p
}

// Len counts the states so far.
func (p *Program) Len() int { return p.states.Len() }

// At returns the state with an ID.
func (p *Program) At(id uint32) *State { return p.states.At(id) }

// A Word is a value of up to sixteen bytes.
type Word struct{ Low, High int64 }

// A State is one state of a thread.
type State struct {
	Op
	ID    uint32 // it depends on the order of arrival, so it must not reach the output
	Hash  uint64 // this does not
	Point *Point
	// Slots counts the views that the thread holds under a processor's model.
	Slots int
	// Reserved is the address of the open exclusive load, or 0.
	Reserved int64
	// Joinable says that the thread has said that it has ended.
	Joinable bool
	Latent   rlx.Fault // see Step.Overlooks
	Results  []int64   // the registers of its outermost call, once it has Ended

	key string
}

// An Op is what a thread does next.
type Op struct {
	Kind    Kind
	Instr   *lang.Instr
	InstrID int32
	Addr    int64 // of an access or a Free; of a Join, the id of the other thread
	Size    int64 // of an access or an Alloc
	Fault   rlx.FaultKind
	// Intervenes says that the thread has touched private memory since its last op.
	Intervenes bool
	Order
}

// A Kind is a kind of Op.
type Kind uint8

// The kinds. A thread at Ended or any later one takes no more steps.
const (
	Load Kind = iota // an Await too
	Store
	Update
	Fence // only under a language's model
	Alloc // one that may return a block that has been freed, or race with an access
	Free
	Spawn
	End
	Join
	Choose
	Reach // an observed label
	Leave
	Begin
	Return

	Ended
	Dropped  // by a false assume
	Failed   // with Fault; if that is NoFault, in a race
	Spinning // in a loop of its own, for ever
	Busy     // the same, but it keeps changing private memory
	Void     // an assumption has turned out wrong, so the rest of this run means nothing
)

// IsFinal reports whether the thread takes no more steps.
func (k Kind) IsFinal() bool { return k >= Ended }

// An Outcome is one thing that can come of an op.
type Outcome struct {
	Next    *State
	Writes  bool
	Written Word        // or the value that was chosen or returned, or the new block
	Child   lang.Thread // of a Spawn
	// Slots gives each slot of Next, as a union of the slots before the step and of the step's own views.
	Slots  []Mask
	Passed []Passing // on the way to Next
	IsBusy bool      // it changes private memory on that way
	Stamp  int       // for the interpreter's user
}

// A Point is a position in the code, along with the calls that led there.
type Point struct {
	ID     int
	Site   Site // unlike the ID, it is the same in every Program
	frames []frame
}

var hashTable = sync.OnceValue(func() *crc64.Table { return crc64.MakeTable(crc64.ECMA) })

func hashOf(key []byte) uint64 { return crc64.Checksum(key, hashTable()) }

// intern returns the state that a thread is in, which has been packed into key.
func (p *Program) intern(t *thread, key []byte) *State {
	p.mu.Lock()
	defer p.mu.Unlock()
	s := p.byKey[string(key)]
	if s == nil {
		s = &State{Op: t.describe(), Hash: hashOf(key), Point: p.pointOf(t.frames), Slots: t.slots, Reserved: t.reserved, Joinable: t.joinable, key: string(key)}
		if s.Kind == Ended && len(t.frames) > 0 {
			s.Results = t.results()
		}
		if t.latent != rlx.NoFault {
			s.Latent = rlx.Fault{Kind: t.latent, Instr: p.code.Instrs[t.latentAt]}
		}
		s.ID = p.states.Append(s)
		p.byKey[s.key] = s
		p.statesAt[s.InstrID] += int(truth(s.Instr != nil))
	}
	return s
}

func (p *Program) pointOf(frames []frame) *Point {
	key := appendFrames(nil, frames)
	point := p.points[string(key)]
	if point == nil {
		point = &Point{ID: len(p.points), Site: Site(hashOf(key)), frames: append([]frame(nil), frames...)}
		p.points[string(key)] = point
	}
	return point
}

// Runaway returns an instruction that threads have stood at in more than so many states, or nil.
func (p *Program) Runaway(most int) *lang.Instr {
	p.mu.Lock()
	defer p.mu.Unlock()
	for id, count := range p.statesAt {
		if count > most {
			return p.code.Instrs[id]
		}
	}
	return nil
}

// IsFailure reports whether the thread has stopped before its end, and not merely got stuck.
func (s *State) IsFailure() bool { return s.Kind == Dropped || s.Kind == Failed || s.Kind == Void }
