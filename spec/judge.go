package spec

import (
	"context"

	"fender/internal/space"
	"fender/lang"
)

// A Judge is an Oracle for sampled runs, whose clients may be too long for a blind search of the
// orders. It tries the likeliest order first, gives up after a fixed effort, and forgets what it has
// learnt when that gets large. It is for one goroutine.
type Judge struct{ oracle *Oracle }

// NewJudge makes a judge for a program that runs a client.
func NewJudge(ctx context.Context, run *lang.Program) *Judge { return &Judge{NewOracle(ctx, run)} }

// Judge says whether a serial order explains a final state, and whether it could tell. If it has to
// search, it asks for the calls in the order that they seemed to take effect. What it was asked
// before can make it sure, but has no bearing on what it rejects.
func (j *Judge) Judge(end space.End, likely func() []int) (rejected, sure bool, err error) {
	const mostVerdicts, mostStates, patience = 1 << 15, 1 << 15, 1 << 11
	o := j.oracle
	if len(o.verdicts) > mostVerdicts {
		clear(o.verdicts)
	}
	if o.serial != nil && len(o.serial.points) > mostStates {
		o.serial = nil
	}
	o.history = appendHistory(o.history[:0], o.run, end)
	if o.setKey(o.history); o.verdicts[string(o.key)] {
		return false, true, nil
	}
	// The likely order is nearly always right, and then it is a waste to try other calls at each point.
	order := likely()
	m := o.matchInOrder(o.history, order, 2*len(order), false)
	if !m.isWhole() {
		m = o.matchInOrder(o.history, order, patience, true)
	}
	if m.isWhole() {
		o.verdicts[string(o.key)] = true
	}
	sure = m.isWhole() || m.patience > 0
	return sure && !m.isWhole() && o.err == nil, sure, o.err
}
