package main

import (
	"cmp"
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
				return describeAPI(loadPackages(t, source, strings.Fields(packages[release])), movedSince[release])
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

// movedSince maps the present name of a type that has moved to its name in a release. The types of package
// study live on as aliases. The others were internal, so a program could use their members but not name them.
var movedSince = map[string]map[string]string{"1.1.0": {
	"sweep.Study": "study.Study", "sweep.StudyOptions": "study.Options", "sweep.Effect": "study.Effect",
	"sweep.Unstable": "study.Unstable", "assess.PeriodicLimits": "margins.Periodic",
	"assess.Robustness": "robustness.Assessment", "planner.Comparison": "comparison.Result",
	"optimize.Placement": "placement.Result",
}}

// In release 1.1.0, two fields of a study had internal types. A program could use all that they lead to.
func TestWhatAReleasedStudyLedToIsStillThere(t *testing.T) {
	t.Parallel()
	studyIn := func(source string) types.Type {
		return loadPackages(t, source, []string{"study"})[0].Scope().Lookup("Study").Type()
	}
	present := studyIn(testkit.Root())
	describe := func(source string) []string { return pathsThroughInternalTypes("", studyIn(source)) }
	for _, path := range recordOf(t, "testdata/api-1.1.0-study.txt", describe) {
		of := present
		for name := range strings.SplitSeq(path, ".") {
			member, _, _ := types.LookupFieldOrMethod(elementOf(of), true, nil, name)
			if member == nil {
				t.Errorf("Study.%s is gone", path)
				break
			}
			of = member.Type()
		}
	}
}

// pathsThroughInternalTypes lists a type's members, and those of its fields whose types are internal.
func pathsThroughInternalTypes(prefix string, of types.Type) (paths []string) {
	for _, member := range members(of) {
		paths = append(paths, prefix+member.Name())
		named, isNamed := elementOf(member.Type()).(*types.Named)
		if isNamed && strings.Contains(named.String(), "/internal/") && !strings.Contains(named.String(), "/grid.") {
			paths = append(paths, pathsThroughInternalTypes(prefix+member.Name()+".", named)...)
		}
	}
	return paths
}

// elementOf looks through pointers and slices.
func elementOf(of types.Type) types.Type {
	if container, ok := of.(interface{ Elem() types.Type }); ok {
		return elementOf(container.Elem())
	}
	return of
}

// publicNames spells a type as its users do, wherever it is defined.
type publicNames struct {
	byType map[*types.TypeName]string
	former map[string]string
}

// describeAPI lists the facts that a program may rely on, one a line.
// It spells the types in formerNames as that map says.
func describeAPI(packages []*types.Package, formerNames map[string]string) []string {
	names := publicNames{map[*types.TypeName]string{}, formerNames}
	var objects []types.Object
	for _, pkg := range packages {
		objects = append(objects, exportedObjects(pkg)...)
	}
	for _, object := range objects {
		declared, isType := object.(*types.TypeName)
		named, isNamed := types.Unalias(object.Type()).(*types.Named)
		if isType && isNamed && (names.byType[named.Obj()] == "" || !declared.IsAlias()) {
			names.byType[named.Obj()] = qualifiedName(object)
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
		name := cmp.Or(n.byType[t.Obj()], types.TypeString(t, (*types.Package).Name))
		return cmp.Or(n.former[name], name)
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
