package slurm

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"fender/internal/base/lazy"
	"fender/internal/base/source"
)

const recordVersion = 1

// A record is the stored form of a job.
type record struct {
	Version int `json:"version"`
	Job
	// Folder is where the job runs. It tells the job from a later one that has been given its id.
	Folder string `json:"folder"`
}

var jobID = lazy.Regexp(`^\d+$`)

func (a Array) store(job Job) error {
	folder, err := job.folder(context.Background())
	if err != nil {
		folder, _ = os.Getwd() // Slurm's default
	}
	text, err := json.Marshal(record{recordVersion, job, folder})
	if err != nil {
		return err
	}
	return source.WriteFile(a.Record, append(text, '\n'))
}

// Orphan returns the job that an earlier process left, if Slurm still knows it.
func (a Array) Orphan(ctx context.Context) (job Job, found bool, err error) {
	text, err := os.ReadFile(a.Record)
	if errors.Is(err, fs.ErrNotExist) {
		return Job{}, false, nil
	} else if err != nil {
		return Job{}, false, err
	}
	var stored record
	if json.Unmarshal(text, &stored) != nil || stored.Version != recordVersion || !jobID().MatchString(stored.ID) {
		return Job{}, false, fmt.Errorf("%s does not name a job: see with squeue that none is running, and delete it", a.Record)
	}
	folder, err := stored.folder(ctx)
	if err != nil {
		return Job{}, false, err
	}
	if folder == "" || folder != stored.Folder {
		return Job{}, false, os.Remove(a.Record)
	}
	return stored.Job, true, nil
}

// folder is the first line of the job's working folder, or "" if Slurm does not know the job.
func (j Job) folder(ctx context.Context) (string, error) {
	const mark = "in "
	output, err := j.list(ctx, mark+"%Z")
	for line := range strings.Lines(output) {
		if folder, ok := strings.CutPrefix(line, mark); ok {
			return strings.TrimSpace(folder), nil
		}
	}
	return "", err
}
