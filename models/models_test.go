package models

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"fender/internal/base/source"
	"fender/lang"
)

func parseText(text string) (*Model, error) { return Parse(source.New("m.yaml", text)) }

func TestBuiltIn(t *testing.T) {
	for _, want := range []struct {
		ask, name string
		relaxes   lang.Kinds
		flags     string
	}{
		{"SC", "sc", 0, ""},
		{"ibm370", "ibm370", lang.StoreLoad, ""},
		{"X86", "tso", lang.StoreLoad, "forwards"},
		{"pso", "pso", lang.StoreLoad | lang.StoreStore, "forwards"},
		{"rlx", "rmo", lang.AllKinds, "forwards"},
		{"RMO_coherent", "rmo-coherent", lang.AllKinds, "forwards coherent-loads"},
		{"ARMv8", "armv8", lang.AllKinds, "forwards coherent-loads speculates splits-updates"},
		{"rvwmo", "rvwmo", lang.AllKinds, "forwards coherent-loads speculates pairs-cas"},
		{"power", "power", lang.AllKinds, "forwards coherent-loads speculates static-only"},
		{"armv7", "armv7", lang.AllKinds, "forwards coherent-loads speculates static-only"},
	} {
		m, err := Load(want.ask)
		if err != nil {
			t.Fatal(err)
		}
		var flags []string
		for _, flag := range m.flags() {
			if *flag.value {
				flags = append(flags, flag.key)
			}
		}
		if m.Name != want.name || m.Relaxes != want.relaxes || strings.Join(flags, " ") != want.flags {
			t.Errorf("%s is\n%s", want.ask, m.Table())
		}
	}
	if files, _ := tables.ReadDir("tables"); len(files) != len(All()) {
		t.Errorf("%d tables are embedded, and %d listed", len(files), len(All()))
	}
	if _, err := Load("tzo"); err == nil || !strings.Contains(err.Error(), "(closest: tso)") {
		t.Errorf("a misspelt name gives %v", err)
	}
}

func TestTable(t *testing.T) {
	m, _ := Load("tso")
	const want = `tso (also x86): total store order, as on x86; stores wait in one queue

                  later load     later store
  earlier load    waits          waits
  earlier store   may overtake   waits

  forwards   a load may read its own thread's pending store

  repair   cost   gives
  mfence   3      load-load, load-store, store-load, store-store

  in C             becomes
  acquire load     load.acqpc
  seq_cst load     load.acqpc
  release store    store.relpc
  seq_cst store    store.relpc; fence
  acquire update   update.acqpc
  release update   update.relpc
  acq_rel update   update.acq_relpc
  seq_cst update   update.acq_relpc
  acquire fence    fence load-load, load-store
  release fence    fence load-store, store-store
  acq_rel fence    fence load-load, load-store, store-store
  seq_cst fence    fence
`
	if got := m.Table(); got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestCosts(t *testing.T) {
	path := filepath.Join(t.TempDir(), "mine.yaml")
	if err := os.WriteFile(path, []byte("base: armv8\ncosts: {DMB ISH: 9, ldar: 4}"), 0o600); err != nil {
		t.Fatal(err)
	}
	mine, err := Load(path)
	if err != nil || mine.Name != "mine" || mine.Fences[0].Cost != 9 || mine.Annotations[0].Cost != 4 || !mine.Speculates {
		t.Errorf("got %+v, %v", mine, err)
	}
	if base, _ := Load("armv8"); base.Fences[0].Cost != 3 {
		t.Error("the file changed its base")
	}
	m, err := parseText("base: rmo\ncosts: {load-load: 1, store-store: 7}")
	if err != nil {
		t.Fatal(err)
	}
	for kinds, want := range map[lang.Kinds]int{lang.LoadLoad: 1, lang.LoadStore: 2, lang.StoreLoad: 3, lang.AllKinds: 7} {
		if got := m.FenceCost(kinds); got != want {
			t.Errorf("%s costs %d, want %d", kinds, got, want)
		}
	}
}

func TestAsPeopleTypeIt(t *testing.T) {
	want, _ := parseText("relaxes: [store-load]\nforwards: true\nfences:\n  mfence: {orders: all, cost: 3}")
	for _, text := range []string{
		"RELAXES: [Store_Load]\nForwards: YES\nFENCES:\n\tMFENCE:\n\t\tORDERS: ALL",
		"relaxes： ［ｓｔｏｒｅ－ｌｏａｄ］\nforwards: true\nfences: {mfence: {orders: all, cost: ３}}",
		"---\nrelaxes:\u00a0“store–load”\nforwards:\ttrue\nfences:\n\u00a0\u00a0mfence: {orders: all}\n---\n",
	} {
		if got, err := parseText(text); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q gives %+v, %v", text, got, err)
		}
	}
}

