package peers

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

var (
	orderPattern = regexp.MustCompile(`memory_order_(\w+)`)
	fencePattern = regexp.MustCompile(`atomic_thread_fence\(memory_order_(acq|rele|seq)`)
)

// costOf adds up the orders in a text that spells them all out.
func costOf(text string) (cost int) {
	for _, order := range orderPattern.FindAllStringSubmatch(text, -1) {
		cost += map[string]int{"acquire": 1, "release": 1, "acq_rel": 2, "seq_cst": 3}[order[1]]
	}
	return cost + len(fencePattern.FindAllString(text, -1))
}

// BenchmarkOrders gives each harness one order throughout, and has fender find the right ones for three
// threads. Under c11 they must cost no more than the file's own, and GenMC must accept them.
//
//	go test ./internal/testkit/peers -run '^$' -bench Orders -benchtime 1x
func BenchmarkOrders(b *testing.B) {
	needGenMC(b)
	fender := buildFender(b)
	harnesses, _ := filepath.Glob("../../../bench/harnesses/*.c") // the pattern is valid
	if harnesses == nil {
		b.Fatal("there are no harnesses")
	}
	for _, job := range []struct{ command, model, from string }{{"infer", "c11", "relaxed"}, {"weaken", "c11", "seq_cst"}, {"infer", "armv8", "relaxed"}} {
		for _, harness := range harnesses {
			name := filepath.Base(harness)
			b.Run(job.command+"/"+job.model+"/"+strings.TrimSuffix(name, ".c"), func(b *testing.B) {
				own, folder := read(b, harness), b.TempDir()
				uniform := orderPattern.ReplaceAllString(own, "memory_order_"+job.from)
				if err := os.WriteFile(filepath.Join(folder, name), []byte(uniform), 0o600); err != nil {
					b.Fatal(err)
				}
				found := execute(b, time.Minute, folder, fender, job.command, name, "-DN=3", "--model", job.model, "--jobs=1", "--emit=found.c")
				if found.code != 0 {
					b.Fatalf("exit code %d: %s", found.code, found.output)
				}
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(found.duration.Seconds(), "cpu-s")
				if job.model == "c11" {
					confirm(b, folder, costOf(own))
				}
			})
		}
	}
	b.Run("infer/armv8/example-queue", func(b *testing.B) {
		found := execute(b, time.Minute, b.TempDir(), fender, "infer", "ms-queue.c", "--model=armv8", "--jobs=1")
		if found.code != 0 {
			b.Fatalf("exit code %d: %s", found.code, found.output)
		}
		b.ReportMetric(0, "ns/op")
		b.ReportMetric(found.duration.Seconds(), "cpu-s")
	})
}

func confirm(b *testing.B, folder string, ownCost int) {
	cost := costOf(read(b, filepath.Join(folder, "found.c")))
	b.ReportMetric(float64(cost), "cost")
	b.ReportMetric(float64(ownCost), "own-cost")
	if cost > ownCost {
		b.Errorf("the orders cost %d, and the file's own only %d", cost, ownCost)
	}
	if verdict, r := askGenMC(b, time.Minute, folder, "found.c", []string{"-check-liveness"}, []string{"-DN=3"}); verdict != safe {
		b.Errorf("GenMC says %s: %s", verdict, r.output)
	}
}

func read(b *testing.B, path string) string {
	text, err := os.ReadFile(path)
	if err != nil {
		b.Fatal(err)
	}
	return string(text)
}
