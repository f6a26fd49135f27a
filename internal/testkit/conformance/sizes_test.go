package conformance

import (
	"fmt"
	"strings"
	"testing"

	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/load"
)

func soloTest(t *testing.T, arch, state, code, locations string) *load.Subject {
	t.Helper()
	text := fmt.Sprintf("%s t\n{%s}\nP0;\n%s;\nlocations [%s]", arch, state, code, locations)
	subject, err := load.Parse(source.New("t.litmus", text), load.Config{})
	must(t, err)
	return subject
}

func TestLocationsAreBytes(t *testing.T) {
	for _, c := range []struct{ arch, state, code, locations, want string }{
		{"AArch64", "uint64_t x; 0:X1=x", "MOV W0,#3; ADD X2,X1,#4; STR W0,[X2]", "x", "[x]=12884901888;"},
		{"AArch64", "0:X1=x", "MOV W0,#1; STRH W0,[X1,#2]", "x", "[x]=65536;"},
		{"AArch64", "x=-1; 0:X1=x", "STRB WZR,[X1]", "x", "[x]=-256;"},
		{"AArch64", "0:X1=x", "MOV W0,#0x102; MOVK W0,#3,LSL #16; STR W0,[X1]; LDRB W2,[X1,#1]; LDRH W3,[X1,#2]", "0:X2; 0:X3", "0:X2=1; 0:X3=3;"},
		{"AArch64", "int a[2]={1,2}; 0:X1=a", "LDP W2,W3,[X1]; STP W3,W2,[X1]; LDR X4,[X1]", "a; 0:X4", "0:X4=4294967298; a={2,1};"},
		{"AArch64", "int a[2]={1,2}; 0:X4=a; 0:X0=1; 0:X1=2; 0:X2=5; 0:X3=6", "CASPAL W0,W1,W2,W3,[X4]", "a", "a={5,6};"},
		{"AArch64", "uint64_t a[2]={1,2}; 0:X4=a; 0:X0=1; 0:X2=5", "CASP X0,X1,X2,X3,[X4]; CASP X0,X1,X2,X3,[X4]", "a; 0:X1", "0:X1=2; a={5,0};"},
		{"RISCV", "uint64_t x=0x100000002; 0:x5=x", "sw x0,0(x5)", "x", "[x]=4294967296;"},
		{"RISCV", "int *p=&x; 0:x5=p; 0:x7=-1", "ld x6,0(x5); sw x7,0(x6); sb x0,3(x6)", "x", "[x]=16777215;"},
		{"X86_64", "uint64_t x; 0:rsi=x", "movw $0x101,6(%rsi); lock incq (x); movb 7(%rsi),%al", "x; 0:rax", "0:rax=1; [x]=72339069014638593;"},
	} {
		if got := strings.Join(outcomes(t, soloTest(t, c.arch, c.state, c.code, c.locations)).States, "\n"); got != c.want {
			t.Errorf("%s\ngives %s\nwant  %s", c.code, got, c.want)
		}
	}
}

func TestAStrayAccessIsRefused(t *testing.T) {
	for _, code := range []string{"STRH W0,[X1,#1]", "ADD X2,X1,#4; STR W0,[X2]", "LDR W0,[X1,#-4]"} {
		_, err := job.Outcomes(t.Context(), soloTest(t, "AArch64", "0:X1=x", code, "x"), job.Options{Jobs: 1})
		if err == nil || !strings.Contains(err.Error(), "not aligned, or lies outside its location") {
			t.Errorf("%s gives %v", code, err)
		}
	}
}
