//go:build unix

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// libvsyncSuite checks the harnesses of libvsync's stacks and queues, unchanged. Each is one source file,
// with an algorithm and a test case chosen by macros.
func libvsyncSuite(t *table) {
	root := os.Getenv(libvsyncVariable)
	common := "-D_GNU_SOURCE -DVSYNC_VERIFICATION -DVSYNC_VERIFICATION_QUICK" +
		" -DDEFAULT_SMR_EBR -DSMR_MAX_NTHREADS=4 -DSMR_THRESHOLD=1 -DVSTACK_TESTING -DVSTACK_XCHGER_COUNT=1"
	for _, folder := range strings.Fields("include vatomic/include test/include verify/include") {
		common += " -I" + filepath.Join(root, folder)
	}
	models, safe, all := strings.Fields("tso armv8"), map[string]int{}, 0
	t.row("algorithm\tcase\t%s", strings.Join(models, "\t"))
	for _, harness := range []struct{ file, algorithms string }{
		{"verify/stack/verify_stack.c", "STACK_XBO_BACKOFF STACK_ELIMINATION_BACKOFF"},
		{"verify/unbounded_queue/verify.c", "VQUEUE_UB_TOTAL VQUEUE_UB_LF_RECYCLE VQUEUE_UB_LF"},
	} {
		file := filepath.Join(root, harness.file)
		for _, algorithm := range strings.Fields(harness.algorithms) {
			for _, testCase := range glob(filepath.Dir(file), "test_case_*.h") {
				row := algorithm + "\t" + filepath.Base(testCase)
				for _, model := range models {
					arguments := fmt.Sprintf("check --model %s --jobs 1 --timeout %s --max-memory 2GB -D %s", model, suiteTimeout, algorithm)
					m := fender(arguments, "--cflags="+common, "-D", fmt.Sprintf("TEST_CASE=%q", testCase), file).run()
					row += fmt.Sprintf("\t%s, %.2f s", m.verdict(), m.processor)
					if m.provesAll() {
						safe[model]++
					}
				}
				t.row("%s", row)
				all++
			}
		}
	}
	t.row("safe, of %d\t\t%d\t%d", all, safe["tso"], safe["armv8"])
}
