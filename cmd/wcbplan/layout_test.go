package main

import (
	"go/build"
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
)

const (
	module = "github.com/wcbplan/wcbplan/"
	inputs = "bernoulli floodcore etc wcb scenario"
	both   = inputs + " model montecarlo"
)

// mayImport lists the public packages, each with those that it may build on. Above all,
// the closed forms and the simulation must not know of each other.
var mayImport = map[string]string{
	"bernoulli": "", "floodcore": "", "etc": "", "wcb": "floodcore",
	"scenario":   "bernoulli floodcore etc wcb",
	"model":      inputs,
	"montecarlo": "floodcore etc wcb scenario",
	"validation": both,
	"optimize":   both,
	"study":      both,
	"sweep":      both + " optimize study",
	"charts":     both + " validation optimize study sweep",
}

// ownImports are those of the module, without its name.
func ownImports(name string) (own []string) {
	for _, path := range testkit.Must(build.ImportDir(testkit.Root(name), 0)).Imports {
		if rest, ok := strings.CutPrefix(path, module); ok {
			own = append(own, rest)
		}
	}
	return own
}

// imports follows internal packages to the public ones behind them.
func imports(name string) (public []string) {
	for _, own := range ownImports(name) {
		if strings.Contains(own, "internal/") {
			public = append(public, imports(own)...)
		} else {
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

// A file that is read or written in another way escapes the guard against overwriting an input.
func TestFilesAreReadAndWrittenInOnePlace(t *testing.T) {
	direct := regexp.MustCompile(`\b(os\.(Open|OpenFile|ReadFile|Create|WriteFile)|atomicfile\.Write\w*)\(`)
	allowed := []string{
		"internal/textfile/watch.go", "cmd/internal/atomicfile/atomicfile.go", "cmd/wcbplan/output.go",
		// These handle only the program's own working files.
		"cmd/internal/lockfile/lockfile.go", "stability/internal/sdp/sdp.go", "sweep/checkpoint.go",
		"cmd/wcbplan/slurm.go",
	}
	var found []string
	testkit.Must(0, fs.WalkDir(os.DirFS(testkit.Root()), ".", func(path string, _ fs.DirEntry, err error) error {
		forTests := strings.HasSuffix(path, "_test.go") || strings.HasPrefix(path, "internal/testkit/")
		if strings.HasSuffix(path, ".go") && !forTests && direct.MatchString(testkit.Read(t, testkit.Root(path))) {
			found = append(found, path)
		}
		return err
	}))
	if slices.Sort(allowed); !slices.Equal(found, allowed) {
		t.Errorf("use textfile and saveAs: files are opened in\n%q, want only\n%q", found, allowed)
	}
}

func packagesIn(folder string) (names []string) {
	for _, entry := range testkit.Must(os.ReadDir(testkit.Root(folder))) {
		names = append(names, folder+"/"+entry.Name())
	}
	return names
}

func TestTheInternalFoldersAreLayers(t *testing.T) {
	if got := packagesIn("internal"); !slices.Equal(got,
		[]string{"internal/base", "internal/core", "internal/feature", "internal/testkit"}) {
		t.Errorf("a package lies outside the layers: %v", got)
	}
	for _, name := range packagesIn("internal/base") {
		for _, imported := range ownImports(name) {
			if !strings.HasPrefix(imported, "internal/base/") {
				t.Errorf("%s knows of %s", name, imported)
			}
		}
	}
	below := packagesIn("internal/core")
	for name := range mayImport {
		if name != "charts" {
			below = append(below, name)
		}
	}
	for _, name := range below {
		for _, imported := range ownImports(name) {
			if strings.HasPrefix(imported, "internal/feature/") {
				t.Errorf("%s builds on %s", name, imported)
			}
		}
	}
}
