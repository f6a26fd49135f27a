package c

import (
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fender/lang"
)

// againstLibc calls both forms of each function on copies of one buffer, at every alignment.
const againstLibc = `
#define _GNU_SOURCE
#include <stdio.h>
#include <string.h>
#define SAME(result, f, ...) { \
    char old[2][128] __attribute__((aligned(8))) = {"abcabdabcabe-0123\377" "456789"}, *a, *b, *s; long r[2]; \
    memcpy(old[1], old[0], 128); \
    s = old[0], a = s + i, b = s + j; { __auto_type x = f(__VA_ARGS__); r[0] = result; } \
    s = old[1], a = s + i, b = s + j; { __auto_type x = fenced_##f##_seq_cst(__VA_ARGS__); r[1] = result; } \
    if (r[0] != r[1] || memcmp(old[0], old[1], 128)) return printf(#f " %d %d %d", i, j, n); }
#define zero(...) (bzero(__VA_ARGS__), 0)
#define fenced_zero_seq_cst(...) (fenced_bzero_seq_cst(__VA_ARGS__), 0)
#define wipe(...) (explicit_bzero(__VA_ARGS__), 0)
#define fenced_wipe_seq_cst(...) (fenced_explicit_bzero_seq_cst(__VA_ARGS__), 0)
#define PLACE (x ? (char *)x - s : -1)
#define SIGN ((x > 0) - (x < 0))
int main(void) {
    for (int i = 0; i < 26; i++) for (int j = 0; j < 26; j++) for (int n = 0; n < 26; n++) {
        SAME(PLACE, memcpy, a + 64, b, n) SAME(PLACE, memmove, a, b, n) SAME(PLACE, memset, a, 250 + j, n)
        SAME(SIGN, memcmp, a, b, n) SAME(SIGN, strcmp, a, b) SAME(SIGN, strncmp, a, b, n)
        SAME(x, strlen, a) SAME(x, strnlen, a, n) SAME(strcmp(x, a), strdup, a)
        SAME(x != 0, bcmp, a, b, n) SAME(strcmp(x, a), strndup, a, n) SAME(x, zero, a, n) SAME(x, wipe, a, n)
        SAME(PLACE, strcpy, a + 64, b) SAME(PLACE, stpcpy, a + 64, b) SAME(PLACE, strncpy, a + 64, b, n)
        SAME(PLACE, strcat, a, "xyz") SAME(PLACE, strncat, a, "xyz", n)
        SAME(PLACE, memchr, a, *b, n) SAME(PLACE, strchr, a, *b) SAME(PLACE, strrchr, a, *b) SAME(PLACE, strstr, a, b)
    }
}
`

func TestFencedFunctionsAgreeWithTheLibrary(t *testing.T) {
	if _, err := exec.LookPath("gcc"); err != nil && os.Getenv("CI") != "true" {
		t.Skip("gcc is not on PATH")
	}
	var text strings.Builder
	for _, function := range slices.Sorted(maps.Keys(fencedFunctions)) {
		text.WriteString(fencedDefinition(function, lang.SeqCst))
	}
	program := filepath.Join(t.TempDir(), "fenced")
	compile := exec.CommandContext(t.Context(), "gcc", "-w", "-x", "c", "-o", program, "-")
	compile.Stdin = strings.NewReader(text.String() + againstLibc)
	for _, command := range []*exec.Cmd{compile, exec.CommandContext(t.Context(), program)} {
		if output, err := command.CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, output)
		}
	}
}
