package c_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"fender/internal/base/source"
	"fender/internal/job/answer"
	"fender/lang"
	"fender/rlx"
)

var seeds = flag.Int("seeds", 5, "how many random programs to compare with gcc")

// A shown value is one that a program has written to the variable of testdata/sequential/show.h.
type shown struct {
	at    source.Pos
	value int64
}

// runAlone runs main on the machine, in program order.
func runAlone(t *testing.T, file *source.File, modelName string) (values []shown) {
	t.Helper()
	s := subjectOf(t, file, modelName)
	machine := rlx.New(s.Program, rlx.Config{Model: s.Model})
	it, memory := machine.NewInterpreter(), map[int64]int64{}
	for state := it.Start(0, s.Program.Threads[0]); ; {
		view := it.View(state)
		if view.Ended {
			return values
		}
		if view.Fault.Kind != rlx.NoFault {
			t.Fatalf("%v: %v", view.Fault.Instr.Pos, view.Fault)
		}
		step := &view.Steps[0]
		value, written := memory[step.Addr]
		if !written {
			value, _ = machine.InitialValue(step.Addr)
		}
		result := it.Take(state, step, rlx.Input{Value: value})
		if state = rlx.State(result.Next); !result.Writes || step.Effect == rlx.Release {
			continue
		}
		memory[step.Addr] = result.Written
		if object, _, _ := machine.Locate(step.Addr); object.Var != lang.None && s.Program.Vars[object.Var].Name == "shown" {
			values = append(values, shown{step.Instr.Pos, result.Written})
		}
	}
}

func compareWithGCC(t *testing.T, path, modelName string, flags ...string) {
	t.Helper()
	program := filepath.Join(t.TempDir(), "program")
	gcc(t, append(flags, "-w", "-fwrapv", "-pthread", "-o", program, path)...)
	output, err := exec.Command(program).Output()
	if err != nil {
		t.Fatal(err)
	}
	file, err := source.Read(path)
	if err != nil {
		t.Fatal(err)
	}
	want, got := strings.Fields(string(output)), runAlone(t, file, modelName)
	if len(want) == 0 || len(got) != len(want) {
		t.Errorf("%d values are shown, and gcc's build shows %d", len(got), len(want))
	}
	for i, s := range got[:min(len(got), len(want))] {
		if strconv.FormatInt(s.value, 10) != want[i] {
			t.Fatal(s.at.Errorf("this is %d, and gcc's build gives %s", s.value, want[i]))
		}
	}
}

func TestSequentialProgramsAgreeWithGCC(t *testing.T) {
	paths, _ := filepath.Glob("testdata/sequential/*.c")
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			file, err := source.Read(path)
			if err != nil {
				t.Fatal(err)
			}
			// The search also knows of uninitialised memory, and of accesses of mixed size.
			if a := check(t, subjectOf(t, file, "rmo")); a.Verdict != answer.Safe {
				t.Error(answer.Text(&a.Result, false))
			}
			compareWithGCC(t, path, "tso", "-fsigned-char")
			compareWithGCC(t, path, "rvwmo", "-funsigned-char")
		})
	}
}

var integerTypes = []string{
	"_Bool", "char", "signed char", "unsigned char", "short", "unsigned short", "int", "unsigned",
	"long", "unsigned long", "long long", "unsigned long long",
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
	case 2:
		return fmt.Sprintf("(%s ? %s : %s)", e, g.expression(depth-1), g.expression(depth-1))
	default:
		operator := g.oneOf(strings.Fields("+ - * / % & | ^ << >> == != < <= > >= && || ,")...)
		return fmt.Sprintf("(%s %s %s)", e, operator, g.operand(operator, depth-1))
	}
}

// randomProgram computes on integers of each type, in registers, memory, atomics and bit-fields.
func randomProgram(seed uint64, statements int) string {
	g := generator{Rand: rand.New(rand.NewPCG(seed, 0))}
	var globals, body strings.Builder
	for i, name := range integerTypes {
		fmt.Fprintf(&globals, "%s global%d = %s; _Atomic %[1]s shared%[2]d = %[4]s;\n", name, i, g.constant(), g.constant())
		fmt.Fprintf(&body, "%s local%d = %s;\n", name, i, g.constant())
		g.objects = append(g.objects, fmt.Sprint("global", i), fmt.Sprint("local", i), fmt.Sprint("shared", i))
	}
	globals.WriteString("struct { unsigned a : 7; int b : 9; unsigned c : 32; } fields = { 1, -2, 3 };\n")
	body.WriteString("union { long all; short parts[4]; unsigned char low; } mixed = { -5 };\n")
	g.objects = append(g.objects, "fields.a", "fields.b", "fields.c", "mixed.all", "mixed.parts[2]", "mixed.low")
	for range statements {
		switch object := g.oneOf(g.objects...); g.IntN(5) {
		case 0:
			operator := g.oneOf("", "+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>")
			fmt.Fprintf(&body, "show(%s %s= %s);\n", object, operator, g.operand(operator, 2))
		case 1:
			fmt.Fprintf(&body, g.oneOf("show(%s++);\n", "show(%s--);\n", "show(++%s);\n", "show(--%s);\n"), object)
		default:
			fmt.Fprintf(&body, "show(%s);\n", g.expression(4))
		}
	}
	return fmt.Sprintf("#include \"show.h\"\n%sint main(void) {\n%s}\n", &globals, &body)
}

func TestRandomExpressionsAgreeWithGCC(t *testing.T) {
	show, err := source.Read("testdata/sequential/show.h")
	if err != nil {
		t.Fatal(err)
	}
	for seed := range uint64(*seeds) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			folder := writeFiles(t, map[string]string{"show.h": show.Text, "random.c": randomProgram(seed, 400)})
			compareWithGCC(t, filepath.Join(folder, "random.c"), "tso", "-fsigned-char")
		})
	}
}
