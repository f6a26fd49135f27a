package main

import (
	"cmp"
	"errors"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"fender/internal/front/compiler"
	"fender/internal/testkit/suites"
)

// The manual's commands run here, under bash: each page from top to bottom, in a folder of its own.
//
//   - In a block that starts with "$ ", what each command prints must be what is shown. Timings may
//     differ, and a line "..." stands for any lines.
//   - In a block that is marked sh, or starts with a command, each line is one. None may end in bad input.
//   - A block below <!-- file: NAME --> is saved under that name.
//   - A block below <!-- not run: WHY --> is skipped. So is a command that needs more than fender and
//     a folder, such as go, make or Slurm. Even so, a make target must exist.
//   - A block below <!-- sysroot: ARCH --> fetches that processor's headers. It is skipped, and the
//     folder ARCH is linked to those that are there already.
//   - A page that a make target writes has a test of its own.
var updateDocs = flag.Bool("update-docs", false, "write what the commands print into the manual, except where it is cut short")

const repository = "../.."

func manualPages(t *testing.T) []string {
	pages, err := filepath.Glob(repository + "/docs/*.md")
	if err != nil || len(pages) == 0 {
		t.Fatalf("no pages: %v", err)
	}
	return append(pages, repository+"/README.md")
}

func readText(t *testing.T, path string) string {
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(data), "\r\n", "\n")
}

func TestTheManualsCommands(t *testing.T) {
	if _, err := exec.LookPath("bash"); err != nil {
		t.Skip("bash is not installed")
	}
	for _, page := range manualPages(t) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			reader := pageReader{t, t.TempDir()}
			text := readText(t, page)
			if strings.Contains(text, "<!-- Written by `make") {
				t.Skip("the page is generated")
			}
			needCompiler(t, filepath.Base(page))
			updated := blockPattern.ReplaceAllStringFunc(text, reader.block)
			if *updateDocs && updated != text {
				if err := os.WriteFile(page, []byte(updated), 0o666); err != nil {
					t.Fatal(err)
				}
			}
		})
	}
}

// needCompiler skips a page whose language has no compiler here.
func needCompiler(t *testing.T, page string) {
	var err error
	switch page {
	case "cpp.md":
		_, err = compiler.FindClang(t.Context())
	case "rust.md":
		_, err = compiler.FindRustc(t.Context())
	}
	if err != nil {
		suites.Missing(t, "%v", err)
	}
}

var (
	blockPattern   = regexp.MustCompile("(?m)(?:^<!-- (file|not run|sysroot): (.+) -->\n)?(?:^```(.*)\n((?s:.*?))^```$|^\n?(    .+\n(?:\n*    .+\n)*))")
	promptPattern  = regexp.MustCompile(`(?m)^\$ ((?:.*\\\n)*.*)\n`)
	commandPattern = regexp.MustCompile(`^(fender|go|make) `)
	runnable       = regexp.MustCompile(`^(fender|cat|cp|diff|echo|grep|head|mkdir|patch|printf|sed|tail) `)
	needsMore      = regexp.MustCompile(`^(\w+=\S* +)*(go|make|git|cd|sudo|tar|python3|parallel|source|\.ci/run)\b|\bslurm\b`)
	measure        = regexp.MustCompile(`(?m)\b[\d.]+ m?s\b|"\w*seconds": ?[-+\d.e]+|^Time .*| any +\d+\.\d\d `)
	indentation    = regexp.MustCompile(`(?m)^    `)
)

// A pageReader follows one page, as a user would.
type pageReader struct {
	*testing.T
	folder string
}

