package released

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestGoNames(t *testing.T) {
	listing, err := goCommand(root(), "list", "-export", "-deps", "-f", "{{.ImportPath}} {{.Export}}", ".", "./examples", "./repair")
	must(t, err)
	compiled := map[string]string{}
	for line := range strings.Lines(listing) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		compiled[path] = file
	}
	reader := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(compiled[path]) })
	names := &api{seen: map[*types.TypeName]bool{}}
	for path := range compiled {
		if isOurs(path) && !strings.Contains(path, "/internal/") {
			pkg, err := reader.Import(path)
			must(t, err)
			names.addPackage(pkg)
		}
	}
	hold(t, "api.txt", names.facts)
}

func isOurs(path string) bool { return path == "fender" || strings.HasPrefix(path, "fender/") }

// An api is what another module can use: the exported names of public packages, and the fields and
// methods of internal types that their fields and aliases lead to. Packages go by their names, since
// an internal one may move.
type api struct {
	facts []string
	seen  map[*types.TypeName]bool
}

func (a *api) add(subject, what string) { a.facts = append(a.facts, subject+" = "+what) }

func (a *api) addPackage(pkg *types.Package) {
	a.add(pkg.Path(), "package "+pkg.Name())
	for _, name := range pkg.Scope().Names() {
		object, subject := pkg.Scope().Lookup(name), pkg.Name()+"."+name
		if !object.Exported() {
			continue
		}
		switch object := object.(type) {
		case *types.Const:
			a.add(subject, fmt.Sprintf("const %s %s", spell(object.Type()), object.Val().ExactString()))
		case *types.TypeName:
			a.addTypeName(subject, object)
		default:
			a.add(subject, spell(object.Type()))
		}
	}
}

// addTypeName adds a type. Another module knows an internal struct only by its alias, and cannot tell
// that from a struct of its own. So the fields go by the public name.
func (a *api) addTypeName(subject string, name *types.TypeName) {
	target, isNamed := types.Unalias(name.Type()).(*types.Named)
	_, isStruct := name.Type().Underlying().(*types.Struct)
	switch {
	case isNamed && isStruct && strings.Contains(target.Obj().Pkg().Path(), "/internal/"):
		a.addType(subject, target)
		return
	case name.IsAlias():
		a.add(subject, "alias of "+spell(types.Unalias(name.Type())))
	}
	a.follow(name.Type())
}

// follow adds the named types of ours that a type is made of.
func (a *api) follow(t types.Type) {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		if pkg := t.Obj().Pkg(); pkg != nil && isOurs(pkg.Path()) && !a.seen[t.Obj()] {
			a.seen[t.Obj()] = true
			a.addType(spell(t), t)
		}
	case interface{ Elem() types.Type }:
		a.follow(t.Elem())
	}
}

func (a *api) addType(subject string, t *types.Named) {
	if structure, ok := t.Underlying().(*types.Struct); ok {
		a.add(subject, "struct")
		for field := range structure.Fields() {
			if field.Exported() {
				a.add(subject+"."+field.Name(), spell(field.Type()))
				a.follow(field.Type())
			}
		}
	} else {
		a.add(subject, spell(t.Underlying())) // an interface may not even gain a method
		a.follow(t.Underlying())
	}
	if types.Comparable(t) {
		a.add(subject+" comparable", "true")
	}
	for star, receiver := range map[string]types.Type{"": t, "*": types.NewPointer(t)} {
		for method := range types.NewMethodSet(receiver).Methods() {
			if method.Obj().Exported() {
				a.add("("+star+subject+")."+method.Obj().Name(), spell(method.Type()))
			}
		}
	}
}

// spell writes a type, without the names of a function's parameters.
func spell(t types.Type) string {
	if f, ok := t.(*types.Signature); ok {
		t = types.NewSignatureType(nil, nil, nil, unnamed(f.Params()), unnamed(f.Results()), f.Variadic())
	}
	return types.TypeString(t, (*types.Package).Name)
}

func unnamed(tuple *types.Tuple) *types.Tuple {
	var vars []*types.Var
	for v := range tuple.Variables() {
		vars = append(vars, types.NewParam(token.NoPos, nil, "", v.Type()))
	}
	return types.NewTuple(vars...)
}

// TestAnotherModule builds and runs a program that imports the packages, as a user's would.
func TestAnotherModule(t *testing.T) {
	module, err := filepath.Abs(root())
	must(t, err)
	folder := t.TempDir()
	must(t, os.CopyFS(folder, os.DirFS("testdata/user")))
	for _, name := range []string{"go.mod", "go.sum"} { // so that nothing is downloaded
		text, err := os.ReadFile(filepath.Join(module, name))
		must(t, err)
		must(t, os.WriteFile(filepath.Join(folder, name), text, 0o666))
	}
	_, err = goCommand(folder, "mod", "edit", "-module=example.com/user", "-require=fender@v0.0.0", "-replace=fender="+module)
	must(t, err)
	stdout, err := goCommand(folder, "run", ".")
	must(t, err)
	hold(t, "user.txt", strings.Split(strings.TrimSpace(stdout), "\n"))
}
