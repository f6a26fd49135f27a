package repair_test

import (
	"runtime"
	"strconv"
	"testing"

	"fender/repair"
)

// BenchmarkRepair splits the time as the paper does. The rest goes to wording the result, and to
// verifying it. Run it with -benchtime 1x; with -short it leaves out the paper's size.
func BenchmarkRepair(b *testing.B) {
	for _, test := range []struct {
		name  string
		sizes []int
	}{
		{"tmr", []int{21}},
		{"token-ring", []int{20, 40}},
		{"byzantine-failstop", []int{8}},
		{"byzantine", []int{10, 20, 40}},
	} {
		for _, n := range test.sizes {
			b.Run(test.name+"/"+strconv.Itoa(n), func(b *testing.B) {
				if n >= 40 && testing.Short() {
					b.Skip("it takes minutes")
				}
				file, options := example(b, test.name+".gcl"), withN(strconv.Itoa(n))
				options.NoRecheck = true
				var result *repair.Result
				for b.Loop() {
					if result = mustRepair(b, file, options); result.Verdict != repair.Fixable {
						b.Fatal(result.Reason)
					}
				}
				stats := result.Stats
				b.ReportMetric(100*stats.SpanSeconds/stats.Seconds, "%span")
				b.ReportMetric(100*stats.RecoverySeconds/stats.Seconds, "%recovery")
				b.ReportMetric(100*stats.DeadlockSeconds/stats.Seconds, "%deadlocks")
				var memory runtime.MemStats
				runtime.ReadMemStats(&memory)
				b.ReportMetric(float64(memory.Sys>>20), "peak-MB") // of the process so far
			})
		}
	}
}