// block returns the block as it should be.
func (r pageReader) block(text string) string {
	parts := blockPattern.FindStringSubmatch(text)
	mark, name, language, body := parts[1], parts[2], parts[3], parts[4]+indentation.ReplaceAllString(parts[5], "")
	switch {
	case mark == "not run":
	case mark == "sysroot":
		if err := os.Symlink(suites.Sysroot(r.T, name), filepath.Join(r.folder, name)); err != nil {
			r.Fatal(err)
		}
	case mark == "file":
		path := filepath.Join(r.folder, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(body), 0o666)); err != nil {
			r.Fatal(err)
		}
	case strings.HasPrefix(body, "$ ") && parts[5] != "":
		return strings.Replace(text, parts[5], regexp.MustCompile(`(?m)^.`).ReplaceAllString(r.session(body), "    $0"), 1)
	case strings.HasPrefix(body, "$ "):
		return strings.Replace(text, body, r.session(body), 1)
	case language == "sh" || language == "" && commandPattern.MatchString(body):
		for line := range strings.Lines(strings.ReplaceAll(body, "\\\n", "")) {
			if output, code, _ := r.run(line); code != exitOK && code != exitViolated {
				r.Errorf("$ %sexits with %d:\n%s", line, code, output)
			}
		}
	case strings.Contains("\n"+body, "\n$ fender") || strings.Contains("\n"+body, "\nfender "):
		r.Errorf("start this block with a command, so that it is run:\n%s", text)
	}
	return text
}

func (r pageReader) session(body string) (updated string) {
	outputs := promptPattern.Split(body, -1)[1:]
	for i, prompt := range promptPattern.FindAllStringSubmatch(body, -1) {
		shown := outputs[i]
		if printed, _, ran := r.run(prompt[1]); ran && !shows(shown, printed) {
			if *updateDocs && !isCutShort(shown) {
				shown = exampleNote.ReplaceAllString(printed, "")
			} else {
				r.Errorf("%sprints:\n%s\nbut the page shows:\n%s", prompt[0], printed, shown)
			}
		}
		updated += prompt[0] + shown
	}
	return updated
}

func (r pageReader) run(line string) (output string, code int, ran bool) {
	line = strings.Replace(strings.TrimSpace(line), "go run ./cmd/fender", "fender", 1)
	if !runnable.MatchString(line) || needsMore.MatchString(line) {
		if line != "" && line[0] != '#' && !needsMore.MatchString(line) {
			r.Errorf("%s: this test does not know the command, so mark its block <!-- not run: WHY -->", line)
		}
		return "", 0, false
	}
	command := exec.CommandContext(r.Context(), "bash", "-o", "pipefail", "-c", line)
	toolchains := cmp.Or(os.Getenv("RUSTUP_HOME"), filepath.Join(os.Getenv("HOME"), ".rustup"))
	command.Dir, command.Env = r.folder, append(os.Environ(), "HOME="+r.folder, "RUSTUP_HOME="+toolchains)
	command.Env = slices.DeleteFunc(command.Env, func(v string) bool { return strings.HasPrefix(v, "FENDER_") })
	printed, err := command.CombinedOutput()
	if err != nil && !errors.As(err, new(*exec.ExitError)) {
		r.Fatal(err)
	}
	return string(printed), command.ProcessState.ExitCode(), true
}

func isCutShort(shown string) bool { return strings.Contains("\n"+shown, "\n...\n") }

// The note that a name is a built-in example's need not be shown again and again.
var exampleNote = regexp.MustCompile(`(?m)^fender: there is no file .* built-in example\n`)

func shows(shown, printed string) bool {
	steady := func(text string) string {
		return strings.TrimRight(measure.ReplaceAllString(exampleNote.ReplaceAllString(text, ""), "#"), "\n") + "\n"
	}
	pattern := ""
	for line := range strings.Lines(steady(shown)) {
		if line == "...\n" {
			pattern += `(?:.*\n)*`
		} else {
			pattern += regexp.QuoteMeta(line)
		}
	}
	return regexp.MustCompile(`\A` + pattern + `\z`).MatchString(steady(printed))
}

func TestShows(t *testing.T) {
	const printed = "safe\ncost 3\nSearched 9 states in 0.25 s\n"
	for shown, want := range map[string]bool{
		"safe\ncost 3\nSearched 9 states in 7.00 s\n": true,
		"safe\ncost 3\nSearched 8 states in 0.25 s\n": false,
		"safe\ncost 2\nSearched 9 states in 0.25 s\n": false,
		"...\ncost 3\n...\n":                          true,
		"...\ncost 4\n...\n":                          false,
		"safe\n":                                      false,
		"":                                            false,
	} {
		if shows(shown, printed) != want {
			t.Errorf("%q: want %v", shown, want)
		}
	}
}
