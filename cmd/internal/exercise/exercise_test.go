package exercise

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"fender/implement"
	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/answer"
	_ "fender/internal/testkit/seeded"
	"fender/lang"
	"fender/models"
)

func builtInExercise(t testing.TB, name string) *Exercise {
	t.Helper()
	course, err := BuiltIn()
	if err != nil {
		t.Fatal(err)
	}
	e, err := course.Find(name)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

// edited makes each replacement once: old, new, old, new.
func edited(t testing.TB, file *source.File, pairs ...string) *source.File {
	t.Helper()
	text := file.Text
	for pair := range slices.Chunk(pairs, 2) {
		if !strings.Contains(text, pair[0]) {
			t.Fatalf("%q is not in\n%s", pair[0], text)
		}
		text = strings.Replace(text, pair[0], pair[1], 1)
	}
	return source.New(file.Name, text)
}

// These are the textbook answers. The grader knows none of them.
var predictions = map[string]string{
	"interleavings": "yes yes no",
	"store-buffers": "yes no no",
	"stale-data":    "no yes yes yes",
	"half-fenced":   "no yes no yes",
	"c11-promises":  "no yes no",
}

func TestEveryBuiltInExerciseCanBePassedAndFailed(t *testing.T) {
	course, err := BuiltIn()
	if err != nil || len(course) < 12 {
		t.Fatalf("%d exercises, error %v", len(course), err)
	}
	for _, e := range course {
		t.Run(e.Name, func(t *testing.T) {
			grader, sheet := &Grader{}, e.Sheet()
			if set, err := course.SetFor(sheet); set != e || len(e.Hints) == 0 || e.Task == "" {
				t.Errorf("the sheet, the hints or the task is amiss: %v", err)
			}
			if result, _ := grader.Grade(t.Context(), e, sheet); !slices.Contains([]Grade{Wrong, Unsafe, Wasteful}, result.Grade) {
				t.Errorf("untouched: %s", result.Text(false))
			}
			if flaw, err := grader.Verify(t.Context(), e); flaw != "" || err != nil {
				t.Errorf("verify: %s, %v", flaw, err)
			}
			right := solved(t, e)
			if result, _ := grader.Grade(t.Context(), e, right); !result.Passed || e.Model != nil && *result.Cost != *result.LeastCost {
				t.Errorf("%s\n%s", right.Text, result.Text(false))
			}
		})
	}
}

// solved gives the sheet with the right predictions, or with the fences that infer writes.
func solved(t *testing.T, e *Exercise) *source.File {
	sheet := e.Sheet()
	if e.Model == nil {
		for word := range strings.FieldsSeq(predictions[e.Name]) {
			sheet = edited(t, sheet, ": ?", ": "+word)
		}
		return sheet
	}
	outline, err := lang.OutlineOf(sheet)
	if err != nil {
		t.Fatal(err)
	}
	subject, err := parse(lang.Without(sheet, outline.Orderings), e.Model)
	if err != nil {
		t.Fatal(err)
	}
	found, err := job.Infer(t.Context(), subject, job.Options{Buffer: &e.buffer, NoConstraints: true, Placing: implement.Options{Limit: 1}})
	if err != nil || found.Verdict != answer.Fixable {
		t.Fatalf("%+v, error %v", found, err)
	}
	emitted, err := implement.Emit(subject.Program, found.Repairs)
	if err != nil {
		t.Fatal(err)
	}
	return emitted
}

func TestGrades(t *testing.T) {
	const a, b = "  A2: load R = Y", "  B2: load R = X"
	fenced := []string{a, "fence\n" + a, b, "fence\n" + b}
	and := func(more ...string) []string { return append(slices.Clone(fenced), more...) }
	for _, test := range []struct {
		name, exercise string
		edits          []string
		grade          Grade
		says           string
	}{
		{"full fences", "first-fence", fenced, Cheapest, "cost 6"},
		{"other spellings", "first-fence", []string{"store X = 1", "STORE X=1; FENCE Store-Load # here", "B2:", "B2: fence store-load,\n store-store\n\n"}, Cheapest, ""},
		{"one short", "first-fence", fenced[:2], Unsafe, "overtakes"},
		{"the wrong kind", "first-fence", []string{a, "fence store-store\n" + a, b, "fence\n" + b}, Unsafe, ""},
		{"twice", "first-fence", and(b, "fence\n"+b), Wasteful, "`fence` is not needed"},
		{"a fence that orders nothing", "first-fence", and("  A1:", "fence load-load\n  A1:"), Wasteful, "`fence load-load` is not needed"},
		{"too strong", "publish", []string{"  A2:", "fence\nA2:", "  B2:", "fence load-load\nB2:"}, Wasteful, "`fence` costs 3, and a repair of cost 2"},
		{"a fence for an order", "publish-arm", []string{"  A2:", "fence store-store\nA2:", "B1: load", "B1: load.acq"}, Wasteful, "costs 2, and a repair of cost 1"},
		{"a weaker acquire", "publish-arm", []string{"A2: store", "A2: store.rel", "B1: load", "B1: load.acqpc"}, Cheapest, ""},
		{"a spare order", "publish-arm", []string{"A2: store", "A2: store.rel", "B1: load", "B1: load.acq", "B2: load", "B2: load.acq"}, Wasteful, "The order on `load.acq R2 = X` is not needed"},
		{"a race", "c11-race", nil, Unsafe, "there is a data race on box"},
		{"plain made atomic", "c11-race", []string{"load.plain", "load"}, Changed, "The program has changed"},
		{"both halves", "c11-refcount", []string{"fadd.sc", "fadd.acq_rel", "load.sc", "load"}, Cheapest, "cost 2"},
		{"a fence for an acquire", "c11-refcount", []string{"fadd.sc", "fadd.rel", "load.sc", "fence.acq; load"}, Wasteful, "at cost 3, but 2"},
		{"C's order on a processor", "publish-arm", []string{"A2: store", "A2: store.sc"}, Invalid, "one of C's orders"},
		{"two for one", "one-for-two", nil, Wasteful, "cost 6 together, and 3 is enough"},
		{"an order that x86 lacks", "first-fence", []string{"A1: store", "A1: store.rel"}, Invalid, "tso has no .rel"},
		{"a syntax error", "first-fence", []string{a, "fence now\n" + a}, Invalid, ""},
		{"another value", "first-fence", []string{"shared X, Y", "shared X = 1, Y"}, Changed, "The program has changed"},
		{"a swap for the store", "first-fence", and("store X = 1", "swap old = X, 1"), Changed, "The program has changed"},
		{"a weaker property", "first-fence", []string{"B.R == 1", "B.R == 1 || 1"}, Changed, "The property has changed"},
		{"no property", "first-fence", []string{"final", "# final"}, Changed, "The property has changed"},
		{"an assumption", "first-fence", []string{a, a + "\nassume R"}, Changed, "The answer adds `assume R`"},
		{"the instruction", "first-fence", []string{a, "MFENCE # x86\n" + a, "B2:", "mfence; B2:"}, Cheapest, "cost 6"},
		{"ARM's instructions", "publish-arm", []string{"  A2:", "dmb  ishst\nA2:", "B1: load", "B1: ldar"}, Wasteful, "at cost 3"},
		{"a client less", "treiber", []string{`client "p|t"`, ""}, Changed, "The property has changed"},
		{"a moved label", "peterson-tso", []string{"cs: store", "store", "raise:", "cs: raise:"}, Changed, ""},
		{"settings do not count", "first-fence", []string{"#: exercise", "#: model: sc\n#: exercise"}, Unsafe, ""},
		{"answers as people write them", "interleavings", []string{": ?", ": Yes.", ": ?", ":\u00a0Y # surely", ": ?", `: "no", since a store comes first`}, Correct, ""},
		{"a missed outcome", "store-buffers", []string{": ?", ": no"}, Wrong, "it has ended with A.other == 0 && B.other == 0"},
		{"an impossible outcome", "interleavings", []string{": ?", ": yes", ": ?", ": yes", ": ?", ": yes"}, Wrong, "2 of 3 right"},
		{"a deleted question", "interleavings", []string{": ?", ": yes", ": ?", ": yes", "#: answer 3: ?", ""}, Wrong, "no line"},
		{"both answers", "interleavings", []string{": ?", ": yes\n#: answer 1: no"}, Invalid, "given twice"},
		{"no answer at all", "interleavings", []string{": ?", ": maybe"}, Invalid, "expected yes or no"},
		{"a fence in a prediction", "store-buffers", []string{"  load own", "  fence\n  load own"}, Changed, ""},
		{"a moved fence", "half-fenced", []string{"  fence\n", "", "  load value", "  fence\n  load value"}, Changed, ""},
	} {
		t.Run(test.name, func(t *testing.T) {
			e := builtInExercise(t, test.exercise)
			result, err := new(Grader).Grade(t.Context(), e, edited(t, e.Sheet(), test.edits...))
			if text := result.Text(false); result.Grade != test.grade || !strings.Contains(text, test.says) || (err != nil) != (test.grade == Invalid) {
				t.Errorf("want %s and %q, got error %v and\n%s", test.grade, test.says, err, text)
			}
		})
	}
}

func TestALimitGivesNoGrade(t *testing.T) {
	for _, name := range []string{"peterson-pso", "interleavings"} {
		e := builtInExercise(t, name)
		grader := Grader{Limits: job.Options{MaxStates: 2}}
		if result, _ := grader.Grade(t.Context(), e, solved(t, e)); result.Grade != Incomplete || result.Passed {
			t.Errorf("%s", result.Text(false))
		}
	}
}

// Whatever fences a student writes, the grade agrees with a plain search of that text, no safe answer
// beats the least cost, and what is called unneeded can all go.
func TestRandomAnswers(t *testing.T) {
	exercises := []*Exercise{builtInExercise(t, "publish"), builtInExercise(t, "publish-arm"), builtInExercise(t, "peterson-pso")}
	grader, ctx := &Grader{}, t.Context()
	rapid.Check(t, func(t *rapid.T) {
		e := rapid.SampledFrom(exercises).Draw(t, "exercise")
		var lines []string
		for line := range strings.SplitSeq(e.Sheet().Text, "\n") {
			if strings.HasPrefix(line, "  ") && rapid.Bool().Draw(t, "fenced") {
				lines = append(lines, spellFence(lang.Kinds(rapid.IntRange(1, int(lang.AllKinds)).Draw(t, "kinds"))))
			}
			lines = append(lines, line)
		}
		isSafe := func() bool {
			subject, err := parse(source.New("answer.rlx", strings.Join(lines, "\n")), e.Model)
			if err != nil {
				t.Fatal(err)
			}
			found, err := job.Check(ctx, subject, job.Options{Plain: true, Buffer: &e.buffer, Jobs: 1})
			if err != nil {
				t.Fatal(err)
			}
			return found.Verdict == answer.Safe
		}
		result, err := grader.Grade(ctx, e, source.New("answer.rlx", strings.Join(lines, "\n")))
		safe := isSafe()
		if err != nil || safe != (result.Grade == Cheapest || result.Grade == Wasteful) || safe && *result.Cost < *result.LeastCost {
			t.Fatalf("safe is %v, but: %s", safe, result.Text(false))
		}
		for _, remark := range result.Remarks {
			if strings.HasSuffix(remark.Text, "is not needed.") {
				lines[remark.Line-1] = ""
			}
		}
		if safe && !isSafe() {
			t.Fatalf("it fails without what is not needed: %s", result.Text(false))
		}
	})
}

func TestAFenceThatTakesTwoInstructions(t *testing.T) {
	model, err := models.Parse(source.New("two.yaml", "relaxes: [store-load, store-store]\nfences:\n"+
		"  a: {orders: [store-load], cost: 5}\n  b: {orders: [store-store], cost: 2}\n"))
	if err != nil {
		t.Fatal(err)
	}
	for kinds, want := range map[lang.Kinds]int{lang.AllKinds: 7, lang.StoreLoad | lang.LoadLoad: 5, lang.LoadLoad: 2} {
		if got := fencePrice(model, kinds); got != want {
			t.Errorf("%s costs %d, not %d", kinds, got, want)
		}
	}
}

func TestTheLastHintsSpellOutACheapestAnswer(t *testing.T) {
	e := builtInExercise(t, "publish-arm")
	sheet := edited(t, e.Sheet(), "  A1:", "  fence\n  A1:")
	hints, err := new(Grader).Hints(t.Context(), e, sheet)
	line := strings.Count(sheet.Text[:strings.Index(sheet.Text, "A2:")], "\n") + 1
	want := []string{
		"A cheapest answer has 2 repairs, and costs 2.",
		fmt.Sprintf("It has `.rel` on line %d: `A2: store Y = 1`.", line),
		fmt.Sprintf("It has `.acq` on line %d: `B1: load R1 = Y`.", line+4),
	}
	if err != nil || !slices.Equal(hints[len(e.Hints):], want) {
		t.Errorf("%q, error %v", hints, err)
	}
}

const teachers = "#: version: 1\n#: title: Mine\n#: model: tso\nshared x\nthread A { load r = x }\n"

func TestBadExercises(t *testing.T) {
	for _, test := range [][3]string{
		{"#: version: 1\n", "", "1:1: this is not an exercise"},
		{"version: 1", "version: 2", `1:13: this fender reads version 1 of the format, not "2"`},
		{"title:", "titel:", `2:1: unknown setting "titel" (closest: title)`},
		{"#: title: Mine", "#: title", "2:3: expected a setting"},
		{"#: title: Mine\n", "", "needs a line such as"},
		{"#: model: tso\n", "", "needs either"},
		{"#: model: tso", "#: model: tso\n#: ask: sc, x == 0", "needs either"},
		{"#: model: tso", "#: model: tso\n#: Model: pso", `4:3: "model" is given twice`},
		{"tso", "power", "3:11: an exercise is graded by a search"},
		{"tso", "tsoo", "3:11: "},
		{"model: tso", "ask: x == 0", "3:9: expected a model and a condition"},
		{"model: tso", "ask: sc, A.q == 0", "3:9: in this condition: "},
		{"tso", "tso\n#: buffer: 0", "4:12: the buffer is a whole number"},
		{"tso", "tso\n#: example: dekker.rlx", "not both"},
		{"tso", "tso\n#: example: dekker.c", "no built-in .rlx program"},
		{"r = x", "r = y", "5:21: "},
		{"tso", "tso" + strings.Repeat("\n#: hint: x", maxSettings), "at most 500 lines"},
	} {
		_, err := Parse(edited(t, source.New("mine.rlx", teachers), test[0], test[1]))
		if err == nil || !strings.Contains(err.Error(), test[2]) {
			t.Errorf("with %.40q: want %q, got %v", test[1], test[2], err)
		}
	}
}

func TestAnExerciseWithNoAnswerBlamesNoStudent(t *testing.T) {
	broken := edited(t, source.New("mine.rlx", teachers), "r = x }", "r = x; assert r }")
	for _, file := range []*source.File{broken, edited(t, broken, "model: tso", "ask: sc, x == 1")} {
		e, err := Parse(file)
		if err != nil {
			t.Fatal(err)
		}
		sheet := source.New("answer.rlx", strings.ReplaceAll(e.Sheet().Text, ": ?", ": no"))
		if result, _ := new(Grader).Grade(t.Context(), e, sheet); result.Grade != Invalid || !strings.Contains(result.Summary, "has no answer") {
			t.Errorf("%s", result.Text(false))
		}
	}
}

// FuzzParse holds that the sheet of any exercise that can be read is that exercise, unchanged.
func FuzzParse(f *testing.F) {
	f.Add(teachers)
	f.Add("#: version: 1\n#: title: a\n#:: b\n#: ask: sc, x\nshared x\nthread A { l: fence; load.acq r = x }")
	f.Add("#: version: 1\n#: title: a\n#: model: rmo\n#: example: dekker.rlx")
	f.Fuzz(func(t *testing.T, text string) {
		file, err := source.Decode("mine.rlx", []byte(text))
		if err != nil {
			return
		}
		e, err := Parse(file)
		if err != nil {
			return
		}
		sheet := e.Sheet()
		outline, err := lang.OutlineOf(sheet)
		if set, _ := (Course{e}).SetFor(sheet); err != nil || set != e || e.difference(outline) != nil {
			t.Fatalf("error %v in\n%s", err, sheet.Text)
		}
		if _, err := lang.Parse(lang.Without(sheet, outline.Orderings), nil); err != nil {
			t.Fatal(err)
		}
	})
}
