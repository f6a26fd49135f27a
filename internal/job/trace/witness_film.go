package trace

import (
	"fender/internal/execution"
	"fender/internal/space"
	"fender/lang"
)

// Record films the run. A thread's buffer is the accesses that a later one has overtaken, or is
// about to. An execution has no registers.
func (w Witness) Record(judges Judges) *Film {
	r := newReader(w)
	shown := r.newDisplay()
	film := &Film{Trace: r.conclusion(judges), Scenes: []Scene{r.scene(0, shown)}}
	for i, d := range r.deeds {
		shown = r.show(shown, d)
		film.Scenes = append(film.Scenes, r.scene(i+1, shown))
	}
	var end space.End
	if w.Violation.Kind == space.Rejected || w.Violation.Kind == space.BreaksFinal {
		end = w.End
	}
	film.Calls = r.callsAt(end)
	film.Graph = r.graph()
	film.InOrder = w.Model.Language != ""
	if clash := w.Execution.Clash; w.Violation.Kind == space.Races && clash != nil {
		film.Graph.markRace(r.stepOf[clash[0]], r.stepOf[clash[1]])
	}
	return film
}

// scene gives the state once so many steps are taken.
func (r *reader) scene(taken int, shown display) Scene {
	scene := Scene{Memory: []Binding{}}
	for thread := range r.trace.Threads {
		scene.Threads = append(scene.Threads, r.threadScene(thread, taken))
	}
	for _, addr := range shown {
		scene.Memory = append(scene.Memory, Binding{r.namer.Cell(addr), r.newestValue(addr, taken)})
	}
	return scene
}

func (r *reader) newestValue(addr int64, taken int) string {
	newest := lang.None
	for step, d := range r.deeds[:taken] {
		if d.writes && d.addr == addr && (newest == lang.None || d.coherence > r.deeds[newest].coherence) {
			newest = step
		}
	}
	if newest != lang.None {
		write := &r.events[r.told[newest]]
		if write.Kind == execution.Read {
			write = &r.events[write.Partner]
		}
		return r.value(write)
	}
	if value, ok := r.machine.InitialValue(addr); ok {
		return r.namer.Value(value)
	}
	return Pending
}

func (r *reader) threadScene(thread, taken int) ThreadScene {
	scene := ThreadScene{Started: true, Buffer: []Entry{}, Registers: []Binding{}}
	issued, isWaiting := r.lastIssued(thread, taken), false
	for event := range r.events {
		e := &r.events[event]
		step, isTold := r.stepOf[event]
		switch {
		case e.Kind == execution.Spawn && e.Partner != lang.None && r.events[e.Partner].Thread == thread:
			scene.Started = step < taken
		case e.Thread != thread:
		case e.Kind == execution.End:
			scene.Ended = !isWaiting
		case !isTold || r.told[step] != event:
		case step < taken && e.Kind == execution.Label:
			scene.Label = r.program.Labels[e.Instr.Index]
		case step < taken && e.Kind == execution.Unmark:
			scene.Label = ""
		case step >= taken:
			isWaiting = true
			r.addWaiting(&scene, step, event <= issued)
		}
	}
	return scene
}

// lastIssued is the thread's last event in program order, among those that are performed or next to be.
func (r *reader) lastIssued(thread, taken int) int {
	last := lang.None
	for step, event := range r.told {
		if r.events[event].Thread != thread {
			continue
		}
		if step < taken || len(r.trace.Steps[step].Overtakes) > 0 {
			last = max(last, event)
		}
		if step >= taken {
			break
		}
	}
	return last
}

func (r *reader) addWaiting(scene *ThreadScene, step int, isIssued bool) {
	told, d := r.trace.Steps[step], r.deeds[step]
	if !isIssued {
		if scene.Next == nil {
			scene.Next = &told.Statement
		}
		return
	}
	entry := Entry{Statement: told.Statement, Access: d.instr.Access}
	if d.writes && !d.reads {
		entry.Stores = told.Effect
	}
	scene.Buffer = append(scene.Buffer, entry)
}
