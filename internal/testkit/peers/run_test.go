package peers

import (
	"bytes"
	"context"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// A run is how a command ended.
type run struct {
	output   string // the standard output, and then the standard error
	code     int    // -1 if it ran out of time
	duration time.Duration
}

// execute gives the processor's time, and not the clock's.
func execute(b *testing.B, most time.Duration, folder, program string, args ...string) run {
	ctx, stop := context.WithTimeout(b.Context(), most)
	defer stop()
	var output, complaints bytes.Buffer
	command := exec.CommandContext(ctx, program, args...)
	command.Dir, command.Stdout, command.Stderr, command.WaitDelay = folder, &output, &complaints, time.Second
	if err := command.Run(); command.ProcessState == nil {
		b.Fatal(err)
	}
	state := command.ProcessState
	return run{output.String() + complaints.String(), state.ExitCode(), state.UserTime() + state.SystemTime()}
}

func (r run) firstLine() string {
	line, _, _ := strings.Cut(r.output, "\n")
	return line
}

func buildFender(b *testing.B) string {
	path := filepath.Join(b.TempDir(), "fender")
	if built := execute(b, 10*time.Minute, "", "go", "build", "-o", path, "fender/cmd/fender"); built.code != 0 {
		b.Fatal(built.output)
	}
	return path
}

func needGenMC(b *testing.B) {
	if _, err := exec.LookPath("genmc"); err != nil {
		b.Skip("genmc is not on PATH")
	}
}

// The verdicts that the tools have in common.
const (
	safe     = "safe"
	violated = "violated"
	unknown  = "unknown"
)

// askGenMC checks a file under RC11.
func askGenMC(b *testing.B, most time.Duration, folder, file string, flags, cflags []string) (verdict string, r run) {
	args := append([]string{"-rc11", "-disable-estimation", "-disable-mm-detector"}, flags...)
	r = execute(b, most, folder, "genmc", append(append(append(args, "--"), cflags...), file)...)
	for _, flag := range []string{"-disable-ipr", "-disable-sr"} { // these reductions take unordered writes for an error
		if strings.Contains(r.output, "You can use "+flag) && !slices.Contains(flags, flag) {
			return askGenMC(b, most, folder, file, append(flags, flag), cflags)
		}
	}
	const foundError = 42
	switch r.code {
	case 0:
		return safe, r
	case foundError:
		return violated, r
	}
	return unknown, r
}
