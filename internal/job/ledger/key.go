package ledger

import (
	"bufio"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"reflect"
	"runtime/debug"
	"slices"
	"strings"

	"fender/internal/base/source"
	"fender/lang"
)

// build names this version of fender. Another may have mended a wrong answer.
func build() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		return info.Main.Version
	}
	return ""
}

// keyOf hashes values, and all that they point to. It walks them by reflection, so that a field which
// is added to a program, a model or the options can never be forgotten here.
func keyOf(values ...any) string {
	sum := sha256.New()
	w := &walker{out: bufio.NewWriter(sum), seen: map[pointer]int{}}
	w.walk(reflect.ValueOf(values))
	_ = w.out.Flush() // a hash never fails
	return hex.EncodeToString(sum.Sum(nil))
}

type pointer struct {
	to      reflect.Type
	address uintptr
}

type walker struct {
	out  *bufio.Writer
	seen map[pointer]int
}

func (w *walker) walk(v reflect.Value) {
	switch v.Type() {
	case reflect.TypeFor[source.File](): // its name and its encoding may differ between machines
		w.walk(v.FieldByName("Text"))
		return
	case reflect.TypeFor[lang.Editor](), reflect.TypeFor[source.Errors](): // no search reads them
		return
	}
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		if v.IsNil() {
			fmt.Fprint(w.out, "nil ")
		} else if v.Kind() == reflect.Interface || w.isNew(v) {
			w.walk(v.Elem())
		}
	case reflect.Struct:
		for i := range v.NumField() {
			w.walk(v.Field(i))
		}
	case reflect.Slice, reflect.Array:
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
	case reflect.Func, reflect.Chan:
	default:
		fmt.Fprintf(w.out, "%#v ", v)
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
