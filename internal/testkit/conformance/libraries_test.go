package conformance

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"fender/implement"
	"fender/internal/base/source"
	"fender/internal/front/build"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/internal/testkit/suites"
)

// A platform is a processor's model, and how Debian's headers for it are used.
type platform struct{ model, arch, triple, march string }

var (
	amd64 = platform{"tso", "amd64", "x86_64-linux-gnu", "corei7"}
	arm64 = platform{"armv8", "arm64", "aarch64-linux-gnu", ""}
)

// config has the flags that pkg-config gives for the library of a harness.
func (p platform) config(t *testing.T, harness string) load.Config {
	config, root := under(t, p.model), suites.Sysroot(t, p.arch)
	config.Flags = build.Flags{Sysroot: root}
	if strings.HasPrefix(harness, "dpdk") {
		config.Flags.Includes = []string{root + "/usr/include/dpdk", root + "/usr/include/" + p.triple + "/dpdk"}
		config.Flags.ForcedIncludes, config.Flags.Arch = []string{"rte_config.h"}, p.march
	}
	return config
}

func readHarness(t *testing.T, harness string, config load.Config) *load.Subject {
	t.Helper()
	file, err := source.Read(filepath.Join("testdata", "libraries", harness))
	must(t, err)
	subject, err := load.Parse(file, config)
	must(t, err)
	return subject
}

func verdictOf(t *testing.T, harness string, config load.Config) answer.Verdict {
	t.Helper()
	checked, err := job.Check(t.Context(), readHarness(t, harness, config), job.Options{Jobs: 1})
	must(t, err)
	return checked.Verdict
}

func TestLibrariesAsTheyShip(t *testing.T) {
	paths, err := filepath.Glob("testdata/libraries/*.c")
	if err != nil || len(paths) == 0 {
		t.Fatal("there are no harnesses", err)
	}
	for _, path := range paths {
		for _, p := range []platform{amd64, arm64} {
			harness := filepath.Base(path)
			t.Run(harness+"/"+p.model, func(t *testing.T) {
				t.Parallel()
				config := p.config(t, harness)
				if got := verdictOf(t, harness, config); got != answer.Safe {
					t.Errorf("it is %s", got)
				}
				config.Defines = map[string]string{"BROKEN": "1"}
				if got := verdictOf(t, harness, config); got != answer.Violated {
					t.Errorf("with BROKEN it is %s", got)
				}
			})
		}
	}
}

// Each row takes one barrier out of a header, which is named from the folder that is searched for it.
var removedBarriers = []struct{ harness, folder, header, barrier, without string }{
	{"ck-ring.c", "", "ck_ring.h", "ck_pr_fence_store();", ""},
	{"urcu-pointer.c", "aarch64-linux-gnu", "urcu/static/pointer.h", "cmm_wmb();", ";"},
	{"dpdk-ticketlock.c", "dpdk", "rte_ticketlock.h", "i + 1, __ATOMIC_RELEASE", "i + 1, __ATOMIC_RELAXED"},
	{"uring-barrier.c", "", "liburing/barrier.h", "memory_order_release)", "memory_order_relaxed)"},
}

func TestARemovedBarrierIsPutBack(t *testing.T) {
	for _, c := range removedBarriers {
		t.Run(c.harness, func(t *testing.T) {
			t.Parallel()
			config, folder := arm64.config(t, c.harness), t.TempDir()
			config.Flags.Includes = append([]string{folder}, config.Flags.Includes...)
			shipped, err := os.ReadFile(filepath.Join(config.Flags.Sysroot, "usr/include", c.folder, c.header))
			must(t, err)
			header := filepath.Join(folder, c.header)
			must(t, os.MkdirAll(filepath.Dir(header), 0o777))
			must(t, os.WriteFile(header, []byte(strings.ReplaceAll(string(shipped), c.barrier, c.without)), 0o666))

			subject := readHarness(t, c.harness, config)
			found, err := job.Infer(t.Context(), subject, job.Options{Jobs: 1, NoConstraints: true, Placing: implement.Options{Limit: 1}})
			must(t, err)
			if found.Verdict != answer.Fixable {
				t.Fatalf("without the barrier it is %s: %s", found.Verdict, found.Reason)
			}
			edits, err := subject.Program.Editor.Edits(found.Repairs)
			must(t, err)
			for _, edit := range edits {
				if edit.At.File.Name != header {
					t.Fatalf("a repair lands at %s", edit.At)
				}
			}
			must(t, os.WriteFile(header, []byte(edits[0].At.File.Apply(edits).Text), 0o666))
			if got := verdictOf(t, c.harness, config); got != answer.Safe {
				t.Errorf("with the repair it is %s", got)
			}
		})
	}
}
