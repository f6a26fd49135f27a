package lang_test

import (
	"os"
	"regexp"
	"testing"
)

func TestTheManualsProgramsParse(t *testing.T) {
	page, err := os.ReadFile("../docs/language.md")
	if err != nil {
		t.Fatal(err)
	}
	programs := regexp.MustCompile("(?s)```rlx\r?\n(.*?)```").FindAllStringSubmatch(string(page), -1)
	if len(programs) == 0 {
		t.Fatal("the page shows no program")
	}
	for _, program := range programs {
		if err := parse(t, program[1]).Warnings.Err(); err != nil {
			t.Error(err)
		}
	}
}
