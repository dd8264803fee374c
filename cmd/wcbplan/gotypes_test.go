package main

import (
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
)

// loadPackages returns the compiler's view of some folders of a module.
func loadPackages(t *testing.T, module string, folders []string) (packages []*types.Package) {
	t.Helper()
	args := []string{"list", "-export", "-buildvcs=false", "-f", "{{.ImportPath}} {{.Export}}"}
	for _, folder := range folders {
		args = append(args, "./"+folder)
	}
	var stderr strings.Builder
	list := exec.CommandContext(t.Context(), "go", args...)
	list.Dir, list.Stderr = module, &stderr
	out, err := list.Output()
	if err != nil {
		t.Fatalf("go list: %v\n%s", err, &stderr)
	}
	exportFiles := map[string]string{}
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) {
		return os.Open(exportFiles[path])
	})
	for line := range strings.Lines(string(out)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		exportFiles[path] = file
		packages = append(packages, testkit.Must(compiled.Import(path)))
	}
	return packages
}

func exportedObjects(pkg *types.Package) (objects []types.Object) {
	for _, name := range pkg.Scope().Names() {
		if token.IsExported(name) {
			objects = append(objects, pkg.Scope().Lookup(name))
		}
	}
	return objects
}

func qualifiedName(object types.Object) string { return object.Pkg().Name() + "." + object.Name() }

// members returns the exported fields and methods of a type, with those of the types that it embeds.
func members(of types.Type) (found []types.Object) {
	names := fieldNames(of)
	for _, receiver := range []types.Type{of, types.NewPointer(of)} {
		for method := range types.NewMethodSet(receiver).Methods() {
			names = append(names, method.Obj().Name())
		}
	}
	slices.Sort(names)
	for _, name := range slices.Compact(names) {
		member, _, _ := types.LookupFieldOrMethod(of, true, nil, name)
		if member != nil && member.Exported() {
			found = append(found, member)
		}
	}
	return found
}

func fieldNames(of types.Type) (names []string) {
	if pointer, ok := of.Underlying().(*types.Pointer); ok {
		of = pointer.Elem()
	}
	structure, ok := of.Underlying().(*types.Struct)
	if !ok {
		return nil
	}
	for field := range structure.Fields() {
		names = append(names, field.Name())
		if field.Embedded() {
			names = append(names, fieldNames(field.Type())...)
		}
	}
	return names
}
