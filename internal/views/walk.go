package views

import (
	"math/rand/v2"

	"fender/internal/space"
)

// A walk is one random run. It is a function of its seed and of the assumptions.
type walk struct {
	seed, number uint64
	longest      int  // in turns
	endsIfHeld   bool // what follows the bound is more of the same

	last  *state
	turns int
	isCut bool
	hangs bool
}

// take follows the run until it can go no further.
func (k *walk) take(w *worker) {
	d := &dice{Rand: rand.New(rand.NewPCG(k.seed, k.number))}
	d.boldness = []float64{0.02, 0.1, 0.3, 0.6}[d.IntN(4)]
	restlessness := []float64{0.5, 0, 1, 0.1}[k.number%4]
	at, next := new(state), new(state)
	w.visit = next.copyFrom
	w.initial()
	w.dice, k.turns, k.isCut, k.hangs = d, 0, false, false
	wasHeld := w.isHeld
	w.isHeld = false
	defer func() { w.dice, k.last, w.isHeld = nil, at, w.isHeld || wasHeld }()
	for thread := 0; ; k.turns++ {
		at, next = next, at
		w.visit = next.copyFrom
		if w.hasFailed(at) {
			return
		}
		if k.isCut = k.turns == k.longest || k.endsIfHeld && w.isHeld; k.isCut {
			return
		}
		if d.Float64() < restlessness {
			thread = d.IntN(len(at.threads))
		}
		var moves bool
		if thread, moves = w.takeAnyTurn(at, thread); moves && k.turns%64 != 63 || !w.config.Hangs && moves {
			continue
		}
		if hung, _ := w.findStuck(at); hung != nobody && w.config.Hangs {
			k.hangs = true
			return
		}
		if !moves && !w.parkAny(at) {
			return
		}
	}
}

// hasFailed reports whether a run ends in a state, which need not be real.
func (w *worker) hasFailed(s *state) bool {
	for t := range s.threads {
		if at := s.threads[t].at; at != nil && at.IsFailure() {
			return true
		}
	}
	return end{w.machine, s}.firstFalse(w.source.Always) != nil
}

// takeAnyTurn gives a turn to the first thread, from the one given, that can take one.
func (w *worker) takeAnyTurn(s *state, first int) (thread int, moves bool) {
	w.attempts.clear()
	for i := range s.threads {
		if thread = (first + i) % len(s.threads); s.threads[thread].isLive() {
			w.begin(s, thread)
			if w.goOn(s, course{}); w.turn.successors > 0 {
				return thread, true
			}
		}
	}
	return first, false
}

func (w *worker) parkAny(s *state) bool {
	w.turn.successors = 0
	return w.config.Hangs && w.seekHang(s) == nobody && w.turn.successors > 0
}

// isViolation judges where a run has ended. No surprise may have been met on the way.
func (k *walk) isViolation(w *worker) bool {
	violation, _ := w.judge(k.last)
	return k.hangs || violation.Kind != space.NoViolation
}

// explainWalk takes a walk again, and records it.
func (s *search) explainWalk(k walk) (result Result) {
	w := s.newWorker()
	w.records = true
	k.take(w)
	result.Violation, result.Execution, result.End = s.explain(w, k.last)
	return result
}

// warmUp corrects the assumptions by random runs, which is much cheaper than starting a pass again. It
// also says whether one of them has reached the bound. It goes on for at least so many turns after the last surprise.
func (s *search) warmUp(patience int64, stopsIfHeld bool) (isHeld bool, err error) {
	const longest, leastQuiet, mostQuiet = 300, 4, 40
	w := s.workers[0]
	for quiet, revisions := 0, 0; (quiet < min(leastQuiet+2*revisions, mostQuiet) || w.edges < patience) && s.glimpse == nil; quiet++ {
		if err := s.stop(0); err != nil {
			return false, err
		}
		s.walks++
		k := walk{number: s.walks, longest: longest, endsIfHeld: true}
		k.take(w)
		switch {
		case s.isSurprised(s.workers):
			s.revise(s.workers)
			quiet, revisions = -1, revisions+1
		case k.turns < 10 && revisions < 4: // the whole search is hardly longer
			quiet, patience = mostQuiet, 0
		case !s.config.Lenient && k.isViolation(w):
			s.glimpse = new(s.explainWalk(k))
		case stopsIfHeld && w.isHeld:
			quiet, patience = mostQuiet, 0
		}
	}
	if s.mayPromise() && s.glimpse == nil {
		s.notePassedLoads(s.workers)
	}
	isHeld = w.isHeld
	s.revise(s.workers)
	return isHeld, nil
}

func (s *search) sample(sampling Sampling) (result Result, err error) {
	const longest, largestBatch = 20_000, 256
	var runs, cut, turns int64
	var walks []walk
	for size := int64(1); runs < sampling.Runs && err == nil; size = min(2*size, largestBatch) {
		walks = walks[:0]
		for i := range min(size, sampling.Runs-runs) {
			walks = append(walks, walk{seed: sampling.Seed, number: uint64(runs + i), longest: longest})
		}
		s.inParallel(len(walks), 1, func(w *worker, _, i int) { walks[i].take(w) })
		if err = s.stop(0); err != nil {
			break
		}
		if s.isSurprised(s.workers) {
			s.revise(s.workers)
			size = 1
			continue
		}
		var found *walk
		for i := range walks {
			runs, cut, turns = runs+1, cut+int64(truth(walks[i].isCut)), turns+int64(walks[i].turns)
			if walks[i].isViolation(s.workers[0]) {
				found = &walks[i]
				break
			}
		}
		if s.options.Meter != nil {
			s.options.Meter.Add(int64(len(walks)))
		}
		result, err = s.sum()
		if found != nil {
			shown := s.explainWalk(*found)
			result.Violation, result.Execution, result.End, err = shown.Violation, shown.Execution, shown.End, nil
			break
		}
	}
	result.Runs, result.Cut, result.Edges = runs, cut, turns
	return result, err
}
