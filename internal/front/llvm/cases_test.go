package llvm

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fender/examples"
	"fender/internal/base/source"
	"fender/internal/front/build"
	"fender/internal/front/compiler"
	"fender/internal/testkit/suites"
	"fender/lang"
	"fender/lang/c"
	"fender/models"
)

// agree checks a C file as the built-in reader has it, and as clang has.
func agree(t *testing.T, file *source.File, flags build.Flags, model string) {
	t.Helper()
	m := must(models.Load(model))(t)
	own := must(c.ParseContext(t.Context(), file, c.Config{Flags: flags, Model: m}))(t)
	run := func(program *lang.Program) *lang.Program {
		switch {
		case strings.HasSuffix(file.Name, "allocator.c"): // its own client is for sampling
			return program.WithClient(must(program.ParseClient("m|m"))(t))
		case len(program.Clients) > 0:
			return program.WithClient(program.Clients[0])
		}
		return program
	}
	want, reason := verdict(t, run(own), model)
	t.Log(want, ": ", reason)

	headers := t.TempDir()
	for _, name := range []string{"genmc.h", "dat3m.h"} { // which the system lacks
		must(0, os.WriteFile(filepath.Join(headers, name), must(os.ReadFile("../../../lang/c/include/"+name))(t), 0o600))(t)
	}
	flags.Others = append(flags.Others, "-idirafter", headers)
	clangs, err := Parse(t.Context(), file, Config{Language: "c", Flags: flags, Model: m})
	if _, isRejected := errors.AsType[*compiler.Error](err); !isRejected || want != "refused" {
		expect(t, run(must(clangs, err)(t)), model, want)
	}
}

func TestClangAgreesWithTheCReaderOnTheExamples(t *testing.T) {
	for _, name := range examples.Names() {
		if file, _ := examples.Read(name); filepath.Ext(name) == ".c" {
			// Clang 19 cannot take a member of an atomic load's result.
			file = source.New(name, strings.ReplaceAll(file.Text, "load(&d->anchor).tag", "({ struct anchor a = load(&d->anchor); a.tag; })"))
			for _, model := range []string{"sc", "c11"} {
				t.Run(name+"/"+model, func(t *testing.T) { agree(t, file, build.Flags{}, model) })
			}
		}
	}
}

func TestClangAgreesWithTheCReaderOnTheCases(t *testing.T) {
	folder := suites.Path(t, "cases")
	for line := range strings.Lines(string(must(os.ReadFile(filepath.Join(folder, "expected.tsv")))(t))) {
		row := strings.Split(line, "\t")
		if len(row) < 4 || filepath.Ext(row[1]) != ".c" || strings.Contains(row[2], ",") {
			continue
		}
		t.Run(strings.Join(row[1:4], " "), func(t *testing.T) {
			agree(t, must(source.Read(filepath.Join(folder, row[1])))(t), must(build.ParseFlags(row[3]))(t), row[2])
		})
	}
	others := slices.Concat(must(filepath.Glob(folder+"/harnesses/*.c"))(t), must(filepath.Glob(folder+"/repairs/*.c"))(t))
	for _, path := range others {
		t.Run(filepath.Base(path), func(t *testing.T) {
			agree(t, must(source.Read(path))(t), build.Flags{Defines: map[string]string{"N": "2"}}, "c11")
		})
	}
}

func TestClangAgreesWithTheCReaderOnLibraries(t *testing.T) {
	if !*everything {
		t.Skip("it takes half a minute: run it with -everything")
	}
	for _, path := range must(filepath.Glob(suites.Path(t, "cases") + "/libraries/*.c"))(t) {
		for arch, target := range map[string][2]string{"amd64": {"tso", "x86_64"}, "arm64": {"armv8", "aarch64"}} {
			for _, broken := range []string{"", "-D BROKEN"} {
				t.Run(filepath.Base(path)+"/"+arch+broken, func(t *testing.T) {
					flags := must(build.ParseFlags(broken))(t)
					flags.Sysroot = suites.Sysroot(t, arch)
					if strings.Contains(path, "dpdk") {
						include := flags.Sysroot + "/usr/include/"
						flags.Includes, flags.ForcedIncludes = []string{include + "dpdk", include + target[1] + "-linux-gnu/dpdk"}, []string{"rte_config.h"}
						flags.Arch = map[string]string{"amd64": "corei7"}[arch]
					}
					agree(t, must(source.Read(path))(t), flags, target[0])
				})
			}
		}
	}
}
