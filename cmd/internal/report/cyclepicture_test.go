package report

import (
	"fmt"
	"slices"
	"testing"

	"fender/cmd/internal/draw"
	"fender/internal/base/source"
	"fender/internal/job"
)

const writeToRead = `shared x, y
thread A { store x = 1 }
thread B {
  load r = x
  store y = 1
}
thread C {
  load r = y
  fence
  load s = x
}
`

func TestACycleHasAColumnForEachThread(t *testing.T) {
	page := pageOf(t, parse(t, source.New("wrc.rlx", writeToRead), "power"), job.Options{Engine: job.Static})
	picture := CyclePicture(page.Result)
	name := func(n draw.Node) string { return fmt.Sprintf("%s in lane %d", n.Lines[0].Text, n.Lane) }
	var got []string
	for _, edge := range picture.Edges {
		got = append(got, name(picture.Nodes[edge.From])+", "+edge.Label)
	}
	want := []string{"R x in lane 1, po: lwsync", "W y in lane 1, rf", "R y in lane 2, po", "R x in lane 2, fr", "W x in lane 3, rf"}
	if !slices.Equal(got, want) || picture.Edges[len(got)-1].To != picture.Edges[0].From {
		t.Errorf("got %q, want the closed cycle %q", got, want)
	}
	if caption := name(picture.Nodes[0]); caption != "lwsync in lane 0" || len(page.Static.Cycles) != 1 {
		t.Errorf("the caption is %q, and the page has %d cycles", caption, len(page.Static.Cycles))
	}
}
