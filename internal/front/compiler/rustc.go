package compiler

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"fender/internal/base/lazy"
	"fender/internal/front/build"
)

// oldestRust is the minor version of the first rustc that has all the flags below.
const oldestRust = 83

const installRust = "install the current one with rustup, or set RUSTC to it"

// Rustc is an installed rustc.
type Rustc struct{ command }

var rustVersion = lazy.Regexp(`rustc 1\.(\d+)`)

// FindRustc takes RUSTC, or else searches PATH. It fails with a MissingError.
func FindRustc(ctx context.Context) (*Rustc, error) {
	c, isFound, err := fromVariable("RUSTC")
	if err != nil {
		return nil, err
	}
	if !isFound {
		c, isFound = onPath("rustc")
	}
	if !isFound {
		return nil, MissingError("Rust needs rustc, and there is none on PATH: " + installRust)
	}
	banner, err := c.with("--version").run(ctx)
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	if err != nil { // as rustup's does, if it has no toolchain
		return nil, MissingError(fmt.Sprintf("%v\nrustc does not run: %s", err, installRust))
	}
	match := rustVersion().FindStringSubmatch(banner)
	if match == nil {
		return nil, MissingError(c.words[0] + " does not give its version as rustc does: " + installRust)
	}
	if minor, _ := strconv.Atoi(match[1]); minor < oldestRust {
		return nil, MissingError(fmt.Sprintf("%s is rustc 1.%d, which is older than 1.%d: %s", c.words[0], minor, oldestRust, installRust))
	}
	return &Rustc{c}, nil
}

// everyCrate are the flags for the program and for its dependencies. Even at level 0 rustc drops a
// read whose value is unused, and only an unstable flag stops that, which unlockFlags allows. The
// library's checks of its preconditions are left out, since fender makes its own.
var everyCrate = strings.Fields(`-Copt-level=0 -Cdebuginfo=2 -Csplit-debuginfo=off -Cno-prepopulate-passes -Ccodegen-units=1
	-Zmir-opt-level=0 -Zub-checks=no --cfg fender`)

const unlockFlags = "RUSTC_BOOTSTRAP=1"

// lastCrate has link-time optimisation put the dependencies and the standard library in one module.
// That happens only on the way to a linker, so the linker is a command that does nothing.
var lastCrate = strings.Fields("-Clinker=true -Clinker-plugin-lto")

// configFlags spells -D NAME=VALUE as both --cfg NAME and --cfg NAME="VALUE".
func configFlags(flags build.Flags) (words []string) {
	for _, name := range slices.Sorted(maps.Keys(flags.Defines)) {
		value := strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(strings.Trim(flags.Defines[name], `"`))
		words = append(words, "--cfg", name, "--cfg", name+`="`+value+`"`)
	}
	return words
}

var notInCrateNames = lazy.Regexp(`[^A-Za-z0-9_]`)

// Compile compiles a binary or an example of a Cargo package, or else a file that stands alone.
func (r *Rustc) Compile(ctx context.Context, request Request) (*Output, error) {
	target, err := targetWithSource(ctx, request.Path)
	if err != nil {
		return nil, err
	}
	return inScratch(func(folder string) (output *Output, err error) {
		m := mirror(filepath.Join(folder, "root"))
		if target != nil {
			output, err = r.compileTarget(ctx, request, target, m, folder)
		} else {
			output, err = r.compileFile(ctx, request, m, folder)
		}
		return output, m.inRealNames(err)
	})
}

func (r *Rustc) compileFile(ctx context.Context, request Request, m mirror, folder string) (*Output, error) {
	if err := m.fill(request.Texts, Absolute(".")); err != nil {
		return nil, err
	}
	path := asOperand(request.Path)
	if filepath.IsAbs(path) {
		path = m.of(path)
	}
	name := notInCrateNames().ReplaceAllString(strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)), "_")
	if name == "" {
		name = "main"
	}
	c := r.with(request.Flags.Others...).with(configFlags(request.Flags)...).with(everyCrate...).with(lastCrate...).
		with("-Clto=fat", "-Cpanic=abort", "--crate-type=bin", "--crate-name", name, "--color=never",
			"--emit=llvm-ir,dep-info,link", "--out-dir", folder, path)
	c.folder, c.env = m.of("."), []string{unlockFlags}

	var err error
	if slices.ContainsFunc(request.Flags.Others, func(flag string) bool { return strings.HasPrefix(flag, "--edition") }) {
		_, err = c.run(ctx)
	} else {
		_, err = c.with("--edition=2021").run(ctx)
		if failure, hasFailed := errors.AsType[*Error](err); hasFailed && strings.Contains(failure.Output, "Rust 2024") {
			_, err = c.with("--edition=2024").run(ctx)
		}
	}
	if err != nil {
		return nil, err
	}
	return m.output(request, filepath.Join(folder, name+".ll"), filepath.Join(folder, name+".d"), c.folder)
}
