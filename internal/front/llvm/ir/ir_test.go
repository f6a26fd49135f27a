package ir

import (
	"errors"
	"strings"
	"testing"

	"fender/internal/base/source"
	"fender/lang"
)

// parseAll parses every part of a module.
func parseAll(text string) (*Module, error) {
	m, err := Parse(source.New("test.ll", text))
	if err != nil {
		return nil, err
	}
	for _, s := range m.Symbols {
		header, err := s.Header()
		if err == nil && s.IsFunction && header.IsDefined {
			_, err = s.Body()
		}
		if err != nil {
			return nil, err
		}
	}
	for number := range m.nodeStarts {
		m.Node(NodeID(number + 1)).Items()
	}
	return m, nil
}

const sample = `target datalayout = "e-m:e-i64:64-i128:128-n8:16:32:64-S128"
%pair = type { i8, i128, <{ i8, i32 }> }
$f = comdat any
@"a\22b" = internal thread_local global %pair zeroinitializer, align 16, !dbg !0
@s = private constant [3 x i8] c"\\\0A\00"
@p = global ptr getelementptr inbounds inrange(-16, 8) (i8, ptr @s, i64 1)
@g = alias void (ptr), ptr @f
declare i32 @printf(ptr, ...) #0
define linkonce_odr noundef range(i32 0, 9) i32 @f(ptr byval(%pair) align 16 %0, i32 %n) #0 comdat personality ptr null {
  %2 = cmpxchg weak volatile ptr %0, i32 0, i32 %n syncscope("singlethread") acq_rel monotonic, align 4, !dbg !1
    #dbg_declare(ptr %0, !0, !DIExpression(DW_OP_deref), !1)
  call void @llvm.dbg.declare(metadata ptr %0, metadata !0, metadata !DIExpression())
  %3 = invoke i32 (ptr, ...) @printf(ptr captures(none) @s, double 0x3FF0000000000000) #0
          to label %next unwind label %pad
next:
  %4 = phi i128 [ -170141183460469231731687303715884105728, %1 ], [ 1, %next ]
  switch i32 %n, label %next [
    i32 1, label %pad
  ], !prof !{!"weights"}
pad:
  %5 = landingpad { ptr, i32 }
          cleanup
          catch ptr null
  unreachable
}
attributes #0 = { noreturn "a"="b" }
!0 = distinct !DIGlobalVariable(name: "x", flags: A | B, scope: !1)
!1 = !DILocation(line: 3, column: 7, scope: !0)
`

func TestReadsEachPart(t *testing.T) {
	m, err := parseAll(sample)
	if err != nil {
		t.Fatal(err)
	}
	variable, _ := m.Lookup(`a"b`).Header()
	text, _ := m.Lookup("s").Header()
	function, _ := m.Lookup("f").Header()
	blocks, _ := m.Lookup("f").Body()
	cas, phi := blocks[0].Instrs[0], blocks[1].Instrs[0]
	for what, holds := range map[string]bool{
		"layout":      variable.Type.Size == 48 && variable.Type.Offsets[1] == 16 && variable.Type.Fields[2].Size == 5,
		"linkage":     variable.PerThread && variable.IsPrivate && function.IsWeak && function.NoReturn,
		"escapes":     text.Init.Text == "\\\n\x00",
		"byval":       function.Params[0].ByValue == variable.Type,
		"entry label": blocks[0].Name == "1",
		"orderings":   cas.Mode == lang.AcqRel && cas.Failure == lang.Relaxed && cas.Weak && cas.OwnThread,
		"location":    m.Node(cas.Debug).Int("column") == 7 && m.Node(cas.Debug).Child("scope").Text("name") == "x",
		"both forms of debug record": blocks[0].Instrs[1].Callee.Text == blocks[0].Instrs[2].Callee.Text &&
			blocks[0].Instrs[1].Args[1].Node == blocks[0].Instrs[2].Args[1].Node,
		"wide number": phi.Args[0].Low == 0 && phi.Args[0].High == -1<<63 && len(phi.Labels) == 2,
	} {
		if !holds {
			t.Errorf("wrong %s", what)
		}
	}
}

func TestBodiesAreReadOnlyWhenAskedFor(t *testing.T) {
	m, err := Parse(source.New("test.ll", "define void @f() {\n ) nonsense\n}\n"))
	if err != nil {
		t.Fatal(err)
	}
	if _, err := m.Lookup("f").Body(); err == nil {
		t.Error("the body was accepted")
	}
}

func TestErrorsHavePositions(t *testing.T) {
	inBody := func(line string) string { return "define void @f() {\n" + line + "\n ret void\n}\n" }
	for text, want := range map[string]string{
		"int main() {}":                                   `1:1: expected a definition, not "int"`,
		"define void @f() {\n ret void\n":                 "1:1: this function's body is never closed",
		`@s = constant [1 x i8] c"a`:                      "1:25: this string is never closed",
		"@a = global i8 0\n@a = global i8 0":              "2:1: @a is defined twice",
		"@a = global i8* null":                            "1:15: typed pointers are not supported",
		"@a = global [2 x i8] [i8 1]":                     "1:22: this constant has too few members",
		"%t = type { %t }\n@a = global %t undef":          "nest deeper than the limit",
		"@a = global " + strings.Repeat("[1 x ", 100_000): "nest deeper than the limit",
		"@a = global [99999999999 x [99999 x i8]] undef":  "larger than the limit",
		`target datalayout = "e-p:32:32"`:                 "1:21: only little-endian targets with 64-bit pointers",
		inBody(" store i8 0"):                             "2:2: this store has the wrong operands",
		inBody(" fence"):                                  "2:2: this fence needs an ordering",
		inBody(" %a = extractvalue { i8 } undef, 1"):      "2:7: this extractvalue names a member",
	} {
		if _, err := parseAll(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.50q gives %.200v, want %q", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(sample)
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := parseAll(text); err != nil {
			if _, hasPosition := errors.AsType[*source.Error](err); !hasPosition {
				t.Errorf("%v has no position", err)
			}
		}
	})
}
