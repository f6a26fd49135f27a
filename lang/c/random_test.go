package c_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"fender/internal/base/source"
)

var seeds = flag.Int("seeds", 5, "how many random programs to compare with gcc")

var integerTypes = []string{
	"_Bool", "char", "signed char", "unsigned char", "short", "unsigned short", "int", "unsigned",
	"long", "unsigned long", "long long", "unsigned long long", "__int128", "unsigned __int128",
}

// A generator writes expressions that are defined, given -fwrapv.
type generator struct {
	*rand.Rand
	objects []string
}

func (g generator) oneOf(choices ...string) string { return choices[g.IntN(len(choices))] }

func (g generator) literal() string {
	magnitude := []uint64{0, 1, 2, 127, 128, 255, 32767, 65535, 1<<31 - 1, 1 << 31, 1<<32 - 1, 1<<63 - 1, g.Uint64() >> (1 + g.IntN(63))}[g.IntN(13)]
	return fmt.Sprintf(g.oneOf("%d", "%#x", "(-%d", "(~%#x")+"%s", magnitude, g.oneOf("", "", "u", "l", "ul", "ll"))
}

func (g generator) leaf() string {
	if g.IntN(3) > 0 {
		return g.oneOf(g.objects...)
	}
	return g.constant()
}

func (g generator) constant() string {
	text := g.literal()
	return text + strings.Repeat(")", strings.Count(text, "("))
}

// operand keeps a divisor away from 0 and -1, and a shift within an int.
func (g generator) operand(operator string, depth int) string {
	switch e := g.expression(depth); operator {
	case "/", "%":
		return fmt.Sprintf(g.oneOf("((%s & 0x7ff0) + 2)", "(-(int)(%s & 0xff) - 2)"), e)
	case "<<", ">>":
		return fmt.Sprintf("(%s & 31)", e)
	default:
		return e
	}
}

func (g generator) expression(depth int) string {
	if depth == 0 {
		return g.leaf()
	}
	switch e := g.expression(g.IntN(depth)); g.IntN(10) {
	case 0:
		return fmt.Sprintf("(%s %s)", g.oneOf("-", "~", "!", "+"), e)
	case 1:
		return fmt.Sprintf("((%s)%s)", g.oneOf(integerTypes...), e)
	case 3:
		return fmt.Sprintf(g.oneOf("((__int128)%s << (%s & 127))", "(long)((unsigned __int128)%s >> (%s & 127))", "mix(%s, %s)", "grid[%s & 1][%s & 3]"), e, g.expression(depth-1))
	case 2:
		return fmt.Sprintf("(%s ? %s : %s)", e, g.expression(depth-1), g.expression(depth-1))
	default:
		operator := g.oneOf(strings.Fields("+ - * / % & | ^ << >> == != < <= > >= && || ,")...)
		return fmt.Sprintf("(%s %s %s)", e, operator, g.operand(operator, depth-1))
	}
}

// statement writes loops that end, and never two effects on one object between sequence points.
func (g generator) statement(depth int) string {
	object, e, choices := g.oneOf(g.objects...), g.expression(2), 7
	if depth > 0 {
		choices = 13
	}
	inner := func() string { return "{\n" + g.statement(depth-1) + g.statement(depth-1) + "}\n" }
	switch g.IntN(choices) {
	case 0, 1:
		operator := g.oneOf("", "+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>")
		return fmt.Sprintf("show(%s %s= %s);\n", object, operator, g.operand(operator, 2))
	case 2:
		return fmt.Sprintf(g.oneOf("show(%s++);\n", "show(%s--);\n", "show(++%s);\n", "show(--%s);\n"), object)
	case 3:
		return fmt.Sprintf(g.oneOf("own = turned(*pointer, %s);\n", "*pointer = %s ? own : records[1];\n", "pointer = %s & 1 ? &kept : records;\n",
			"kept = (struct record){ .parts[1] = %s, .tail = 3 };\n", "show(total(2, (int)%s, (int)own.small));\n"), e)
	case 7:
		return fmt.Sprintf("if (%s) %s else %s", e, inner(), inner())
	case 8:
		return fmt.Sprintf("for (int i = 0; i < 3; i++) { if (%s) %s; %s += i; %s }\n", e, g.oneOf("break", "continue"), object, inner())
	case 9:
		return fmt.Sprintf("switch (%s & 3) { case 0: %s case 1 ... 2: %s break; default: %s }\n", e, inner(), inner(), inner())
	case 10:
		return fmt.Sprintf("{ __label__ over; if (%s) goto over; %s over:; }\n", e, inner())
	case 11:
		return fmt.Sprintf("{ long cell; put(&cell, %s); %s show(cell); }\n", e, inner())
	}
	return fmt.Sprintf("show(%s);\n", g.expression(4))
}

const randomPrelude = `#include <stdarg.h>
#include "show.h"
struct { unsigned a : 7; int b : 9; unsigned c : 32; } fields = { 1, -2, 3 };
struct record { signed char small; short parts[3]; struct { long tail; }; } records[2] = { { 1, { 2, 3 }, { 4 } }, [1].parts = { 5 } };
short grid[2][4] = { 1, 2, 3, 4, 5, 6 };
static long mix(short a, unsigned long b) { return a < 0 ? mix(~a, b) ^ 1 : a + 3 * b; }
static void put(long *to, long value) { *to = value; }
static struct record turned(struct record r, int n) { r.parts[n & 1] = r.tail; r.tail = n; return r; }
static long total(int n, ...) { va_list l; long sum = 0; va_start(l, n); while (n--) sum = 3 * sum + va_arg(l, int); va_end(l); return sum; }
`

// randomProgram computes on integers of each type, in registers, memory, atomics, structs and bit-fields.
func randomProgram(seed uint64, statements int) string {
	g := generator{Rand: rand.New(rand.NewPCG(seed, 0))}
	var globals, body strings.Builder
	for i, name := range integerTypes {
		fmt.Fprintf(&globals, "%s global%d = %s;\n", name, i, g.constant())
		fmt.Fprintf(&body, "%s local%d = %s;\n", name, i, g.constant())
		g.objects = append(g.objects, fmt.Sprint("global", i), fmt.Sprint("local", i))
		if !strings.Contains(name, "128") {
			fmt.Fprintf(&globals, "_Atomic %s shared%d = %s;\n", name, i, g.constant())
			g.objects = append(g.objects, fmt.Sprint("shared", i))
		}
	}
	body.WriteString("union { long all; short parts[4]; unsigned char low; } mixed = { -5 };\n")
	body.WriteString("struct record own = { 7 }, kept = records[0], *pointer = &kept;\n")
	g.objects = append(g.objects, strings.Fields(`fields.a fields.b fields.c mixed.all mixed.parts[2] mixed.low
		own.small own.parts[1] own.tail kept.parts[0] pointer->tail pointer->parts[1] records[1].small grid[1][2]`)...)
	for range statements {
		body.WriteString(g.statement(2))
	}
	return fmt.Sprintf("%s%sint main(void) {\n%s}\n", randomPrelude, &globals, &body)
}

func TestRandomProgramsAgreeWithGCC(t *testing.T) {
	show, err := source.Read("testdata/sequential/show.h")
	if err != nil {
		t.Fatal(err)
	}
	for seed := range uint64(*seeds) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			folder := writeFiles(t, map[string]string{"show.h": show.Text, "random.c": randomProgram(seed, 100)})
			compareWithGCC(t, filepath.Join(folder, "random.c"), "tso", "-fsigned-char")
		})
	}
}
