package conformance

import (
	"fmt"
	"strings"
	"testing"

	"fender/internal/base/source"
	"fender/internal/job/load"
)

// The suites use few of the instructions that fender reads. These results follow from the manuals.
var programs = []struct{ arch, state, code, want string }{
	{"AArch64", "uint64_t 0:X0", "MOV W0,#-1", "0:X0=4294967295;"},
	{"AArch64", "", "MOV W0,#5; SUB W1,W0,#7; ASR W2,W1,#1; LSR W3,W1,#28; LSL W4,W0,#33", "0:X1=-2; 0:X2=-1; 0:X3=15; 0:X4=10;"},
	{"AArch64", "", "MOV W0,#12; BIC W1,W0,#4; ADD W2,W0,W0,LSL #2; MVN W3,W0; NEG W4,W0; MUL W5,W0,W0", "0:X1=8; 0:X2=60; 0:X3=-13; 0:X4=-12; 0:X5=144;"},
	{"AArch64", "", "MOV W0,#-1; CMP W0,#1; CSET W1,LT; CSET W2,HI; CSET W3,CS; CSINC W4,W0,W1,EQ; CNEG W5,W1,NE", "0:X1=1; 0:X2=1; 0:X3=1; 0:X4=2; 0:X5=-1;"},
	{"AArch64", "", "MOV W0,#0x7fffffff; ADDS W0,W0,#1; CSET W1,VS; CSET W2,CS; CSET W3,GE; CMN W0,W0; CSET W4,CS", "0:X1=1; 0:X2=0; 0:X3=1; 0:X4=1;"},
	{"AArch64", "", "MOV W0,#4; TBNZ W0,#2,L; MOV W1,#1; L: TST W0,#3; B.NE M; MOV W2,#1; M:", "0:X1=0; 0:X2=1;"},
	{"AArch64", "", "MOV W0,#3; L: ADD W1,W1,#2; SUBS W0,W0,#1; B.GT L; RET; MOV W1,#0", "0:X1=6;"},
	{"AArch64", "int8_t x=-2; 0:X9=x", "LDRB W0,[X9]; LDRSB W1,[X9]; MOV W2,#3; LDSMAXB W2,W3,[X9]", "0:X0=254; 0:X1=-2; 0:X3=254; [x]=3;"},
	{"AArch64", "x=-2; 0:X9=x", "MOV W2,#3; STUMAX W2,[X9]; LDCLRAL W2,W3,[X9]", "0:X3=-2; [x]=-4;"},
	{"AArch64", "int a[3]={1,2,3}; 0:X9=a", "LDR W0,[X9],#4; LDR W1,[X9,#4]!; MOV W2,#-1; STR W0,[X9,W2,SXTW #2]", "0:X0=1; 0:X1=3; a[1]=1;"},
	{"AArch64", "0:X9=x", "MOV W1,#1; LDXR W0,[X9]; CLREX; STXR W2,W1,[X9]", "0:X2=1; [x]=0;"},
	{"AArch64", "0:X9=x", "L: LDAXR W0,[X9]; ADD W0,W0,#1; STLXR W2,W0,[X9]; CBNZ W2,L", "0:X2=0; [x]=1;"},
	{"RISCV", "int64_t 0:x6; int64_t 0:x7", "li t0,0x7fffffff; addiw t1,t0,1; addi t2,t0,1", "0:x6=-2147483648; 0:x7=2147483648;"},
	{"RISCV", "", "li t0,-8; srai t1,t0,1; srliw t2,t0,28; sltu s0,zero,t0; slt s1,zero,t0; lui a0,1", "0:x6=-4; 0:x7=15; 0:x8=1; 0:x9=0; 0:x10=4096;"},
	{"RISCV", "", "li t0,-1; bgeu t0,zero,L; li t1,1; L: bgez t0,M; li t2,1; M: li zero,1", "0:x0=0; 0:x6=0; 0:x7=1;"},
	{"RISCV", "x=-1; int64_t 0:x6; int64_t 0:x7; 0:a0=x", "lwu t2,(a0); li t0,1; amominu.w.aqrl t1,t0,(a0)", "0:x6=-1; 0:x7=4294967295; [x]=1;"},
	{"X86", "x=5", "MOV EAX,$1; XCHG [x],EAX; LOCK INC [x]; ADD EAX,[x]; MOV [y],EAX", "0:EAX=7; [x]=2; [y]=7;"},
	{"X86_64", "x=5", "movl $2,%eax; lock xaddl %eax,(x); subl $1,(x); movl $9,%ebx; xchgl %eax,%ebx", "0:rax=9; 0:rbx=5; [x]=6;"},
	{"X86_64", "x=5", "movl $7,%ebx; lock cmpxchgl %ebx,(x); sete %cl; lock cmpxchgl %ebx,(x); sete %dl", "0:rax=5; 0:rcx=0; 0:rdx=1; [x]=7;"},
	{"X86_64", "0:rax=0x1ff", "movb $2,%al; movl $1,%ebx; cmpl $2,%ebx; jae L; incl %ebx; jb L; incl %ebx; L:", "0:rax=258; 0:rbx=2;"},
	{"X86_64", "0:rsi=x", "movq %rsi,(p); movq (p),%rax; movl $3,(%rax)", "0:rax=x; [p]=x; [x]=3;"},
}

func TestInstructions(t *testing.T) {
	for _, c := range programs {
		var observed []string
		for _, part := range strings.Fields(c.want) {
			name, _, _ := strings.Cut(part, "=")
			observed = append(observed, name)
		}
		text := fmt.Sprintf("%s t\n{%s}\nP0;\n%s;\nlocations [%s]", c.arch, c.state, c.code, strings.Join(observed, ";"))
		subject, err := load.Parse(source.New("t.litmus", text), load.Config{})
		must(t, err)
		if got := strings.Join(outcomes(t, subject).States, "\n"); got != c.want {
			t.Errorf("%s\ngives %s\nwant  %s", c.code, got, c.want)
		}
	}
}
