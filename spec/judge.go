package spec

import (
	"context"
	"math"

	"fender/internal/space"
	"fender/lang"
)

// A Judge is an Oracle for sampled runs, whose clients may be too long for a blind search of the
// orders. It tries the likeliest order first, gives up after a fixed effort, and forgets what it has
// learnt when that gets large. It is for one goroutine.
type Judge struct {
	oracle   *Oracle
	patience int
	isShort  bool // the client has so few orders that it never gives up
}

// NewJudge makes a judge for a program that runs a client. Its patience is how many states between
// operations it goes through for one history.
func NewJudge(ctx context.Context, run *lang.Program, patience int) *Judge {
	const fewOrders = 20_000
	orders, calls := 1.0, 0.0
	for _, thread := range run.Client.Threads {
		for i := range thread {
			calls++
			orders *= calls / float64(i+1)
		}
	}
	if orders <= fewOrders {
		patience = math.MaxInt
	}
	return &Judge{NewOracle(ctx, run), patience, orders <= fewOrders}
}

// Judge says whether no serial order explains a final state, and whether it could tell. If it has to
// search, it asks for the calls in the order that they seemed to take effect. What it says does not
// depend on what it was asked before.
func (j *Judge) Judge(end space.End, likely func() []int) (rejected, sure bool, err error) {
	const mostVerdicts, mostPoints = 1 << 15, 1 << 15
	o := j.oracle
	if len(o.verdicts) > mostVerdicts {
		clear(o.verdicts)
	}
	if o.serial != nil && len(o.serial.points) > mostPoints {
		o.serial = nil
	}
	o.history = appendHistory(o.history[:0], o.run, end)
	o.setKey(o.history)
	allowed, known := o.verdicts[string(o.key)]
	if !known {
		// The likely order is nearly always right, and then it is a waste to try other calls at each point.
		order := likely()
		m := o.matchInOrder(o.history, order, 2*len(order), false)
		if !m.isWhole() {
			m = o.matchInOrder(o.history, order, j.patience, true)
		}
		if allowed = m.isWhole(); !allowed && m.patience <= 0 {
			return false, false, o.err
		}
		if j.isShort {
			o.verdicts[string(o.key)] = allowed
		}
	}
	return !allowed && o.err == nil, true, o.err
}
