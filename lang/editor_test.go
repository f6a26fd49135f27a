package lang_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"fender/examples"
	"fender/internal/base/source"
	"fender/internal/testkit/randprog"
	_ "fender/internal/testkit/seeded"
	"fender/lang"
)

type failer interface {
	Helper()
	Fatal(...any)
}

func repaired(t failer, program *lang.Program, repairs ...lang.Repair) *source.File {
	t.Helper()
	edits, err := program.Editor.Edits(repairs)
	if err != nil {
		t.Fatal(err)
	}
	return program.File.Apply(edits)
}

func fence(site int, kinds lang.Kinds) lang.Repair {
	return lang.Repair{Site: site, Kinds: kinds, Access: lang.None}
}

func TestFencesKeepTheLayout(t *testing.T) {
	for _, test := range []struct {
		code string
		site int
		want string
	}{
		{"\tstore x = 1 # a\n\t# b\n\tnop", 1, "\tstore x = 1 # a\n\t# b\n\tfence\n\tnop"},
		{"    store x = 1", 1, "    store x = 1\n    fence"},
		{"  loop {\n  }", 1, "  loop {\n    fence\n  }"},
		{"  store x = 1; nop # a", 1, "  store x = 1; fence; nop # a"},
		{"  if 1 { nop }", 1, "  if 1 { fence; nop }"},
		{"  if 1 { nop }", 2, "  if 1 { nop; fence }"},
		{"  if 1 { nop; }", 2, "  if 1 { nop; fence }"},
		{"  if 1 {}", 1, "  if 1 { fence}"},
		{"  if 1 {\n    nop\n  } else {\n    nop\n  }", 2, "  if 1 {\n    nop\n    fence\n  } else {\n    nop\n  }"},
		{"  name: nop", 0, "  fence\n  name: nop"},
		{"  top: nop\n  goto top", 0, "  fence\n  top: nop\n  goto top"},
		{"  top: nop\n  goto top", 1, "  top: fence\n       nop\n  goto top"},
		{"top:\n  nop\n  goto top", 1, "top:\n  fence\n  nop\n  goto top"},
		{"  if 1 { goto end; end: }", 3, "  if 1 { goto end; end: fence }"},
	} {
		got := repaired(t, parse(t, inThread(test.code)), fence(test.site, lang.AllKinds))
		if diff := cmp.Diff(inThread(test.want), got.Text); diff != "" {
			t.Errorf("site %d (-want +got)\n%s", test.site, diff)
		}
	}
}

