package main

import (
	"fmt"
	"os"
	"strings"

	"fender/internal/front/build"
	"fender/internal/job"
	"fender/internal/job/load"
)

// inputFlags say how to read a program.
type inputFlags struct {
	Model string `short:"m" placeholder:"NAME|FILE.yaml" help:"The memory model, or several: c11,armv8,tso. Default: rmo; c11 for C++ and Rust; a litmus test's own."`
	sourceFlags
}

// sourceFlags are the inputFlags that are for the front end.
type sourceFlags struct {
	Define   []string `short:"D" sep:"none" placeholder:"NAME=VALUE" help:"Override a constant, define a macro, or set a --cfg of Rust."`
	Include  []string `short:"I" sep:"none" placeholder:"FOLDER" help:"Look for headers here too. May be repeated."`
	Language string   `placeholder:"EXT" help:"Read the input as if it had this extension."`

	Cflags          []string `group:"Builds" sep:"none" placeholder:"FLAGS" help:"A compiler's flags, as pkg-config prints them. Write --cflags='-I …', with the equals sign."`
	CompileCommands string   `group:"Builds" placeholder:"FILE" help:"Take each file's flags from a build's compile_commands.json."`
	Sysroot         string   `group:"Builds" placeholder:"FOLDER" help:"Read the system's headers from under this folder, as for another processor."`
	With            []string `group:"Builds" sep:"none" placeholder:"FILE" help:"Link this source file too. May be repeated."`
	Bin             string   `group:"Builds" aliases:"example" placeholder:"NAME" help:"Of a Cargo package: check this binary or example. --example is the same."`

	static bool // set by a command that has --engine
}

func (f *inputFlags) config() (config load.Config, err error) {
	config = load.Config{Static: f.static, Language: strings.TrimPrefix(f.Language, "."), Defines: map[string]string{}, Includes: f.Include, With: f.With}
	for _, definition := range f.Define {
		name, value, found := strings.Cut(definition, "=")
		if !found {
			value = "1" // as for a C compiler
		}
		config.Defines[strings.TrimSpace(name)] = value
	}
	if config.Flags, err = build.ParseFlags(strings.Join(f.Cflags, " ")); err != nil {
		return config, fmt.Errorf("--cflags: %w", err)
	}
	if f.Sysroot != "" {
		if info, err := os.Stat(f.Sysroot); err != nil || !info.IsDir() {
			return config, fmt.Errorf("--sysroot: %s is no folder", f.Sysroot)
		}
		config.Flags.Sysroot = f.Sysroot
	}
	if f.CompileCommands != "" {
		if config.Commands, err = build.ReadCommands(f.CompileCommands); err != nil {
			return config, err
		}
	}
	for _, name := range f.models() { // a bad name is reported once, and not for each input
		if _, err := config.Under(name); err != nil {
			return config, err
		}
	}
	return config, nil
}

func (f *inputFlags) models() []string { return load.SplitModels(f.Model) }

// readFor fits the reading to an engine. The static one keeps all its data on the heap.
func (f *inputFlags) readFor(engine job.Engine) {
	f.static = engine.RunsNothing()
	if f.static && os.Getenv("GOGC") == "" {
		paceCollector()
	}
}
