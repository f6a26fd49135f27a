package ledger

// This file finds the results of version 1. It is frozen: nothing here may follow a change elsewhere.
//
// Their key was a hash of the flat program, the model and the options, as Go structs, field by field.
// The lists below name the fields that those had, so one that has been added since plays no part.

import (
	"bufio"
	"cmp"
	"crypto/sha256"
	_ "embed"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"fender/lang"
)

const releasedVersion = 1

// releasedBuilds are the versions that the go command may have stamped into the release. They were
// a part of the key.
var releasedBuilds = []string{"(devel)", "v0.0.0-20261221181905-1ce8abec6075", "v0.0.0-20261221181905-1ce8abec6075+dirty"}

// releasedFields lists them by the name of the type.
var releasedFields = map[string]string{
	"lang.Program":      "File Name Model Vars Procs Threads Accesses Sites Labels Always Final Filter Outcome Question Operations Clients Spec Client Calls Caveat",
	"lang.Var":          "Name Pos Shape Init InitSizes PerThread",
	"lang.Shape":        "Name Size Fields Elem",
	"lang.Field":        "Name Offset Shape",
	"lang.Proc":         "Name Pos Params Regs Code", // and its live registers
	"lang.Instr":        "Op Pos Dst A B Args Index Text Access Place Order Combine Width ReturnsFlag Blocks Exclusive Duty Kinds Mishap Shape Uninitialised",
	"lang.Place":        "Base Offset Size",
	"lang.Width":        "Bits Signed",
	"lang.Expr":         "Op Value Thread A B C",
	"lang.Thread":       "Name Proc Args Phase Alone",
	"lang.Access":       "Name Text Pos Reads Writes Order Before After CanCarry",
	"lang.Site":         "Pos At Depth Leader",
	"lang.Property":     "Cond Text Pos",
	"lang.Observable":   "Name Value Number Unsigned",
	"lang.Question":     "Quantifier Cond Text",
	"lang.Operation":    "Letter Pos Proc Args Role HasValue Return",
	"lang.Arg":          "Fresh Low High",
	"lang.Client":       "Text Setup Threads Teardown",
	"lang.Use":          "Operation Args",
	"source.Pos":        "File Offset",
	"source.File":       "Text",
	"models.Model":      "Name Aliases Description Target Relaxes Forwards CoherentLoads Speculates SplitsUpdates PairsCas StaticOnly Fences Annotations kindCosts",
	"models.Fence":      "Name Kinds Cost",
	"models.Annotation": "Name Reads Writes Order Cost",
}

// releasedModels has a line for each built-in model of the release: its fields as they were hashed.
//
//go:embed released_models.txt
var releasedModels string

// releasedShelves lists where the release would have put the answers to a question.
func releasedShelves(root string, q Question) (shelves []shelf) {
	if !q.Subject.IsCompiled() {
		for _, build := range releasedBuilds {
			shelves = append(shelves, shelfFor(root, releasedKey(q, build), releasedVersion))
		}
		return shelves
	}
	// C is lowered differently now, so its key cannot be made again. Its results no longer stand in any
	// case, and are looked for only to tell the user so.
	folders, _ := os.ReadDir(root) // no folder, no results
	for _, folder := range folders {
		if key := releasedKeyIn(filepath.Join(root, folder.Name())); len(key) == 2*sha256.Size {
			shelves = append(shelves, shelfFor(root, key, releasedVersion))
		}
	}
	return shelves
}

// releasedKeyIn returns the key of a folder, if its first file is of version 1.
func releasedKeyIn(folder string) string {
	files, _ := os.ReadDir(folder)
	if len(files) == 0 {
		return ""
	}
	var e entry
	data, _ := os.ReadFile(filepath.Join(folder, files[0].Name()))
	if err := json.Unmarshal(data, &e); err != nil || e.Version != releasedVersion {
		return ""
	}
	return e.Key
}

