package released

import (
	"regexp"
	"strings"
	"testing"
)

var (
	flagLine     = regexp.MustCompile(`^\s+(?:(-\w), )?(--[\w-]+)(?:=(\S+))?\s\s+(.*)`)
	plainDefault = regexp.MustCompile(`Default: (\w+)`)
	choices      = regexp.MustCompile(`^[a-z]+(\|[a-z]+)+$`)
)

func TestCommandsAndFlags(t *testing.T) {
	var facts []string
	for _, command := range []string{
		"check", "infer", "sweep", "report", "repair", "outcomes", "models", "examples", "completion",
		"exercise list", "exercise start", "exercise grade", "exercise hint",
	} {
		help, _ := fender(t, "", command+" --help")
		for line := range strings.Lines(joinWrapped(help)) {
			if match := flagLine.FindStringSubmatch(line); match != nil {
				facts = append(facts, flagFacts(command+" "+match[2], match[1], match[3], match[4])...)
			}
		}
	}
	hold(t, "flags.txt", facts)
}

// joinWrapped puts the description of each flag on the flag's own line.
func joinWrapped(help string) string {
	help = regexp.MustCompile(`(?m)^(\s+(?:-\w, )?--\S+)\n {12,}`).ReplaceAllString(help, "$1  ")
	return regexp.MustCompile(`\n {12,}`).ReplaceAllString(help, " ")
}

func flagFacts(flag, short, value, description string) []string {
	facts := []string{flag + " is a switch"}
	if value != "" {
		facts = []string{flag + " takes a value"}
	}
	if short != "" {
		facts = append(facts, flag+" short = "+short)
	}
	if choices.MatchString(value) {
		for choice := range strings.SplitSeq(value, "|") {
			facts = append(facts, flag+" takes "+choice)
		}
	}
	if match := plainDefault.FindStringSubmatch(description); match != nil {
		facts = append(facts, flag+" default = "+match[1])
	}
	return facts
}
