package sample

import (
	"slices"

	"fender/avoid"
	"fender/internal/space"
)

// A random run makes many reorderings that have no part in its failure, and each weakens its clause.
// So the run is played again with one atom after another enforced, as closely as that allows. Whatever
// comes of it is a real run, so a poor imitation costs time and never truth.

// shrink returns a finding whose clause is a part of this one's.
func (w *walker) shrink(f Finding) Finding {
	if ordered, ok := w.imitate(f.Schedule, rule{formula: w.sampler.gate, inOrder: true}); ok {
		return ordered
	}
	for _, group := range w.groups(f) {
		rest := slices.DeleteFunc(slices.Clone(f.Clause), func(atom avoid.Atom) bool { return slices.Contains(group, atom) })
		if len(rest) == len(f.Clause) {
			continue
		}
		if smaller, ok := w.imitate(f.Schedule, rule{formula: w.sampler.gate, within: rest, isConfined: true}); ok {
			f = smaller
		}
	}
	return f
}

// groups parts the atoms of a finding by the steps that they would prevent. To enforce one atom of a
// group is much like enforcing any other.
func (w *walker) groups(f Finding) (groups [][]avoid.Atom) {
	w.follow(f.Schedule, rule{formula: w.sampler.gate, within: f.Clause, isConfined: true}, 0)
	var labels []space.Label
	for _, step := range w.steps {
		if !slices.Contains(labels, step.Label()) {
			labels = append(labels, step.Label())
		}
	}
	var signatures [][]space.Label
	for _, atom := range f.Clause {
		signature := slices.DeleteFunc(slices.Clone(labels), func(l space.Label) bool { return !slices.Contains(w.cursor.Prevent(l), atom) })
		i := slices.IndexFunc(signatures, func(other []space.Label) bool { return slices.Equal(other, signature) })
		if i < 0 {
			i = len(groups)
			signatures = append(signatures, signature)
			groups = append(groups, nil)
		}
		groups[i] = append(groups[i], atom)
	}
	return groups
}

// imitate looks for a bad run that keeps to a rule, and is like the schedule.
func (w *walker) imitate(schedule Schedule, r rule) (Finding, bool) {
	const tries = 8
	for try := 0; try < tries && w.sampler.ctx.Err() == nil; try++ {
		w.dice = newDice(w.sampler.Seed, uint64(try))
		hurry := always / 2
		if try < 2 {
			hurry = chance(try) * always
		}
		w.follow(schedule, r, hurry)
		w.drawHabits()
		if w.finish(max(w.sampler.length, 2*len(schedule))) {
			return w.finding(), true
		}
	}
	return Finding{}, false
}

// follow starts a run, and takes what it can of a schedule. If a step cannot be taken in its turn,
// then either the accesses before it are hurried, or it waits for them.
func (w *walker) follow(schedule Schedule, r rule, hurry chance) {
	w.begin(r)
	const mostWaiting = 32
	var waiting []Choice
	todo := slices.Clone(schedule[min(w.opening, len(schedule)):])
	for len(todo) > 0 && !w.isOver {
		choice := todo[0]
		todo = todo[1:]
		isTaken := w.takeChoice(choice)
		if !isTaken && choice.find(w.cursor) >= 0 && w.dice.hit(hurry) {
			for n := 0; n < mostWaiting && !isTaken && !w.isOver && w.cursor.Options(int(choice.Thread)) > 0 && w.take(int(choice.Thread), 0); n++ {
				hurried := statementOf(w.steps[len(w.steps)-1].Move)
				isTaken = hurried == choice.Statement
				if isTaken {
					break
				}
				if i := slices.IndexFunc(todo, func(c Choice) bool { return c.Thread == choice.Thread && c.Statement == hurried }); i >= 0 {
					todo = slices.Delete(todo, i, i+1)
				}
				isTaken = w.takeChoice(choice)
			}
		}
		if !isTaken {
			waiting = append(waiting[max(0, len(waiting)-mostWaiting):], choice)
			continue
		}
		for i := 0; i < len(waiting); i++ {
			if waiting[i].Thread == choice.Thread && w.takeChoice(waiting[i]) {
				waiting, i = slices.Delete(waiting, i, i+1), -1
			}
		}
	}
}

func (w *walker) takeChoice(c Choice) bool {
	index := c.find(w.cursor)
	return index >= 0 && !w.isOver && w.take(int(c.Thread), index)
}