func releasedKey(q Question, build string) string {
	sum := sha256.New()
	out := bufio.NewWriter(sum)
	w := &walker{out: out, seen: map[pointer]int{}}
	fmt.Fprintf(w.out, "[3 1 %q [5 ", build) // the format, the build, and the five parts of the question
	w.walk(reflect.ValueOf(q.Subject.Written))
	w.model(q)
	fmt.Fprintf(w.out, "[%d ", len(q.Atoms))
	for _, atoms := range q.Atoms {
		fmt.Fprintf(w.out, "%#x ", uint8(atoms))
	}
	fmt.Fprintf(w.out, "%t ", q.Alone)
	w.options(q)
	_ = out.Flush() // a hash never fails
	return hex.EncodeToString(sum.Sum(nil))
}

type pointer struct {
	to      reflect.Type
	address uintptr
}

type walker struct {
	out  io.Writer
	seen map[pointer]int
}

func (w *walker) model(q Question) {
	model := reflect.ValueOf(q.Subject.Model)
	w.isNew(model)
	for line := range strings.Lines(releasedModels) {
		if q.Subject.HasBuiltInModel() && strings.HasPrefix(line, fmt.Sprintf("%q ", q.Subject.Model.Name)) {
			fmt.Fprint(w.out, strings.TrimSpace(line), " ")
			return
		}
	}
	w.walk(model.Elem())
}

// options writes those that bore on a search. The others had been cleared.
func (w *walker) options(q Question) {
	o := q.Options
	fmt.Fprintf(w.out, "%q ", cmp.Or(string(o.Engine), "exhaustive"))
	w.walk(reflect.ValueOf(o.Buffer))
	fmt.Fprintf(w.out, "[0 %#x %t %t ", uint8(o.Spec), o.NoHangs, o.Plain)
	if o.Engine == "sample" {
		fmt.Fprintf(w.out, "%d %#v %#x ", o.Sampling.Runs, o.Sampling.Flush, o.Sampling.Seed)
	} else {
		fmt.Fprint(w.out, "0 0 0x0 ")
	}
	fmt.Fprint(w.out, "false 0x0 0 0x0 0 0x0 [0 false false false 0 0 0 0 nil ")
}

func (w *walker) walk(v reflect.Value) {
	switch v.Kind() {
	case reflect.Pointer:
		if v.IsNil() {
			fmt.Fprint(w.out, "nil ")
		} else if w.isNew(v) {
			w.walk(v.Elem())
		}
	case reflect.Struct:
		for name := range strings.FieldsSeq(releasedFields[v.Type().String()]) {
			w.walk(v.FieldByName(name))
		}
		if v.Type() == reflect.TypeFor[lang.Proc]() {
			w.live(v.Addr().Interface().(*lang.Proc))
		}
	case reflect.Slice:
		fmt.Fprintf(w.out, "[%d ", v.Len())
		for i := range v.Len() {
			w.walk(v.Index(i))
		}
	case reflect.Map:
		keys := v.MapKeys()
		slices.SortFunc(keys, func(a, b reflect.Value) int { return strings.Compare(fmt.Sprint(a), fmt.Sprint(b)) })
		fmt.Fprintf(w.out, "{%d ", len(keys))
		for _, key := range keys {
			w.walk(key)
			w.walk(v.MapIndex(key))
		}
	default:
		fmt.Fprintf(w.out, "%#v ", v)
	}
}

func (w *walker) live(proc *lang.Proc) {
	fmt.Fprintf(w.out, "[%d ", len(proc.Code))
	for pc := range proc.Code {
		w.walk(reflect.ValueOf(proc.Live(pc)))
	}
}

// isNew writes a pointer as its place in the order of first meeting, which also ends any cycle.
func (w *walker) isNew(v reflect.Value) bool {
	p := pointer{v.Type(), v.Pointer()}
	number, met := w.seen[p]
	if !met {
		number = len(w.seen)
		w.seen[p] = number
	}
	fmt.Fprintf(w.out, "*%d ", number)
	return !met
}
