package main

import (
	"errors"
	"fmt"
	"go/types"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
)

// releases are those whose users' programs, scripts and files must keep working.
var releases = []string{"1.0.0", "1.1.0"}

// recordOf returns the lines of a file that describes a release. Such a file is never rewritten.
// If it is missing, describe makes it from the checkout that WCBPLAN_RELEASE_SOURCE names.
func recordOf(t *testing.T, path string, describe func(source string) []string) []string {
	t.Helper()
	source := os.Getenv("WCBPLAN_RELEASE_SOURCE")
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) && source != "" {
		testkit.Write(t, "", path, strings.Join(describe(source), "\n")+"\n")
	}
	return linesOf(t, path)
}

func linesOf(t *testing.T, path string) []string {
	t.Helper()
	return strings.FieldsFunc(testkit.Read(t, path), func(r rune) bool { return r == '\n' })
}

func TestTheReleasedGoAPIHolds(t *testing.T) {
	t.Parallel()
	const first = "bernoulli charts etc floodcore model montecarlo scenario sweep validation wcb"
	packages := map[string]string{"1.0.0": first, "1.1.0": first + " optimize study"}
	for _, release := range releases {
		t.Run(release, func(t *testing.T) {
			describe := func(source string) []string {
				return describeAPI(loadPackages(t, source, strings.Fields(packages[release])))
			}
			present := describe(testkit.Root())
			for _, fact := range recordOf(t, "testdata/api-"+release+".txt", describe) {
				if !slices.Contains(present, fact) {
					t.Errorf("no longer true: %s", fact)
				}
			}
		})
	}
}

// publicNames spells a type as its users do, wherever it is defined.
type publicNames map[*types.TypeName]string

// describeAPI lists the facts that a program may rely on, one a line.
func describeAPI(packages []*types.Package) []string {
	names := publicNames{}
	var objects []types.Object
	for _, pkg := range packages {
		objects = append(objects, exportedObjects(pkg)...)
	}
	for _, object := range objects {
		declared, isType := object.(*types.TypeName)
		named, isNamed := types.Unalias(object.Type()).(*types.Named)
		if isType && isNamed && (names[named.Obj()] == "" || !declared.IsAlias()) {
			names[named.Obj()] = qualifiedName(object)
		}
	}
	facts := map[string]bool{}
	for _, object := range objects {
		name, of := qualifiedName(object), object.Type()
		if _, isType := object.(*types.TypeName); !isType {
			facts[fmt.Sprintf("%T %s %s", object, name, names.spell(of))] = true
			continue
		}
		if _, isStruct := of.Underlying().(*types.Struct); !isStruct {
			facts["type "+name+" "+names.spell(of.Underlying())] = true
		}
		if types.Comparable(of) {
			facts["comparable "+name] = true
		}
		for _, member := range members(of) {
			facts[fmt.Sprintf("%T %s.%s %s", member, name, member.Name(), names.spell(member.Type()))] = true
		}
		for method := range types.NewMethodSet(of).Methods() {
			if method.Obj().Exported() {
				facts["callable on a value "+name+"."+method.Obj().Name()] = true
			}
		}
	}
	return slices.Sorted(maps.Keys(facts))
}

func (n publicNames) spell(of types.Type) string {
	switch t := types.Unalias(of).(type) {
	case *types.Named:
		if name, ok := n[t.Obj()]; ok {
			return name
		}
	case *types.Pointer:
		return "*" + n.spell(t.Elem())
	case *types.Slice:
		return "[]" + n.spell(t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), n.spell(t.Elem()))
	case *types.Map:
		return "map[" + n.spell(t.Key()) + "]" + n.spell(t.Elem())
	case *types.Signature:
		parameters := n.spellAll(t.Params())
		if t.Variadic() {
			parameters += "..."
		}
		return "func(" + parameters + ") (" + n.spellAll(t.Results()) + ")"
	}
	return types.TypeString(types.Unalias(of), (*types.Package).Name)
}

func (n publicNames) spellAll(tuple *types.Tuple) string {
	var words []string
	for variable := range tuple.Variables() {
		words = append(words, n.spell(variable.Type()))
	}
	return strings.Join(words, ", ")
}
