package job

import (
	"context"
	"path/filepath"
	"slices"
	"strings"

	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/lang"
	"fender/rlx"
	"fender/spec"
)

// Outcomes lists the final states of a program. An error means that the input or the options are
// at fault: a limit gives an incomplete answer.
func Outcomes(ctx context.Context, subject *load.Subject, options Options) (*answer.Outcomes, error) {
	program := subject.Program
	listed := &answer.Outcomes{Name: program.Name, Hash: program.Hash, States: []string{}}
	if listed.Name == "" { // scripts take the name to be one word
		base := filepath.Base(program.File.Name)
		listed.Name = strings.Join(strings.Fields(strings.TrimSuffix(base, filepath.Ext(base))), "_")
	}
	found, err := perform(ctx, subject, options, nil, func(j *job) error { return j.listOutcomes(listed) })
	if err != nil {
		return nil, err
	}
	listed.File, listed.Model, listed.Verdict, listed.Reason = found.File, found.Model, found.Verdict, found.Reason
	listed.Buffer, listed.BufferReached, listed.Warnings, listed.Stats = found.Buffer, found.BufferReached, found.Warnings, found.Stats
	return listed, nil
}

func mostAccesses(program *lang.Program) (most int) {
	for _, proc := range program.Procs {
		n := 0
		for pc := range proc.Code {
			if proc.Code[pc].Op.IsAccess() {
				n++
			}
		}
		most = max(most, n)
	}
	return most
}

func (j *job) listOutcomes(listed *answer.Outcomes) error {
	explorer, err := j.explorer()
	if err != nil {
		return err
	}
	j.Enter("listing the final states")
	if program := j.Subject.Program; j.Buffer == nil && program.Question != nil { // room for all of a test with no loop
		j.Answer.Buffer = answer.Buffer(min(max(DefaultBuffer, mostAccesses(program)), rlx.MaxBuffer))
	}
	if j.Subject.HasLanguageModel() {
		listed.Race = new(false)
	}
	runs := explorer.Runs()
	for _, run := range runs {
		question := questionOf(run.Program)
		listed.Quantifier, listed.Condition = question.Quantifier, question.Text
		if endless := slices.IndexFunc(run.Program.Threads, func(t lang.Thread) bool { return !mayEnd(run.Program, t) }); endless >= 0 {
			j.Warn("thread %s never ends, so there is no final state", run.Program.Threads[endless].Name)
			continue
		}
		census := spec.NewCensus(run.Program, question.Cond)
		isRacy, err := explorer.TakeCensus(run, census)
		if isRacy {
			listed.Race = new(true)
		}
		for _, state := range census.States() {
			if client := run.Program.Client; client != nil && len(runs) > 1 {
				state.Text = strings.TrimSpace("client=" + client.Text + "; " + state.Text)
			}
			listed.States = append(listed.States, state.Text)
			if state.Meets {
				listed.Positive++
			} else {
				listed.Negative++
			}
		}
		if err != nil {
			return err
		}
	}
	listed.Observe()
	if j.Answer.History > 0 {
		j.Warn("these are the states only %s, and there may be more", answer.HistoryBound(j.Answer.History))
	} else if j.Answer.BufferReached {
		j.Warn("a buffer of %d held an access back, so a larger one may give more states (--buffer)", j.Answer.Buffer)
	}
	return nil
}

// mayEnd reports whether some path through a thread's code leads to its end. It saves a search that
// can be vast, of a lock that is taken for ever.
func mayEnd(program *lang.Program, thread lang.Thread) bool {
	proc := program.Procs[thread.Proc]
	seen := make([]bool, len(proc.Code))
	for stack := []int{0}; len(stack) > 0; {
		pc := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; seen[pc] {
			continue
		}
		if op := proc.Code[pc].Op; op == lang.Return || op == lang.Exit || op == lang.Invoke && exits(program) {
			return true
		}
		seen[pc], stack = true, proc.Successors(stack, pc)
	}
	return false
}

func exits(program *lang.Program) bool {
	return program.HasInstr(func(in lang.Instr) bool { return in.Op == lang.Exit })
}

// questionOf returns a litmus test's condition, and otherwise asks whether every `final` holds.
func questionOf(program *lang.Program) lang.Question {
	if program.Question != nil {
		return *program.Question
	}
	question := lang.Question{Quantifier: "forall", Cond: lang.Const(1), Text: "true"}
	var texts []string
	for _, property := range program.Final {
		question.Cond, texts = lang.Binary(lang.LogicalAnd, question.Cond, property.Cond), append(texts, property.Text)
	}
	if len(texts) > 1 {
		question.Text = "(" + strings.Join(texts, ") && (") + ")"
	} else if len(texts) == 1 {
		question.Text = texts[0]
	}
	return question
}
