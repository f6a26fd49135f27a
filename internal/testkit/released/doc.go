// Package released has only tests. They hold this tree to what commit 1ce8abe released: its
// commands, flags, answers, JSON fields and Go names, and the files that users stored with it.
//
// Each test lists facts, one to a line. Every fact that was recorded from the release must still be
// true, and there may be new ones. To record them, name a checkout of the release:
//
//	go test ./internal/testkit/released -record /path/to/checkout
package released
