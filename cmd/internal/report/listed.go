package report

import (
	"cmp"
	"context"

	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/internal/job/trace"
	"fender/lang"
)

// newListedPage makes a page whose choices are the changes of the cheapest repair. All of them together
// are safe. Each has a run that fails with all the others on, and so with any fewer.
func newListedPage(ctx context.Context, subject *load.Subject, options job.Options) (*Page, error) {
	options.Films, options.NoConstraints = true, true
	found, err := job.Infer(ctx, subject, options)
	if err != nil {
		return nil, err
	}
	p, err := newPage(found)
	if err != nil {
		return nil, err
	}
	p.Listed, p.Listings = true, Listings(subject.Program)
	p.Buffer, p.AnyBuffer = int(found.Buffer), true // the Reach stands in for them
	p.Reach = answer.Reach(&found.Result)
	p.Coverage = coverage(&found.Result, "")
	p.Menu = &Menu{Slots: []Slot{}, Choices: []Choice{}}
	p.Presets = []preset{{Name: "As written", Choices: []int{}, IsWritten: true}}
	if found.Verdict == answer.Safe {
		return p, nil
	}
	if found.Verdict == answer.Unfixable {
		p.Advice = found.Reason
		p.listRepairs(found, found)
		return p, nil
	}
	written, err := job.Check(ctx, subject, options)
	if err != nil {
		return nil, err
	}
	p.listRepairs(found, written)
	return p, nil
}

// listRepairs adds a choice and a cause for each repair, after the failure of the program as written.
func (p *Page) listRepairs(found, written *job.Analysis) {
	repaired, anyOne := preset{Name: "Repaired"}, [][][]int{}
	var causes []cause
	for i, change := range changesOf(found) {
		p.addChoice(found.Subject, found.Repairs[i], change)
		way := [][]int{{i}}
		repaired.Choices = append(repaired.Choices, i)
		anyOne = append(anyOne, way)
		causes = append(causes, cause{[][][]int{way}, cmp.Or(change.Prevents, "some run fails"), NewRun(filmAt(found.RepairFilms, i))})
	}
	if found.Verdict == answer.Fixable {
		p.Presets = append(p.Presets, repaired)
	}
	switch {
	case written.Trace != nil:
		p.Causes = append(p.Causes, cause{anyOne, written.Trace.Violation.Text, NewRun(written.Film)})
	case found.Verdict == answer.Unfixable:
		p.Causes = append(p.Causes, cause{anyOne, found.Reason, nil})
	}
	p.Causes = append(p.Causes, causes...)
}

func filmAt(films []*trace.Film, i int) *trace.Film {
	if i < len(films) {
		return films[i]
	}
	return nil
}

func (p *Page) addChoice(subject *load.Subject, repair lang.Repair, change answer.Change) {
	program, index := subject.Program, len(p.Choices)
	var slot Slot
	label := orderName(inModes(subject, repair))
	switch {
	case repair.Site != lang.None:
		slot = newSlot(program, "site", "above", program.Sites[repair.Site].Pos)
		label = cmp.Or(change.Name, "fence "+cmp.Or(repair.Kinds.String(), label))
	case repair.Access != lang.None:
		slot = newSlot(program, "access", "on", program.Accesses[repair.Access].Pos)
	default: // it strengthens a fence of the source
		slot = newSlot(program, "access", "on", repair.Fence)
	}
	slot.Choices, slot.Full = []int{index}, []int{index}
	p.Slots = append(p.Slots, slot)
	p.Choices = append(p.Choices, Choice{Slot: index, Label: label, Cost: change.Cost, Repair: repair})
}

// changesOf gives the part of the answer for each of the repairs.
func changesOf(found *job.Analysis) (changes []answer.Change) {
	if found.Verdict != answer.Fixable {
		return nil
	}
	fences, annotations := found.Placements[0].Fences, found.Placements[0].Annotations
	for _, repair := range found.Repairs {
		if repair.Site == lang.None {
			changes = append(changes, annotations[0].Change)
			annotations = annotations[1:]
		} else {
			changes = append(changes, fences[0].Change)
			fences = fences[1:]
		}
	}
	return changes
}
