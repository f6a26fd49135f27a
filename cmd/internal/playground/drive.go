package playground

import (
	"context"
	"fmt"
	"slices"

	"fender/cmd/internal/report"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/internal/job/trace"
	"fender/internal/space"
)

// A drive is a run that a person makes by hand, and the steps that could come next.
type drive struct {
	Listings []report.Listing `json:"listings"`
	Stages   []string         `json:"stages"`
	Run      *report.Run      `json:"run"`
	Next     []answer.Step    `json:"next"` // none, once the run has ended or gone wrong
}

// newDrive replays some moves. Nothing is kept between requests, so the worker can be ended at any time.
func newDrive(ctx context.Context, subject *load.Subject, options job.Options, which int, picks []int) (*drive, error) {
	if subject.Model.Language != "" {
		return nil, fmt.Errorf("%s has no buffers to drive by hand: pick a processor's model", subject.Model.Name)
	}
	stages, err := job.Stages(ctx, subject, options)
	if err != nil {
		return nil, err
	}
	if which < 0 || which >= len(stages) {
		return nil, fmt.Errorf("there is no client number %d", which)
	}
	d := &drive{Listings: report.Listings(subject.Program), Next: []answer.Step{}}
	for _, stage := range stages {
		name := "the program's threads"
		if client := stage.Space.Machine.Program.Client; client != nil {
			name = "client " + client.Text
		}
		d.Stages = append(d.Stages, name)
	}
	stage := stages[which]
	cursor := stage.Space.NewCursor()
	var run []space.Move
	for _, pick := range picks {
		moves := movesAt(cursor)
		if pick < 0 || pick >= len(moves) {
			return nil, fmt.Errorf("step %d is not possible", len(run)+1)
		}
		cursor.Follow(moves[pick])
		run = append(run, moves[pick])
	}
	for _, move := range movesAt(cursor) {
		d.Next = append(d.Next, trace.Tell(stage.Space, append(slices.Clip(run), move), trace.Judges{}).Steps[len(run)])
	}
	d.Run = report.NewRun(trace.Record(stage.Space, run, stage.Judges))
	return d, stage.Space.Err()
}

func movesAt(cursor *space.Cursor) (moves []space.Move) {
	if cursor.Judge().Kind == space.NoViolation {
		cursor.Expand(func(move space.Move, _ []space.Change) { moves = append(moves, move) })
	}
	return moves
}
