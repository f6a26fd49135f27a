package report

import (
	"strings"
	"testing"

	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/answer"
)

// freesANode is a hand-over that the formula of the buffer machine cannot vouch for.
const freesANode = `#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
int *_Atomic slot;
void *put(void *arg) {
  int *node = malloc(sizeof *node);
  *node = 7;
  atomic_store_explicit(&slot, node, memory_order_relaxed);
  return arg;
}
int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, put, 0);
  int *node = atomic_load_explicit(&slot, memory_order_relaxed);
  if (node) assert(*node == 7);
  free(node);
}
`

func TestEachPickOfAListedPageHasTheVerdictOfCheck(t *testing.T) {
	for _, test := range []struct {
		file  *source.File
		model string
	}{
		{example(t, "ticket-lock.c"), "c11"}, {example(t, "seqlock.c"), "c11"},
		{example(t, "store-buffering.rlx"), "c11"}, {source.New("frees.c", freesANode), "armv8"},
	} {
		subject := parse(t, test.file, test.model)
		page := pageOf(t, subject, job.Options{})
		if !page.Listed || page.Fix == nil || len(page.Choices) == 0 {
			t.Fatalf("%s under %s: listed %v, with choices %v", page.File, page.Model, page.Listed, page.Choices)
		}
		for set := range 1 << len(page.Choices) {
			var chosen []int
			for choice := range page.Choices {
				if set>>choice&1 == 1 {
					chosen = append(chosen, choice)
				}
			}
			checked, err := job.Check(t.Context(), parse(t, sourceWith(t, subject, page, chosen), test.model), job.Options{})
			check(t, err)
			left := failures(page, chosen)
			if (len(left) == 0) != (checked.Verdict == answer.Safe) || len(left) > 0 && left[0].Run == nil {
				t.Errorf("%s with %v: check says %s, and the page has the failures %v", page.File, chosen, checked.Verdict, left)
			}
		}
	}
}

func TestAPageSaysWhyNothingHelps(t *testing.T) {
	racy := source.New("racy.rlx", "shared count\nthread T[2] { store.plain count = self }\n")
	page := pageOf(t, parse(t, racy, "c11"), job.Options{})
	if len(page.Causes) != 1 || page.Causes[0].Run == nil || len(page.Causes[0].Ways) > 0 || !strings.Contains(page.Advice, "atomic") {
		t.Errorf("the causes are %v, and the advice is %q", page.Causes, page.Advice)
	}
}
