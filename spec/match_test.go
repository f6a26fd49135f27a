package spec

import (
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"fender/internal/base/source"
	_ "fender/internal/testkit/seeded"
	"fender/lang"
)

// Set and clear change nothing in one memory and something in another, with the same result. So an
// eager search that never went back on them would refuse orders that exist.
const flag = `
shared flag, count
proc set() { store flag = 1 }
proc clear() { store flag = 0 }
proc get() { load v = flag; return v }
proc drain() { swap v = count, 0; return v > 1 }
proc add() { load v = flag; fadd old = count, v }
op s = set()
op c = clear()
op g = get()
op d = drain()
op a = add()
`

// explains tries every order on a model of that program.
func explains(run *lang.Program, history History, done uint64, flag, count int64) bool {
	isWhole := true
	for call, made := range run.Calls {
		isReady := done&(1<<call) == 0 && history[call].Before&^done == 0
		isWhole = isWhole && done&(1<<call) != 0
		for earlier, other := range run.Calls[:call] {
			follows := other.Thread == made.Thread || run.Threads[other.Thread].Phase < run.Threads[made.Thread].Phase
			isReady = isReady && (!follows || done&(1<<earlier) != 0)
		}
		flag, count, result := flag, count, history[call].Result
		switch run.Operations[made.Operation].Letter {
		case 's':
			flag = 1
		case 'c':
			flag = 0
		case 'g':
			isReady = isReady && result == flag
		case 'd':
			isReady, count = isReady && result == min(count/2, 1), 0
		case 'a':
			count += flag
		}
		if isReady && explains(run, history, done|1<<call, flag, count) {
			return true
		}
	}
	return isWhole
}

func TestAnEagerSearchLosesNoOrder(t *testing.T) {
	program, err := lang.Parse(source.New("flag.rlx", flag), nil)
	if err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, func(t *rapid.T) {
		threads := rapid.SliceOfN(rapid.StringMatching("[scgda]{1,3}"), 2, 3).Draw(t, "threads")
		ends := rapid.StringMatching("[scgda]?")
		client, err := program.ParseClient(ends.Draw(t, "setup") + "(" + strings.Join(threads, "|") + ")" + ends.Draw(t, "teardown"))
		if err != nil {
			t.Fatal(err)
		}
		run := program.WithClient(client)
		oracle, history, calls := NewOracle(t.Context(), run), make(History, len(run.Calls)), make([]int, len(run.Calls))
		for range 20 {
			for call := range history {
				calls[call], history[call] = call, Record{Result: rapid.Int64Range(0, 1).Draw(t, "result")}
			}
			later := rapid.IntRange(1, len(calls)-1).Draw(t, "later")
			history[later].Before = 1 << rapid.IntRange(0, later-1).Draw(t, "earlier")
			want, tries := explains(run, history, 0, 0, 0), rapid.Permutation(calls).Draw(t, "tries")
			for _, isEager := range []bool{true, false} {
				if got := oracle.matchInOrder(history, tries, math.MaxInt, isEager).isWhole(); got != want {
					t.Fatalf("%s with %v, eager %v: allowed is %v", client.Text, history, isEager, got)
				}
			}
		}
	})
}
