package llvm

import (
	"errors"
	"testing"

	"fender/internal/base/source"
)

// FuzzLowering takes LLVM's text all the way to the flat program.
func FuzzLowering(f *testing.F) {
	f.Add(must(source.Read("testdata/handoff.ll"))(f).Text)
	f.Add("define i8 @main() {\n%a = alloca {i8, i64}\n%b = getelementptr inbounds {i8, i64}, ptr %a, i32 0, i32 1\nstore i64 1, ptr %b\n%c = load i8, ptr %b\nret i8 %c\n}")
	f.Add("define i8 @main() {\na:\nbr label %b\nb:\n%x = phi i8 [0, %a], [%y, %b]\n%y = add i8 %x, 1\nswitch i8 %y, label %b [i8 3, label %c]\nc:\nret i8 %y\n}")
	f.Add("define i2 @main(<2 x i8> %v) {\n%c = icmp slt <2 x i8> %v, splat (i8 1)\n%b = bitcast <2 x i1> %c to i2\n%n = call i2 @llvm.ctlz.i2(i2 %b, i1 0)\nret i2 %n\n}")
	f.Add("@g = global i128 1\n@p = constant [1 x ptr] [ptr @g]\ndefine void @main() {\n%p = load ptr, ptr @p\n%r = cmpxchg weak ptr %p, i128 1, i128 2 acquire monotonic\n%o = extractvalue {i128, i1} %r, 0\nret void\n}")
	f.Add("define i32 @main(ptr %p) {\n%r = call i32 asm \"xchgl $0, $1\", \"=r,=*m,0,~{memory}\"(ptr elementtype(i32) %p, i32 1)\ncall void @llvm.memset.p0.i64(ptr %p, i8 1, i64 9, i1 0)\nret i32 %r\n}")
	f.Fuzz(func(t *testing.T, text string) {
		t.Setenv("CXX", "none") // so that no input starts a compiler
		if _, err := Parse(t.Context(), source.New("fuzz.ll", text), Config{Language: "ll"}); err != nil {
			if _, hasPosition := errors.AsType[*source.Error](err); !hasPosition {
				t.Errorf("%v has no position", err)
			}
		}
	})
}
