package main

import (
	"go/build"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
)

const module = "github.com/wcbplan/wcbplan/"

// layers lists the public packages from the bottom up. A package may import only those on earlier lines.
// Above all, the formulas and the simulation share a line, and so cannot know of each other.
var layers = []string{
	"floodcore etc bernoulli",
	"wcb",
	"scenario",
	"model montecarlo",
	"assess",
	"optimize",
	"sweep validation stability firmware",
	"planner study",
	"explain",
	"charts",
}

func publicPackages() []string { return strings.Fields(strings.Join(layers, " ")) }

func layerOf(name string) int {
	return slices.IndexFunc(layers, func(line string) bool { return slices.Contains(strings.Fields(line), name) })
}

// publicImports returns the public packages that a package imports, directly or through internal ones.
func publicImports(name string) (public []string) {
	for _, path := range testkit.Must(build.ImportDir(testkit.Root(name), 0)).Imports {
		imported, isOurs := strings.CutPrefix(path, module)
		if isOurs && strings.Contains(imported, "internal/") {
			public = append(public, publicImports(imported)...)
		} else if isOurs {
			public = append(public, imported)
		}
	}
	return public
}

func TestDataFlowsOneWay(t *testing.T) {
	if !slices.Contains(publicImports("wcb"), "floodcore") {
		t.Fatal("the imports are not found")
	}
	for _, name := range publicPackages() {
		for _, imported := range publicImports(name) {
			if layerOf(imported) >= layerOf(name) || imported == "study" {
				t.Errorf("%s imports %s", name, imported)
			}
		}
	}
	if slices.Contains(publicImports("montecarlo"), "bernoulli") {
		t.Error("the simulation uses the formulas for independent losses")
	}
	for _, path := range testkit.Must(fs.Glob(os.DirFS(testkit.Root()), "*/*.go")) {
		if folder, _, _ := strings.Cut(path, "/"); layerOf(folder) < 0 {
			t.Errorf("%s is in none of the layers", folder)
		}
	}
}

// A library user cannot name a type of an internal package, unless a public package gives it an alias.
func TestTheAPIHasNoTypeThatUsersCannotName(t *testing.T) {
	t.Parallel()
	internalType := regexp.MustCompile(`\b(` + strings.Join(internalPackageNames(), "|") + `)\.[A-Z]\w*`)
	for _, fact := range describeAPI(loadPackages(t, testkit.Root(), publicPackages()), nil) {
		wasReleasedSo := strings.Contains(fact, "scenario.Network.PathLoss ")
		if internalType.MatchString(fact) && !wasReleasedSo {
			t.Errorf("an internal type shows in: %s", fact)
		}
	}
}

func internalPackageNames() (names []string) {
	for _, pattern := range []string{"internal/*", "*/internal/*"} {
		for _, folder := range testkit.Must(fs.Glob(os.DirFS(testkit.Root()), pattern)) {
			names = append(names, filepath.Base(folder))
		}
	}
	return names
}

// A file that is read or written in another way escapes the guard against overwriting an input.
func TestFilesAreReadAndWrittenInOnePlace(t *testing.T) {
	direct := regexp.MustCompile(`\b(os\.(Open|OpenFile|ReadFile|Create|WriteFile)|atomicfile\.Write\w*)\(`)
	allowed := []string{
		"internal/textfile/watch.go", "cmd/internal/atomicfile/atomicfile.go", "cmd/wcbplan/output.go",
		// These handle only the program's own working files.
		"cmd/internal/lockfile/lockfile.go", "stability/internal/sdp/sdp.go", "sweep/checkpoint.go",
		"cmd/internal/sweeprun/cluster.go",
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
