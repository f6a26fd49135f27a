// Command fender finds the fences that a concurrent program needs under a memory model.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"reflect"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"

	"github.com/alecthomas/kong"
)

// commands is the command line. Each command has a file of its own, and a method Run(*console) error.
type commands struct {
	Infer    inferCommand    `cmd:"" help:"Find the cheapest fences and memory orders that make a program correct."`
	Check    checkCommand    `cmd:"" help:"Say whether programs are safe, or show a shortest counterexample."`
	Weaken   weakenCommand   `cmd:"" help:"Find the cheapest memory orders that keep a correct program correct."`
	Sweep    sweepCommand    `cmd:"" help:"Infer fences for a data structure from every client up to some bounds."`
	Report   reportCommand   `cmd:"" help:"Write one page to explore: switch fences on and off, and step through what they prevent."`
	Repair   repairCommand   `cmd:"" help:"Add fault tolerance to a distributed protocol."`
	Outcomes outcomesCommand `cmd:"" help:"List every final state, as herd7 does."`
	Models   modelsCommand   `cmd:"" help:"Show the memory models as tables."`

	Examples   examplesCommand   `cmd:"" help:"List the built-in programs, or print one."`
	Exercise   exerciseCommand   `cmd:"" help:"Learn by doing: exercises that the checker grades."`
	Completion completionCommand `cmd:"" help:"Print the script that lets a shell complete fender's commands."`
	Complete   completeCommand   `cmd:"" hidden:"" name:"__complete" passthrough:""`

	Licenses    licensesCommand `cmd:"" help:"Print the notices of the libraries that are linked in."`
	Help        helpCommand     `cmd:"" help:"Show this, or the flags of a command."`
	ShowVersion versionCommand  `cmd:"" name:"version" help:"Print the version."`

	Version kong.VersionFlag `help:"Print the version."`
}

// The exit codes.
const (
	exitOK = iota
	exitViolated
	exitBadInput
	exitIncomplete
)

func main() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(usualPercent)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second Ctrl-C is not caught
	os.Exit(run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// grammarFor returns the part of the command line that some arguments can use. Building all of it
// takes as long as a small search.
func grammarFor(args []string) any {
	if len(args) == 0 || args[0] != "infer" && args[0] != "check" && args[0] != "outcomes" {
		return &commands{}
	}
	fields := slices.DeleteFunc(reflect.VisibleFields(reflect.TypeFor[commands]()), func(f reflect.StructField) bool {
		_, isCommand := f.Tag.Lookup("cmd")
		return isCommand && strings.ToLower(f.Name) != args[0]
	})
	return reflect.New(reflect.StructOf(fields)).Interface()
}

func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	c := &console{ctx: ctx, stdin: stdin, stdout: stdout, stderr: stderr}
	answered := false // by --help or the like, with no command to run
	parser := kong.Must(grammarFor(args),
		kong.Name("fender"), kong.Writers(stdout, stderr), kong.Exit(func(int) { answered = true }),
		kong.Description("Find the fences that a concurrent program needs under a memory model.\n\n"+
			"Exit codes: 0 safe, or fences found; 1 violated, or unfixable; 2 bad input or usage; 3 incomplete."),
		kong.Vars{"version": versionLine()},
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, NoExpandSubcommands: true}))
	if len(args) == 0 {
		args = []string{"--help"}
		c.exitWith(exitBadInput)
	}
	parsed, err := parser.Parse(args)
	switch {
	case answered:
	case errors.As(err, new(*kong.ParseError)):
		c.fail(fmt.Errorf("%w (see fender --help)", err))
	case err != nil:
		c.fail(err)
	default:
		c.fail(parsed.Run(c))
	}
	return c.exitCode
}
