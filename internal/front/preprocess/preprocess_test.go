package preprocess

import (
	"context"
	"errors"
	"strings"
	"testing"

	"fender/internal/base/source"
)

// Package c compares whole files with clang's output.

// run reads a file whose only header is itself.
func run(ctx context.Context, text string) (*Preprocessor, error) {
	file := source.New("test.c", text)
	p := New(ctx, Config{
		Find: func(wanted Inclusion) (*source.File, error) {
			return map[string]*source.File{"test.c": file}[wanted.Name], nil
		},
		Missing:     func(wanted Inclusion) string { return "no " + wanted.Name },
		Has:         func(string, string) int64 { return 0 },
		AlsoDefined: func(string, *source.File) bool { return false },
	})
	return p, p.Read(file)
}

const doubling = "#define A(x) x x x x x x x x\n#define B(x) A(A(A(x)))\n"

// In each file, @ marks the place of the error.
var mistakes = map[string]string{
	"#@if 1\n":                            "no #endif",
	"#@ifdef A\n":                         "no #endif",
	"#@endif\n":                           "has no #if",
	"#if 1\n#else\n#@elif 1\n#endif\n":    "after #else",
	"#@error stop  here\n":                "#error stop here",
	"#@import <a.h>\n":                    "#import is not supported",
	"#include @<a.h>\n":                   "no a.h",
	"#include @a.h\n":                     "header's name",
	"#include @\"test.c\"\n":              "nest deeper than the limit of 200",
	"#define @1 2\n":                      "name of a macro",
	"#if 1 @/ 0\n#endif\n":                "divides by zero",
	"#if @F(1)\n#endif\n":                 "is not defined",
	"#@if 1 +\n#endif\n":                  "ends too early",
	"#define F(a) a\n@F(1, 2)":            "takes 1 arguments, and is given 2",
	"#define F(a) a\n@F(1":                "not closed",
	"#define F(a) a ## +\n@F(x)":          "makes x+",
	"#define F(a) @# b\nF(x)":             "expected a parameter",
	"a @/* b":                             "not closed",
	doubling + "@A(B(B(1)))":              "limit",
	"#@if " + strings.Repeat("(", 300):    "nest deeper",
	"#@if " + strings.Repeat("!", 30_000): "nest deeper",
}

func TestMistakes(t *testing.T) {
	for marked, message := range mistakes {
		_, err := run(t.Context(), strings.Replace(marked, "@", "", 1))
		got, ok := errors.AsType[*source.Error](err)
		if !ok || !strings.Contains(got.Message, message) || got.Pos.Offset != strings.Index(marked, "@") {
			t.Errorf("%.80s\nwant %q, got %v", marked, message, err)
		}
	}
}

func TestTokensKnowWhereTheyAreWritten(t *testing.T) {
	const text = "#define INNER(x) body x\n#define OUTER INNER(argument)\nplain OUTER"
	p, err := run(t.Context(), text)
	if err != nil || len(p.Tokens) != 3 {
		t.Fatal(p.Tokens, err)
	}
	for _, token := range p.Tokens {
		if token.Spelled.Offset != strings.Index(text, token.Text) {
			t.Errorf("%s is spelled at %v", token.Text, token.Spelled)
		}
	}
	body := p.Tokens[1]
	if body.Pos().String() != "test.c:3:7" || body.Expansion.Macro.Name != "INNER" {
		t.Errorf("body is at %v, from %+v", body.Pos(), body.Expansion)
	}
}

func TestReadingStops(t *testing.T) {
	ctx, cancel := context.WithCancelCause(t.Context())
	cause := errors.New("out of time")
	cancel(cause)
	if _, err := run(ctx, doubling+"B(B(1))"); !errors.Is(err, cause) {
		t.Errorf("got %v", err)
	}
}

func FuzzRead(f *testing.F) {
	for marked := range mistakes {
		if len(marked) < 50 {
			f.Add(strings.Replace(marked, "@", "", 1))
		}
	}
	f.Add("#define F(a, ...) #a a##b __VA_OPT__(, ## __VA_ARGS__)\nF(x\\\ny, 'a') _Pragma(\"once\")\n#if defined F && '\\0' ? __has_include(<a>) : __LINE__\n#endif")
	f.Fuzz(func(t *testing.T, text string) {
		p, err := run(t.Context(), text)
		if _, located := errors.AsType[*source.Error](err); err != nil && !located {
			t.Error(err)
		}
		for _, token := range p.Tokens {
			if token.Kind > Pragma || token.Text == "" || token.Pos().File == nil {
				t.Errorf("got the token %+v", token)
			}
		}
	})
}
