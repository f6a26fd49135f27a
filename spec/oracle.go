package spec

import (
	"context"
	"encoding/binary"
	"sync"

	"fender/internal/space"
	"fender/lang"
)

// A History is what the calls of a client did, index for index with Program.Calls.
type History []Record

// A Record is what one call did.
type Record struct {
	Result int64
	// Before has a bit for each call that returned before this one began, or is 0 if real time is of
	// no account.
	Before uint64
}

// HistoryAt reads the history of a final state.
func HistoryAt(run *lang.Program, end space.End) History {
	return appendHistory(nil, run, end)
}

func appendHistory(history History, run *lang.Program, end space.End) History {
	for i := range run.Calls {
		history = append(history, Record{end.Result(i), end.Before(i)})
	}
	return history
}

// An Oracle says whether some serial order explains a history. It searches the orders depth first,
// after Wing and Gong (1993), and remembers its answers. It is safe for concurrent use.
type Oracle struct {
	ctx context.Context
	run *lang.Program

	mu       sync.Mutex
	serial   *serialRuns // made when needed
	order    []uint64    // likewise
	err      error
	verdicts map[string]bool
	history  History
	key      []byte
}

// NewOracle makes the oracle for a program that runs a client.
func NewOracle(ctx context.Context, run *lang.Program) *Oracle {
	return &Oracle{ctx: ctx, run: run, verdicts: map[string]bool{}}
}

// Err says why the oracle could not work out the serial runs. From then on it accepts everything.
func (o *Oracle) Err() error {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.err
}

// Shrink frees the serial runs, which are most of the oracle's memory. It keeps its verdicts.
func (o *Oracle) Shrink() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.serial = nil
}

// Accepts judges a final state.
func (o *Oracle) Accepts(end space.End) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.history = appendHistory(o.history[:0], o.run, end)
	return o.allows(o.history)
}

// Allows judges a history.
func (o *Oracle) Allows(history History) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.allows(history)
}

func (o *Oracle) setKey(history History) {
	o.key = o.key[:0]
	for _, record := range history {
		o.key = binary.AppendUvarint(binary.AppendVarint(o.key, record.Result), record.Before)
	}
}

func (o *Oracle) allows(history History) bool {
	o.setKey(history)
	verdict, known := o.verdicts[string(o.key)]
	if !known {
		verdict = o.match(history).isWhole() || o.err != nil
		o.verdicts[string(o.key)] = verdict
	}
	return verdict
}

// A Refutation says how near a serial order comes to a history that none explains.
type Refutation struct {
	Order   []int // the calls of a longest serial order that fits
	Misfits []Misfit
}

// A Misfit is a call that could come next in its thread, and why it cannot.
type Misfit struct {
	Call    int
	Waits   uint64  // the calls that returned before it began, and are not in the order yet
	Results []int64 // what it could return there, if it waits for none; nothing if it could not end
}

// Refute explains why a history is not allowed.
func (o *Oracle) Refute(history History) Refutation {
	o.mu.Lock()
	defer o.mu.Unlock()
	m := o.match(history)
	refutation := Refutation{Order: m.longest}
	var done uint64
	for _, call := range m.longest {
		done |= 1 << call
	}
	for call := range history {
		if m.furthest == nil || !m.isNext(call, done) {
			continue
		}
		misfit := Misfit{Call: call, Waits: history[call].Before &^ done}
		for _, t := range o.serial.turns(m.furthest, call) {
			misfit.Results = append(misfit.Results, t.result)
		}
		refutation.Misfits = append(refutation.Misfits, misfit)
	}
	return refutation
}
