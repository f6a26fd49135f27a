package repair_test

import (
	"flag"
	"math/big"
	"strings"
	"testing"

	"fender/internal/base/source"
	"fender/repair"
	"fender/repair/internal/explicit"
	"fender/repair/internal/gcl"
)

var protocols = flag.Uint64("protocols", 400, "how many random protocols to repair")

func TestRandomProtocols(t *testing.T) {
	verdicts := map[repair.Verdict]int{}
	fixed := map[string]int{}
	for seed := range *protocols {
		file := source.New("random.gcl", randomProtocol(seed))
		result := mustRepair(t, file, repair.Options{NoRecheck: true})
		if fault := judge(t, file, result); fault != "" {
			t.Fatalf("seed %d: %s\n%s", seed, fault, file.Text)
		}
		if verdicts[result.Verdict]++; result.Verdict == repair.Fixable {
			fixed[result.Tolerance]++
		}
	}
	t.Log(verdicts, fixed)
	if len(verdicts) != 3 || len(fixed) != len(gcl.Tolerances) || verdicts[repair.Fixable] < int(*protocols/5) {
		t.Errorf("the protocols test too little: %v, and the fixable are %v", verdicts, fixed)
	}
}

// judge holds a result to the explicit checker, and says what is wrong with it.
func judge(t *testing.T, file *source.File, result *repair.Result) string {
	if before := mustCheck(t, file, repair.Options{}); (before.Verdict == repair.Safe) != (result.Verdict == repair.Safe) {
		return "check says " + string(before.Verdict) + ", and repair " + string(result.Verdict)
	}
	if result.Verdict == repair.Incomplete {
		if strings.Contains(result.Reason, "withheld") {
			return result.Reason
		}
		return ""
	}
	after := mustCheck(t, result.Source, repair.Options{})
	if after.Verdict != repair.Safe {
		return "the repair fails its check: " + after.Reason + "\n" + result.Source.Text
	}
	same := func(a *big.Int, b int) bool { return a.Cmp(big.NewInt(int64(b))) == 0 }
	if !same(result.Stats.States, after.Stats.States) || !same(result.Stats.Legitimate, after.Stats.Legitimate) {
		return "the two engines count the states differently"
	}
	if err := explicit.Refines(t.Context(), mustParse(t, result.Source), mustParse(t, file), 0); err != nil {
		return err.Error()
	}
	return ""
}

// FuzzRepair asks that bad text is refused without a panic, and that the engines agree on the rest.
func FuzzRepair(f *testing.F) {
	for seed := range uint64(8) {
		f.Add(randomProtocol(seed))
	}
	f.Add(example(f, "tmr.gcl").Text)
	f.Add(example(f, "token-ring.gcl").Text)
	f.Fuzz(func(t *testing.T, text string) {
		file, err := source.Decode("fuzz.gcl", []byte(text))
		if err != nil {
			return
		}
		p, err := gcl.Parse(file, nil)
		if err != nil || len(text) > 2000 {
			return
		}
		states := 1
		for _, v := range p.Vars {
			if states *= len(v.Values); states > 500 {
				return
			}
		}
		result, repairErr := repair.Repair(t.Context(), file, repair.Options{NoRecheck: true})
		if _, checkErr := repair.Check(t.Context(), file, repair.Options{}); (repairErr == nil) != (checkErr == nil) {
			t.Fatalf("repair says %v, and check %v", repairErr, checkErr)
		}
		if repairErr == nil {
			if fault := judge(t, file, result); fault != "" {
				t.Fatal(fault)
			}
		}
	})
}
