package compiler

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"fender/internal/front/build"
)

const manifestName = "Cargo.toml"

// A target is a binary or an example of a package.
type target struct {
	Name     string
	Kind     []string
	Source   string   `json:"src_path"`
	Features []string `json:"required-features"`
	manifest string
}

func findCargo() (command, error) {
	c, isFound, err := fromVariable("CARGO")
	if !isFound {
		c, isFound = onPath("cargo")
	}
	if !isFound {
		return c, MissingError("a Cargo package needs cargo, and there is none on PATH: install it with rustup, or set CARGO to it")
	}
	return c, err
}

// targetsOf lists what can be run in a package, or in all those of a workspace.
func targetsOf(ctx context.Context, manifest string) (targets []*target, err error) {
	cargo, err := findCargo()
	if err != nil {
		return nil, err
	}
	cargo.folder = filepath.Dir(manifest)
	text, err := cargo.with("metadata", "--no-deps", "--format-version=1", "--color=never", "--manifest-path", manifest).run(ctx)
	if err != nil {
		return nil, err
	}
	var metadata struct {
		Packages []struct {
			Manifest string `json:"manifest_path"`
			Targets  []*target
		}
	}
	if err := json.Unmarshal([]byte(text), &metadata); err != nil {
		return nil, fmt.Errorf("%s: cannot read what cargo says of it: %w", manifest, err)
	}
	for _, p := range metadata.Packages {
		for _, t := range p.Targets {
			if slices.Equal(t.Kind, []string{"bin"}) || slices.Equal(t.Kind, []string{"example"}) {
				t.manifest = p.Manifest
				targets = append(targets, t)
			}
		}
	}
	return targets, nil
}

// targetWithSource returns the target whose main file is at a path, or nil.
func targetWithSource(ctx context.Context, path string) (*target, error) {
	if _, err := os.Stat(path); err != nil {
		return nil, nil //nolint:nilerr // a text that is on no disk is in no package
	}
	for folder := filepath.Dir(Absolute(path)); folder != filepath.Dir(folder); folder = filepath.Dir(folder) {
		manifest := filepath.Join(folder, manifestName)
		if _, err := os.Stat(manifest); err != nil {
			continue
		}
		targets, err := targetsOf(ctx, manifest)
		for _, t := range targets {
			if build.Identity(t.Source) == build.Identity(path) {
				return t, nil
			}
		}
		return nil, err
	}
	return nil, nil
}

// CargoTarget returns the main file of a binary or an example. The path is that of a package's
// folder or manifest. With no name, the package must have just one binary, or else one example.
func CargoTarget(ctx context.Context, path, name string) (string, error) {
	manifest := Absolute(path)
	if filepath.Base(manifest) != manifestName {
		manifest = filepath.Join(manifest, manifestName)
	}
	all, err := targetsOf(ctx, manifest)
	if err != nil {
		return "", err
	}
	chosen := slices.DeleteFunc(slices.Clone(all), func(t *target) bool {
		return name != "" && t.Name != name || name == "" && t.Kind[0] != "bin" && len(all) > 1
	})
	if len(chosen) == 1 {
		return Shortest(chosen[0].Source), nil
	}
	if len(all) == 0 {
		return "", fmt.Errorf("%s: the package has no binary or example: write one that uses the library from two threads", path)
	}
	var sources []string
	for _, t := range all {
		sources = append(sources, Shortest(t.Source))
	}
	return "", fmt.Errorf("%s: name the file of one binary or example: %s", path, strings.Join(sources, ", "))
}

// Shortest returns an absolute path as people would write it: from the working folder, if it is near.
func Shortest(path string) string {
	if relative, err := filepath.Rel(Absolute("."), path); err == nil && !strings.HasPrefix(relative, filepath.Join("..", "..")) {
		return relative
	}
	return path
}

func (r *Rustc) compileTarget(ctx context.Context, request Request, t *target, m mirror, folder string) (*Output, error) {
	cargo, err := findCargo()
	if err != nil {
		return nil, err
	}
	if err := m.fill(request.Texts, filepath.Dir(t.manifest)); err != nil {
		return nil, err
	}
	cargo.folder = m.of(filepath.Dir(t.manifest))
	cargo.env = []string{
		unlockFlags, "RUSTC=" + r.words[0], "CARGO_INCREMENTAL=0", "CARGO_BUILD_BUILD_DIR=" + folder,
		"CARGO_PROFILE_DEV_LTO=fat", "CARGO_PROFILE_DEV_PANIC=abort",
	}
	flags := slices.Concat(configFlags(request.Flags), everyCrate)
	const separator = "\x1f"
	encoded, isEncoded := os.LookupEnv("CARGO_ENCODED_RUSTFLAGS")
	if plain, isSet := os.LookupEnv("RUSTFLAGS"); isSet || isEncoded { // either overrides the configuration
		own := strings.Fields(plain)
		if isEncoded {
			own = strings.FieldsFunc(encoded, func(r rune) bool { return string(r) == separator })
		}
		cargo.env = append(cargo.env, "CARGO_ENCODED_RUSTFLAGS="+strings.Join(append(own, flags...), separator))
	}
	list, err := json.Marshal(flags)
	if err != nil {
		return nil, err
	}
	llvmPath := filepath.Join(folder, "program.ll")
	_, err = cargo.with("rustc", "--quiet", "--color=never", "--target-dir", folder,
		"--config", "target.'cfg(all())'.rustflags="+string(list), "--"+t.Kind[0], t.Name, "--features", strings.Join(t.Features, ",")).
		with(request.Flags.Others...).with("--", "--emit=llvm-ir="+llvmPath).with(lastCrate...).run(ctx)
	if err != nil {
		return nil, err
	}
	return m.output(request, llvmPath, rulesOf(folder, t), cargo.folder)
}

// rulesOf is where cargo lists the files of a target, and of its dependencies that are no registry's.
func rulesOf(folder string, t *target) string {
	path := filepath.Join("debug", t.Name+".d")
	if t.Kind[0] == "example" {
		path = filepath.Join("debug", "examples", t.Name+".d")
	}
	if forTriple, _ := filepath.Glob(filepath.Join(folder, "*-*", path)); len(forTriple) > 0 {
		return forTriple[0]
	}
	return filepath.Join(folder, path)
}
