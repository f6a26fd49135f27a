// Package peers has benchmarks that compare the answers of the fender command with those of GenMC.
// They take genmc from PATH, and skip without it.
package peers
