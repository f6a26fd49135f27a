// Package exercise sets exercises, and grades answers to them with the checker.
//
// An exercise is a .rlx file whose settings are comments that start with "#:". An answer is such a
// file too. No right answer is stored anywhere. docs/exercises.md is the reference.
package exercise

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"fender/examples"
	"fender/internal/base/lazy"
	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/lang"
	"fender/models"
	"fender/rlx"
	"fender/spec"
)

// An Exercise asks for the cheapest fences; or, if it has questions, for a prediction.
type Exercise struct {
	Name      string
	Title     string
	Task      string
	Hints     []string
	Model     *models.Model // nil for a prediction
	Questions []Question

	file    string
	buffer  answer.Buffer
	spec    spec.Kind
	program *source.File
	outline *lang.Outline
}

// A Question asks whether some run ends in a state that meets a condition.
type Question struct {
	Model     *models.Model
	Condition string
}

func (q Question) String() string {
	return fmt.Sprintf("Under %s, can it end with %s?", q.Model.Name, q.Condition)
}

var namePattern = lazy.Regexp(`^[\pL\pN][\pL\pM\pN._-]*$`)

// Parse reads an exercise. Its name is that of the file, without the extension.
func Parse(file *source.File) (*Exercise, error) {
	base := filepath.Base(file.Name)
	e := &Exercise{Name: fold(strings.TrimSuffix(base, filepath.Ext(base))), file: file.Name, buffer: job.DefaultBuffer, program: file}
	if !namePattern().MatchString(e.Name) {
		return nil, fmt.Errorf("%s: the file gives the exercise its name, which may have only letters, digits and . _ -", file.Name)
	}
	settings, err := readSettings(file, "an exercise")
	if err != nil {
		return nil, err
	}
	for _, s := range settings.list {
		if err := e.set(s); err != nil {
			return nil, err
		}
	}
	switch {
	case e.Title == "":
		return nil, file.At(0).Errorf(`an exercise needs a line such as "#: title: Fence the lock"`)
	case (e.Model == nil) == (e.Questions == nil):
		return nil, file.At(0).Errorf(`an exercise needs either "#: model: NAME", to ask for fences, or lines like "#: ask: tso, A.r == 0"`)
	}
	if err := e.readProgram(); err != nil {
		return nil, err
	}
	return e, e.checkQuestions(settings.all("ask"))
}

func (e *Exercise) set(s setting) (err error) {
	switch s.key {
	case "version":
	case "title":
		e.Title = s.value
	case "task":
		e.Task = strings.TrimSpace(e.Task + " " + s.value)
	case "hint":
		e.Hints = append(e.Hints, s.value)
	case "model":
		e.Model, err = loadModel(s)
	case "ask":
		name, condition, found := strings.Cut(s.value, ",")
		if !found {
			return s.errorf("expected a model and a condition, such as: tso, A.r == 0")
		}
		s.value = strings.TrimSpace(name)
		question := Question{Condition: strings.TrimSpace(condition)}
		question.Model, err = loadModel(s)
		e.Questions = append(e.Questions, question)
	case "buffer":
		n, err := strconv.Atoi(s.value)
		if err != nil || n < 1 || n > rlx.MaxBuffer {
			return s.errorf("the buffer is a whole number from 1 to %d", rlx.MaxBuffer)
		}
		e.buffer = answer.Buffer(n)
	case "spec":
		if err := e.spec.UnmarshalText([]byte(s.value)); err != nil {
			return s.errorf("%v", err)
		}
	case "example":
		return e.useExample(s)
	default:
		return s.unknown("version", "title", "task", "hint", "model", "ask", "buffer", "spec", "example")
	}
	return err
}

