package report

import (
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"

	"fender/avoid"
	"fender/cmd/internal/draw"
	"fender/internal/base/limit"
	"fender/internal/job"
	"fender/internal/job/answer"
)

func textOf(node draw.Node) string {
	var lines []string
	for _, line := range node.Lines {
		lines = append(lines, line.Text)
	}
	return strings.Join(lines, " / ")
}

func TestStatesHaveTheirAvoidFormulas(t *testing.T) {
	picture, err := StatePicture(context.Background(), parse(t, example(t, "store-buffering.rlx"), "tso"), job.Options{})
	check(t, err)
	looks := map[string]draw.Look{}
	for _, node := range picture.Nodes {
		looks[textOf(node)] = node.Look
	}
	for text, want := range map[string]draw.Look{
		"X=0 Y=0 / A [A1 A2] / B [B1 B2] / false":           "",
		"X=0 Y=0 / A [A1] R=0 / B [B1 B2] / A1<A2":          "",
		"X=0 Y=0 / A [A1] R=0 / B [B1] R=0 / A1<A2 ∨ B1<B2": "",
		"X=1 Y=1 / A [] R=0 / B [] R=0 / A1<A2 / ∧ B1<B2":   draw.Bad,
	} {
		if look, ok := looks[text]; !ok || look != want {
			t.Errorf("no %q state %s", want, text)
		}
	}
}

func TestALargerGraphKeepsWhatLeadsToAViolation(t *testing.T) {
	g, err := smallGraph(context.Background(), parse(t, example(t, "iriw.rlx"), "rmo"), job.Options{}, mostInFile)
	check(t, err)
	picture := g.picture()
	if len(picture.Nodes) >= int(g.States) || !strings.Contains(picture.Title, "that lead to a violation") {
		t.Fatalf("%s: %d of %d states", picture.Title, len(picture.Nodes), g.States)
	}
	for i, node := range picture.Nodes {
		if node.Look != draw.Bad && !slices.ContainsFunc(picture.Edges, func(e draw.Edge) bool { return e.From == i }) {
			t.Errorf("%s leads nowhere", textOf(node))
		}
	}
}

func TestTooManyStatesIsALimit(t *testing.T) {
	options := job.Options{Buffer: new(answer.Buffer(6)), Plain: true}
	if _, err := StatePicture(context.Background(), parse(t, example(t, "dekker.rlx"), "rmo"), options); !limit.Is(err) {
		t.Errorf("the error is %v", err)
	}
}

func TestThePrunedGraphOfTheMainJobHasItsFormula(t *testing.T) {
	subject, options := parse(t, example(t, "dekker.rlx"), "rmo"), job.Options{Buffer: new(answer.Buffer(10))}
	g, err := smallGraph(t.Context(), subject, options, mostOnPage)
	check(t, err)
	inferred, err := job.Infer(t.Context(), subject, options)
	check(t, err)
	var drawn avoid.Formula
	for _, state := range g.shown {
		if _, isBad := g.Violations[state]; isBad {
			drawn = drawn.And(g.solution.At(state))
		}
	}
	if want := inferred.PairFormula.Minimal(); !g.isPruned || len(want) != 3 || !reflect.DeepEqual(drawn, want) {
		t.Errorf("the violating states that are drawn give %v, and infer %v", drawn, want)
	}
}

func TestMarkupStaysTextInSVG(t *testing.T) {
	subject := parse(t, hostileFile(), "tso")
	states, err := StatePicture(context.Background(), subject, job.Options{})
	check(t, err)
	checked, err := job.Check(context.Background(), subject, job.Options{})
	check(t, err)
	for _, picture := range []*draw.Picture{states, TracePicture(&checked.Result)} {
		var text string
		for decoder := xml.NewDecoder(bytes.NewReader(picture.SVG())); ; {
			token, err := decoder.Token()
			if errors.Is(err, io.EOF) {
				break
			}
			check(t, err)
			switch token := token.(type) {
			case xml.CharData:
				text += string(token)
			case xml.StartElement:
				if !slices.Contains([]string{"svg", "defs", "marker", "path", "rect", "text", "g", "title"}, token.Name.Local) {
					t.Errorf("there is an element %s", token.Name.Local)
				}
			}
		}
		if !strings.Contains(text, hostile) || !strings.Contains(text, "store X = 0<b>0") {
			t.Errorf("the text has changed:\n%s", text)
		}
	}
}
