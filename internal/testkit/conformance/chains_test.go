package conformance

import (
	"math/rand/v2"
	"slices"
	"testing"

	"fender/explore"
	"fender/internal/base/source"
	"fender/internal/job/load"
	"fender/internal/space"
	"fender/lang"
	"fender/rlx"
	"fender/spec"
)

// drawChain makes an ARM test of message passing or its kin. The reader loads y, hands the result
// along a chain of selects, stores to z, updates, acquires and barriers, and then accesses x.
func drawChain(random *rand.Rand) test {
	for {
		c := chain{generator: generator{arm: true, random: random}, last: noReg}
		c.add(c.access(plainLoad, 1))
		for length := 4 + random.IntN(4); len(c.code) < length; {
			c.link()
		}
		end := c.access(opcode(random.IntN(2)), 0)
		c.depend(&end, 3)
		c.add(end)
		writer := []instr{c.access(store, 0), {op: barrier, fence: "DMB SY"}, c.access(store, 1)}
		if made := (test{arm: true, threads: [][]instr{c.code, writer}}); len(c.code) <= maxInstrs && made.candidates() <= 3000 {
			return made
		}
	}
}

type chain struct {
	generator
	code []instr
	last int // the instruction with the newest result
}

func (c *chain) oneIn(n int) bool { return c.random.IntN(n) == 0 }

func (c *chain) access(op opcode, loc int) instr {
	in := c.plain()
	in.op, in.loc, in.otherReg = op, loc, noReg
	return in
}

func (c *chain) add(in instr) {
	if in.hasResult() && in.op != storeExclusive {
		c.last = len(c.code)
	}
	c.code = append(c.code, in)
}

// depend makes the address or the value of an access depend on the newest result, but for one time in n.
func (c *chain) depend(in *instr, n int) {
	switch {
	case c.oneIn(n):
	case in.op == plainLoad || c.oneIn(4):
		in.addrReg = c.last
	default:
		in.dataReg = c.last
	}
}

func (c *chain) link() {
	const z = 2
	switch kind := c.random.IntN(8); {
	case kind < 2 || len(c.code) == 1 && kind < 6:
		in := c.access(choice, z)
		in.testReg = c.last
		c.add(in)
	case kind == 2:
		in := c.access(branch, z)
		in.testReg = c.last
		c.add(in)
	case kind == 3:
		c.add(instr{op: barrier, fence: "ISB"})
	default:
		c.throughMemory(z)
	}
}

// throughMemory stores the newest result, perhaps updates the cell, and reads it back.
func (c *chain) throughMemory(loc int) {
	write := c.access(store, loc)
	c.depend(&write, 8)
	write.release = c.oneIn(6)
	c.add(write)
	switch c.random.IntN(6) {
	case 0, 1:
		update := c.access(swap, loc)
		update.acquire, update.discards = c.oneIn(3), c.oneIn(3)
		c.add(update)
	case 2:
		update := c.access(cas, loc)
		update.compared = write.value
		c.add(update)
	case 3:
		c.add(c.access(loadExclusive, loc))
		c.add(c.access(storeExclusive, loc))
	}
	if c.oneIn(6) {
		return
	}
	read := c.access(plainLoad, loc)
	read.acquire = !c.oneIn(3)
	read.weakAcquire = read.acquire && !c.oneIn(4)
	c.add(read)
	if c.oneIn(3) {
		c.add(instr{op: barrier, fence: "ISB"})
	}
}

// bufferOutcomes lists the final states of an ARM test by the buffer machine.
func bufferOutcomes(t *testing.T, file *source.File) (states []string) {
	t.Helper()
	subject, err := load.Parse(file, under(t, "armv8"))
	must(t, err)
	census := spec.NewCensus(subject.Program, lang.Const(1))
	config := space.Config{Config: rlx.Config{Model: subject.Model, Buffer: 16}, Folding: space.FoldAll}
	result, err := explore.Check(t.Context(), census.Space(config), explore.Options{})
	must(t, err)
	if result.Held || result.Found() {
		t.Fatalf("%s is not listed in full: %+v", file.Name, result)
	}
	for _, state := range census.States() {
		states = append(states, state.Text)
	}
	slices.Sort(states)
	return states
}

func TestBuffersOrderRandomChainsAsTheAxiomsDo(t *testing.T) {
	seeds := []uint64{1469} // a guessed address gives a load another store to take its value from
	for seed := range *randomTests / 2 {
		seeds = append(seeds, seed)
	}
	for _, seed := range seeds {
		made := drawChain(rand.New(rand.NewPCG(seed, 0)))
		if want, got := made.allowed(), bufferOutcomes(t, source.New("chain.litmus", made.text())); !slices.Equal(got, want) {
			t.Fatalf("seed %d:\n%sfender lacks %q\nand adds %q", seed, made.text(), firstOnlyIn(want, got), firstOnlyIn(got, want))
		}
	}
}

func TestBuffersOrderChainsAsHerdDoes(t *testing.T) {
	verdicts := readVerdicts(t, "chains-aarch64", "armv8")
	for _, file := range readSuite(t, "chains-aarch64") {
		want, got := slices.Sorted(slices.Values(verdicts[file.Name].States)), bufferOutcomes(t, file)
		if !slices.Equal(got, want) {
			t.Errorf("%s: fender lacks %q, and adds %q", file.Name, firstOnlyIn(want, got), firstOnlyIn(got, want))
		}
	}
}

func TestARetryLoopOnAGuessedAddressReachesNoBound(t *testing.T) {
	got := bufferOutcomes(t, source.New("retry.litmus", `AArch64 retry
{ 0:X0=x; 0:X5=y; 1:X0=x; }
 P0                 | P1          ;
 LDR W1,[X0]        | MOV W1,#1   ;
 CMP W1,#0          | STR W1,[X0] ;
 CSEL W2,WZR,WZR,EQ |             ;
 ADD X6,X5,W2,SXTW  |             ;
 L0:                |             ;
 LDXR W7,[X6]       |             ;
 STXR W9,W8,[X6]    |             ;
 CBNZ W9,L0         |             ;
exists (0:X1=1)`))
	if want := []string{"0:X1=0;", "0:X1=1;"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