// loadModel looks for a model's file beside the exercise.
func loadModel(s setting) (*models.Model, error) {
	name := s.value
	if _, builtIn := models.YAML(name); !builtIn && filepath.Ext(name) != "" && !filepath.IsAbs(name) {
		name = filepath.Join(filepath.Dir(s.at.File.Name), name)
	}
	model, err := models.Load(name)
	if err != nil {
		return nil, s.errorf("%v", err)
	}
	if model.StaticOnly {
		return nil, s.errorf("an exercise is graded by a search, which cannot run %s", model.Name)
	}
	return model, nil
}

func (e *Exercise) useExample(s setting) error {
	example, found := examples.Read(s.value)
	if !found || filepath.Ext(s.value) != ".rlx" {
		return s.errorf("%q is no built-in .rlx program: fender examples lists them", s.value)
	}
	if own, err := lang.OutlineOf(s.at.File); err != nil || len(own.Words) > 0 {
		return s.errorf("an exercise has either an example or a program of its own, not both")
	}
	_, code := examples.Split(example.Text) // the comment may give the answer away
	e.program = source.New(s.value, code)
	return nil
}

func (e *Exercise) readProgram() error {
	program, err := lang.Parse(e.program, nil)
	if err != nil {
		return err
	}
	if e.Questions != nil && len(program.Clients) > 0 {
		return e.program.At(0).Errorf("a question is about threads, so the program cannot have a client")
	}
	e.outline, err = lang.OutlineOf(e.program)
	return err
}

func (e *Exercise) checkQuestions(asks []setting) error {
	for i, question := range e.Questions {
		if _, err := question.posedOf(e.program); err != nil {
			message, _, _ := strings.Cut(err.Error(), "\n")
			if errs, ok := err.(source.Errors); ok { //nolint:errorlint // lang returns it bare
				message = errs[0].Message
			}
			return asks[i].errorf("in this condition: %s", message)
		}
	}
	return nil
}

// posedOf gives the program a last property, which fails exactly if the answer is yes.
func (q Question) posedOf(program *source.File) (*load.Subject, error) {
	return parse(source.New(program.Name, program.Text+"\nfinal !("+q.Condition+")\n"), q.Model)
}

func parse(file *source.File, model *models.Model) (*load.Subject, error) {
	return load.Parse(file, load.Config{Model: model, Language: "rlx"})
}

// File is the name of the file that sets the exercise.
func (e *Exercise) File() string { return e.file }

// Topic says in a word or two what is asked.
func (e *Exercise) Topic() string {
	if e.Model == nil {
		return "predict"
	}
	return "fence for " + e.Model.Name
}

// Sheet is the file that a student edits.
func (e *Exercise) Sheet() *source.File {
	var out strings.Builder
	fmt.Fprintf(&out, "#: version: %d\n#: exercise: %s\n#\n", version, e.Name)
	comment := func(text string) { out.WriteString(wrap(text, "# ") + "#\n") }
	comment(e.Title)
	if e.Task != "" {
		comment(e.Task)
	}
	if e.Model != nil {
		comment(fmt.Sprintf("Make it safe under %s at the least cost, and change nothing else. You may write:", e.Model.Name))
		for _, line := range priceList(e.Model) {
			out.WriteString("#   " + line + "\n")
		}
	} else {
		out.WriteString("# Put yes or no in place of the ? on each answer line.\n")
	}
	for i, question := range e.Questions {
		fmt.Fprintf(&out, "#\n%s#: answer %d: ?\n", wrap(question.String(), "# "), i+1)
	}
	out.WriteString("\n" + strings.TrimLeft(withoutSettings(e.program.Text), "\n"))
	return source.New(e.Name+".rlx", out.String())
}

// wrap breaks prose into lines that fit a terminal.
func wrap(text, prefix string) string {
	const width = 96
	var out strings.Builder
	line := ""
	for word := range strings.FieldsSeq(source.Printable(text)) {
		if line != "" && len(line)+len(word) >= width {
			out.WriteString(line + "\n")
			line = ""
		}
		line = cmp.Or(line, strings.TrimSuffix(prefix, " ")) + " " + word
	}
	return out.String() + line + "\n"
}
