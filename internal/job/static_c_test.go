package job

import (
	"flag"
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"fender/internal/base/source"
	"fender/spec"
)

// drawPthreads writes C in which mutexes and joins order some accesses, and not others. Each thread
// ends by storing all that it has loaded, so the final state shows it.
func drawPthreads(t *rapid.T) string {
	pick := func(n int) int { return rapid.IntRange(0, n-1).Draw(t, "") }
	var text strings.Builder
	text.WriteString("#include <pthread.h>\nvolatile int v[2];\nlong kept[4];\npthread_mutex_t m[2];\npthread_cond_t c;\n")
	text.WriteString("void take(int i) { pthread_mutex_lock(&m[i]); }\n")
	accesses := 0
	var statements func(most int, locked bool)
	statements = func(most int, locked bool) {
		for range 1 + pick(most) {
			mutex := pick(2)
			switch kind := pick(9); {
			case kind < 3 && !locked:
				fmt.Fprintf(&text, []string{"pthread_mutex_lock(&m[%d]);\n{\n", "take(%d);\n{\n", "if (!pthread_mutex_trylock(&m[%d])) {\n"}[kind], mutex)
				statements(2, true)
				if pick(8) == 0 {
					text.WriteString("pthread_cond_signal(&c);\n")
				}
				fmt.Fprintf(&text, "pthread_mutex_unlock(&m[%d]);\n}\n", mutex)
			case accesses == 10:
			case kind%2 == 0:
				accesses++
				fmt.Fprintf(&text, "v[%d] = %d;\n", pick(2), accesses)
			default:
				accesses++
				fmt.Fprintf(&text, "r%d = v[%d];\n", accesses, pick(2))
			}
		}
	}
	bodies := 0
	body := func(write func()) {
		bodies++
		first := accesses + 1
		text.WriteString("int r1 = 0, r2 = 0, r3 = 0, r4 = 0, r5 = 0, r6 = 0, r7 = 0, r8 = 0, r9 = 0, r10 = 0;\n")
		write()
		var digits []string
		for i := first; i <= accesses; i++ {
			digits = append(digits, fmt.Sprintf("(long)r%d << %d", i, 4*i))
		}
		fmt.Fprintf(&text, "kept[%d] = %s;\nreturn 0;\n}\n", bodies, strings.Join(append(digits, "0"), " | "))
	}
	for thread := range 2 {
		fmt.Fprintf(&text, "void *t%d(void *arg) {\n", thread)
		body(func() { statements(3, false) })
	}
	text.WriteString("int main(void) {\npthread_t t[2];\n")
	body(func() {
		steps := []string{"pthread_create(&t[0], 0, t0, 0);", "pthread_create(&t[1], 0, t1, 0);", "pthread_join(t[0], 0);", "pthread_join(t[1], 0);"}
		switch pick(4) {
		case 0:
			steps[1], steps[2] = steps[2], steps[1]
		case 1:
			steps = []string{
				"for (int i = 0; i < 2; i++) pthread_create(&t[i], 0, t0, 0);",
				fmt.Sprintf("for (int i = 0; i < %d; i++) pthread_join(t[i], 0);", 1+pick(2)),
			}
		}
		for _, step := range steps {
			if text.WriteString(step + "\n"); pick(3) == 0 {
				statements(2, false)
			}
		}
	})
	return text.String()
}

var pthreadPrograms = flag.Int("pthreads", 40, "how many random pthread programs check the static engine")

func TestStaticFencesSufficeAmongMutexesAndJoins(t *testing.T) {
	proved, models := 0, []string{"tso", "rmo", "armv8", "pso", "rvwmo"}
	for seed := range *pthreadPrograms {
		file := source.New("random.c", rapid.Custom(drawPthreads).Example(seed))
		if staticFencesSuffice(t, file, models[seed%len(models)], spec.Outcomes) {
			proved++
		}
	}
	if t.Logf("%d proved", proved); proved < *pthreadPrograms/2 {
		t.Error("too few were proved")
	}
}