func TestATargetsInstructionIsNamedInAComment(t *testing.T) {
	first, second := fence(0, lang.LoadLoad|lang.LoadStore), fence(1, lang.StoreStore)
	first.Name, second.Name = "dmb ishld", "dmb ishst"
	got := repaired(t, parse(t, inThread("  nop; nop")), first, second).Text
	if want := inThread("  fence load-load, load-store  # dmb ishld\n  nop; fence store-store; nop  # dmb ishst"); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestOrdersAreWrittenOnTheAccess(t *testing.T) {
	for _, test := range []struct {
		code  string
		order lang.Order
		want  string
	}{
		{"load r = x", lang.Acquire, "load.acqpc r = x"},
		{"l: LOAD x, r", lang.Acquire | lang.Strong, "l: LOAD.acq x, r"},
		{"load.acq r = x", 0, "load r = x"},
		{"store x = 1", lang.Release, "store.rel x = 1"},
		{"cas.rel r = x, 0, 1", lang.Acquire | lang.Release, "cas.acq_rel r = x, 0, 1"},
		{"swap r = x, 1", lang.Acquire, "swap.acq r = x, 1"},
	} {
		got := repaired(t, parse(t, inThread(test.code)), lang.Repair{Site: lang.None, Order: test.order})
		if got.Text != inThread(test.want) {
			t.Errorf("%s becomes\n%s", test.code, got.Text)
		}
	}
	for _, code := range []string{"store x = 1", "free 0"} {
		if _, err := parse(t, inThread(code)).Editor.Edits([]lang.Repair{{Site: lang.None, Order: lang.Acquire}}); err == nil {
			t.Errorf("%s was made an acquire", code)
		}
	}
}

func TestModesAreWrittenAsSuffixes(t *testing.T) {
	for _, test := range []struct {
		code          string
		mode, failure lang.Mode
		want          string
	}{
		{"load r = x", lang.SeqCst, 0, "load.sc r = x"},
		{"load.sc r = x", lang.Acquiring, 0, "load.acq r = x"},
		{"store.rel x = 1", lang.Relaxed, 0, "store x = 1"},
		{"cas r = x, 0, 1", lang.AcqRel, lang.Acquiring, "cas.acq_rel r = x, 0, 1"},
		{"cas.sc r = x, 0, 1", lang.Releasing, lang.Acquiring, "cas.rel.acq r = x, 0, 1"},
		{"cas.rel.acq r = x, 0, 1", lang.Relaxed, 0, "cas.rlx.acq r = x, 0, 1"},
	} {
		got := repaired(t, parse(t, inThread(test.code)), lang.Repair{Site: lang.None, Mode: test.mode, Failure: test.failure})
		if got.Text != inThread(test.want) {
			t.Errorf("%s becomes\n%s", test.code, got.Text)
		}
	}
	if a := parse(t, inThread("cas.rel.acq r = x, 0, 1")).Accesses[0]; a.Mode != lang.Releasing || a.Failure != lang.Acquiring {
		t.Errorf("the modes are read as %s and %s", a.Mode, a.Failure)
	}
	if _, err := parse(t, inThread("load r = x")).Editor.Edits([]lang.Repair{{Site: lang.None, Mode: lang.Releasing}}); err == nil {
		t.Error("a load was made a release")
	}
}

func TestFencesAreChangedAndTakenOut(t *testing.T) {
	for _, test := range []struct {
		code   string
		repair lang.Repair
		want   string
	}{
		{"  fence\n  nop", lang.Repair{Mode: lang.Releasing}, "  fence.rel\n  nop"},
		{"  fence.sc\n  nop", lang.Repair{Kinds: lang.StoreLoad}, "  fence store-load\n  nop"},
		{"  fence.acq\n  nop", lang.Repair{Mode: lang.Relaxed}, "  nop"},
		{"  l: fence # why\n  nop", lang.Repair{Mode: lang.Relaxed}, "  l: nop # why\n  nop"},
	} {
		program := parse(t, inThread(test.code))
		test.repair.Site, test.repair.Access = lang.None, lang.None
		test.repair.Fence = program.File.At(strings.Index(program.File.Text, "fence"))
		if got := repaired(t, program, test.repair); got.Text != inThread(test.want) {
			t.Errorf("%s becomes\n%s", test.code, got.Text)
		}
	}
}

func TestAFenceIsSavedAsTheFileWas(t *testing.T) {
	const before, after = "shared x # caf\xe9\r\nthread A {\r\n  nop\r\n}", "shared x # caf\xe9\r\nthread A {\r\n  nop\r\n  fence\r\n}"
	utf16 := func(latin1 string) string {
		wide := []byte{0xff, 0xfe}
		for _, b := range []byte(latin1) {
			wide = append(wide, b, 0)
		}
		return string(wide)
	}
	for saved, want := range map[string]string{before: after, utf16(before): utf16(after)} {
		file, err := source.Decode("test.rlx", []byte(saved))
		if err != nil {
			t.Fatal(err)
		}
		program, err := lang.Parse(file, nil)
		if err != nil {
			t.Fatal(err)
		}
		if got := repaired(t, program, fence(1, lang.AllKinds)).Bytes(); !bytes.Equal(got, []byte(want)) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

// route lists what a program does, with a fence for each chosen site and no other trace of sites.
// A jump is given by how many of the listed steps come before its target.
func route(program *lang.Program, fenced map[int]bool) (steps []string) {
	for _, proc := range program.Procs {
		before := make([]int, len(proc.Code)+1)
		for pc, in := range proc.Code {
			if before[pc+1] = before[pc]; in.Op != lang.Pass || fenced[in.Index] {
				before[pc+1]++
			}
		}
		for _, in := range proc.Code {
			switch {
			case in.Op == lang.Pass && fenced[in.Index]:
				steps = append(steps, fmt.Sprint(lang.Fence, lang.StoreLoad))
			case in.Op == lang.Jump || in.Op == lang.Branch:
				steps = append(steps, fmt.Sprint(in.Op, before[in.Index]))
			case in.Op != lang.Pass:
				steps = append(steps, fmt.Sprint(in.Op, in.Kinds))
			}
		}
	}
	return steps
}

// checkFences tests what the engines rely on: a fence written at a site runs just when the site is passed.
func checkFences(t failer, program *lang.Program, chosen func(site int) bool) {
	t.Helper()
	var repairs []lang.Repair
	fenced := map[int]bool{}
	for site := range program.Sites {
		if fenced[site] = chosen(site); fenced[site] {
			repairs = append(repairs, fence(site, lang.StoreLoad))
			repairs[len(repairs)-1].Name = "mfence"
		}
	}
	file := repaired(t, program, repairs...)
	again, err := lang.Parse(file, nil)
	if err != nil {
		t.Fatal(file.Text, err)
	}
	if want, got := route(program, fenced), route(again, nil); !slices.Equal(want, got) {
		t.Fatal(file.Text, cmp.Diff(want, got))
	}
}

func TestFencesLandOnTheirSites(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var text strings.Builder
		for line := range strings.Lines(randprog.Source(randprog.All).Draw(t, "source")) {
			text.WriteString(strings.TrimSuffix(line, "\n"))
			text.WriteString(rapid.SampledFrom([]string{"\n", "; ", ";", " # note\n", "\n\n"}).Draw(t, "line end"))
		}
		program, err := lang.Parse(source.New("test.rlx", text.String()), nil)
		if err != nil {
			t.Fatal(err)
		}
		checkFences(t, program, func(int) bool { return rapid.Bool().Draw(t, "fenced") })
	})
}

func FuzzParse(f *testing.F) {
	for _, name := range examples.Names() {
		if file, _ := examples.Read(name); strings.HasSuffix(name, ".rlx") {
			f.Add(file.Bytes(), "p(p|t)", uint64(0xAAAA_AAAA_AAAA_AAAA))
		}
	}
	f.Add([]byte("shared x;thread A{a:b:if 1{c:}else if 2{goto c}d:goto b;e:\n}always A@e+A@a"), "", ^uint64(0))
	f.Fuzz(func(t *testing.T, data []byte, clientText string, sites uint64) {
		file, err := source.Decode("fuzz.rlx", data)
		if err != nil {
			return
		}
		program, err := lang.Parse(file, nil)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "fuzz.rlx:") {
				t.Fatalf("an error has no position: %v", err)
			}
			return
		}
		if client, err := program.ParseClient(clientText); err == nil {
			program.WithClient(client).Listing()
		}
		checkFences(t, program, func(site int) bool { return sites>>(site%64)&1 == 1 })
	})
}
