package pragma

import (
	"fmt"
	"strings"
	"testing"

	"fender/internal/base/source"
)

func TestParse(t *testing.T) {
	for line, want := range map[string]string{
		"op p = push(&stack, fresh) by owner;": "p owner push(&stack, __fender_argument1) [__fender_argument1]",
		"op t = stacks[1].get().pop()":         "t  stacks[1].get().pop() []",
		"op a = add(f(1, 2), 0..=N)":           "a  add(f(1, 2), __fender_argument1) [__fender_argument1]",
		`op s = say("a, (b...", ')')`:          `s  say("a, (b...", ')') []`,
		"op push()":                            "an operation is written like this",
		"op p = push)":                         "an operation is written like this",
		"always ;":                             "fender always needs something after it",
		"alwaiz x":                             "(closest: always)",
	} {
		p, err := Parse(source.New("test.c", line).At(0), line)
		call, params := p.Call("")
		got := fmt.Sprintf("%c %s %s %v", p.Letter, p.Role, call, params)
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s gives %s", line, got)
		}
	}
}
