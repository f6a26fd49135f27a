package released

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
)

// pinned is the JSON fields whose values are promised. Times, counts of states, prose and the choice
// of a counterexample are not: of those, only the names and types are.
var pinned = strings.Fields(`
	verdict model buffer buffer_reached established hangs spec clients
	constraints first then formula minimal_sets minimal_sets_total lower_bound
	placements cost fences annotations unneeded line kinds name order any_buffer
	trace reorderings violation kind
	forcing_clients table client status new_clauses forces
	states quantifier observation positive negative
	tolerance actions process
	aliases target relaxes forwards coherent_loads static_only orders access kind_costs store-load store-store
	exercise grade passed least_cost right questions`)

// ofC is what is promised of a C program. The rest depends on how its memory orders are translated.
var ofC = []string{"verdict", "model", "hangs", "spec", "clients", "lower_bound"}

func TestAnswers(t *testing.T) {
	var answers, fields []string
	for _, args := range lines(t, "testdata/commands.txt") {
		stdout, exitCode := fender(t, "testdata/stored", args+" --json")
		answers = append(answers, fmt.Sprintf("%s: exit code = %d", args, exitCode))
		for i, object := range objects(t, stdout) {
			answers = append(answers, valueFacts(args, i, object)...)
			fields = appendFields(fields, strings.Fields(args)[0], object)
		}
	}
	hold(t, "answers.txt", answers)
	hold(t, "fields.txt", fields)
}

func objects(t *testing.T, stdout string) (all []map[string]any) {
	t.Helper()
	for line := range strings.Lines(stdout) {
		var object map[string]any
		must(t, json.Unmarshal([]byte(line), &object))
		all = append(all, object)
	}
	return all
}

// valueFacts gives the pinned values of the object at some index in a command's output.
func valueFacts(args string, index int, object map[string]any) (facts []string) {
	if name, ok := object["name"]; ok { // a list, which may grow
		args += fmt.Sprintf(" [%v]", name)
	} else if index > 0 {
		args += fmt.Sprintf(" [%d]", index)
	}
	keys := pinned
	if strings.Contains(args, ".c ") {
		keys = ofC
	}
	for key, value := range object {
		if slices.Contains(keys, key) {
			text, _ := json.Marshal(pinnedPart(value)) // it came from JSON
			facts = append(facts, fmt.Sprintf("%s: %s = %s", args, key, text))
		}
	}
	return facts
}

func pinnedPart(value any) any {
	switch value := value.(type) {
	case []any:
		part := make([]any, len(value))
		for i, element := range value {
			part[i] = pinnedPart(element)
		}
		return part
	case map[string]any:
		part := map[string]any{}
		for key, field := range value {
			if slices.Contains(pinned, key) && key != "states" { // here it is a count
				part[key] = pinnedPart(field)
			}
		}
		return part
	}
	return value
}

// appendFields lists the path and type of everything in a JSON value.
func appendFields(fields []string, path string, value any) []string {
	switch value := value.(type) {
	case []any:
		for _, element := range value {
			fields = appendFields(fields, path+"[]", element)
		}
	case map[string]any:
		for key, field := range value {
			fields = appendFields(fields, path+"."+key, field)
		}
	default:
		fields = append(fields, fmt.Sprintf("%s = %T", path, value))
	}
	return fields
}
