package repair_test

import (
	"strings"
	"testing"

	"fender/internal/base/source"
	"fender/repair"
)

// Each text is refused by both engines, at the place that ^ marks.
func TestErrorsHavePositions(t *testing.T) {
	const head = "const N = 2\nvar x, y: 0..2\nvar a[N]: {0, 1, none}\nvar ok: bool\n"
	in := func(action string) string {
		return "process P[j in 0..N-1] {\n reads y, ok writes x, a[j]\n " + action + "\n}"
	}
	for _, test := range []struct{ text, want string }{
		{in("action go: ^a[1 - j] == 0 -> x := 1"), "P[0] may not read a[1]"},
		{in("action go: ok -> a[j] := ^a[0]"), "P[1] may not read a[0]"},
		{in("action go: exists(k in a: ^a[k] == 0) -> x := 1"), "may not read a[1]"},
		{in("action go: ok -> ^y := 1"), "P[0] may not write y"},
		{in("action go: ok -> x := ^3"), "3 is outside the range of x, 0..2"},
		{in("action go: ok -> x := 0 | ^none"), "none is outside the range of x"},
		{in("action go: ok -> x := ^y + 1"), "when y = 2 this is 3, outside the range of x"},
		{in("action go: ok -> x := ^a[j]"), "when a[0] = none this is none"},
		{in("action go: ok -> a[j] := ^y"), "when y = 2 this is 2"},
		{"fault f: x < 2 -> x := ^x - 1", "when x = 0 this is -1"},
		{in("action go: x == ^7 -> x := 0"), "7 is outside the range"},
		{in("action go: ok -> x, ^x := 0, 1"), "assigned twice"},
		{in("action go: ok -> x, a[j] ^:= 0"), "needs one value"},
		{in("action go: x ^= 1 -> x := 0"), `write "=="`},
		{in("action go: ^x -> x := 0"), "expected true or false"},
		{in("action go: ^x' == 0 -> x := 0"), "belongs in always or never"},
		{in("action go: ok -> a[^x] := 0"), "must be constant"},
		{"never a[^N] == 0", "index 2 is outside a"},
		{"never ^a[0] < 1", "allows only == and !="},
		{"never ^oj", "unknown name oj"},
		{"never x / ^0 == 1", "divisor"},
		{"var ^x: bool", "already declared"},
		{"var z: ^0..1000", "from 1 to 256 values"},
		{"var ^z[100000]: bool", "limit of 4096"},
		{"never forall(^i in 0..1000000000: ok)", "larger than the limit"},
		{"never " + strings.Repeat("(", 250) + "^" + strings.Repeat("(", 100000), "nested more deeply"},
		{"tolerance ^total", "must be failsafe"},
		{"^prcess P {}", "closest: process"},
		{"never ok ^$", "unexpected character"},
	} {
		text := head + test.text
		file := source.New("bad.gcl", strings.Replace(text, "^", "", 1))
		where := file.At(strings.Index(text, "^")).String()
		_, repairErr := repair.Repair(t.Context(), file, repair.Options{})
		_, checkErr := repair.Check(t.Context(), file, repair.Options{})
		for _, err := range []error{repairErr, checkErr} {
			if err == nil || !strings.HasPrefix(err.Error(), where+":") || !strings.Contains(err.Error(), test.want) {
				t.Errorf("%.80s\nwant %s: %s\ngot  %.200v", test.text, where, test.want, err)
			}
		}
	}
}

func TestBadOptions(t *testing.T) {
	for want, options := range map[string]repair.Options{
		"no such constant":     {Defines: map[string]string{"M": "1"}},
		"whole number":         withN("three"),
		"at least one element": withN("0"),
		"must be failsafe":     {Tolerance: "total"},
	} {
		if _, err := repair.Repair(t.Context(), example(t, "tmr.gcl"), options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}
