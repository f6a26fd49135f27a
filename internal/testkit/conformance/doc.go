// Package conformance holds the tests that compare the machine with the processors' published
// models: herd7's results on three public suites, and the axioms themselves on random tests.
package conformance
