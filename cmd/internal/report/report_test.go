package report

import (
	"bytes"
	"context"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/internal/job/trace"
	"fender/internal/space"
	"fender/internal/testkit/randprog"
	_ "fender/internal/testkit/seeded"
)

// failures is what web/picks.js computes. The browser tests ask the page itself.
func failures(page *Page, chosen []int) []cause {
	lacks := func(needed []int) bool {
		return !slices.ContainsFunc(needed, func(choice int) bool { return slices.Contains(chosen, choice) })
	}
	return slices.DeleteFunc(slices.Clone(page.Causes), func(c cause) bool {
		return slices.ContainsFunc(c.Ways, func(way [][]int) bool { return !slices.ContainsFunc(way, lacks) })
	})
}

// drawPicks changes a few slots of a preset, since that is where the verdict is in doubt.
func drawPicks(t *rapid.T, page *Page) []int {
	chosen := slices.Clone(rapid.SampledFrom(page.Presets).Draw(t, "preset").Choices)
	for range min(len(page.Choices), rapid.IntRange(0, 8).Draw(t, "changes")) {
		if len(chosen) > 0 && rapid.IntRange(0, 2).Draw(t, "drop") == 0 {
			i := rapid.IntRange(0, len(chosen)-1).Draw(t, "dropped")
			chosen = slices.Delete(chosen, i, i+1)
			continue
		}
		choice := rapid.IntRange(0, len(page.Choices)-1).Draw(t, "added")
		slot := page.Slots[page.Choices[choice].Slot]
		chosen = append(slices.DeleteFunc(chosen, func(other int) bool {
			return other == choice || slot.Exclusive && slices.Contains(slot.Choices, other)
		}), choice)
	}
	return chosen
}

func TestAnyPickHasTheVerdictOfCheckAndARunThatIsPossible(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		file := source.New("random.rlx", rapid.OneOf(randprog.Source(randprog.All), randprog.Source(randprog.Fences)).Draw(t, "program"))
		model := rapid.SampledFrom([]string{"rmo", "armv8", "rvwmo", "pso", "tso"}).Draw(t, "model")
		options := job.Options{Buffer: new(answer.Buffer(rapid.IntRange(1, 3).Draw(t, "buffer"))), Jobs: 1, MaxStates: 20_000}
		subject := parse(t, file, model)
		page := pageOf(t, subject, options)
		if page.Result.Verdict == answer.Fixable && len(failures(page, page.Presets[len(page.Presets)-1].Choices)) > 0 {
			t.Fatalf("the repairs %+v are not safe on the page", page.Result.Placements[0])
		}
		for range 4 {
			compareWithCheck(t, subject, page, options)
		}
	})
}

func TestPicksInOtherLanguages(t *testing.T) {
	peterson := example(t, "peterson.c")
	fenced := strings.Replace(peterson.Text, "    while (", "    atomic_thread_fence(memory_order_seq_cst);\n    while (", 1)
	options := job.Options{Buffer: new(answer.Buffer(2)), Jobs: 1}
	var subjects []*load.Subject
	var pages []*Page
	for _, subject := range []*load.Subject{
		parse(t, litmusFile(), "armv8"), parse(t, peterson, "tso"), parse(t, source.New("fenced.c", fenced), "armv8"),
		parse(t, example(t, "seqlock.c"), "rvwmo"), parse(t, example(t, "seqlock.c"), "rmo"),
	} {
		page := pageOf(t, subject, options)
		if last := page.Presets[len(page.Presets)-1]; page.Incomplete != "" || len(failures(page, last.Choices)) > 0 {
			t.Fatalf("%s under %s does not open as safe", page.File, page.Model)
		}
		subjects, pages = append(subjects, subject), append(pages, page)
	}
	rapid.Check(t, func(t *rapid.T) {
		i := rapid.IntRange(0, len(pages)-1).Draw(t, "program")
		compareWithCheck(t, subjects[i], pages[i], options)
	})
}

func compareWithCheck(t *rapid.T, subject *load.Subject, page *Page, options job.Options) {
	chosen := drawPicks(t, page)
	fenced := parse(t, sourceWith(t, subject, page, chosen), page.Model)
	checked, err := job.Check(context.Background(), fenced, options)
	check(t, err)
	left := failures(page, chosen)
	if len(left) > 0 && checked.Verdict == answer.Safe || len(left) == 0 && page.Incomplete == "" && checked.Verdict == answer.Violated {
		t.Fatalf("under %s the page has %d failures, and check says %s, of\n%s", page.Model, len(left), checked.Verdict, fenced.Program.File.Text)
	}
	// The machine lists a prediction only if it escapes some atom, so another space may lack that very step.
	predicts := func(step answer.Step) bool { return strings.Contains(step.Effect, "ahead of a branch") }
	if len(left) == 0 || left[0].Run == nil || slices.ContainsFunc(left[0].Run.Steps, predicts) {
		return
	}
	stages, err := job.Stages(context.Background(), fenced, options)
	check(t, err)
	if !canFail(stages[0].Space, nil, left[0].Run.Steps) {
		t.Fatalf("under %s the run %+v is not possible in\n%s", page.Model, left[0].Run.Steps, fenced.Program.File.Text)
	}
}

