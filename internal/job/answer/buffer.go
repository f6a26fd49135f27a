package answer

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"
)

// A Buffer is the number of accesses that one may overtake, or Unbounded.
type Buffer int

// Unbounded stands for every bound at once.
const Unbounded Buffer = -1

func (b Buffer) String() string {
	if b == Unbounded {
		return "unbounded"
	}
	return strconv.Itoa(int(b))
}

// MarshalJSON gives a number, or the string "unbounded".
func (b Buffer) MarshalJSON() ([]byte, error) {
	if b == Unbounded {
		return []byte(`"unbounded"`), nil
	}
	return []byte(b.String()), nil
}

// UnmarshalJSON reads what MarshalJSON writes.
func (b *Buffer) UnmarshalJSON(data []byte) error { return b.UnmarshalText(bytes.Trim(data, `"`)) }

// UnmarshalText reads a number, or "unbounded" in any letter case.
func (b *Buffer) UnmarshalText(text []byte) error {
	if strings.EqualFold(string(text), Unbounded.String()) {
		*b = Unbounded
		return nil
	}
	n, err := strconv.ParseUint(string(text), 10, 31)
	if err != nil {
		return fmt.Errorf("%q is no bound: give a number of accesses, or unbounded", text)
	}
	*b = Buffer(n)
	return nil
}

// A Scope is the bounds that an answer holds for.
type Scope string

// The scopes.
const (
	Bounded    Scope = "bounded"    // those up to Result.Buffer
	Exact      Scope = "exact"      // all: the first placement is enough for each, and no cheaper one is
	Sufficient Scope = "sufficient" // all, but the repairs that are marked Unproved may not be needed
)
