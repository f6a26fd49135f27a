// Package playground is the engine as the browser playground uses it: a request in JSON goes in, and
// a reply in JSON comes out. cmd/playground builds it as WebAssembly, and has the page.
package playground

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"fender/cmd/internal/report"
	"fender/examples"
	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/models"
	"fender/spec"
)

// maxMemory leaves room in the 4 GB that WebAssembly can address, since it is looked at only now and then.
const maxMemory = 1 << 30

type request struct {
	Job string `json:"job"` // catalogue, analyse or drive

	Name    string    `json:"name"` // its extension picks the language, unless the text is plainly in another
	Program string    `json:"program"`
	Table   string    `json:"table"`  // a model's YAML; if blank, the program's own model
	Buffer  *int      `json:"buffer"` // nil is as no --buffer
	Spec    spec.Kind `json:"spec"`

	Stage int   `json:"stage"` // which run to drive
	Moves []int `json:"moves"` // each an index among the moves that were possible then
}

type reply struct {
	Error     string       `json:"error,omitempty"`
	Name      string       `json:"name,omitempty"` // that the program was read under
	Catalogue *catalogue   `json:"catalogue,omitempty"`
	Page      *report.Page `json:"page,omitempty"`
	Drive     *drive       `json:"drive,omitempty"`
}

// Answer does one job. Bad input gives a reply with an error.
func Answer(ctx context.Context, text string) string {
	r, err := respond(ctx, text)
	if err != nil {
		r = reply{Error: err.Error(), Name: r.Name}
	}
	encoded, _ := json.Marshal(r) // it is plain data
	return string(encoded)
}

func respond(ctx context.Context, text string) (r reply, err error) {
	var q request
	if err := json.Unmarshal([]byte(text), &q); err != nil {
		return r, err
	}
	if q.Job == "catalogue" {
		return reply{Catalogue: newCatalogue()}, nil
	}
	if q.Name, err = nameFor(q.Name, q.Program); err != nil {
		return r, err
	}
	r.Name = q.Name
	subject, err := q.subject()
	if err != nil {
		return r, err
	}
	options := job.Options{Spec: q.Spec, Jobs: 1, MaxMemory: maxMemory}
	if q.Buffer != nil {
		if *q.Buffer < 0 {
			return r, errors.New("the buffer must be 0 or more")
		}
		options.Buffer = new(answer.Buffer(*q.Buffer))
	}
	switch q.Job {
	case "analyse":
		r.Page, err = report.New(ctx, subject, options, false)
	case "drive":
		r.Drive, err = newDrive(ctx, subject, options, q.Stage, q.Moves)
	default:
		err = fmt.Errorf("unknown job %q", q.Job)
	}
	return r, err
}

func (q *request) subject() (*load.Subject, error) {
	var config load.Config
	if strings.TrimSpace(q.Table) != "" {
		table, err := source.Decode("model.yaml", []byte(q.Table))
		if err == nil {
			config.Model, err = models.Parse(table)
		}
		if err != nil {
			return nil, err
		}
	}
	file, err := source.Decode(q.Name, []byte(q.Program))
	if err != nil {
		return nil, err
	}
	subject, err := load.Parse(file, config)
	if err == nil && subject.Model.StaticOnly {
		return nil, errors.New("the playground runs the machine, which cannot run a model that is for the static engine only")
	}
	return subject, err
}

// A catalogue is the built-in programs and models that the playground can run.
type catalogue struct {
	Examples []namedText `json:"examples"`
	Models   []namedText `json:"models"`
}

type namedText struct {
	Name string `json:"name"`
	Text string `json:"text"`
}

func newCatalogue() *catalogue {
	c := &catalogue{}
	for _, name := range examples.Names() {
		if file, found := examples.Read(name); found && slices.Contains([]string{".rlx", ".c", ".litmus", ".toy"}, path.Ext(name)) {
			c.Examples = append(c.Examples, namedText{name, file.Text})
		}
	}
	for _, model := range models.All() {
		if text, ok := models.YAML(model.Name); ok && !model.StaticOnly {
			c.Models = append(c.Models, namedText{model.Name, text})
		}
	}
	return c
}