// canFail reports whether a run can go on with such steps as these, up to a violation.
func canFail(states *space.Space, run []space.Move, steps []answer.Step) bool {
	cursor := states.NewCursor()
	for _, move := range run {
		cursor.Follow(move)
	}
	if fails := cursor.Judge().Kind != space.NoViolation; fails || len(steps) == 0 {
		return fails
	}
	var moves []space.Move
	cursor.Expand(func(move space.Move, _ []space.Change) { moves = append(moves, move) })
	return slices.ContainsFunc(moves, func(move space.Move) bool {
		if move.Thread != steps[0].Thread {
			return false
		}
		longer := append(slices.Clip(run), move)
		return trace.Tell(states, longer, trace.Judges{}).Steps[len(run)].Effect == steps[0].Effect && canFail(states, longer, steps[1:])
	})
}

func TestTheSourcesOwnFencesCanBeRemoved(t *testing.T) {
	text := strings.NewReplacer("  A2:", "  fence\n  A2:", "  B2:", "  fence store-store\n  B2:").Replace(example(t, "store-buffering.rlx").Text)
	subject := parse(t, source.New("fenced.rlx", text), "rmo")
	page := pageOf(t, subject, job.Options{})
	if len(page.own) != 2 || len(page.Presets) != 3 || len(page.Constraints) != 2 {
		t.Fatalf("own fences %v, presets %v, constraints %v", page.own, page.Presets, page.Constraints)
	}
	for i, want := range []int{2, 1, 0} {
		if got := len(failures(page, page.Presets[i].Choices)); got != want {
			t.Errorf("%s: %d failures, not %d", page.Presets[i].Name, got, want)
		}
	}
	kept, err := New(context.Background(), subject, job.Options{}, true)
	check(t, err)
	if len(kept.own) != 0 || len(kept.Causes) != 1 {
		t.Errorf("with the fences kept: own fences %v, and %d causes", kept.own, len(kept.Causes))
	}
}

func TestOwnFencesStayIfTheSearchWithoutThemIsCutShort(t *testing.T) {
	bare := parse(t, example(t, "peterson.rlx"), "rmo")
	first := pageOf(t, bare, job.Options{})
	var all []int
	for _, slot := range first.Slots {
		all = append(all, slot.Full...)
	}
	subject := parse(t, sourceWith(t, bare, first, all), "rmo")
	enough := pageOf(t, subject, job.Options{}).Result.Stats.States
	page := pageOf(t, subject, job.Options{MaxStates: enough})
	if page.Incomplete != "" || len(page.own) > 0 || len(page.Causes) > 0 || !strings.Contains(strings.Join(page.Warnings, ""), "cannot remove") {
		t.Errorf("incomplete %q, own fences %v, %d causes, warnings %q", page.Incomplete, page.own, len(page.Causes), page.Warnings)
	}
}

func TestThePageGoesBeyondTheDefaultBoundAsCheckDoes(t *testing.T) {
	subject := parse(t, example(t, "deep-buffer.rlx"), "tso")
	page := pageOf(t, subject, job.Options{})
	if left := failures(page, page.own); len(left) != 1 || left[0].Run == nil || !page.AnyBuffer {
		t.Errorf("as written: failures %v, for any buffer %v", left, page.AnyBuffer)
	}
	page = pageOf(t, subject, job.Options{Buffer: new(answer.Buffer(4))})
	if left := failures(page, page.own); len(left) > 0 || page.AnyBuffer || page.Presets[1].AnyBuffer || page.Buffer != 4 {
		t.Errorf("with buffer %d: failures %v, for any buffer %v, presets %v", page.Buffer, left, page.AnyBuffer, page.Presets)
	}
}

func TestScenesShowBuffersRegistersAndMemory(t *testing.T) {
	run := pageOf(t, parse(t, example(t, "store-buffering.rlx"), "tso"), job.Options{}).Causes[0].Run
	start, after := run.Scenes[0], run.Scenes[1]
	if a := start.Threads[0]; len(a.Buffer) != 2 || a.Buffer[0].Stores != "X := 1" || a.Registers[0] != (trace.Binding{Name: "R", Value: "?"}) {
		t.Errorf("A starts as %+v", a)
	}
	if a := after.Threads[0]; len(after.Threads) != 1 || len(after.Memory) != 0 || len(a.Buffer) != 1 || a.Registers[0].Value != "0" {
		t.Errorf("the first step changes %+v", after)
	}
	if end := run.Scenes[4]; start.Memory[0].Value != "0" || end.Memory[0] != (trace.Binding{Name: "X", Value: "1"}) || !end.Threads[0].Ended {
		t.Errorf("the last step changes %+v", end)
	}
}

func TestChaseLevIsSmallAndTheSameOnAnyCores(t *testing.T) {
	var pages [][]byte
	for _, jobs := range []int{1, 3} {
		page := pageOf(t, parse(t, example(t, "chase-lev.rlx"), "rmo"), job.Options{Jobs: jobs})
		if page.Incomplete != "" || slices.ContainsFunc(page.Causes, func(c cause) bool { return c.Run == nil || len(c.Run.Calls) == 0 }) {
			t.Fatal("a run or its timeline is missing")
		}
		html, err := page.HTML()
		check(t, err)
		pages = append(pages, html)
	}
	if size := len(pages[0]); size >= 2_000_000 {
		t.Errorf("the page has %d bytes", size)
	}
	if !bytes.Equal(pages[0], pages[1]) {
		t.Error("the pages differ")
	}
}

func TestMarkupIsEscapedInThePage(t *testing.T) {
	html, err := pageOf(t, parse(t, hostileFile(), "tso"), job.Options{}).HTML()
	check(t, err)
	for markup, want := range map[string]int{"<img": 0, "<!--": 0, "<script": 2, "</script": 2, "</title": 1} {
		if got := bytes.Count(html, []byte(markup)); got != want {
			t.Errorf("the page has %s %d times, not %d", markup, got, want)
		}
	}
}
