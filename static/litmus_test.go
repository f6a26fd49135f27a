package static

import (
	"flag"
	"maps"
	"slices"
	"strings"
	"testing"

	"fender/lang/litmus"
)

var stride = flag.Int("stride", 4, "check one litmus test in so many")

func TestFencedLitmusTestsHaveOnlyTheirSCOutcomes(t *testing.T) {
	for suite, name := range map[string]string{"x86": "tso", "aarch64": "armv8", "riscv": "rvwmo"} {
		t.Run(suite, func(t *testing.T) {
			files, m := sharedArchive(t, "litmus/"+suite+".tar.gz"), model(t, name)
			names := slices.DeleteFunc(slices.Sorted(maps.Keys(files)), func(name string) bool { return !strings.HasSuffix(name, ".litmus") })
			var checked, fenced, unread, tooLarge int
			for i := 0; i < len(names); i += *stride {
				program, err := litmus.Parse(files[names[i]])
				if err != nil {
					unread++
					continue
				}
				result := infer(t, program, m)
				if len(result.Stuck) > 0 {
					t.Fatalf("%s: no site for %v", names[i], result.Stuck[0])
				}
				repairs := result.Placements[0].Changes()
				if !checkSound(t, program, m, 10, repairs) {
					tooLarge++
					continue
				}
				checked, fenced = checked+1, fenced+min(len(repairs), 1)
			}
			t.Logf("%d checked, of which %d were repaired; %d refused by the front end; %d too large", checked, fenced, unread, tooLarge)
			if checked < 10*(unread+tooLarge) {
				t.Error("too few were checked")
			}
		})
	}
}
