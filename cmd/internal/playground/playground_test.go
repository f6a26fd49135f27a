package playground

import (
	"context"
	"encoding/json"
	"path"
	"strings"
	"testing"

	"fender/examples"
)

func ask(t *testing.T, fields map[string]any) string {
	t.Helper()
	file, _ := examples.Read("store-buffering.rlx")
	all := map[string]any{"name": "sb.rlx", "program": file.Text, "buffer": 10, "spec": "sc"}
	for name, value := range fields {
		all[name] = value
	}
	text, err := json.Marshal(all)
	if err != nil {
		t.Fatal(err)
	}
	return Answer(context.Background(), string(text))
}

func TestReplies(t *testing.T) {
	type fields = map[string]any
	for _, test := range []struct {
		request fields
		want    string
	}{
		{fields{"job": "catalogue"}, `"name":"chase-lev.rlx"`},
		{fields{"job": "analyse"}, `"name":"Repaired"`},
		{fields{"job": "analyse", "table": "version: 1\nname: mine\nrelaxes: [store-store]\n"}, `"causes":[]`},
		{fields{"job": "drive", "moves": []int{1, 2, 0, 0}}, `"kind":"final"`},
		{fields{"job": "drive", "moves": []int{0, 0, 0, 0}}, `"next":[]`},
		{fields{"job": "drive", "moves": []int{0, 0, 0, 0, 0}}, `"error":"step 5 is not possible`},
		{fields{"job": "drive", "moves": []int{-1}}, `"error":"step 1 is not possible`},
		{fields{"job": "drive", "stage": 1}, `"error":"there is no client`},
		{fields{"job": "analyse", "program": "thread A { load r = nowhere }"}, `"error":"sb.rlx:1:21: `},
		{fields{"job": "analyse", "table": "version: 1\nrelaxes: [sideways]\n"}, `"error":"model.yaml:2:`},
		{fields{"job": "analyse", "buffer": -1}, `"error":"the buffer must be`},
		{fields{"job": "analyse", "spec": "nice"}, `"error":"unknown specification`},
		{fields{"job": "analyse", "program": "int x;\nint main(void) { x = 1; }"}, `{"name":"program.c","page":`},
		{fields{"job": "analyse", "program": "#include <assert.h>\n/*\n shared data\n*/ int main() {}"}, `{"name":"program.c","page":`},
		{fields{"job": "analyse", "name": "was.c"}, `{"name":"program.rlx","page":`},
		{fields{"job": "analyse", "program": "#include <atomic>\nint main() {}"}, `"error":"this is C++`},
		{fields{"job": "dance"}, `"error":"unknown job`},
	} {
		if got := ask(t, test.request); !strings.Contains(got, test.want) {
			t.Errorf("%v: no %s in %.300s", test.request, test.want, got)
		}
	}
}

func TestEveryExampleIsTakenForItsOwnLanguage(t *testing.T) {
	for _, example := range newCatalogue().Examples {
		if name, err := nameFor("pasted", example.Text); err != nil || path.Ext(name) != path.Ext(example.Name) {
			t.Errorf("%s: got %s, %v", example.Name, name, err)
		}
	}
}
