package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"fender/examples"
	"fender/implement"
	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/models"
	"fender/spec"
)

// A run is one question about an example. The page's template calls its exported methods.
type run struct {
	file, model string
	clients     []string
	define      string // NAME=VALUE
	spec        spec.Kind
	buffer      answer.Buffer // 0 means the default
	junk        string        // what a new node starts with: "next = -2"
}

func newRun(file, model string, clients ...string) run {
	return run{file: file, model: model, clients: clients}
}

func (r run) Define(define string) run { r.define = define; return r }
func (r run) Linearizable() run        { r.spec = spec.Linearizable; return r }
func (r run) Safety() run              { r.spec = spec.Safety; return r }
func (r run) WithJunk(junk string) run { r.junk = junk; return r }

func (r run) perform(work job.Job, options job.Options) (*job.Analysis, error) {
	file, found := examples.Read(r.file)
	if !found {
		return nil, fmt.Errorf("there is no example %s", r.file)
	}
	if r.junk != "" {
		file = withJunk(file, r.junk)
	}
	var config load.Config
	var err error
	if config.Model, err = models.Load(r.model); err != nil {
		return nil, err
	}
	if name, value, ok := strings.Cut(r.define, "="); ok {
		config.Defines = map[string]string{name: value}
	}
	subject, err := load.Parse(file, config)
	if err != nil {
		return nil, err
	}
	options.Clients, options.Spec = r.clients, r.spec
	options.Buffer = new(cmp.Or(r.buffer, job.DefaultBuffer))
	a, err := work(context.Background(), subject, options)
	if err == nil && a.Verdict == answer.Incomplete {
		err = fmt.Errorf("%s under %s: %s", r.file, r.model, a.Reason)
	}
	return a, err
}

// withJunk spoils the nodes that the operations allocate. Those of init stay as they are.
func withJunk(file *source.File, junk string) *source.File {
	const alloc = "alloc n = Node"
	start, procs, _ := strings.Cut(file.Text, "\nproc ")
	procs = strings.ReplaceAll(procs, alloc, alloc+"; store n."+junk+"; fence store-store")
	return source.New(file.Name, start+"\nproc "+procs)
}

func (r run) infer(options job.Options) (*job.Analysis, error) {
	options.Placing.Cost = implement.Count
	a, err := r.perform(job.Infer, options)
	if err == nil && a.Verdict == answer.Unfixable {
		err = fmt.Errorf("%s under %s is unfixable", r.file, r.model)
	}
	return a, err
}

// constraints gives the size of a smallest constraint set, and the states searched to find them all.
func (r run) constraints() (count int, states int64, err error) {
	a, err := r.infer(job.Options{Local: true, NoRecheck: true})
	if err != nil {
		return 0, 0, err
	}
	if len(a.MinimalSets) > 0 {
		count = len(slices.MinFunc(a.MinimalSets, func(x, y []int) int { return len(x) - len(y) }))
	}
	return count, a.Stats.States, nil
}

func (r run) fences() (int, error) {
	a, err := r.infer(job.Options{NoConstraints: true, Placing: implement.Options{Limit: 1}})
	if err != nil || len(a.Placements) == 0 {
		return 0, err
	}
	return len(a.Placements[0].Fences), nil
}

// Constraints prints a count that the text around it depends on.
func (r run) Constraints(want int) (int, error) {
	got, _, err := r.constraints()
	if err == nil && got != want {
		err = fmt.Errorf("%s under %s has %d constraints, and the page says %d", r.file, r.model, got, want)
	}
	return got, err
}

// Fails shows how a counterexample ends.
func (r run) Fails() (string, error) {
	a, err := r.perform(job.Check, job.Options{})
	if err := r.expect(a, err, answer.Violated); err != nil {
		return "", err
	}
	a.Trace.Why = nil
	_, ending, _ := strings.Cut(answer.TraceText(a.Trace, false), "\nThen ")
	return r.transcript("check", "...\nThen "+ending), nil
}

// Fixed shows how many fences are enough.
func (r run) Fixed() (string, error) {
	a, err := r.perform(job.Infer, job.Options{NoConstraints: true, Placing: implement.Options{Limit: 1}})
	if err := r.expect(a, err, answer.Fixable); err != nil {
		return "", err
	}
	headline, _, _ := strings.Cut(answer.Text(&a.Result, false), "\n")
	return r.transcript("infer", headline+"\n...\n"), nil
}

// Needs shows what the fence of a kind prevents.
func (r run) Needs(kind string) (string, error) {
	a, err := r.perform(job.Infer, job.Options{NoConstraints: true, Placing: implement.Options{Limit: 1}})
	if err := r.expect(a, err, answer.Fixable); err != nil {
		return "", err
	}
	for _, fence := range a.Placements[0].Fences {
		if slices.Contains(fence.Kinds, kind) {
			return r.transcript("infer --explain", "...\n  Without it, "+fence.Prevents+".\n...\n"), nil
		}
	}
	return "", fmt.Errorf("%s under %s needs no %s fence, and the page says that it does", r.file, r.model, kind)
}

func (r run) expect(a *job.Analysis, err error, want answer.Verdict) error {
	if err == nil && a.Verdict != want {
		return fmt.Errorf("%s under %s is %s, and the page says %s", r.file, r.model, a.Verdict, want)
	}
	return err
}

func (r run) transcript(command, output string) string {
	command = fmt.Sprintf("fender %s %s --model %s", command, r.file, r.model)
	if r.define != "" {
		command += " -D " + r.define
	}
	if r.spec != spec.SC {
		command += " --spec " + r.spec.String()
	}
	for _, client := range r.clients {
		command += " --client '" + client + "'"
	}
	return "```\n$ " + command + "\n" + output + "```"
}
