// Package seeded makes the random tests that import it the same in every run. With -rapid.seed 0
// they draw a new seed.
package seeded

import (
	"flag"

	_ "pgregory.net/rapid" // defines the flag
)

func init() {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
}
