package engine

import (
	"strings"
	"testing"
)

func TestPartsOf(t *testing.T) {
	for client, want := range map[string]string{
		"ab|cd":                      "(ab|cd)",
		"s(a1a2a3a4a5,6a7|b|é-1cc)t": "s(a1a2a3a4a5,6|b) s(b|é-1cc) s(a1a2a3a4a5,6|é-1cc)",
	} {
		if got := strings.Join(partsOf(client), " "); got != want {
			t.Errorf("%s has the parts %s, want %s", client, got, want)
		}
	}
}
