package slurm

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// outputPattern has Slurm put its own messages, such as on a time limit, into a task's log. A pattern
// cannot hold a backslash, so in such a folder only the script writes to the log.
func outputPattern(logs string) string {
	if strings.Contains(logs, `\`) {
		return os.DevNull
	}
	return filepath.Join(strings.ReplaceAll(logs, "%", "%%"), "%A_%a.log")
}

// script runs the command as one task, whose number is the offset plus its index in the array.
func script(folder, logs string, offset int, command []string) string {
	words := make([]string, len(command))
	for i, word := range command {
		words[i] = quote(word)
	}
	return fmt.Sprintf(`#!/bin/sh
exec >>%s/"${SLURM_ARRAY_JOB_ID}_${SLURM_ARRAY_TASK_ID}.log" 2>&1
export %s=$((%d + SLURM_ARRAY_TASK_ID))
cd %s && exec %s
`, quote(logs), TaskVariable, offset, quote(folder), strings.Join(words, " "))
}

// quote makes one word for sh of any text. It parts CR from LF, since sbatch refuses a script with DOS
// line ends.
func quote(text string) string {
	return "'" + strings.NewReplacer("'", `'\''`, "\r", "\r''").Replace(text) + "'"
}

// spellIndices writes runs as ranges: 0-3,7.
func spellIndices(indices []int) string {
	var parts []string
	for first, last := 0, 0; first < len(indices); first = last + 1 {
		for last = first; last+1 < len(indices) && indices[last+1] == indices[last]+1; {
			last++
		}
		part := strconv.Itoa(indices[first])
		if last > first {
			part += "-" + strconv.Itoa(indices[last])
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, ",")
}
