package static

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"

	"fender/internal/base/source"
	"fender/internal/testkit/suites"
	"fender/lang/toy"
)

type toyCase struct {
	file   *source.File
	fences int
}

func toySuite(t testing.TB) (suite []toyCase) {
	files := sharedArchive(t, "toy/programs.tar.gz")
	table := strings.TrimSpace(string(must(os.ReadFile(suites.Path(t, "toy/expected.tsv")))(t)))
	for _, row := range strings.Split(table, "\n")[1:] {
		columns := strings.Split(row, "\t")
		suite = append(suite, toyCase{files[columns[0]], must(strconv.Atoi(columns[1]))(t)})
	}
	return suite
}

func countToyFences(t tester, file *source.File) int {
	return len(infer(t, must(toy.Parse(file))(t), model(t, "tso")).Placements[0].Repairs)
}

func TestTheThesisBenchmarks(t *testing.T) {
	for _, c := range toySuite(t) {
		if got := countToyFences(t, c.file); got != c.fences {
			t.Errorf("%s: got %d fences, want %d", c.file.Name, got, c.fences)
		}
	}
}

// lamportLock writes Lamport's fast lock for some threads.
func lamportLock(threads int) *source.File {
	var text, waits strings.Builder
	text.WriteString("let x: u32 = 0;\nlet y: u32 = 0;\n")
	for i := range threads {
		fmt.Fprintf(&text, "let b%d: u32 = 0;\n", i)
		fmt.Fprintf(&waits, "        while (b%d == 1) {}\n", i)
	}
	for i := range threads {
		fmt.Fprintf(&text, `thread t%[1]d {
  let won: u32 = 0;
  while (won == 0) {
    b%[1]d = 1;
    x = %[2]d;
    if (y == 0) {
      y = %[2]d;
      if (x == %[2]d) { won = 1; } else {
        b%[1]d = 0;
%[3]s        if (y == %[2]d) { won = 1; } else { while (!(y == 0)) {} }
      }
    } else {
      b%[1]d = 0;
      while (!(y == 0)) {}
    }
  }
  y = 0;
  b%[1]d = 0;
}
`, i, i+1, &waits)
	}
	return source.New(fmt.Sprintf("lamport-%d.toy", threads), text.String())
}

func TestLamportsLockTakesFourFencesAThread(t *testing.T) {
	for _, threads := range []int{2, 6, 10} {
		if got := countToyFences(t, lamportLock(threads)); got != 4*threads {
			t.Errorf("%d threads: got %d fences", threads, got)
		}
	}
}
