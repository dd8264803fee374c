package main

import (
	"go/types"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/firmware"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/optimize"
	"github.com/wcbplan/wcbplan/planner"
	"github.com/wcbplan/wcbplan/stability"
	"github.com/wcbplan/wcbplan/sweep"
	"github.com/wcbplan/wcbplan/validation"
)

// Users' scripts and programs rely on these names. WCBPLAN_UPDATE adds new ones to the
// list, and never takes one off. Each release has a copy of the list as it was then.
func TestNoNameIsTakenAway(t *testing.T) {
	t.Parallel()
	const path = "testdata/names.txt"
	names := slices.Concat(flagNames(), jsonKeys(), csvColumns(t), goNames(t))
	released := linesOf(t, path)
	for _, release := range releases {
		released = append(released, linesOf(t, "testdata/names-"+release+".txt")...)
	}
	released = slices.Compact(slices.Sorted(slices.Values(released)))
	for _, name := range released {
		if !slices.Contains(names, name) {
			t.Errorf("%s is gone", name)
		}
	}
	testkit.Golden(t, path,
		[]byte(strings.Join(slices.Compact(slices.Sorted(slices.Values(append(names, released...)))), "\n")+"\n"))
}

func flagNames() (names []string) {
	root := (&app{}).commands()
	for _, c := range append(root.Commands(), root) {
		names = append(names, "command "+c.CommandPath())
		c.LocalFlags().VisitAll(func(f *pflag.Flag) {
			if names = append(names, "command "+c.CommandPath()+" --"+f.Name); f.Shorthand != "" {
				names = append(names, "command "+c.CommandPath()+" -"+f.Shorthand)
			}
		})
	}
	return names
}

func jsonKeys() (names []string) {
	results := map[string]reflect.Type{
		"model": reflect.TypeFor[model.Result](), "breakeven": reflect.TypeFor[planner.BreakEven](),
		"simulate": reflect.TypeFor[montecarlo.Result](),
		"flood":    reflect.TypeFor[montecarlo.FloodResult](), "validate": reflect.TypeFor[validation.Result](),
		"paper": reflect.TypeFor[validation.PaperResult](),
		"fit":   reflect.TypeFor[validation.FitResult](), "sweep": reflect.TypeFor[sweep.Result](),
		"optimize": reflect.TypeFor[optimize.Optimum](),
		"place":    reflect.TypeFor[optimize.Placement](), "compare": reflect.TypeFor[planner.Comparison](),
		"margins": reflect.TypeFor[planner.Margins](), "certify": reflect.TypeFor[stability.Certificate](),
		"design-trigger": reflect.TypeFor[stability.DesignResult](),
		"calibrate":      reflect.TypeFor[firmware.Calibration](), "topology": reflect.TypeFor[planner.Topology](),
		"fit-paper": reflect.TypeFor[validation.PresetFit](), "estimate": reflect.TypeFor[montecarlo.Estimate](),
	}
	var list func(prefix string, of reflect.Type)
	list = func(prefix string, of reflect.Type) {
		for field := range of.Fields() {
			key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			inner := field.Type
			for slices.Contains([]reflect.Kind{reflect.Pointer, reflect.Slice, reflect.Array}, inner.Kind()) {
				inner = inner.Elem()
			}
			switch {
			case field.Anonymous && key == "":
				list(prefix, inner)
			case !field.IsExported() || key == "-":
			case inner.Kind() == reflect.Struct && inner != results["estimate"] && inner != results["model"] &&
				inner != results["simulate"]:
				list(prefix+key+".", inner)
			default:
				names = append(names, prefix+key)
			}
		}
	}
	for command, result := range results {
		list("json "+command+" ", result)
	}
	list("json model ", reflect.TypeFor[planner.Solution]())
	list("json simulate ", reflect.TypeFor[planner.Simulation]())
	list("json validate ", reflect.TypeFor[planner.Validation]())
	slices.Sort(names)
	names = slices.Compact(names)
	return names
}

func csvColumns(t *testing.T) (names []string) {
	t.Helper()
	for _, args := range [][]string{{"model"}, {"flood"}, {"topology"}, {"validate"},
		{"sweep", "--vary=epoch=9s", "--simulate"}, {"optimize", "--set=requirements.max_failure=0.5"}} {
		header, _, _ := strings.Cut(string(wcbplan(t, append(args, example("slot-times"), "--format=csv")...)), "\n")
		for column := range strings.SplitSeq(header, ",") {
			names = append(names, "csv "+args[0]+" "+column)
		}
	}
	for command, view := range map[string]explain.View{
		"place": explain.Placement(&optimize.Placement{}), "compare": explain.Comparison(&planner.Comparison{}),
	} {
		var header strings.Builder
		testkit.Must(0, view.WriteCSV(&header))
		for column := range strings.SplitSeq(strings.TrimSpace(header.String()), ",") {
			names = append(names, "csv "+command+" "+column)
		}
	}
	return names
}

// goNames lists the exported names, with fields and methods under their type's, even if that is an alias.
func goNames(t *testing.T) (names []string) {
	t.Helper()
	for _, pkg := range loadPackages(t, testkit.Root(), publicPackages()) {
		for _, object := range exportedObjects(pkg) {
			name := "go " + qualifiedName(object)
			names = append(names, name)
			if _, isType := object.(*types.TypeName); !isType {
				continue
			}
			for _, member := range members(object.Type()) {
				names = append(names, name+"."+member.Name())
			}
		}
	}
	return names
}
