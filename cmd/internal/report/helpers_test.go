package report

import (
	"context"
	"slices"
	"strings"

	"fender/examples"
	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/load"
	"fender/lang"
	"fender/models"
)

// A failer is a *testing.T or a *rapid.T.
type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

func check(t failer, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("%v", err)
	}
}

func example(t failer, name string) *source.File {
	t.Helper()
	file, found := examples.Read(name)
	if !found {
		t.Fatalf("there is no example %s", name)
	}
	return file
}

func parse(t failer, file *source.File, model string) *load.Subject {
	t.Helper()
	table, err := models.Load(model)
	check(t, err)
	subject, err := load.Parse(file, load.Config{Model: table})
	check(t, err)
	return subject
}

func pageOf(t failer, subject *load.Subject, options job.Options) *Page {
	t.Helper()
	page, err := New(context.Background(), subject, options, false)
	check(t, err)
	return page
}

// sourceWith writes out the program that a page stands for once just these choices are on.
func sourceWith(t failer, subject *load.Subject, page *Page, chosen []int) *source.File {
	t.Helper()
	var repairs []lang.Repair
	var removals []source.Edit
	for i, choice := range page.Choices {
		switch slot, isOn := page.Slots[choice.Slot], slices.Contains(chosen, i); {
		case slot.Kind != "own" && isOn:
			repairs = append(repairs, choice.Repair)
		case slot.Kind == "own" && !isOn:
			if !strings.HasPrefix(slot.Pos.File.Text[slot.Pos.Offset:], choice.Label) {
				t.Fatalf("%v: the source has no %q here", slot.Pos, choice.Label)
			}
			removals = append(removals, source.Edit{At: slot.Pos, Length: len(choice.Label), Text: source.Blank(choice.Label)})
		}
	}
	edits, err := subject.Program.Editor.Edits(repairs)
	check(t, err)
	return subject.Program.File.Apply(append(edits, removals...))
}

// hostile is markup that would end a script, an attribute, a comment or a string, and then run.
const hostile = `</script></title><!--"'><img src=x onerror=window.pwned=1><script>window.pwned=1</script>&amp;]]>\N\`

// hostileFile is store buffering with that markup in its name and in a comment, and with "<" in its statements.
func hostileFile() *source.File {
	return source.New(hostile+".rlx", "# "+hostile+`
shared X, Y
thread A {
  b = 1
  img: store X = 0<b>0
  script: load R = Y
}
thread B {
  store Y = 1
  load R = X
}
final A.R == 1 || 0<B.R>0
`)
}

// litmusFile is store buffering with two fences in one row, of which one is too weak.
func litmusFile() *source.File {
	return source.New("sb.litmus", `AArch64 SB
{ 0:X1=x; 0:X3=y; 1:X1=y; 1:X3=x; }
 P0          | P1          ;
 MOV W0,#1   | MOV W0,#1   ;
 STR W0,[X1] | STR W0,[X1] ;
 DMB SY      | DMB ST      ;
 LDR W2,[X3] | LDR W2,[X3] ;
exists (0:X2=0 /\ 1:X2=0)
`)
}
