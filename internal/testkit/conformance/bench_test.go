package conformance

import (
	"context"
	"testing"

	"fender/internal/job"
	"fender/internal/job/load"
)

// BenchmarkSuites reads each test of a suite, and lists its final states, on one core.
func BenchmarkSuites(b *testing.B) {
	for _, suite := range []string{"x86", "riscv", "aarch64"} {
		b.Run(suite, func(b *testing.B) {
			files := readSuite(b, suite)
			for b.Loop() {
				for _, file := range files {
					if subject, err := load.Parse(file, load.Config{}); err == nil {
						_, err = job.Outcomes(context.Background(), subject, job.Options{Jobs: 1})
						must(b, err)
					}
				}
			}
			b.ReportMetric(float64(len(files)*b.N)/b.Elapsed().Seconds(), "tests/s")
		})
	}
}
