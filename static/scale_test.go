package static

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"fender/implement"
	"fender/internal/base/source"
	"fender/lang/c"
)

// server writes a pthread program of about so many lines. Each module has a list under a mutex, a
// ring and flags with none, and functions of random statements that also reach into other modules.
// Workers call every module in a loop, so the cycles tie the whole program together.
func server(lines int) *source.File {
	const linesOfModule, modulesOfGroup = 106, 10
	random := rand.New(rand.NewPCG(1, 2))
	modules := max(lines/linesOfModule, 1)
	var text strings.Builder
	text.WriteString("#include <pthread.h>\n#include <stdlib.h>\nstruct item { struct item *next; int key, value; };\nint stopping;\n")
	for m := range modules {
		fmt.Fprintf(&text, `pthread_mutex_t lock%[1]d;
struct item *list%[1]d;
int ring%[1]d[16], head%[1]d, tail%[1]d, flags%[1]d[4];
static void insert%[1]d(int key) {
  struct item *item = malloc(sizeof(struct item));
  item->key = key;
  pthread_mutex_lock(&lock%[1]d);
  item->next = list%[1]d;
  list%[1]d = item;
  pthread_mutex_unlock(&lock%[1]d);
}
static int find%[1]d(int key) {
  int value = 0;
  pthread_mutex_lock(&lock%[1]d);
  for (struct item *item = list%[1]d; item; item = item->next) {
    if (item->key == key)
      value = item->value;
  }
  pthread_mutex_unlock(&lock%[1]d);
  return value;
}
static void put%[1]d(int value) {
  int tail = tail%[1]d;
  if (tail - head%[1]d == 16)
    return;
  ring%[1]d[tail %% 16] = value;
  tail%[1]d = tail + 1;
}
static int get%[1]d(void) {
  int head = head%[1]d;
  if (head == tail%[1]d)
    return 0;
  int value = ring%[1]d[head %% 16];
  head%[1]d = head + 1;
  return value;
}
static int serve%[1]d(int n) {
`, m)
		writeStatements(&text, random, m, linesOfModule-40, 1)
		text.WriteString("  return n;\n}\n")
	}
	groups := (modules + modulesOfGroup - 1) / modulesOfGroup
	for g := range groups {
		fmt.Fprintf(&text, "static void *worker%d(void *arg) {\n  int n = 0;\n  while (!stopping) {\n", g)
		for m := g * modulesOfGroup; m < min((g+1)*modulesOfGroup, modules); m++ {
			fmt.Fprintf(&text, "    if (n %% %d) n = serve%d(n);\n", 2+m%5, m)
		}
		text.WriteString("  }\n  return 0;\n}\n")
	}
	text.WriteString("int main(void) {\n  pthread_t thread;\n")
	for g := range groups {
		fmt.Fprintf(&text, "  for (int i = 0; i < 2; i++) pthread_create(&thread, 0, worker%d, 0);\n", g)
	}
	text.WriteString("  stopping = 1;\n  return 0;\n}\n")
	return source.New("server.c", text.String())
}

func writeStatements(text *strings.Builder, random *rand.Rand, module, lines, depth int) {
	for lines > 0 {
		m := module
		if random.IntN(4) == 0 {
			m = random.IntN(module + 1)
		}
		text.WriteString(strings.Repeat("  ", depth))
		if inner := 2 + random.IntN(10); inner+2 <= lines && depth < 4 && random.IntN(4) == 0 {
			fmt.Fprintf(text, []string{"if (n > %d) {\n", "if (flags%d[0]) {\n", "while (n-- > %d) {\n"}[random.IntN(3)], m)
			writeStatements(text, random, module, inner, depth+1)
			text.WriteString(strings.Repeat("  ", depth) + "}\n")
			lines -= inner + 2
			continue
		}
		statements := []string{
			"insert#(n);", "n += find#(n);", "put#(n);", "n += get#();", "flags#[@] = n;", "n ^= flags#[@];", "n = n * 3 + @;", "n >>= @;",
		}
		names := strings.NewReplacer("#", fmt.Sprint(m), "@", fmt.Sprint(random.IntN(4)))
		text.WriteString(names.Replace(statements[random.IntN(len(statements))]) + "\n")
		lines--
	}
}

// BenchmarkLargeC goes from C text to fences, each with its cycle, with the default solver.
func BenchmarkLargeC(b *testing.B) {
	for _, name := range []string{"tso", "armv8", "power"} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				small, large := timeServer(b, 10_000, name), timeServer(b, 100_000, name)
				b.ReportMetric(small.Seconds(), "s/10k-lines")
				b.ReportMetric(large.Seconds(), "s/100k-lines")
				b.ReportMetric(large.Seconds()/small.Seconds(), "ratio")
			}
		})
	}
}

func timeServer(b *testing.B, lines int, modelName string) time.Duration {
	file, m, began := server(lines), model(b, modelName), time.Now()
	program := must(c.Parse(file, c.Config{Model: m, Static: true}))(b)
	read := time.Since(began)
	analysis := must(Analyse(context.Background(), program, m, Options{}))(b)
	analysed := time.Since(began)
	result := must(analysis.Place(context.Background(), implement.Options{Limit: 1}))(b)
	best := result.Placements[0]
	for _, repair := range best.Repairs {
		result.Cycle(repair)
	}
	took := time.Since(began)
	b.Logf("%d lines, %d events: read by %.1f s, cycles by %.1f s, done by %.1f s; %d clauses; %d repairs at cost %d, of at least %d; %d stuck",
		strings.Count(file.Text, "\n"), analysis.Events, read.Seconds(), analysed.Seconds(), took.Seconds(),
		len(result.Formula), len(best.Repairs), best.Cost, result.LowerBound, len(result.Stuck))
	return took
}
