package explore

import (
	"testing"
	"time"
)

func TestATeamRunsEachJobOnce(t *testing.T) {
	var team team
	var counts, want [5]int
	for i := range 300 {
		n := 1 + i%len(counts)
		team.run(n, func(worker int) { counts[worker]++ })
		for worker := range n {
			want[worker]++
		}
		if i%50 == 0 {
			time.Sleep(5 * patience) // so that the helpers retire
		}
	}
	if counts != want {
		t.Errorf("got %v, want %v", counts, want)
	}
}
