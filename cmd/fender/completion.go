package main

import (
	"embed"
	"io"
	"slices"
	"strings"

	"github.com/alecthomas/kong"

	"fender/cmd/internal/exercise"
	"fender/models"
)

// Each script asks "fender __complete" what may come next, so none goes out of date.
//
//go:embed completion
var completionScripts embed.FS

type completionCommand struct {
	Shell string `arg:"" enum:"bash,zsh,fish" help:"bash, zsh or fish."`
}

func (*completionCommand) Help() string {
	return "Have the shell read the script when it starts.\n\nExample:\n\n  fender completion bash >> ~/.bashrc"
}

func (cmd *completionCommand) Run(c *console) error {
	script, err := completionScripts.ReadFile("completion/" + cmd.Shell)
	if err == nil {
		_, err = c.stdout.Write(script)
	}
	return err
}

// completeCommand prints what the last word may become, one to a line.
type completeCommand struct {
	Words []string `arg:""` // the shell's name, so that a flag never comes first; then the line so far
}

// anyFile tells the script to add the names of files, which a shell knows best how to quote.
const anyFile = ":files"

func (cmd *completeCommand) Run(c *console, parsed *kong.Context) error {
	words := splitFlags(cmd.Words[1:])
	if len(words) == 0 {
		return nil
	}
	typed, lines := words[len(words)-1], ""
	for _, word := range candidates(parsed.Model.Node, words[:len(words)-1], typed) {
		if word == anyFile || strings.HasPrefix(word, typed) {
			lines += word + "\n"
		}
	}
	_, err := io.WriteString(c.stdout, lines)
	return err
}

// splitFlags makes two words of --flag=value, which bash hands over as three.
func splitFlags(words []string) (split []string) {
	for i, word := range words {
		flag, value, joined := strings.Cut(word, "=")
		switch {
		case word == "=" && i == len(words)-1:
			split = append(split, "")
		case word == "=":
		case joined && strings.HasPrefix(flag, "--"):
			split = append(split, flag, value)
		default:
			split = append(split, word)
		}
	}
	return split
}

func candidates(command *kong.Node, before []string, typed string) (words []string) {
	var pending *kong.Flag // it waits for its value
	arguments := 0
	for _, word := range before {
		child := slices.IndexFunc(command.Children, func(n *kong.Node) bool { return n.Name == word })
		switch {
		case pending != nil:
			pending = nil
		case strings.HasPrefix(word, "-"):
			pending = flagWithValue(command, word)
		case child >= 0:
			command = command.Children[child]
		default:
			arguments++
		}
	}
	switch last := len(command.Positional) - 1; {
	case pending != nil:
		return valuesOf(command, pending.Value, pending.PlaceHolder)
	case strings.HasPrefix(typed, "-"):
		for _, flag := range slices.Concat(command.AllFlags(true)...) {
			words = append(words, "--"+flag.Name)
		}
	case arguments <= last || last >= 0 && command.Positional[last].IsCumulative():
		return valuesOf(command, command.Positional[min(arguments, last)], "")
	default:
		for _, child := range command.Children {
			if !child.Hidden {
				words = append(words, child.Name)
			}
		}
	}
	return words
}

func flagWithValue(command *kong.Node, word string) *kong.Flag {
	for _, flag := range slices.Concat(command.AllFlags(false)...) {
		if !flag.IsBool() && (word == "--"+flag.Name || word == "-"+string(flag.Short)) {
			return flag
		}
	}
	return nil
}

// valuesOf goes by a value's tag "completes", or else by how the help shows it.
func valuesOf(command *kong.Node, value *kong.Value, placeholder string) (words []string) {
	kinds := value.Tag.Get("completes")
	switch {
	case kinds != "":
	case value.Enum != "":
		return value.EnumSlice()
	case value.Name == "model" || value.Name == "name" && command.Name == "models":
		kinds = "model,file"
	case value.Name == "file":
		kinds = "example,file"
	case strings.Contains(placeholder, "FILE") || strings.Contains(placeholder, "FOLDER") || strings.Contains(placeholder, "."):
		kinds = "file"
	default:
		return slices.DeleteFunc(strings.Split(placeholder, "|"), func(word string) bool { return word == "" || word != strings.ToLower(word) })
	}
	for kind := range strings.SplitSeq(kinds, ",") {
		switch kind {
		case "file":
			words = append(words, anyFile)
		case "example":
			words = append(words, exampleNames()...)
		case "exercise":
			course, _ := exercise.BuiltIn() // a test opens it
			words = append(words, course.Names()...)
		case "model":
			for _, model := range models.All() {
				words = append(words, model.Name)
			}
		}
	}
	return words
}
