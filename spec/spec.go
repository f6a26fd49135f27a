// Package spec judges the final states of a program: against the serial runs of its operations, or
// against its own outcomes under sequential consistency.
//
// This package is a part of the implementation: the stable API is package fender.
package spec

import (
	"fmt"
	"slices"
	"strings"

	"fender/internal/base/source"
)

// A Kind says what a final state must satisfy, beyond the program's own properties.
type Kind uint8

// The kinds.
const (
	SC           Kind = iota // a client's results are those of a serial order that keeps each thread's
	Linearizable             // and that order respects real time
	Safety                   // nothing
	Outcomes                 // the state is one that the program has under SC
)

var names = []string{"sc", "linearizable", "safety", "outcomes"}

func (k Kind) String() string { return names[k] }

// UnmarshalText reads the name of a kind, in any letter case.
func (k *Kind) UnmarshalText(text []byte) error {
	name := strings.ToLower(string(text))
	i := slices.Index(names, name)
	if i < 0 {
		return fmt.Errorf("unknown specification %q%s: there are %s", text, source.Suggest(name, names), strings.Join(names, ", "))
	}
	*k = Kind(i)
	return nil
}
