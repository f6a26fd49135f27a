package litmus

import (
	"strings"
	"testing"

	"fender/internal/base/source"
	"fender/lang"
)

const cMessagePassing = `C MP
Hash=0123
{ [x] = 0; }
(* The writer. *)
P0 (int *x, atomic_int *y) {
  *x = 1; /* the message */
  atomic_thread_fence(memory_order_seq_cst);
  atomic_store(y, 1);
}
P1 (int *x, atomic_int *y, int *e) {
  int r0 = atomic_compare_exchange_strong_explicit(y, e, 2, memory_order_relaxed, memory_order_relaxed);
  if (*e) r0 = *x;
}
exists (1:r0=0 /\ e=1)
`

// cSolo makes a C test of one thread.
func cSolo(body string) string { return "C t\n{}\nP0 (atomic_int *x) {\n" + body + "\n}\n" }

func TestCAccessesKeepTheirModes(t *testing.T) {
	var got []string
	for _, proc := range parse(t, source.New("t.litmus", cMessagePassing)).Procs {
		for _, in := range proc.Code {
			if in.Op.IsAccess() || in.Op == lang.Fence {
				got = append(got, in.Mode.String())
			}
		}
	}
	if want := "plain seq_cst seq_cst plain relaxed plain plain plain"; strings.Join(got, " ") != want {
		t.Errorf("got %v, want %s", got, want)
	}
}

func TestCEdits(t *testing.T) {
	program := parse(t, source.New("t.litmus", cMessagePassing))
	last := program.Accesses[len(program.Accesses)-1]
	edits, err := program.Editor.Edits([]lang.Repair{
		{Site: lang.None, Access: lang.None, Mode: lang.Relaxed, Fence: program.File.At(strings.Index(cMessagePassing, "atomic_thread"))},
		{Site: lang.None, Access: 1, Mode: lang.Releasing},
		{Site: lang.None, Access: 4, Mode: lang.AcqRel, Failure: lang.Acquiring},
		{Site: last.Before, Access: lang.None, Mode: lang.Acquiring},
		{Site: program.Accesses[0].Before, Access: lang.None, Kinds: lang.StoreStore},
	})
	want := `C MP
{ [x] = 0; }
(* The writer. *)
P0 (int *x, atomic_int *y) {
  atomic_thread_fence(memory_order_release);
  *x = 1; /* the message */
  atomic_store_explicit(y, 1, memory_order_release);
}
P1 (int *x, atomic_int *y, int *e) {
  int r0 = atomic_compare_exchange_strong_explicit(y, e, 2, memory_order_acq_rel, memory_order_acquire);
  if (*e) { atomic_thread_fence(memory_order_acquire); r0 = *x; }
}
exists (1:r0=0 /\ e=1)
`
	if got := program.File.Apply(edits).Text; got != want || err != nil {
		t.Errorf("got %v\n%s", err, got)
	}
}
