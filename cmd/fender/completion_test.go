package main

import (
	"bytes"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestCandidates(t *testing.T) {
	for line, want := range map[string]string{
		"ex":                            "examples exercise",
		"--v":                           "--version",
		"exercise ":                     "list start grade hint verify",
		"exercise start peter":          "peterson-tso peterson-pso",
		"exercise start first-fence ":   "",
		"exercise start dekker -o ":     anyFile,
		"exercise grade a.rlx b.rlx ":   anyFile,
		"infer --no-rec":                "--no-recheck",
		"infer -m rmo":                  "rmo rmo-coherent " + anyFile,
		"infer --model=ts":              "tso " + anyFile,
		"infer --model = ts":            "tso " + anyFile,
		"infer --cost =":                "weight count runtime",
		"infer --spec s":                "sc safety",
		"infer --max-states ":           "",
		"infer --model tso --json dekk": "dekker.rlx " + anyFile,
		"models arm":                    "armv8 armv8.0 armv8.1 armv8.3 armv7 " + anyFile,
		"completion ":                   "bash zsh fish",
		"_":                             "",
	} {
		var out bytes.Buffer
		code := run(t.Context(), append([]string{"__complete", "bash"}, strings.Split(line, " ")...), nil, &out, io.Discard)
		if got := strings.Join(strings.Fields(out.String()), " "); got != want || code != exitOK {
			t.Errorf("%q gives %q and exit code %d, not %q", line, got, code, want)
		}
	}
}

// Each program completes "fender check pet" in a real shell. Zsh does so only on a terminal.
var completers = map[string]string{
	"bash": `eval "$(fender completion bash)"; COMP_WORDS=(fender check pet); COMP_CWORD=2
		_fender fender pet check; printf '%s\n' "${COMPREPLY[@]}"`,
	"fish": `fender completion fish | source; complete -C 'fender check pet' | cut -f1`,
	"zsh": `zmodload zsh/zpty; zpty z zsh -f -i
		zpty -w z 'bindkey -e; autoload compinit; compinit -u -D; eval "$(fender completion zsh)"; unsetopt listambiguous; COLUMNS=20'
		zpty -w -n z $'fender check pet\t\C-aprint fini$((1)) \n'
		zpty -r z screen '*fini1*'; print -rl -- ${(f)screen} | grep -ao 'pet[a-z\\ ]*\.[a-z]*' | tr -d '\\'`,
}

func TestShellsComplete(t *testing.T) {
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "pet shop.rlx"), nil, 0o600); err != nil {
		t.Fatal(err)
	}
	for shell, program := range completers {
		t.Run(shell, func(t *testing.T) {
			if _, err := exec.LookPath(shell); err != nil {
				t.Skip(shell, "is not installed")
			}
			command := exec.CommandContext(t.Context(), shell, "-c", program)
			command.Dir, command.Env = folder, append(os.Environ(), "HOME="+folder)
			out, err := command.CombinedOutput()
			if offered := strings.Split(string(out), "\n"); err != nil || !slices.Contains(offered, "peterson.rlx") || !slices.Contains(offered, "pet shop.rlx") {
				t.Errorf("error %v, and it offers:\n%s", err, out)
			}
		})
	}
}
