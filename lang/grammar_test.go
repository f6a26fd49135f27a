package lang

import (
	"encoding/json"
	"os"
	"regexp"
	"slices"
	"testing"
)

func TestTheEditorsGrammarKnowsEveryKeyword(t *testing.T) {
	data, err := os.ReadFile("../editors/vscode/rlx.tmLanguage.json")
	if err != nil {
		t.Fatal(err)
	}
	var grammar struct{ Patterns []struct{ Match string } }
	if err := json.Unmarshal(data, &grammar); err != nil {
		t.Fatal(err)
	}
	words := slices.Concat(declarationWords, statementWords, AllKinds.Names())
	for access, suffixes := range orderSuffixes {
		for suffix := range suffixes {
			words = append(words, access+"."+suffix)
		}
	}
	for _, word := range words {
		if !slices.ContainsFunc(grammar.Patterns, func(rule struct{ Match string }) bool {
			found := regexp.MustCompile(rule.Match).FindString(word + " name")
			return found == word || found == word+" name"
		}) {
			t.Errorf("no rule colours %q", word)
		}
	}
}
