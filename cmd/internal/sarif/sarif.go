// Package sarif writes answers as SARIF 2.1.0, which code review and editors can show.
//
// A violation is a result with its trace as a code flow. Each change of a repair is a result too, with
// a fix; together the fixes make the patch. A safe program has no result.
package sarif

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"fender/internal/job"
	"fender/internal/job/answer"
)

const schemaURI = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"

// The rules, besides one for each kind of violation.
const (
	missingOrder  = "missing-order"
	needlessOrder = "needless-order"
	incomplete    = "incomplete"
	violation     = "violation" // of a kind that is not known, since it has no trace
)

var descriptions = map[string]string{
	missingOrder:   "A fence or a memory order is missing.",
	needlessOrder:  "A fence or a memory order is stronger than the harness needs.",
	incomplete:     "A limit stopped the check, so nothing is claimed.",
	"assert":       "An assertion can fail.",
	"always":       "An invariant can be broken.",
	"final":        "A final state can be wrong.",
	"fault":        "An operation can have undefined behaviour.",
	"hang":         "A thread can hang.",
	"race":         "Two accesses can race.",
	"sc":           "Operations can give the results of no serial order.",
	"linearizable": "Operations can give results that are not linearizable.",
	"outcomes":     "A final state can be one that sequential consistency does not have.",
}

// A Log collects the answers of one command. The zero Log is empty.
type Log struct {
	results       []result
	notifications []notification
}

// Fail records an error in the input.
func (l *Log) Fail(err error) {
	l.notifications = append(l.notifications, notification{"error", say(err.Error())})
}

// Add records an answer.
func (l *Log) Add(found *job.Analysis) error {
	for _, warning := range found.Warnings {
		l.notifications = append(l.notifications, notification{"warning", say(warning)})
	}
	switch found.Verdict {
	case answer.Incomplete:
		l.results = append(l.results, whole(found, incomplete, "warning"))
	case answer.Violated, answer.Unfixable:
		l.results = append(l.results, failure(found))
	default:
		results, err := changes(found)
		l.results = append(l.results, results...)
		return err
	}
	return nil
}

// Bytes gives the file. The version is fender's.
func (l *Log) Bytes(version string) ([]byte, error) {
	rules := []rule{}
	for _, r := range l.results {
		own := rule{r.RuleID, say(cmp.Or(descriptions[r.RuleID], "A run can go wrong."))}
		if !slices.Contains(rules, own) {
			rules = append(rules, own)
		}
	}
	failed := slices.ContainsFunc(l.notifications, func(n notification) bool { return n.Level == "error" })
	data, err := json.MarshalIndent(document{Schema: schemaURI, Version: "2.1.0", Runs: []run{{
		Tool:        tool{driver{Name: "fender", Version: version, Rules: rules}},
		Invocations: []invocation{{ExecutionSuccessful: !failed, Notifications: l.notifications}},
		ColumnKind:  "unicodeCodePoints",
		Results:     append([]result{}, l.results...),
	}}}, "", "  ")
	return append(data, '\n'), err
}

// whole is a result about all of an input.
func whole(found *job.Analysis, ruleID, level string) result {
	return result{
		RuleID: ruleID, Level: level, Locations: []location{at(found, answer.Statement{})},
		Message: say(fmt.Sprintf("The answer under %s is %s: %s.", found.Model, found.Verdict, found.Reason)),
	}
}

func failure(found *job.Analysis) result {
	t := found.Trace
	if t == nil {
		return whole(found, violation, "error")
	}
	return result{
		RuleID: t.Violation.Kind, Level: "error", Message: say(fmt.Sprintf("Under %s, %s.", found.Model, t.Violation.Text)),
		Locations: []location{at(found, found.Culprit)}, CodeFlows: flowsOf(found, t),
	}
}

// flowsOf gives a trace as one code flow, or none if it is nil or has no step.
func flowsOf(found *job.Analysis, t *answer.Trace) []codeFlow {
	if t == nil || len(t.Steps) == 0 {
		return nil
	}
	threads := make([]threadFlow, len(t.Threads))
	for i, step := range t.Steps {
		words := []string{step.Text}
		if step.Effect != "" {
			words = append(words, step.Effect)
		}
		for _, passed := range step.Overtakes {
			words = append(words, "it overtakes "+passed.Where())
		}
		place := at(found, step.Statement)
		place.Message = say(t.Threads[step.Thread] + ": " + strings.Join(append(words, step.Notes...), "; "))
		thread := &threads[step.Thread]
		thread.ID = t.Threads[step.Thread]
		thread.Locations = append(thread.Locations, threadFlowLocation{place, i + 1})
	}
	threads = slices.DeleteFunc(threads, func(thread threadFlow) bool { return thread.Locations == nil })
	return []codeFlow{{say("At the end of this run, " + t.Violation.Text + "."), threads}}
}

func at(found *job.Analysis, s answer.Statement) location {
	return location{Physical: physicalLocation{artifactOf(cmp.Or(s.File, found.File)), region{StartLine: max(s.Line, 1), StartColumn: s.Column}}}
}

// artifactOf names a file from the working folder, if it is under that.
func artifactOf(path string) artifactLocation {
	absolute, err := filepath.Abs(path)
	here, _ := os.Getwd()
	if relative, outside := filepath.Rel(here, absolute); err == nil && outside == nil && filepath.IsLocal(relative) {
		return artifactLocation{(&url.URL{Path: filepath.ToSlash(relative)}).String()}
	}
	return artifactLocation{(&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/")}).String()}
}

// say keeps the user's text from being read as a link or a placeholder.
func say(text string) message {
	return message{strings.NewReplacer("](", `\](`, "{", "{{", "}", "}}").Replace(text)}
}
