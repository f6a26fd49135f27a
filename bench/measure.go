//go:build unix

package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// A measure is of a whole process.
type measure struct {
	seconds, bytes float64
	states, edges  int64
}

func (m measure) megabytes() float64 { return m.bytes / 1e6 }

// fastest runs a command so many times, and keeps the quickest, which has the least noise in it.
func fastest(runs int, dir, name string, args ...string) (best measure, output []byte) {
	for range runs {
		command := exec.Command(name, args...)
		var stdout, stderr bytes.Buffer
		command.Dir, command.Stdout, command.Stderr = dir, &stdout, &stderr
		start := time.Now()
		const incomplete = 3 // as asked for by --max-states
		if err := command.Run(); err != nil && command.ProcessState.ExitCode() != incomplete {
			log.Fatalf("%s: %v\n%s%s", name, err, &stdout, &stderr)
		}
		m := measure{seconds: time.Since(start).Seconds(), bytes: float64(command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)}
		if runtime.GOOS != "darwin" {
			m.bytes *= 1024
		}
		if output == nil || m.seconds < best.seconds {
			best, output = m, append([]byte{}, stdout.Bytes()...)
		}
	}
	return best, output
}

func fender(runs int, command string) measure {
	m, output := fastest(runs, ".", "./fender", strings.Fields(command+" --json")...)
	var result struct {
		Verdict string
		Stats   struct{ States, Edges int64 }
	}
	if err := json.Unmarshal(output, &result); err != nil || result.Verdict == "incomplete" && !strings.Contains(command, "--max-states") {
		log.Fatalf("fender %s: %s", command, output)
	}
	m.states, m.edges = result.Stats.States, result.Stats.Edges
	return m
}

// spin builds the verifier for a lock, and times that alone.
func spin(runs int, lock, size, flags string) measure {
	dir, err := os.MkdirTemp("", "fender-bench")
	if err == nil {
		err = os.CopyFS(dir, os.DirFS("bench"))
	}
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }() // it is temporary anyway
	fastest(1, dir, "spin", "-D"+size, "-a", lock+"-tso.pml")
	fastest(1, dir, "gcc", strings.Fields("-O2 -w -DSAFETY -DNOFAIR -o pan pan.c")...)
	m, output := fastest(runs, dir, "./pan", strings.Fields(flags)...)
	stored := regexp.MustCompile(`(\S+) states, stored`).FindSubmatch(output)
	if stored == nil || !bytes.Contains(output, []byte("errors: 0")) || bytes.Contains(output, []byte("too small")) {
		log.Fatalf("Spin's search of %s is not a whole pass:\n%s", lock, output)
	}
	states, err := strconv.ParseFloat(string(stored[1]), 64)
	if err != nil {
		log.Fatal(fmt.Errorf("reading Spin's count of states: %w", err))
	}
	m.states = int64(states)
	return m
}
