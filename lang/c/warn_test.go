package c_test

import (
	"strings"
	"testing"
)

// In each program, @ marks the lines that the warning about plain accesses names.
func TestOnlyPlainAccessesThatSynchroniseGetAWarning(t *testing.T) {
	const main = "\nint main() { RUN(f, f); }"
	for _, marked := range []string{
		`struct lock { int word; } guard; int count;
		void acquire(struct lock *l) { while (__sync_lock_test_and_set(&l->word, 1))
			@while (l->word); }
		THREAD(f) { acquire(&guard);
			count++;
			__sync_lock_release(&guard.word); return 0; }`,
		`int flag; THREAD(f) { __atomic_store_n(&flag, 1, __ATOMIC_RELEASE);
			@return (void *)(long)flag; }`,
		`int flag; void wait(int *p) {
			@while (!*p); }
		THREAD(f) { __atomic_store_n(&flag, 1, __ATOMIC_RELEASE); wait(&flag); return 0; }`,
		`pthread_mutex_t m; pthread_cond_t c; int ready;
		THREAD(f) { pthread_mutex_lock(&m); ready = 1; while (!ready) pthread_cond_wait(&c, &m); pthread_mutex_unlock(&m); return 0; }`,
		`struct node { struct node *next; } one, *_Atomic top = &one;
		THREAD(f) { struct node *n; one.next = 0; do n = top; while (!atomic_compare_exchange_strong(&top, &n, n->next)); return 0; }`,
	} {
		before, _, isMarked := strings.Cut(headers+marked, "@")
		warnings := subject(t, headers+strings.Replace(marked, "@", "", 1)+main, "tso").Program.Warnings
		if isMarked != (len(warnings) == 1) || isMarked && (warnings[0].Pos.Line() != 1+strings.Count(before, "\n") || strings.Contains(warnings[0].Message, "lines")) {
			t.Errorf("%s\ngot %v", marked, warnings)
		}
	}
}
