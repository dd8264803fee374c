package main

import (
	"go/build"
	"slices"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
)

// mayImport lists the public packages, each with those that it may build on. Above all,
// the closed forms and the simulation must not know of each other.
var mayImport = map[string]string{
	"bernoulli": "", "floodcore": "", "etc": "", "wcb": "floodcore",
	"scenario":   "bernoulli floodcore etc wcb",
	"model":      "bernoulli floodcore etc wcb scenario",
	"montecarlo": "floodcore etc wcb scenario",
	"validation": "bernoulli floodcore etc wcb scenario model montecarlo",
	"sweep":      "bernoulli floodcore etc wcb scenario model montecarlo",
	"charts":     "bernoulli floodcore etc wcb scenario model montecarlo validation sweep",
}

// imports follows internal packages to the public ones behind them.
func imports(name string) (public []string) {
	for _, path := range testkit.Must(build.ImportDir(testkit.Root(name), 0)).Imports {
		if own, ok := strings.CutPrefix(path, "github.com/wcbplan/wcbplan/"); ok && strings.Contains(own, "internal/") {
			public = append(public, imports(own)...)
		} else if ok {
			public = append(public, own)
		}
	}
	return public
}

func TestDataFlowsOneWay(t *testing.T) {
	if !slices.Contains(imports("wcb"), "floodcore") {
		t.Fatal("the imports are not found")
	}
	for name, allowed := range mayImport {
		for _, imported := range imports(name) {
			if !slices.Contains(strings.Fields(allowed), imported) {
				t.Errorf("%s imports %s", name, imported)
			}
		}
	}
}