var badFiles = []struct{ text, want string }{
	{"", "1:1: the file is empty"},
	{"name: x", "1:1: a model needs `relaxes`"},
	{"relaxs: all", `1:1: unknown key "relaxs" (closest: relaxes)`},
	{"relaxes: [stor-load]", `1:11: unknown kind "stor-load" (closest: store-load)`},
	{"relaxes: [control]", `1:11: unknown kind "control"`},
	{"relaxes:", "1:9: expected a list"},
	{"name: x\nrelaxes: [store-load\nforwards: true", "2:10: this bracket is never closed"},
	{"relaxes: all\n  forwards: true", "2:3: this is not valid YAML"},
	{"base: pso\ncosts:\n  store-load: 4\n\tstore-store: 3\nname: x", "4:2: this is not valid YAML: expected a key, indented like the others of its table: use spaces"},
	{"relaxes: all\nRelaxes: none", `2:1: "Relaxes" is given twice`},
	{"relaxes: all\nforwards: ture", "2:11: expected true or false (closest: true)"},
	{"version: 3\nshiny: yes", `1:10: this is version "3"`},
	{"base: c11\nforwards: true", "2:11: `forwards` describes a processor"},
	{"base: armv8\nmapping:\n  acquire store: {}", `3:3: unknown key "acquire store"`},
	{"base: armv8\nmapping:\n  acquire load: {order: rel}", `3:25: unknown load order "rel"`},
	{"base: armv8\nmapping: {pairs: [some]}", `2:19: unknown update "some"`},
	{"description: \"a [ in quotes\"\nbase: sc\n  name: x", "3:3: this is not valid YAML"},
	{"description: 'it''s [' # [\nname: a[0\nbase: sc\n  name: x", "4:3: this is not valid YAML"},
	{"description: |\n  [ text\nbase: sc\n  name: x", "4:3: this is not valid YAML"},
	{"description: \"# ]\"\nrelaxes: [store-load, \"]\"\nname: x", "2:10: this bracket is never closed"},
	{"base: armv9", `1:7: unknown model "armv9" (closest: armv7)`},
	{"relaxes: none\nforwards: true", "2:11: `forwards` needs store-load"},
	{"base: armv8\ncoherent-loads: false", "2:17: `speculates` needs `coherent-loads`"},
	{"base: pso\nfences: {sfence: {orders: store-store}}", "2:9: no fence orders store-load"},
	{"base: pso\nfences: {'a */': {orders: all}}", "2:10: an instruction's name"},
	{"base: tso\ncosts: {mfenc: 2}", `2:9: unknown repair "mfenc" (closest: mfence)`},
	{"base: tso\ncosts: {mfence: 0}", "2:17: a cost is a whole number"},
	{"base: rmo\nannotations: {x: {access: store, order: acq}}", `2:41: unknown store order "acq"`},
	{"base: sc\n---\nbase: tso", "3:1: a file holds one model"},
	{"- a", "1:1: expected keys with values"},
	{"relaxes: &a [*a, *a]", "1:14: expected a single value"},
	{"relaxes: " + strings.Repeat("[", 5000), "1:42: brackets nest more than 32 deep"},
	{strings.Repeat("- ", 30000), "1:1: this is not valid YAML"},
	{strings.Repeat("[", 1<<20), "1:1: a model's file may have at most 64 KiB"},
}

func TestBadFiles(t *testing.T) {
	for _, bad := range badFiles {
		if _, err := parseText(bad.text); err == nil || !strings.HasPrefix(err.Error(), "m.yaml:"+bad.want) {
			t.Errorf("%.60q gives %v, want %s", bad.text, err, bad.want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, m := range All() {
		text, _ := YAML(m.Name)
		f.Add(text)
	}
	for _, bad := range badFiles {
		f.Add(bad.text[:min(len(bad.text), 200)])
	}
	f.Fuzz(func(t *testing.T, text string) {
		m, err := parseText(text)
		if err != nil && !strings.HasPrefix(err.Error(), "m.yaml:") || err == nil && m.Table() == "" {
			t.Errorf("got %v, %v", m, err)
		}
	})
}

func TestTheManualsExamplesLoad(t *testing.T) {
	manual, err := os.ReadFile("../docs/models.md")
	if err != nil {
		t.Fatal(err)
	}
	examples := strings.Split(string(manual), "```yaml")[1:]
	if len(examples) == 0 {
		t.Fatal("the manual has no examples")
	}
	for _, example := range examples {
		text, _, _ := strings.Cut(example, "```")
		if _, err := parseText(text); err != nil {
			t.Error(err)
		}
	}
}
