// Package randprog generates small random .rlx programs, for testing one engine against another.
//
// Code drawn blindly is nearly always safe under every model or broken under SC, and so tests
// little. Most programs here grow around a critical cycle (Shasha and Snir, 1988) or a tiny data
// structure: they are safe under SC by construction, and the noise that is woven in decides which
// models break them. The rest are drawn blindly, to reach what no plan foresees.
//
// Every program has finitely many states at any buffer bound, and few enough for the plain search.
package randprog

import (
	"pgregory.net/rapid"

	"fender/internal/base/source"
	"fender/lang"
)

// Features is a set of constructs that a program may use. With none, it has straight-line threads
// of loads and stores, and a final property.
type Features uint32

// The features.
const (
	Branches     Features = 1 << iota // if, else and forward goto
	Loops                             // loops that count, and end
	Spins                             // loops that wait for memory, and threads that go round for ever
	Dependencies                      // of data and, with Arrays or Branches, of address or control
	Updates                           // cas, swap and fadd
	Fences
	Annotations // acquire and release
	Asserts
	Labels // always, with observed labels
	Hangs  // a wait that a reordering makes endless
	Assume
	Choose
	Families
	Arrays
	Heap // init, structs, alloc and free
	Procedures
	// Clients makes some programs a set of ops with one client, and no threads. With OnlyClients
	// all of them are.
	Clients
	OnlyClients

	// Threads is every feature of a program that runs without a client.
	Threads = Clients - 1
	// All gives programs of both sorts.
	All = Threads | Clients
	// LoopFree is the part of Threads in which each statement runs at most once in a thread.
	LoopFree = Threads &^ (Loops | Spins | Hangs | Procedures)
)

// Source generates the text of a program.
func Source(features Features) *rapid.Generator[string] {
	return rapid.Custom(func(t *rapid.T) string {
		g := &generator{t: t, features: features}
		switch {
		case g.has(OnlyClients) || g.maybe(Clients, 4):
			g.dataStructure()
		case g.maybe(Heap, 8):
			g.handOver()
		case g.oneIn(6):
			g.blind()
		default:
			g.cycle()
		}
		return g.text()
	})
}

// Draw generates a program and parses it. A failing test prints its text.
func Draw(t *rapid.T, features Features) *lang.Program {
	text := Source(features).Draw(t, "source")
	t.Log("\n" + text)
	program, err := lang.Parse(source.New("random.rlx", text), nil)
	if err != nil {
		t.Fatal(err)
	}
	return program
}
